"""What the enumerations share: the shallow search on a G that is found as it goes, and a limit."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import TypeVar

from logsquare.duality.engines.shallow import Lister, Refute
from logsquare.errors import InputError
from logsquare.hypergraphs.instance import Shape
from logsquare.metering.meter import Unmetered

T = TypeVar("T")


def borders(vertices: int, refute: Refute) -> Iterator[tuple[bool, Sequence[int]]]:
    """Yield (True, a minimal transversal), and (False, an edge that `refute` gave and G keeps)."""
    return Lister(Shape(vertices, 0, 0), Unmetered()).revealed(refute)


def found_by(vertices: int, refute: Refute) -> Iterator[Sequence[int]]:
    return (found for is_transversal, found in borders(vertices, refute) if is_transversal)


def check_limit(limit: int | None) -> None:
    if limit is not None and limit < 0:
        raise InputError(f"the limit must be 0 or more, not {limit}")


def take(
    results: Iterable[T], limit: int | None, on_result: Callable[[T], None] | None
) -> tuple[list[T], bool]:
    """Collect up to `limit` results, passing each on as it comes, and say if that was all."""
    check_limit(limit)
    source, taken = iter(results), []
    for result in islice(source, limit):
        taken.append(result)
        if on_result:
            on_result(result)
    return taken, not list(islice(source, 1))
