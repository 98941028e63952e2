"""Section 2 of the paper: `marksmall` and `process`, which build the tree T(G,H).

A node α is never written down. It is an oracle: `node(S, v)` says whether vertex v is in its set
S, and `node(H_S, h)` whether edge h of H lies inside S. One answer can cost a whole recomputation,
so the tape is always read first. Each function holds a few vertices and edges: O(log n) bits.

An edge that splits a node, its *pivot*, is numbered through G and on through H: edge h of H is
|G| + h. A child is a pair (E, i) of such an edge and a vertex, as `survives` explains.
"""

from __future__ import annotations

from collections.abc import Iterator
from enum import Enum
from typing import Any

from logsquare.duality.paper.marks import Mark
from logsquare.hypergraphs.instance import H_S, Input, Node, Part, S, everything

Output = Enum("Output", ["S", "T", "CHILDREN", "WRONGPATH"])
"""What can be written about a node, besides its mark."""

Child = tuple[int, int]
BEFORE_FIRST = 0, -1


def classify(I: Input, node: Node) -> Mark | int:
    """Find the mark of a leaf, or the pivot of an inner node.

    Holds the census.
    """
    size, first, end = census(I, node)
    if size <= 1:
        return marksmall(I, node, size, first)
    return process(I, node, size, first, end)


def marksmall(I: Input, node: Node, size: int, h: int) -> Mark:
    """Mark a node that has at most one edge of H left.

    Holds nothing of its own.
    """
    if size == 0:  # Cases 1 and 2
        return Mark.FAIL if first_missed(I, node) is None else Mark.DONE
    return Mark.DONE if first_spare(I, node, h) is None else Mark.FAIL  # Cases 3 and 4


def process(I: Input, node: Node, size: int, first: int, end: int) -> Mark | int:
    """Choose how to split a node that has two or more edges of H left.

    Holds an edge and a vertex. The set I of step 1 is never held: `frequent` gives each bit of it.
    """
    for e in range(I.g_edges):  # Step 3: an edge of G that misses I
        for v in range(I.vertices):
            if I.G(e, v) and frequent(I, node, size, first, end, v):
                break
        else:
            return e
    for e in range(first, end):  # Step 4: an edge of H inside I
        for v in range(I.vertices):
            if I.H(e, v) and not frequent(I, node, size, first, end, v):
                break
        else:
            return I.g_edges + e
    return Mark.FAIL  # Step 2: I is a new transversal


def survives(I: Input, E: int, i: int, part: Part, j: int) -> int:
    """Is j, a vertex or an edge of the parent, left in the child (E, i)?

    Holds one vertex.
    """
    if I.g_edges > E:  # Step 3: the child S − (E − {i})
        if part is S:
            return j == i or not I.G(E, j)
        return not any(I.H(j, v) and v != i and I.G(E, v) for v in range(I.vertices))
    if i < I.vertices:  # Step 4: the child S − {i}
        return j != i if part is S else not I.H(j, i)
    return I.H(E - I.g_edges, j) if part is S else j == E - I.g_edges  # Step 4: the edge itself


def child(I: Input, node: Node, pivot: int, index: int) -> Child | None:
    """Count through the children, up to the one with this index.

    Holds the count and one child.
    """
    found = following(I, node, pivot, BEFORE_FIRST)
    for _ in range(1, index):
        found = found and following(I, node, pivot, found)
    return found


def following(I: Input, node: Node, pivot: int, after: Child) -> Child | None:
    """Find the child that comes after another, in the order of step 5.

    Holds an edge and a vertex.
    """
    if pivot >= I.g_edges:
        for i in range(after[1] + 1, I.vertices):
            if I.H(pivot - I.g_edges, i):
                return pivot, i
        return (pivot, I.vertices) if after[1] < I.vertices else None
    for E in range(after[0], I.g_edges):
        for i in range(after[1] + 1 if after[0] == E else 0, I.vertices):
            shared = (pivot == E or I.G(pivot, i)) and I.G(E, i)
            if shared and node(S, i) and not repeats(I, node, pivot, E, i):
                return E, i
    return None


def repeats(I: Input, node: Node, g: int, E: int, i: int) -> bool:
    """Did an earlier edge F of G already give the child S − (E − {i})?

    It did if F ∩ S is (E ∩ S) − {i} and one more vertex, which lies in g.
    Holds an edge, a vertex and two bits.
    """
    for F in range(E - 1, -1, -1):  # Like edges often lie close together.
        extra = False
        for v in range(I.vertices):
            in_F = I.G(F, v)
            if in_F != (v != i and I.G(E, v)) and (v == i or node(S, v)):
                if extra or not in_F or not (v == i or g == F or I.G(g, v)):
                    break
                extra = True
        else:
            if extra:
                return True
    return False


def census(I: Input, node: Node) -> tuple[int, int, int]:
    """Count the edges of H that lie inside S, and find the first and one past the last.

    Holds four numbers up to |H|.
    """
    if node is everything:
        return I.h_edges, 0, I.h_edges
    size = first = end = 0
    for h in range(I.h_edges):
        if node(H_S, h):
            if size == 0:
                first = h
            size, end = size + 1, h + 1
    return size, first, end


def frequent(I: Input, node: Node, size: int, first: int, end: int, v: int) -> bool:
    """Is vertex v in I, that is, in more than half of the edges of H_S?

    Holds an edge and a count.
    """
    if not node(S, v):
        return False
    count = 0
    for h in range(first, end):
        if 2 * (count + end - h) <= size:
            return False
        # The census already tested the two ends, and every edge if there is no gap.
        if I.H(h, v) and (h == first or h == end - 1 or size == end - first or node(H_S, h)):
            count += 1
            if 2 * count > size:
                return True
    return False


def first_missed(I: Input, node: Node) -> int | None:
    """Find the first edge of G that misses S.

    Holds an edge and a vertex.
    """
    for g in range(I.g_edges):
        if not any(I.G(g, v) and node(S, v) for v in range(I.vertices)):
            return g
    return None


def first_spare(I: Input, node: Node, h: int) -> int | None:
    """Find the first vertex i of h for which no edge of G meets S in i alone.

    Holds an edge and two vertices.
    """
    for i in range(I.vertices):
        if I.H(h, i) and not any(
            I.G(g, i) and not any(v != i and I.G(g, v) and node(S, v) for v in range(I.vertices))
            for g in range(I.g_edges)
        ):
            return i
    return None


def write(I: Input, node: Node, mark: Mark, wanted: Output | None) -> Iterator[tuple[Output, Any]]:
    """Write out the set t of a `fail` leaf, and S or the number of children if they are wanted.

    Holds the census and a vertex, or one child.
    """
    if mark is Mark.FAIL:
        size, first, end = census(I, node)
        spare = first_spare(I, node, first) if size == 1 else None
        for v in range(I.vertices):
            if frequent(I, node, size, first, end, v) if size > 1 else v != spare and node(S, v):
                yield Output.T, v
    if wanted is Output.S:
        for v in range(I.vertices):
            if node(S, v):
                yield Output.S, v
    if wanted is Output.CHILDREN and not isinstance(pivot := classify(I, node), Mark):
        count, found = 0, following(I, node, pivot, BEFORE_FIRST)
        while found:
            assert count <= (I.vertices + 1) * (I.g_edges + 1)  # Proposition 2.1
            count, found = count + 1, following(I, node, pivot, found)
        yield Output.CHILDREN, count
