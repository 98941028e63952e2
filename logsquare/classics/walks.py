"""Undirected reachability in randomised logspace (Aleliunas, Karp, Lipton, Lovász and Rackoff).

>>> path = [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
>>> random_walk(path, 0, 2, ReadOnceTape.coins(coins_needed(3)))
True
"""

from __future__ import annotations

from logsquare.classics.inputs import Adjacency
from logsquare.metering.tapes import ReadOnceTape


def coins_needed(vertices: int) -> int:
    return 8 * vertices**3 * (vertices - 1).bit_length()


def random_walk(edges: Adjacency, source: int, target: int, coins: ReadOnceTape) -> bool:
    """Draw a vertex, and move there if it is a neighbour. Give up after 8N³ draws.

    Holds two vertices and a count. A yes is sure. The walk needs under 2N³ draws on average, so
    each 4N³ of them miss a path at most half the time, and the whole walk at most a quarter.
    """
    here = source
    for _ in range(8 * len(edges) ** 3):
        if here == target:
            break
        drawn = coins.read((len(edges) - 1).bit_length())
        assert drawn is not None, "the coins ran out"
        if drawn < len(edges) and edges[here][drawn]:
            here = drawn
    return here == target
