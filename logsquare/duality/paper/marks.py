"""The marks of nodes, and the rules that give them."""

from enum import IntEnum, StrEnum


class Mark(StrEnum):
    """The paper's marks: `nil` for an inner node, `done` or `fail` for a leaf."""

    NIL = "nil"
    DONE = "done"
    FAIL = "fail"


class Rule(IntEnum):
    """The case of `marksmall`, or the step of `process`, that decides a node."""

    MARKSMALL_1 = 0
    MARKSMALL_2 = 1
    MARKSMALL_3 = 2
    MARKSMALL_4 = 3
    PROCESS_2 = 4
    PROCESS_3 = 5
    PROCESS_4 = 6


MARKS = (Mark.FAIL, Mark.DONE, Mark.DONE, Mark.FAIL, Mark.FAIL, Mark.NIL, Mark.NIL)
"""The mark that each rule gives."""
