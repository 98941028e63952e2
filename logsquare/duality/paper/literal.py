"""Section 4 of the paper, as it stands: `next`, `pathnode` and the enumerator.

Only the path descriptor is kept. A bit of the node at depth k is recomputed from bits of its
parent, and those from the grandparent's: k stages of O(log n) bits each, and k ≤ log |H|.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from logsquare.duality.paper.marks import Mark
from logsquare.duality.paper.rules import (
    Child,
    Output,
    census,
    child,
    classify,
    process,
    survives,
    write,
)
from logsquare.hypergraphs.instance import Input, Node, Part


def next(I: Input, node: Node, index: int) -> Child | None:
    """Work out which child of a node has this index; None is IMPOSSIBLE (Lemma 4.1).

    Holds the census and the pivot.
    """
    size, first, end = census(I, node)
    if size <= 1 or isinstance(pivot := process(I, node, size, first, end), Mark):
        return None
    return child(I, node, pivot, index)


def attr(I: Input, path: list[int], k: int, part: Part, j: int) -> int:
    """Compute one bit of the node at depth k, by `next` composed k times (Lemma 3.1).

    Holds the parent's oracle and one child. Nothing is kept from one bit to the next.
    """
    if k == 0:
        return I.root(part, j)
    if k == 1:
        found = next(I, I.root, path[0]) if I.root(part, j) else None
    elif attr(I, path, k - 1, part, j):
        found = next(I, lambda part, j: attr(I, path, k - 1, part, j), path[k - 1])
    else:
        return False
    return survives(I, found[0], found[1], part, j) if found else False


def pathnode(I: Input, path: list[int], k: int) -> Mark | None:
    """Mark the node that the first k indices lead to; None is WRONGPATH (Lemma 4.2).

    Holds k, on each of k levels.
    """
    if k > 0 and not (
        pathnode(I, path, k - 1)
        and next(I, lambda part, j: attr(I, path, k - 1, part, j), path[k - 1])
    ):
        return None
    ruling = classify(I, lambda part, j: attr(I, path, k, part, j))
    return ruling if isinstance(ruling, Mark) else Mark.NIL


def enumerator(I: Input, path: list[int], wanted: Output | None) -> Iterator[tuple[Any, Any]]:
    """Turn the descriptor like an odometer, and put each to `pathnode` (Theorem 4.1).

    Holds the descriptor: log |H| indices of O(log n) bits.
    """
    while True:
        assert len(path) <= max(I.h_edges, 1).bit_length()  # Proposition 2.1: the depth
        mark = pathnode(I, path, len(path))
        if mark is None:
            yield Output.WRONGPATH, path
            path.pop()
        else:
            yield from write(I, lambda part, j: attr(I, path, len(path), part, j), mark, wanted)
            yield mark, path
        if mark is Mark.NIL:
            path.append(1)
        elif path:
            assert path[-1] <= (I.vertices + 1) * (I.g_edges + 1)  # And the children
            path[-1] += 1
        else:
            return
