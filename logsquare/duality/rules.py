"""The rules that build T(G,H): `marksmall`, `process` and the order of children (Section 2).

They are written once, against an oracle for S, and hold only counters and pointers.
A tape is always read before S is asked, since one bit of S can cost a whole recomputation.
"""

from __future__ import annotations

from enum import IntEnum, StrEnum
from typing import NamedTuple

from logsquare.duality.instance import Everything, Input
from logsquare.machine import BitOracle, Meter, procedure
from logsquare.machine.compose import Stage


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

Ruling = tuple[Rule, int]
"""A rule and its pivot: the edge g or h of `process`, or the vertex i of `marksmall` 4."""

Choice = tuple[int, int]
"""A child, as (E, i). In `process` 4, E is 0, and i = |V| stands for the child h itself."""

BEFORE_FIRST: Choice = (0, -1)


class Census(NamedTuple):
    """H_S in three numbers: how many edges, the first, and one past the last."""

    size: int
    first: int
    end: int


def hold_census(m: Meter, I: Input, H_S: Census) -> Census:
    """Charge the caller for a census that was returned to it."""
    m.let("|H_S|", H_S.size, I.h_edges + 1)
    m.let("first", H_S.first, I.h_edges + 1)
    m.let("end", H_S.end, I.h_edges + 1)
    return H_S


@procedure
def inside(m: Meter, I: Input, S: BitOracle, h: int, known: int) -> bool:
    """Does edge h of H lie inside S?

    `known` is a vertex that need not be asked again, or |V|. Holds one vertex.
    """
    # A stage's source is the parent's S, which holds S and is far cheaper to ask.
    if isinstance(S, Stage) and S.level > 1 and not inside(m, I, S.source, h, known):
        return False
    for v in m.range("v", I.vertices):
        if v != known and I.H(h, v) and not S[v]:
            return False
    return True


@procedure
def census(m: Meter, I: Input, S: BitOracle) -> Census:
    """Count the edges of H that lie inside S.

    Holds four numbers up to |H|.
    """
    if isinstance(S, Everything):
        return Census(I.h_edges, 0, I.h_edges)
    size = m.let("size", 0, I.h_edges + 1)
    first = m.let("first", 0, I.h_edges + 1)
    end = m.let("end", 0, I.h_edges + 1)
    for h in m.range("h", I.h_edges):
        if inside(m, I, S, h, I.vertices):
            if size == 0:
                first = m.let("first", h, I.h_edges + 1)
            size = m.let("size", size + 1, I.h_edges + 1)
            end = m.let("end", h + 1, I.h_edges + 1)
    return Census(size, first, end)


@procedure
def meets(m: Meter, I: Input, S: BitOracle, g: int, besides: int) -> bool:
    """Does edge g of G meet S?

    The vertex `besides` is left out; |V| leaves out none. Holds one vertex.
    """
    for v in m.range("v", I.vertices):
        if v != besides and I.G(g, v) and S[v]:
            return True
    return False


@procedure
def first_missed(m: Meter, I: Input, S: BitOracle) -> int | None:
    """Find the first edge of G that misses S.

    Holds one edge.
    """
    for g in m.range("g", I.g_edges):
        if not meets(m, I, S, g, I.vertices):
            return g
    return None


@procedure
def first_spare(m: Meter, I: Input, S: BitOracle, h: int) -> int | None:
    """Find the first vertex i of h for which no edge of G meets S in i alone.

    Holds a vertex and an edge.
    """
    for i in m.range("i", I.vertices):
        if I.H(h, i):
            for g in m.range("g", I.g_edges):
                if I.G(g, i) and not meets(m, I, S, g, i):
                    break
            else:
                return i
    return None


@procedure
def marksmall(m: Meter, I: Input, S: BitOracle, H_S: Census) -> Ruling:
    """Mark a node that has at most one edge of H left.

    Holds one edge or one vertex.
    """
    if H_S.size == 0:
        g = m.let("g", first_missed(m, I, S), I.g_edges, or_none=True)
        if g is None:
            return Rule.MARKSMALL_1, 0
        return Rule.MARKSMALL_2, 0
    i = m.let("i", first_spare(m, I, S, H_S.first), I.vertices, or_none=True)
    if i is None:
        return Rule.MARKSMALL_3, 0
    return Rule.MARKSMALL_4, i


