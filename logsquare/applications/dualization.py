"""All minimal transversals of a hypergraph. The decision form is `decide`."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from attrs import frozen

from logsquare.applications.harvest import Harvester, take
from logsquare.drawn import Drawn
from logsquare.duality.hypergraph import Edge, Edges, Hypergraph, members
from logsquare.search.pools import is_parallel


@frozen
class Dualization(Drawn):
    """`complete` is false if the limit left some transversals out."""

    transversals: tuple[Edge, ...]
    complete: bool


def dualize(
    G: Edges | str,
    *,
    limit: int | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    on_result: Callable[[Edge], None] | None = None,
) -> Dualization:
    """Enumerate tr(G). It stores what it finds, and passes each to `on_result` at once.

    >>> sorted(dualize("a&b | c").transversals)
    [('a', 'c'), ('b', 'c')]
    """
    is_parallel(jobs, scheduler)
    found, complete = take(transversals(Hypergraph.of(G, "G"), jobs, scheduler), limit, on_result)
    return Dualization(tuple(found), complete)


def transversals(G: Hypergraph, jobs: int = 1, scheduler: str | None = None) -> Iterator[Edge]:
    for _, mask in Harvester(len(G.vertices), G.masks()).finds(jobs, scheduler):
        yield tuple(G.vertices[v] for v in members(mask))
