"""Immerman–Szelepcsényi: a certificate that there is no path, checked once through in logspace.

Round k counts the vertices within k arcs of the source, given the count for k − 1. For each
vertex the certificate has a 1 and a path to it; or a 0 and all the vertices of the last round,
in ascending order and each with its path, of which none is that vertex or has an arc to it.
A path is its length and then its vertices after the source.
The rounds end when the count stands still.

>>> arcs = [(1, 2), (3, 1)]
>>> verify_unreachable(arcs, 1, 3, prove_unreachable(arcs, 1, 3)).value
True
"""

from __future__ import annotations

from collections.abc import Hashable

from logsquare.classics.inputs import Adjacency, Answer, Arcs, answer, numbered
from logsquare.metering.meter import Meter
from logsquare.metering.tapes import ReadOnceTape


def follow(arcs: Adjacency, source: int, proof: ReadOnceTape, longest: int) -> int | None:
    """Follow one path of the certificate, and return its end if every arc is real.

    Holds a length, a step and two vertices.
    """
    length = proof.read(len(arcs).bit_length())
    if length is None or length > longest:
        return None
    u = source
    for _ in range(length):
        v = proof.read(len(arcs).bit_length())
        if v is None or v >= len(arcs) or not arcs[u][v]:
            return None
        u = v
    return u


def excluded(arcs: Adjacency, source: int, proof: ReadOnceTape, v: int, k: int, count: int) -> bool:
    """Does the certificate list the whole last round, with no way from it to v?

    Holds a count and two vertices.
    """
    last = None
    for _ in range(count):
        u = follow(arcs, source, proof, k - 1)
        if u is None or (last is not None and u <= last) or u == v or arcs[u][v]:
            return False
        last = u
    return True


def verify(arcs: Adjacency, source: int, target: int, proof: ReadOnceTape) -> bool:
    """Count the reachable vertices round by round, and accept if the target is never one.

    Holds a round, a vertex and two counts.
    """
    count = 1
    for k in range(1, len(arcs) + 1):
        new_count = 0
        for v in range(len(arcs)):
            if proof.read():
                if v == target or follow(arcs, source, proof, k) != v:
                    return False
                new_count += 1
            elif not excluded(arcs, source, proof, v, k, count):
                return False
        if new_count == count:
            return True
        count = new_count
    return False


def verify_unreachable(
    arcs: Arcs, source: Hashable, target: Hashable, certificate: str, meter: Meter | None = None
) -> Answer[bool]:
    """Accept only a sound proof that there is no path, in O(log n) bits.

    Its stored counterpart is `breadth_first`, which needs no proof.
    """
    matrix, u, v = numbered(arcs, source, target)
    return answer(meter, len(matrix) ** 2, verify, matrix, u, v, ReadOnceTape(Meter(), certificate))


def prove_unreachable(arcs: Arcs, source: Hashable, target: Hashable) -> str | None:
    """Write the certificate, or return None if there is a path. The prover may use any space."""
    matrix, start, end = numbered(arcs, source, target)
    vertices, bits = range(len(matrix)), len(matrix).bit_length()

    def spell(path: list[int]) -> str:
        return "".join(f"{number:0{bits}b}" for number in (len(path), *path))

    paths: dict[int, list[int]] = {start: []}
    parts: list[str] = []
    while True:
        last_round = "".join(spell(paths[u]) for u in sorted(paths))
        further = {v: [*paths[u], v] for u in paths for v in vertices if matrix[u][v]} | paths
        if end in further:
            return None
        parts += ["1" + spell(further[v]) if v in further else "0" + last_round for v in vertices]
        if len(further) == len(paths):
            return "".join(parts)
        paths = further