@procedure
def frequent(m: Meter, I: Input, S: BitOracle, H_S: Census, v: int) -> bool:
    """Is vertex v in I, that is, in more than half of the edges of H_S?

    Holds an edge and a count.
    """
    if not S[v]:
        return False
    count = m.let("count", 0, I.h_edges + 1)
    for h in m.range("h", H_S.end, H_S.first):
        if 2 * (count + H_S.end - h) <= H_S.size:
            return False
        # The census already tested the two ends, and every edge if there is no gap.
        tested = h in (H_S.first, H_S.end - 1) or H_S.size == H_S.end - H_S.first
        if I.H(h, v) and (tested or inside(m, I, S, h, v)):
            count = m.let("count", count + 1, I.h_edges + 1)
            if 2 * count > H_S.size:
                return True
    return False


@procedure
def process(m: Meter, I: Input, S: BitOracle, H_S: Census) -> Ruling:
    """Choose how to split a node that has two or more edges of H left.

    Holds an edge and a vertex. The set I is never held: `frequent` gives each bit of it.
    """
    for g in m.range("g", I.g_edges):
        for v in m.range("v", I.vertices):
            if I.G(g, v) and frequent(m, I, S, H_S, v):
                break
        else:
            return Rule.PROCESS_3, g
    for h in m.range("h", H_S.end, H_S.first):
        for v in m.range("v", I.vertices):
            if I.H(h, v) and not frequent(m, I, S, H_S, v):
                break
        else:
            return Rule.PROCESS_4, h
    return Rule.PROCESS_2, 0


@procedure
def classify(m: Meter, I: Input, S: BitOracle) -> Ruling:
    """Find the rule that decides this node.

    Holds the census.
    """
    H_S = hold_census(m, I, census(m, I, S))
    if H_S.size <= 1:
        return marksmall(m, I, S, H_S)
    return process(m, I, S, H_S)


@procedure
def repeats(m: Meter, I: Input, S: BitOracle, g: int, E: int, i: int) -> bool:
    """Did an earlier edge F of G already give the child S − (E − {i})?

    It did if F ∩ S is (E ∩ S) − {i} and one more vertex, which lies in g.
    Holds an edge, a vertex and two bits.
    """
    for F in m.range("F", E):
        extra = m.let("extra", False, 2)
        for v in m.range("v", I.vertices):
            in_F = m.let("in_F", I.G(F, v), 2)
            if in_F != (v != i and I.G(E, v)) and (v == i or S[v]):
                if extra or not in_F or not (v == i or g == F or I.G(g, v)):
                    break
                extra = m.let("extra", True, 2)
        else:
            if extra:
                return True
    return False


@procedure
def following(
    m: Meter, I: Input, S: BitOracle, rule: Rule, pivot: int, after: Choice
) -> Choice | None:
    """Find the child that comes after the given one.

    Holds an edge and a vertex.
    """
    if rule is Rule.PROCESS_4:
        for i in m.range("i", I.vertices + 1, after[1] + 1):
            if i == I.vertices or I.H(pivot, i):
                return 0, i
        return None
    for E in m.range("E", I.g_edges, after[0]):
        for i in m.range("i", I.vertices, after[1] + 1 if after[0] == E else 0):
            if (
                (pivot == E or I.G(pivot, i))
                and I.G(E, i)
                and S[i]
                and not repeats(m, I, S, pivot, E, i)
            ):
                return E, i
    return None


@procedure
def child(m: Meter, I: Input, S: BitOracle, rule: Rule, pivot: int, index: int) -> Choice | None:
    """Count through the children, up to the one with this index.

    Holds the count and one child.
    """
    choice: Choice | None = BEFORE_FIRST
    for _ in m.range("count", index):
        choice = following(m, I, S, rule, pivot, choice or BEFORE_FIRST)
        if choice is None:
            return None
        m.let("E", choice[0], max(I.g_edges, 1))
        m.let("i", choice[1], I.vertices + 1)
    return choice


def survives(I: Input, rule: Rule, pivot: int, E: int, i: int, v: int) -> bool:
    """Is v, a vertex of the parent, in the child (E, i)? Holds nothing; reads at most one bit."""
    if rule is Rule.PROCESS_3:
        return v == i or not I.G(E, v)
    return bool(I.H(pivot, v)) if i == I.vertices else v != i
