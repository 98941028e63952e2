"""Measuring one point. What is affordable is counted in reads, so that a sweep is repeatable."""

from __future__ import annotations

import random
import time
from collections.abc import Callable
from functools import partial
from itertools import islice

from attrs import evolve, field, frozen

from logsquare.duality.engines.opening import (
    counting_of,
    is_algorithm,
    literal_accountant,
    open_cursor,
    open_engine,
    preload,
    require_tree,
)
from logsquare.duality.paper import checks
from logsquare.duality.search.question import Question, examine
from logsquare.errors import LimitReached
from logsquare.experiments.points import Point
from logsquare.experiments.proofs import Ceiling, ceiling_of
from logsquare.experiments.worst_case import Search, dual_pairs
from logsquare.hypergraphs.families import generate
from logsquare.hypergraphs.instance import Instance, Path
from logsquare.lazy import installed
from logsquare.metering import FASTEST, READS_A_SECOND, Held
from logsquare.metering.arguments import Args
from logsquare.metering.meter import Meter, Unmetered

Work = Callable[[Meter], int]
"""Runs on a meter, and returns the depth."""

AFFORDABLE_READS = READS_A_SECOND
DUAL_PAIRS = "dual-pairs"

# The reads in a second, and in a second under the audit. An accountant is as slow as Python.
_PACE = {"compiled": (2 * 10**9, 2 * 10**9), "stored": (5 * 10**8, 5 * 10**7)}
_BIT_PACE = READS_A_SECOND, 10**5
_ACCOUNTED_PACE = 10**6


@frozen
class Measurer:
    """The job of a sweep. `pairs` holds the user's own inputs, if the subject is no family."""

    subject: str
    pairs: tuple[tuple[str, Instance], ...]
    measure: str
    audited: bool
    affordable: int
    search: Search = field(factory=Search)
    proves: bool = False

    def __call__(self, engine: str, size: int) -> list[Point]:
        if self.subject == DUAL_PAIRS:
            worst = self.search.climb(dual_pairs(size), partial(_score, engine))
            point = self._duality(engine, worst)
            found = list(worst.G), list(worst.H)
            return [evolve(point, size=size, label=f"{DUAL_PAIRS} {size}", input=found)]
        if self.pairs:
            label, instance = self.pairs[size]
            require_tree(open_engine("stored", instance, Unmetered()), instance)
        else:
            label, instance = f"{self.subject} {size}", Instance.of(*generate(self.subject, size))
        preload(engine, instance)
        preload(engine, instance, FASTEST)
        point = self._duality(engine, instance)
        return [evolve(point, size=instance.shape.vertices, label=label)]

    def _reads(self, a_second: int) -> int:
        """Return the reads, at some pace, that take as long as the affordable reads of bits."""
        return a_second * self.affordable // READS_A_SECOND

    def _duality(self, engine: str, instance: Instance) -> Point:
        def decide(m: Meter, name: str = engine) -> int:
            cursor = open_engine(name, instance, m)
            legs = () if cursor.flaw(minimal=True) else cursor.search()
            return max((leg.depth for leg in legs), default=0)

        def pathnode(m: Meter) -> int:
            cursor = open_engine(engine, instance, m)
            cursor.pathnode(path)
            cursor.mark()
            return len(path)

        accountant = literal_accountant if engine == "literal" else None
        limit = self._reads(_PACE.get(engine, _BIT_PACE)[0]) if self.measure == "auto" else None
        if self.measure != "pathnode" and (limit is None or instance.shape.n <= limit):
            try:
                if accountant and limit:  # Accounting for `literal` reads about what `pinned` does.
                    decide(Unmetered(max_reads=min(limit, _ACCOUNTED_PACE)), "pinned")
                return self._point(engine, "decide", decide, instance, accountant, limit)
            except LimitReached:
                pass
        path = deepest_path(instance)
        return self._point(engine, "pathnode", pathnode, instance, accountant)

    def _point(
        self,
        engine: str,
        measure: str,
        work: Work,
        instance: Instance,
        accountant: Callable[[], Meter] | None,
        limit: int | None = None,
    ) -> Point:
        seconds = audit_bytes = None
        if accountant:
            m = accountant()
            depth = work(m)
        if not accountant or m.reads <= self.affordable:
            m, began = Meter(max_reads=limit), time.perf_counter()
            depth = work(m)
            seconds = time.perf_counter() - began
            pace = _PACE.get(engine, _BIT_PACE)[1]
            if self.audited and installed("pympler") and m.reads <= min(pace, self.affordable):
                from logsquare.audit import audit

                audit_bytes = audit(
                    lambda _: work(_in_python()),
                    instance,
                    instructions=5000,
                    traced=is_algorithm,
                    ignore=preload(engine, instance),
                ).peak_bytes
        return Point(
            engine=engine,
            size=0,
            label="",
            n=instance.shape.n,
            depth=depth,
            measure=measure,
            computed=seconds is None,
            peak_bits=m.peak,
            by_level=m.space().by_level,
            audit_bytes=audit_bytes,
            reads=m.reads,
            read_unit="word" if engine == "compiled" else "bit",
            seconds=seconds,
            counting=counting_of(engine),
            **(_ceiling(engine, instance) if self.proves else Ceiling())._asdict(),
        )


def _ceiling(engine: str, instance: Instance) -> Ceiling:
    """A run of an engine in plain Python is the checks, and then the enumerator."""
    from logsquare.duality.engines.metered import ENUMERATORS

    if engine not in ENUMERATORS:
        return Ceiling()
    checked = ceiling_of(checks.flaws, Args(instance.input, True))[0]
    searched = ceiling_of(ENUMERATORS[engine], Args(instance.input, Held([]), None))[0]
    if checked.proved_bits is None or searched.proved_bits is None:
        return Ceiling()
    return searched._replace(proved_bits=max(checked.proved_bits, searched.proved_bits))


def _score(engine: str, instance: Instance, steps: int) -> tuple[int, int] | None:
    """A step here is a read of `pinned`. For `literal` the peak is computed, at a like cost."""
    try:
        meter = Meter(max_reads=steps)
        examine(Question(instance, "pinned"), meter)
    except LimitReached:
        return None
    own = meter if engine == "pinned" else literal_accountant() if engine == "literal" else Meter()
    if own is not meter:
        examine(Question(instance, engine), own)
    return own.peak, meter.reads


def _in_python() -> Meter:
    """The audit sees Python's objects alone."""
    m = Meter()
    m.backend = "python"
    return m


def deepest_path(instance: Instance) -> Path:
    """Return the deepest label among the first 20,000 nodes and 100 seeded descents."""
    cursor, rng = open_cursor("stored", instance, Unmetered()), random.Random(0)
    best: Path = ()
    for path, _ in islice(cursor.walk(), 20_000):
        best = max(best, path, key=len)
        if len(best) == instance.shape.max_depth:
            return best
    for _ in range(100):
        cursor.pathnode(())
        while children := cursor.children():
            cursor.next(rng.randint(1, children))
        best = max(best, tuple(cursor.path), key=len)
    return best
