"""What the driver of a run and a back end know of each other."""

from __future__ import annotations

import ast
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from enum import Enum, Flag
from types import CodeType
from typing import Any, NamedTuple, Protocol

from logsquare.metering.front.program import Program
from logsquare.metering.meter import CALL_BITS, Charge, width

FUNCTION_BITS = CALL_BITS
"""What a variable pays to hold a function or a closure: the address of its code."""

FLOAT_BITS = 64

WORD_BITS = 64
"""An integer that an expression works out on the way is charged if it is wider than this."""

LOOSE = "temporary values"


class Written(NamedTuple):
    """What a run that wrote to its inputs adds: its peak without them, and what it left in them."""

    extra_bits: int
    charges: list[Charge]
    inputs: tuple[Any, ...]


class Execution(Protocol):
    """One attempt at a run. The figures are up to date at each tick, each output and the end."""

    value: Any
    streams: bool
    written: Written | None

    @property
    def loans(self) -> Mapping[int, Sequence[int]]:
        """This attempt's copy of each borrowed tape, by the identity of the original."""

    @property
    def reads(self) -> int: ...

    @property
    def steps(self) -> int: ...

    @property
    def live(self) -> int: ...

    @property
    def peak(self) -> int: ...

    def outputs(self) -> Iterator[Any]:
        """Run the program, and yield what its outermost function yields."""

    def charges(self) -> Iterable[Charge]:
        """Say who held the peak."""


class Supervision(Protocol):
    @property
    def room(self) -> int:
        """The most bits that the run may hold."""

    def alarm(self, steps: int, interval: int) -> int:
        """Return the count of steps at which to tick next."""

    def tick(self, execution: Execution) -> None:
        """Look at the limits, and report progress."""

    def over_budget(self, bits: int, name: str) -> Exception:
        """Return the error for a call of `name` that needs more than the room."""


def enum_bits(member: Enum) -> int:
    """A member of a Flag stands for any set of the members, and an IntFlag for any integer."""
    members = len(type(member))
    if isinstance(member, Flag):
        return max(members, 1, member._value_.bit_length() + (member._value_ < 0))
    return width(members)


def constant_bits(program: Program) -> int:
    """A variable that holds a string or a tuple of the source pays only to say which."""
    if constant_bits not in program.built:
        program.built[constant_bits] = width(len(set(program.constants.values())))
    return int(program.built[constant_bits])


def compiled_at(text: str, file: str, lines: Sequence[int]) -> CodeType:
    """Compile generated Python, each of whose lines stands for one of the user's `lines`."""
    tree = ast.parse(text)
    for node in ast.walk(tree):
        if isinstance(node, ast.stmt | ast.expr | ast.arg | ast.keyword):
            node.lineno = node.end_lineno = lines[node.lineno - 1]
            node.col_offset = node.end_col_offset = -1
    with warnings.catch_warnings(action="ignore"):  # Python has given the user's own already.
        return compile(tree, file, "exec")
