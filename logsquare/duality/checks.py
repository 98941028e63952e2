"""The logspace checks that come before a search, bit by bit."""

from __future__ import annotations

from typing import NamedTuple

from logsquare.duality.instance import Input
from logsquare.duality.rules import first_missed, first_spare
from logsquare.machine import BitOracle, Meter, procedure


class Flaw(NamedTuple):
    """Edge h of H is no minimal transversal: it misses an edge of G, or can spare a vertex."""

    h: int
    missed: int | None = None
    spare: int | None = None


class Row(BitOracle):
    """Edge h of H, as a set of vertices. Holds nothing of its own."""

    __slots__ = ("_H", "_h")

    def __init__(self, m: Meter, I: Input, h: int) -> None:
        super().__init__(m, I.vertices)
        self._H, self._h = I.H, h

    def __getitem__(self, j: int) -> int:
        return self._H(self._h, j)


@procedure
def first_flaw(m: Meter, I: Input, minimal: bool) -> Flaw | None:
    """Check that each edge of H is a transversal of G, and if asked a minimal one.

    Holds two edges and a vertex.
    """
    for h in m.range("h", I.h_edges):
        g = m.let("g", first_missed(m, I, Row(m, I, h)), I.g_edges, or_none=True)
        if g is not None:
            return Flaw(h, missed=g)
        if minimal:
            i = m.let("i", first_spare(m, I, Row(m, I, h), h), I.vertices, or_none=True)
            if i is not None:
                return Flaw(h, spare=i)
    return None


@procedure
def first_nested(m: Meter, I: Input) -> tuple[int, int] | None:
    """Find an edge of H that lies inside another.

    Holds two edges and a vertex.
    """
    for inner in m.range("inner", I.h_edges):
        for outer in m.range("outer", I.h_edges):
            if inner != outer:
                for v in m.range("v", I.vertices):
                    if I.H(inner, v) and not I.H(outer, v):
                        break
                else:
                    return inner, outer
    return None
