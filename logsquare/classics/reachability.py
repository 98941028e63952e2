"""Savitch's O(log² n) algorithm for reachability, beside breadth-first search.

>>> savitch([("a", "b"), ("b", "c")], "a", "c").value
True
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Hashable

from logsquare.classics.inputs import Adjacency, Answer, Arcs, answer, numbered
from logsquare.metering.meter import Meter


def reach(arcs: Adjacency, u: int, v: int, k: int) -> bool:
    """Is there a path from u to v of at most 2^k arcs?

    Holds k and a midpoint, on each of log N levels.
    """
    assert 0 <= k <= len(arcs).bit_length()
    if k == 0:
        return u == v or arcs[u][v] == 1
    for w in range(len(arcs)):
        if reach(arcs, u, w, k - 1) and reach(arcs, w, v, k - 1):
            return True
    return False


def explore(arcs: Adjacency, source: int, target: int) -> bool:
    """Visit the vertices in order of distance from the source.

    Holds a bit for each vertex, and a queue of up to N vertices.
    """
    visited, queue = [v == source for v in range(len(arcs))], deque([source])
    while queue:
        u = queue.popleft()
        if u == target:
            return True
        for v in range(len(arcs)):
            if not visited[v] and arcs[u][v]:
                visited[v] = True
                queue.append(v)
    return False


def savitch(
    arcs: Arcs, source: Hashable, target: Hashable, meter: Meter | None = None
) -> Answer[bool]:
    """Decide whether `target` can be reached, in O(log² n) bits and N^O(log N) time."""
    matrix, u, v = numbered(arcs, source, target)
    return answer(meter, len(matrix) ** 2, reach, matrix, u, v, (len(matrix) - 1).bit_length())


def breadth_first(
    arcs: Arcs, source: Hashable, target: Hashable, meter: Meter | None = None
) -> Answer[bool]:
    """Decide the same in linear time, with at least N = √n bits."""
    matrix, u, v = numbered(arcs, source, target)
    return answer(meter, len(matrix) ** 2, explore, matrix, u, v)


Arc = Callable[[int, int], bool]
"""A graph that is not stored: `arc(u, v)` works out each arc when it is asked."""


def connected(arc: Arc, size: int, u: int, v: int, k: int) -> bool:
    """Is there a path from u to v of at most 2^k arcs?

    Holds k and a midpoint, on each of k levels: this is Savitch's algorithm.
    """
    if k == 0:
        return u == v or arc(u, v)
    for w in range(size):
        if connected(arc, size, u, w, k - 1) and connected(arc, size, w, v, k - 1):
            return True
    return False


def searched(arc: Arc, size: int, source: int, target: int) -> bool:
    """Follow the arcs from the source, and mark each vertex that is met.

    Holds a bit for each vertex, and those still to be followed.
    """
    visited, waiting = [False] * size, [source]
    visited[source] = True
    while waiting:
        u = waiting.pop()
        for v in range(size):
            if not visited[v] and arc(u, v):
                visited[v] = True
                waiting.append(v)
    return visited[target]
