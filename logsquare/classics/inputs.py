"""Numbering a graph's vertices, and the answer that comes back from a metered run."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Generic, TypeVar

from attrs import frozen

from logsquare.errors import InputError
from logsquare.metering import call
from logsquare.metering.meter import Meter, Space

T = TypeVar("T")
Arcs = Iterable[tuple[Hashable, Hashable]]


@frozen
class Answer(Generic[T]):
    """What an algorithm found, the bits `n` of its input, and the space that it took."""

    value: T
    n: int
    space: Space


Adjacency = Sequence[Sequence[int]]


def numbered(arcs: Arcs, source: Hashable, target: Hashable) -> tuple[Adjacency, int, int]:
    """Return the adjacency matrix, the source and the target, in order of appearance."""
    try:
        pairs = dict.fromkeys((u, v) for u, v in arcs)
    except (TypeError, ValueError):
        raise InputError("arcs must be pairs of hashable vertices") from None
    names = list(dict.fromkeys([source, *(v for pair in pairs for v in pair), target]))
    return [bytes((u, v) in pairs for v in names) for u in names], 0, names.index(target)


def answer(meter: Meter | None, n: int, function: Callable[..., T], *inputs: object) -> Answer[T]:
    m = meter or Meter()
    return Answer(call(m, function, *inputs), n, m.space())
