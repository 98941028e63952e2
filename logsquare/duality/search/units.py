"""Work units, and the coordinator that hands them out and splits them as the search goes."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait

from attrs import frozen

from logsquare.duality.engines.interface import Leg, Walker
from logsquare.duality.engines.opening import open_walker
from logsquare.duality.search.jobs import Pool, worker_name
from logsquare.duality.search.ledger import Children, Ledger, Range, Report, Tally, halve
from logsquare.hypergraphs.instance import Instance, Path
from logsquare.metering.meter import Meter

LONGEST_SECONDS = 0.5
_BUSY_SECONDS = 0.04
"""While every worker has work, shorter units than this cost more in hand-overs than they save."""
IN_FLIGHT = 2
"""Units sent for each worker: one to run and one to follow it at once."""
RANGES = 4
"""Units are split only while there are fewer than this many ranges for each worker."""


def _children_by(engine: Walker) -> Children:
    return lambda path: engine.children() if engine.pathnode(path) else 0


def run_unit(
    engine: Walker,
    legs: Iterable[Leg],
    stop: Path | None,
    seconds: float,
    split: bool,
    full: Callable[[], bool] = bool,
) -> Report:
    """Follow a search for about `seconds` or until it is `full`, and report what is left."""
    deadline, nodes, depth, m = time.perf_counter() + seconds, 0, 0, engine.meter
    rest: tuple[Range, ...] = ()
    fail = None
    for leg in legs:
        nodes, depth = nodes + leg.nodes, max(depth, leg.depth)
        if leg.failed:
            fail = leg.position
        elif leg.position is not None and (time.perf_counter() > deadline or full()):
            rest = (
                halve(leg.position, stop, _children_by(engine))
                if split
                else ((leg.position, stop),)
            )
            break
    return Report(Tally(nodes, depth), rest, fail, m.reads, m.peak, worker_name())


@frozen
class Limits:
    """At how many bits, reads and seconds a search stops."""

    budget: int | None = None
    max_reads: int | None = None
    seconds: float | None = None

    def meter(self, on_tick: Callable[[Meter], None] | None = None) -> Meter:
        return Meter(budget=self.budget, max_reads=self.max_reads, on_tick=on_tick)


@frozen
class SearchJob:
    """Looks for the first `fail` leaf in a range."""

    instance: Instance
    engine: str
    limits: Limits = Limits()

    def __call__(self, start: Path, stop: Path | None, seconds: float, split: bool) -> Report:
        engine = open_walker(self.engine, self.instance, self.limits.meter())
        return run_unit(engine, engine.search(start, stop), stop, seconds, split)


def unit_seconds(ranges: int, workers: int, elapsed: float, shortest: float) -> float:
    """Keep units short while a worker could go idle, and let them grow with the run."""
    if ranges <= workers:
        return shortest
    return min(max(elapsed / 25, shortest, _BUSY_SECONDS), LONGEST_SECONDS)


def spread(pool: Pool, ledger: Ledger) -> Iterator[tuple[Ledger, Report | None]]:
    """Work a ledger off on a pool. Yields after each report, and every 0.2 s without one."""
    began = time.perf_counter()
    flying: dict[Future[Report], Path] = {}
    try:
        while ledger.segments:
            busy, ranges = set(flying.values()), len(ledger.segments)
            seconds = unit_seconds(ranges, pool.workers, time.perf_counter() - began, pool.shortest)
            for segment in ledger.segments:
                if segment.start not in busy and len(flying) < IN_FLIGHT * pool.workers:
                    split = ranges < RANGES * pool.workers
                    flying[pool.submit(segment.start, segment.stop, seconds, split)] = segment.start
            done, _ = wait(flying, timeout=0.2, return_when=FIRST_COMPLETED)
            for future in done:
                report = future.result()
                ledger = ledger.record(flying.pop(future), report)
                yield ledger, report
            if not done:
                pool.check()
                yield ledger, None
    finally:
        for future in flying:
            future.cancel()
