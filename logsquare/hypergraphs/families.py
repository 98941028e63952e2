"""Dual pairs of any size. The size is the number of vertices, which are numbered from 1."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, combinations, product

from attrs import frozen

from logsquare.errors import InputError
from logsquare.hypergraphs.hypergraph import MAX_CELLS, Hypergraph

FANO = ((1, 2, 3), (1, 5, 6), (1, 4, 7), (2, 4, 5), (2, 6, 7), (3, 4, 6), (3, 5, 7))

_MAX_SIZE = 1 << 20


@frozen
class Side:
    """One hypergraph of a pair: how many edges it has, and their masks, made on demand."""

    count: int
    masks: Callable[[], Iterator[int]]


Pair = tuple[Side, Side]


def _mask(vertices: Iterable[int]) -> int:
    return sum(1 << (v - 1) for v in vertices)


def _one_of_each(groups: Sequence[Sequence[int]], always: int = 0) -> Iterator[int]:
    """Yield the unions of one mask from each group, in lexicographic order."""
    tails = [sum(choice) for choice in product(*groups[-4:])]
    for choice in product(*groups[:-4]):
        yield from map((always + sum(choice)).__or__, tails)


def _padded_matching(size: int, pairs: int) -> Pair:
    def G() -> Iterator[int]:
        return chain((3 << 2 * k for k in range(pairs)), (1 << v for v in range(2 * pairs, size)))

    def H() -> Iterator[int]:
        groups = [(1 << 2 * k, 2 << 2 * k) for k in range(pairs)]
        return _one_of_each(groups, (1 << size) - (1 << 2 * pairs))

    return Side(size - pairs, G), Side(1 << pairs, H)


def _tight_matching(size: int) -> Pair:
    """The pairs come after at least 2^pairs other edges and vertices, so their numbers are wide."""
    pairs = max(k for k in range(size.bit_length()) if 2**k + 2 * k <= size)
    alone = size - 2 * pairs
    groups = [(1 << alone + 2 * k, 2 << alone + 2 * k) for k in range(pairs)]
    G = Side(alone + pairs, lambda: chain((1 << v for v in range(alone)), map(sum, groups)))
    return G, Side(1 << pairs, lambda: _one_of_each(groups, (1 << alone) - 1))


def _majority(size: int) -> Pair:
    half = (size + 1) // 2
    count = math.comb(size, half) if size < 200 else 1 << 190
    side = Side(count, lambda: map(_mask, combinations(range(1, size + 1), half)))
    return side, side


def _threshold(size: int) -> Pair:
    def G() -> Iterator[int]:
        return (_mask((i, j)) for j in range(2, size + 1, 2) for i in range(1, j))

    def H() -> Iterator[int]:
        for j in range(size, -1, -2):
            yield _mask(chain(range(1, j), range(j + 2, size + 1, 2)))

    return Side((size // 2) ** 2, G), Side(size // 2 + 1, H)


def _fano_planes(size: int) -> Pair:
    def planes() -> list[list[int]]:
        return [[_mask(line) << shift for line in FANO] for shift in range(0, size, 7)]

    return Side(size, lambda: chain(*planes())), Side(
        7 ** (size // 7), lambda: _one_of_each(planes())
    )


def _self_dual(size: int, base: Callable[[int], Pair]) -> Pair:
    A, transversals = base(size - 2)
    a, b = _mask([size - 1]), _mask([size])
    side = Side(
        1 + A.count + transversals.count,
        lambda: chain([a | b], map(a.__or__, A.masks()), map(b.__or__, transversals.masks())),
    )
    return side, side


@frozen
class _Family:
    smallest: int
    step: int
    build: Callable[[int], Pair]


FAMILIES = {
    "matching": _Family(2, 2, lambda size: _padded_matching(size, size // 2)),
    "dual-matching": _Family(2, 2, lambda size: _padded_matching(size, size // 2)[::-1]),
    "wide-matching": _Family(2, 1, lambda size: _padded_matching(size, size.bit_length() - 1)),
    "tight-matching": _Family(4, 1, _tight_matching),
    "majority": _Family(1, 2, _majority),
    "threshold": _Family(2, 2, _threshold),
    "sdth": _Family(4, 2, lambda size: _self_dual(size, _threshold)),
    "sdfp": _Family(9, 7, lambda size: _self_dual(size, _fano_planes)),
}


def sides(family: str, size: int, max_cells: int = MAX_CELLS) -> Pair:
    """Return G and H of a family's member, unbuilt, or refuse the name or the size."""
    if family not in FAMILIES:
        raise InputError(f"no family is called {family!r}; choose from {', '.join(FAMILIES)}")
    first, step = FAMILIES[family].smallest, FAMILIES[family].step
    if size < first or (size - first) % step:
        raise InputError(
            f"{family} has sizes {first}, {first + step}, {first + 2 * step}, …, but not {size}"
        )
    if size <= _MAX_SIZE:
        pair = FAMILIES[family].build(size)
        if max(size, 64) * max(side.count for side in pair) <= max_cells:
            return pair
    raise InputError(f"{family} {size} is too large: the limit is {max_cells:,} matrix cells")


def generate(family: str, size: int) -> tuple[Hypergraph, Hypergraph]:
    """Return the pair (G, H) of a family, with H = tr(G).

    >>> [list(graph) for graph in generate("matching", 4)]
    [[(1, 2), (3, 4)], [(1, 3), (1, 4), (2, 3), (2, 4)]]
    """
    G, H = (Hypergraph.of_masks(range(1, size + 1), side.masks()) for side in sides(family, size))
    return G, H
