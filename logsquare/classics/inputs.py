"""Putting a graph or a family of sets on a tape, and the answer that comes back."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Generic, TypeVar

from attrs import frozen

from logsquare.errors import InputError
from logsquare.machine import Meter, Space, Tape

T = TypeVar("T")
Arcs = Iterable[tuple[Hashable, Hashable]]


@frozen
class Answer(Generic[T]):
    """What an algorithm found, the bits `n` of its input, and the space that it took."""

    value: T
    n: int
    space: Space


@frozen
class Graph:
    """An adjacency matrix, with the source and the target as vertex numbers."""

    size: int
    arc: Callable[[int, int], int]
    source: int
    target: int


def graph_on(m: Meter, arcs: Arcs, source: Hashable, target: Hashable) -> Graph:
    """Number the vertices in order of appearance, the source first."""
    try:
        pairs = dict.fromkeys((u, v) for u, v in arcs)
    except (TypeError, ValueError):
        raise InputError("arcs must be pairs of hashable vertices") from None
    names = list(dict.fromkeys([source, *(v for pair in pairs for v in pair), target]))
    tape = Tape(m, ((u, v) in pairs for u in names for v in names), "arcs")
    return Graph(len(names), tape.matrix(len(names)), 0, names.index(target))


def sets_on(
    m: Meter, sets: Sequence[frozenset[Hashable]], names: Sequence[Hashable], name: str
) -> Callable[[int, int], int]:
    return Tape(m, (v in edge for edge in sets for v in names), name).matrix(len(names))
