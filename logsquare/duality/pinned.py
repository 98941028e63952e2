"""The `pinned` engine: four registers a level record which child was taken."""

from __future__ import annotations

from logsquare.duality import rules
from logsquare.duality.bitwise import BitwiseEngine
from logsquare.duality.instance import Input
from logsquare.duality.rules import MARKS, Choice, Mark, Rule
from logsquare.machine import BitOracle, Meter, procedure

Pin = tuple[Rule, int, int, int]


class Pinned(BitOracle):
    """S of the node that the first `level` pins lead to. Holds no more than the pins."""

    __slots__ = ("I", "pins")

    def __init__(self, m: Meter, I: Input, pins: list[Pin], level: int) -> None:
        super().__init__(m, I.vertices, level)
        self.I, self.pins = I, pins

    def __getitem__(self, j: int) -> int:
        if not self.level:
            return self.I.root[j]
        return in_S(self.meter, self.I, self.pins, self.level, j)


@procedure
def in_S(m: Meter, I: Input, pins: list[Pin], depth: int, v: int) -> int:
    """Is vertex v in S? Ask the pins of each level whether they remove it.

    Holds one level number.
    """
    for k in m.range("k", depth):
        rule, pivot, E, i = pins[k]
        if not rules.survives(I, rule, pivot, E, i, v):
            return 0
    return I.root[v]


class PinnedEngine(BitwiseEngine):
    """Keeps the descriptor and, for each level, the rule, the pivot, E and i: O(log² n) bits."""

    name = "pinned"

    def __init__(self, I: Input, meter: Meter) -> None:
        super().__init__(I, meter)
        self._pins: list[Pin] = []

    def oracle(self) -> BitOracle:
        return Pinned(self.meter, self.I, self._pins, len(self._pins))

    def to_root(self) -> None:
        self._pins.clear()
        self._ruling = None

    def to_child(self, index: int) -> bool:
        rule, pivot = self.ruling()
        if MARKS[rule] is not Mark.NIL:
            return False
        choice = rules.child(self.meter, self.I, self.oracle(), rule, pivot, index)
        if choice is not None:
            self._pin(rule, pivot, choice)
        return choice is not None

    def to_parent(self) -> None:
        self._remember(self._pins.pop()[:2])

    def to_sibling(self) -> bool:
        """Go on from the pinned child, rather than count from the first one again."""
        rule, pivot, E, i = self._pins[-1]
        parent = Pinned(self.meter, self.I, self._pins, len(self._pins) - 1)
        choice = rules.following(self.meter, self.I, parent, rule, pivot, (E, i))
        if choice is None:
            self.up()
            return False
        self._pins.pop()
        self.path[-1] += 1
        self._write(len(self.path), self.path[-1])
        self._pin(rule, pivot, choice)
        return True

    def _pin(self, rule: Rule, pivot: int, choice: Choice) -> None:
        m, I, level = self.meter, self.I, len(self._pins) + 1
        m.keep(level, "rule", rule - Rule.PROCESS_3, 2)
        m.keep(level, "pivot", pivot, max(I.g_edges, I.h_edges))
        m.keep(level, "E", choice[0], max(I.g_edges, 1))
        m.keep(level, "i", choice[1], I.vertices + 1)
        self._pins.append((rule, pivot, *choice))
        self._ruling = None
