"""The `pinned` engine's enumerator: the paper's rules, with three more registers a level.

The pins say which child was taken, so no ancestor is recomputed, and a node takes polynomial time.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from logsquare.duality.paper.marks import Mark
from logsquare.duality.paper.rules import Output, child, classify, following, survives, write
from logsquare.hypergraphs.instance import Input, Part, S, everything


def enumerator(I: Input, path: list[int], wanted: Output | None) -> Iterator[tuple[Any, Any]]:
    """Pin the nodes of a descriptor one by one, and go on from there depth first.

    Holds the descriptor and, for each level, the pivot and the child (E, i): O(log² n) bits.
    """
    pivots: list[Any] = []
    edges: list[int] = []
    vertices: list[int] = []

    def node(part: Part, j: int) -> int:
        """Ask the pins of each level whether they remove j."""
        for k in range(len(edges)):
            if part is S and edges[k] < I.g_edges:  # The commonest case of `survives`, in place.
                if I.G(edges[k], j) and j != vertices[k]:
                    return False
            elif not survives(I, edges[k], vertices[k], part, j):
                return False
        return I.root is everything or I.root(part, j)

    while True:
        assert len(path) <= max(I.h_edges, 1).bit_length()  # Proposition 2.1
        assert len(path) >= len(edges) == len(vertices) == len(pivots)
        pivots.append(classify(I, node))
        leaf = isinstance(pivots[-1], Mark)
        if len(edges) == len(path):
            yield from write(I, node, pivots[-1] if leaf else Mark.NIL, wanted)
            yield pivots[-1] if leaf else Mark.NIL, path
            path.append(1)
        found = None if leaf else child(I, node, pivots[-1], path[len(edges)])
        while found is None:
            pivots.pop()
            while len(path) > len(edges):
                path.pop()
            if not path:
                return
            assert path[-1] <= (I.vertices + 1) * (I.g_edges + 1)
            path[-1] += 1
            found = following(I, node, pivots[-1], (edges.pop(), vertices.pop()))
        edges.append(found[0])
        vertices.append(found[1])
        found = None
