"""The `literal` engine: the proof of Lemma 4.2 as it stands, on `self_compose`."""

from __future__ import annotations

from logsquare.duality import rules
from logsquare.duality.bitwise import BitwiseEngine, pivot_range
from logsquare.duality.instance import Input
from logsquare.duality.rules import MARKS, Mark, Rule
from logsquare.machine import BitOracle, Meter, bitwise, procedure, self_compose


@procedure
def choose(m: Meter, I: Input, S: BitOracle, index: int) -> tuple[Rule, int, int, int]:
    """Work out again which child of S the descriptor names.

    `pathnode` has shown that the child exists, so `marksmall` is not asked again.
    Holds the census, the rule and the pivot.
    """
    H_S = rules.hold_census(m, I, rules.census(m, I, S))
    rule, pivot = rules.process(m, I, S, H_S)
    m.let("rule", rule, len(Rule))
    m.let("pivot", pivot, pivot_range(I))
    choice = rules.child(m, I, S, rule, pivot, index)
    assert choice is not None
    return rule, pivot, *choice


class LiteralEngine(BitwiseEngine):
    """Keeps the descriptor alone. Each stage holds O(log n) bits while it is being asked."""

    name = "literal"

    def __init__(self, I: Input, meter: Meter) -> None:
        super().__init__(I, meter)
        path = self.path

        @bitwise(length=lambda vertices: vertices)
        def next(m: Meter, S: BitOracle, v: int) -> int:
            """Is vertex v in the child that this stage stands for?

            Holds that child's rule, pivot, E and i, for the last step alone.
            """
            if not S[v]:
                return 0
            rule, pivot, E, i = choose(m, I, S, path[m.level - 1])
            m.let("rule", rule, len(Rule))
            m.let("pivot", pivot, pivot_range(I))
            m.let("E", E, max(I.g_edges, 1))
            m.let("i", i, I.vertices + 1)
            return rules.survives(I, rule, pivot, E, i, v)

        self._next = next

    def oracle(self) -> BitOracle:
        return self_compose(self._next, len(self.path))(self.I.root)

    def to_root(self) -> None:
        self._ruling = None

    def to_child(self, index: int) -> bool:
        rule, pivot = self.ruling()
        if MARKS[rule] is not Mark.NIL:
            return False
        if rules.child(self.meter, self.I, self.oracle(), rule, pivot, index) is None:
            return False
        self._ruling = None
        return True

    def to_parent(self) -> None:
        self._ruling = None
