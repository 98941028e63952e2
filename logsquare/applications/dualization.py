"""All minimal transversals of a hypergraph, by the shallow search. `decide` checks a list."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from typing import TypeVar

from attrs import evolve, frozen

from logsquare.applications.enumeration import check_limit
from logsquare.duality.engines.interface import Leg
from logsquare.duality.engines.shallow import Lister
from logsquare.duality.search.ledger import Ledger, Report
from logsquare.duality.search.pools import Workers
from logsquare.duality.search.units import run_unit, spread
from logsquare.hypergraphs.hypergraph import Edge, Edges, Hypergraph
from logsquare.hypergraphs.instance import Instance, Path
from logsquare.hypergraphs.matrices import without_supersets
from logsquare.metering.meter import Meter
from logsquare.output.notebook import Drawn
from logsquare.released import with_later_fields

T = TypeVar("T")

_UNIT_WORDS = 1 << 16
_SUPERSET_PAIRS = 1 << 32


@with_later_fields
@frozen
class Dualization(Drawn):
    """`complete` is false if the limit left some transversals out. `count` is of those passed on.

    `peak_bits` is the search's workspace, which grows with `depth`, the size of the largest
    partial transversal. It leaves out the input, the output, and dropping G's supersets first.
    """

    transversals: tuple[Edge, ...]
    complete: bool
    count: int = 0
    depth: int = 0
    peak_bits: int = 0


def dualize(
    G: Edges | str,
    *,
    limit: int | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    on_result: Callable[[Edge], None] | None = None,
    keep: bool = True,
) -> Dualization:
    """Enumerate tr(G), and pass each to `on_result`. Without `keep`, none is stored or returned.

    >>> sorted(dualize("a&b | c").transversals)
    [('a', 'c'), ('b', 'c')]
    """
    graph = Hypergraph.of(G, "G")
    kept: list[Edge] = []
    listing = Listing(graph, Workers(jobs, scheduler))

    def take(written: array[int]) -> int:
        batch = listing.named(written, graph.vertices)
        kept.extend(batch if keep else ())
        for transversal in batch if on_result else ():
            on_result(transversal)  # type: ignore[misc]
        return len(batch)

    return evolve(listing.run(take, limit), transversals=tuple(kept))


class Listing:
    """One enumeration. A vertex that is an edge by itself is set aside, as in every transversal."""

    def __init__(self, G: Hypergraph, workers: Workers) -> None:
        self._workers = workers
        G = without_supersets(G, _SUPERSET_PAIRS // max(len(G), 1))
        self.forced = [mask.bit_length() - 1 for mask in G.masks() if mask.bit_count() == 1]
        if self.forced:
            forced = sum(1 << v for v in self.forced)
            G = Hypergraph.of_masks(G.vertices, (mask for mask in G.masks() if not mask & forced))
        self._job = _Job(Instance(G, Hypergraph(G.vertices, b""), 0))
        self._depth = self._peak = 0

    def run(self, take: Callable[[array[int]], int], limit: int | None) -> Dualization:
        """Pass what the search writes, some thousands of words at a time, to one who counts it."""
        check_limit(limit)
        count, complete = 0, True
        with closing(self.written()) as batches:
            for written in batches:
                wanted = written if limit is None else _first(written, limit - count)
                count += take(wanted)
                if not (complete := len(wanted) == len(written)):
                    break
        forced = len(self.forced)
        return Dualization((), complete, count, self._depth + forced, self._peak + 64 * forced)

    def written(self) -> Generator[array[int], None, None]:
        """Yield, for some transversals at a time, the size and the unforced vertices of each."""
        return self._shared() if self._workers.parallel else self._alone()

    def named(self, written: array[int], names: Sequence[T]) -> list[tuple[T, ...]]:
        words, at, batch, name = written.tolist(), 0, [], names.__getitem__
        while at < len(words):
            vertices = words[at + 1 : (at := at + 1 + words[at])]
            if self.forced:
                vertices = sorted(vertices + self.forced)
            batch.append(tuple(map(name, vertices)))
        return batch

    def _alone(self) -> Generator[array[int], None, None]:
        lister = self._job.open()
        for leg, written in lister.batches():
            self._depth, self._peak = leg.depth, lister.meter.peak
            yield written

    def _shared(self) -> Generator[array[int], None, None]:
        with self._workers.open(self._job, threads=True) as pool:
            for ledger, report in spread(pool, Ledger()):
                if report is not None:
                    self._depth, self._peak = ledger.total.depth, max(self._peak, report.peak_bits)
                    yield array("q", report.found)


def _first(written: array[int], count: int) -> array[int]:
    at = 0
    while count and at < len(written):
        at, count = at + 1 + written[at], count - 1
    return written[:at]


@frozen
class _Job:
    """Lists the transversals in one range of descriptors."""

    instance: Instance

    def open(self) -> Lister:
        lister = Lister(self.instance.shape, Meter())
        lister.load(self.instance)
        return lister

    def __call__(self, start: Path, stop: Path | None, seconds: float, split: bool) -> Report:
        lister, found = self.open(), array("q")

        def legs() -> Iterator[Leg]:
            for leg, written in lister.batches(start, stop):
                found.extend(written)
                yield leg

        report = run_unit(lister, legs(), stop, seconds, split, lambda: len(found) > _UNIT_WORDS)
        return evolve(report, found=found.tobytes())
