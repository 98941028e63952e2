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

from logsquare.classics.inputs import Answer, Arcs, Graph, graph_on
from logsquare.machine import Meter, ReadOnceTape, procedure


@procedure
def follow(m: Meter, graph: Graph, proof: ReadOnceTape, longest: int) -> int | None:
    """Follow one path of the certificate, and return its end if every arc is real.

    Holds a length, a step and two vertices.
    """
    bits = graph.size.bit_length()
    length = m.let("length", proof.read(bits), 2**bits, or_none=True)
    if length is None or length > longest:
        return None
    u = m.let("u", graph.source, graph.size)
    for _ in m.range("step", length):
        v = m.let("v", proof.read(bits), 2**bits, or_none=True)
        if v is None or v >= graph.size or not graph.arc(u, v):
            return None
        u = m.let("u", v, graph.size)
    return u


@procedure
def excluded(m: Meter, graph: Graph, proof: ReadOnceTape, v: int, k: int, count: int) -> bool:
    """Does the certificate list the whole last round, with no way from it to v?

    Holds a count and two vertices.
    """
    last = m.let("last", None, graph.size, or_none=True)
    for _ in m.range("listed", count):
        u = m.let("u", follow(m, graph, proof, k - 1), graph.size, or_none=True)
        if u is None or (last is not None and u <= last) or u == v or graph.arc(u, v):
            return False
        last = m.let("last", u, graph.size, or_none=True)
    return True


@procedure
def verify(m: Meter, graph: Graph, proof: ReadOnceTape) -> bool:
    """Count the reachable vertices round by round, and accept if the target is never one.

    Holds a round, a vertex and two counts.
    """
    count = m.let("count", 1, graph.size + 1)
    for k in m.range("k", graph.size + 1, 1):
        new_count = m.let("new_count", 0, graph.size + 1)
        for v in m.range("v", graph.size):
            if proof.read():
                if v == graph.target or follow(m, graph, proof, k) != v:
                    return False
                new_count = m.let("new_count", new_count + 1, graph.size + 1)
            elif not excluded(m, graph, proof, v, k, count):
                return False
        if new_count == count:
            return True
        count = m.let("count", new_count, graph.size + 1)
    return False


def verify_unreachable(
    arcs: Arcs, source: Hashable, target: Hashable, certificate: str, meter: Meter | None = None
) -> Answer[bool]:
    """Accept only a sound proof that there is no path, in O(log n) bits.

    Its stored counterpart is `breadth_first`, which needs no proof.
    """
    m = meter or Meter()
    graph = graph_on(m, arcs, source, target)
    return Answer(verify(m, graph, ReadOnceTape(m, certificate)), graph.size**2, m.space())


def prove_unreachable(arcs: Arcs, source: Hashable, target: Hashable) -> str | None:
    """Write the certificate, or return None if there is a path. The prover may use any space."""
    graph = graph_on(Meter(), arcs, source, target)
    vertices, bits = range(graph.size), graph.size.bit_length()

    def spell(path: list[int]) -> str:
        return "".join(f"{number:0{bits}b}" for number in (len(path), *path))

    paths: dict[int, list[int]] = {graph.source: []}
    parts: list[str] = []
    while True:
        last_round = "".join(spell(paths[u]) for u in sorted(paths))
        further = {v: [*paths[u], v] for u in paths for v in vertices if graph.arc(u, v)} | paths
        if graph.target in further:
            return None
        parts += ["1" + spell(further[v]) if v in further else "0" + last_round for v in vertices]
        if len(further) == len(paths):
            return "".join(parts)
        paths = further
