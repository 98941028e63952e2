"""Enumeration: repeat the search for new transversals, and keep what it finds.

Unlike a decision, this stores its results: they are the H of the next pass. A pass walks the
tree of the G and H that it began with, and takes every `fail` leaf that is still new.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate, islice
from operator import or_
from typing import TypeVar

from attrs import evolve, frozen

from logsquare.duality.engine import Leg
from logsquare.duality.hypergraph import Hypergraph, members
from logsquare.duality.instance import Instance, Path
from logsquare.errors import InputError
from logsquare.machine import Meter
from logsquare.search.ledger import Ledger, Report
from logsquare.search.pools import open_pool
from logsquare.search.units import run_unit, spread

T = TypeVar("T")

Refute = Callable[[int], Iterable[int]]
"""Given a minimal transversal of the G so far: edges that it misses, or none if it is final."""

Find = tuple[bool, int]
"""(True, a minimal transversal), or (False, an edge of G that came to light)."""

_WORTH_SHARING_NODES = 20_000


class Store:
    """A growing matrix, by rows and by columns, in the layout that the kernel reads."""

    def __init__(self, vertices: int) -> None:
        self.vertices = vertices
        self.masks: list[int] = []
        self.columns = bytearray()

    def add(self, mask: int) -> None:
        e = len(self.masks)
        self.masks.append(mask)
        if e % 512 == 0:  # A new buffer, since the kernel may still have the old one's address.
            self.columns = self.columns + bytes(64 * self.vertices)
        columns, at, bit = self.columns, 64 * self.vertices * (e >> 9) + (e >> 3 & 63), 1 << (e & 7)
        for v in members(mask):
            columns[at + 64 * v] |= bit

    def snapshot(self) -> Hypergraph:
        graph = Hypergraph.of_masks(range(self.vertices), self.masks)
        return evolve(graph, columns=bytes(self.columns))


class Harvester:
    """Finds the minimal transversals of a G, which `refute` may reveal only as it is needed."""

    def __init__(
        self, vertices: int, G: Iterable[int], H: Iterable[int] = (), refute: Refute | None = None
    ) -> None:
        self.G, self.H = Store(vertices), Store(vertices)
        self._refute = refute
        self._columns = [0] * vertices
        self._nodes = 0
        for edge in G:
            self._add_edge(edge)
        for transversal in H:
            self.H.add(transversal)

    def finds(self, jobs: int = 1, scheduler: str | None = None) -> Iterator[Find]:
        """Make passes until one finds nothing. Long passes over a fixed G can be shared out."""
        found = True
        while found:
            found = False
            shared = scheduler is not None or (jobs > 1 and self._nodes > _WORTH_SHARING_NODES)
            for find in self._shared_pass(jobs, scheduler) if shared else self._pass():
                found = True
                yield find

    def instance(self) -> Instance:
        return Instance(self.G.snapshot(), self.H.snapshot(), (1 << self.G.vertices) - 1)

    def reap(self, t: int) -> Iterator[Find]:
        """Turn a new transversal into a minimal one, or into the edges that show it is none."""
        while (candidate := self._minimal(t)) is not None:
            edges = list(self._refute(candidate)) if self._refute else []
            if not edges:
                self.H.add(candidate)
                yield True, candidate
                return
            for edge in edges:
                self._add_edge(edge)
                yield False, edge

    def _pass(self) -> Iterator[Find]:
        from logsquare.duality.compiled.engine import CompiledEngine

        engine, self._nodes = CompiledEngine(self.instance(), Meter()), 0
        fresh = Store(self.G.vertices), Store(self.G.vertices)
        for leg in engine.leaves():
            self._nodes += leg.nodes
            if leg.failed:
                for in_h, mask in self.reap(engine.t_mask()):
                    fresh[in_h].add(mask)
                    engine.pass_over(in_h, fresh[in_h].columns, len(fresh[in_h].masks))
                    yield in_h, mask

    def _shared_pass(self, jobs: int, scheduler: str | None) -> Iterator[Find]:
        known, self._nodes = set(self.H.masks), 0
        job = HarvestJob(self.instance(), self._columns)
        with open_pool(job, jobs, scheduler, threads=True) as pool:
            for ledger, report in spread(pool, Ledger()):
                self._nodes = ledger.total.nodes
                for transversal in report.found if report else ():
                    if transversal not in known:
                        known.add(transversal)
                        self.H.add(transversal)
                        yield True, transversal

    def _minimal(self, t: int) -> int | None:
        return minimal_within(t, self._columns, len(self.G.masks))

    def _add_edge(self, edge: int) -> None:
        bit = 1 << len(self.G.masks)
        for v in members(edge):
            self._columns[v] |= bit
        self.G.add(edge)


def minimal_within(t: int, columns: list[int], edges: int) -> int | None:
    """Return a minimal transversal inside t, or None if t is no transversal."""
    vertices, everything = members(t), (1 << edges) - 1
    earlier = [0, *accumulate((columns[v] for v in vertices), or_)]
    if earlier.pop() != everything:
        return None
    kept = hit = 0
    for v in reversed(vertices):
        if hit | earlier.pop() != everything:
            kept, hit = kept | 1 << v, hit | columns[v]
    return kept


@frozen
class HarvestJob:
    """Harvests one range of descriptors. What two units both find, the coordinator drops."""

    instance: Instance
    columns: list[int]

    def __call__(self, start: Path, stop: Path | None, seconds: float, split: bool) -> Report:
        from logsquare.duality.compiled.engine import CompiledEngine

        engine, shape = CompiledEngine(self.instance, Meter()), self.instance.shape
        fresh = Store(shape.vertices)

        def legs() -> Iterator[Leg]:
            for leg in engine.leaves(start, stop):
                if leg.failed and leg.position is not None:
                    fresh.add(minimal_within(engine.t_mask(), self.columns, shape.g_edges) or 0)
                    engine.pass_over(True, fresh.columns, len(fresh.masks))
                    leg = Leg(leg.nodes, leg.depth, (*leg.position, 1))
                yield leg

        return evolve(run_unit(engine, legs(), stop, seconds, split), found=tuple(fresh.masks))


def take(
    results: Iterable[T], limit: int | None, on_result: Callable[[T], None] | None
) -> tuple[list[T], bool]:
    """Collect up to `limit` results, passing each on as it comes, and say if that was all."""
    if limit is not None and limit < 0:
        raise InputError(f"the limit must be 0 or more, not {limit}")
    source, taken = iter(results), []
    for result in islice(source, limit):
        taken.append(result)
        if on_result:
            on_result(result)
    return taken, not list(islice(source, 1))
