"""Savitch's O(log² n) algorithm for reachability, beside breadth-first search.

>>> savitch([("a", "b"), ("b", "c")], "a", "c").value
True
"""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable

from logsquare.classics.inputs import Answer, Arcs, Graph, graph_on
from logsquare.machine import Meter, procedure, recursive


@recursive
def reach(m: Meter, graph: Graph, u: int, v: int, k: int) -> bool:
    """Is there a path from u to v of at most 2^k arcs?

    Holds u, v, k and a midpoint, on each of log N levels.
    """
    m.let("u", u, graph.size)
    m.let("v", v, graph.size)
    m.let("k", k, graph.size.bit_length() + 1)
    if k == 0:
        return u == v or bool(graph.arc(u, v))
    for w in m.range("w", graph.size):
        if reach(m, graph, u, w, k - 1) and reach(m, graph, w, v, k - 1):
            return True
    return False


@procedure
def explore(m: Meter, graph: Graph) -> bool:
    """Visit the vertices in order of distance from the source.

    Holds a bit for each vertex, and a queue of up to N vertices.
    """
    visited, queue = [v == graph.source for v in range(graph.size)], deque([graph.source])
    m.hold("visited", graph.size)
    while queue:
        u = m.let("u", queue.popleft(), graph.size)
        if u == graph.target:
            return True
        for v in m.range("v", graph.size):
            if not visited[v] and graph.arc(u, v):
                visited[v] = True
                queue.append(v)
                m.hold("queue", len(queue) * (graph.size - 1).bit_length())
    return False


def savitch(
    arcs: Arcs, source: Hashable, target: Hashable, meter: Meter | None = None
) -> Answer[bool]:
    """Decide whether `target` can be reached, in O(log² n) bits and N^O(log N) time."""
    m = meter or Meter()
    graph = graph_on(m, arcs, source, target)
    found = reach(m, graph, graph.source, graph.target, (graph.size - 1).bit_length())
    return Answer(found, graph.size**2, m.space())


def breadth_first(
    arcs: Arcs, source: Hashable, target: Hashable, meter: Meter | None = None
) -> Answer[bool]:
    """Decide the same in linear time, with at least N = √n bits."""
    m = meter or Meter()
    graph = graph_on(m, arcs, source, target)
    return Answer(explore(m, graph), graph.size**2, m.space())
