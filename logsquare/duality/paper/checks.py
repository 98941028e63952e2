"""The logspace checks that come before a search, and the shrinking of a witness after it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from logsquare.duality.paper.rules import first_missed, first_spare
from logsquare.hypergraphs.instance import Input, Part


def flaws(I: Input, minimal: bool) -> Iterator[tuple[int, int | None, int | None]]:
    """Check that each edge of H is a transversal of G, and if asked a minimal one.

    Holds two edges and a vertex.
    """
    for h in range(I.h_edges):

        def edge(part: Part, v: int) -> int:
            """Take edge h for the set S."""
            return I.H(h, v)  # noqa: B023

        if (g := first_missed(I, edge)) is not None:
            yield h, g, None
        elif minimal and (i := first_spare(I, edge, h)) is not None:
            yield h, None, i


def first_nested(I: Input) -> tuple[int, int] | None:
    """Find an edge of H that lies inside another.

    Holds two edges and a vertex.
    """
    for inner in range(I.h_edges):
        for outer in range(I.h_edges):
            if inner != outer and all(I.H(outer, v) for v in range(I.vertices) if I.H(inner, v)):
                return inner, outer
    return None


def minimal_transversal(G: Sequence[int], t: int) -> int:
    """Drop each vertex that a transversal can spare. Sets are masks.

    Holds t, and an edge cut down to it: linear in |V|.
    """
    for v in range(t.bit_length()):
        if t >> v & 1 and all(edge & t != 1 << v for edge in G):
            t ^= 1 << v
    return t
