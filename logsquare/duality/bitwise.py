"""The part that `literal` and `pinned` share: all but how a node answers "is v in S?"."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator

from logsquare.duality import checks, rules
from logsquare.duality.engine import Engine
from logsquare.duality.instance import Input
from logsquare.duality.rules import MARKS, Mark, Rule, Ruling
from logsquare.machine import BitOracle, Meter, procedure


def pivot_range(I: Input) -> int:
    """Return the range of a pivot, which is an edge of G, an edge of H or a vertex."""
    return max(I.g_edges, I.h_edges, I.vertices, 1)


class BitwiseEngine(Engine):
    """Runs the rules on single bits. Keeps the rule and pivot of the present node."""

    def __init__(self, I: Input, meter: Meter) -> None:
        super().__init__(I, meter)
        self.I = I
        self._ruling: Ruling | None = None

    @abstractmethod
    def oracle(self) -> BitOracle:
        """Return the S of the present node."""

    def flaw(self, minimal: bool) -> checks.Flaw | None:
        return checks.first_flaw(self.meter, self.I, minimal)

    def nested(self) -> tuple[int, int] | None:
        return checks.first_nested(self.meter, self.I)

    def ruling(self) -> Ruling:
        if self._ruling is None:
            self._remember(rules.classify(self.meter, self.I, self.oracle()))
        assert self._ruling is not None
        return self._ruling

    def mark(self) -> Mark:
        return MARKS[self.ruling()[0]]

    def S(self) -> Iterator[int]:
        return iter(write_S(self.meter, self.I, self.oracle()))

    def t(self) -> Iterator[int]:
        return iter(write_t(self.meter, self.I, self.oracle(), *self.ruling()))

    def _remember(self, ruling: Ruling) -> None:
        self.meter.keep(0, "node's rule", ruling[0], len(Rule))
        self.meter.keep(0, "node's pivot", ruling[1], pivot_range(self.I))
        self._ruling = ruling


@procedure
def write_S(m: Meter, I: Input, S: BitOracle) -> list[int]:
    """Write S to the output tape.

    Holds one vertex. The list is the output: it is only ever appended to.
    """
    return [v for v in m.range("v", I.vertices) if S[v]]


@procedure
def write_t(m: Meter, I: Input, S: BitOracle, rule: Rule, pivot: int) -> list[int]:
    """Write the new transversal of a `fail` leaf to the output tape.

    Holds one vertex and the census. The list is the output.
    """
    if rule is Rule.PROCESS_2:
        H_S = rules.hold_census(m, I, rules.census(m, I, S))
        return [v for v in m.range("v", I.vertices) if rules.frequent(m, I, S, H_S, v)]
    spare = m.let("spare", pivot if rule is Rule.MARKSMALL_4 else I.vertices, I.vertices + 1)
    return [v for v in m.range("v", I.vertices) if v != spare and S[v]]
