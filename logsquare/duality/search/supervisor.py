"""The instruments around one search: its clock, its progress reports and its checkpoint."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable, Iterable

from attrs import define, evolve, field, frozen

from logsquare.duality.engines.interface import Flaw, Leg, Walker
from logsquare.duality.engines.opening import counting_of
from logsquare.duality.search.checkpoint import Checkpoint
from logsquare.duality.search.estimates import tree_size
from logsquare.duality.search.ledger import Ledger, Report, Tally
from logsquare.duality.search.pools import Workers
from logsquare.duality.search.question import Question, conclude, prepare, search
from logsquare.duality.search.result import Decision
from logsquare.duality.search.units import Limits, SearchJob, spread
from logsquare.errors import LimitReached
from logsquare.metering.meter import Meter, width
from logsquare.output.files import FilePath

SAVE_SECONDS = 2.0
LONG_SECONDS, LONG_NODES = 2.0, 5_000_000
_PROGRESS_SECONDS = 0.25
_GRACE_SECONDS = 0.25


@frozen
class Progress:
    """How far a search is. `share` and `seconds_left` are estimates, from random descents."""

    nodes: int
    reads: int
    share: float
    seconds_left: float | None


@frozen
class Saving:
    """Where the checkpoint goes, and the digest of the input that it belongs to."""

    path: FilePath
    digest: str


@define
class Supervisor:
    """Works a ledger off: alone or on its `workers`.

    Each search has its own ledger, so that a checkpoint keeps its work if the engine changes.
    """

    question: Question
    limits: Limits
    workers: Workers
    progress: Callable[[Progress], None] | None = None
    saving: Saving | None = None
    advice: Callable[[], Iterable[str]] = tuple
    ledgers: dict[str, Ledger] = field(factory=lambda: {"tree": Ledger(), "shallow": Ledger()})
    search: str = "tree"
    other_reads: int = 0
    other_peak: int = 0
    meter: Meter = field(init=False)
    worker_bits: dict[str, int] = field(init=False, factory=dict)
    _began: float = field(init=False, factory=time.perf_counter)
    _saved: float = field(init=False, factory=time.perf_counter)
    _shown: float = field(init=False, factory=time.perf_counter)
    _resumed_nodes: int = field(init=False, default=0)
    _size: float = field(init=False, default=0.0)

    def __attrs_post_init__(self) -> None:
        self.meter = self.limits.meter(lambda _: self._look_up(_GRACE_SECONDS))

    @property
    def ledger(self) -> Ledger:
        return self.ledgers[self.search]

    @ledger.setter
    def ledger(self, ledger: Ledger) -> None:
        self.ledgers[self.search] = ledger

    @property
    def reads(self) -> int:
        """The reads of this process, of its workers, and of the runs that it resumes."""
        return self.meter.reads + self.other_reads

    @property
    def peak_bits(self) -> int:
        return max(self.meter.peak, self.other_peak)

    def resume(self, saved: Checkpoint) -> None:
        self.ledgers = {"tree": saved.ledger, "shallow": saved.shallow}
        if saved.engine == self.question.engine:
            self.other_reads = saved.reads
            if saved.counting == counting_of(saved.engine):
                self.other_peak = saved.peak_bits

    def examine(self) -> tuple[Walker, Flaw | Leg]:
        checked = any(ledger.total.nodes for ledger in self.ledgers.values())
        engine, flaw = prepare(self.question, self.meter, checked)
        if flaw is not None:
            return engine, flaw
        if not self.ledgers["tree"].segments:  # The checkpoint holds the answer.
            return engine, self._search(engine)
        return search(self.question, engine, self._search)

    def conclude(self, engine: Walker, outcome: Flaw | Leg) -> Decision:
        """Add the figures of the workers and of earlier runs. The clock no longer counts."""
        self.limits = evolve(self.limits, seconds=None)
        result = conclude(self.question, engine, outcome)
        result = evolve(result, reads=self.reads, peak_bits=self.peak_bits)
        if not self.workers.parallel:
            return result
        peak = max(self.worker_bits.values(), default=self.peak_bits)
        return evolve(
            result, peak_bits=peak, worker_bits=self.worker_bits, coordinator_bits=self.meter.peak
        )

    def _search(self, engine: Walker) -> Leg:
        self.search, self._size = engine.searches, 0.0
        self._resumed_nodes = self.ledger.total.nodes
        if self.workers.parallel:
            self._together(engine.name)
        else:
            self._alone(engine)
        total, fail = self.ledger.total, self.ledger.fail
        return Leg(total.nodes, total.depth, fail, fail is not None)

    def _alone(self, engine: Walker) -> None:
        """Search in this thread, one range after another."""
        while self.ledger.segments:
            start, stop = self.ledger.segments[0].start, self.ledger.segments[0].stop
            for leg in engine.search(start, stop):
                tally = Tally(leg.nodes, leg.depth)
                if leg.failed or leg.position is None:
                    self.ledger = self.ledger.record(start, Report(tally, fail=leg.position))
                else:
                    self.ledger = self.ledger.record(start, Report(tally, ((leg.position, stop),)))
                    start = leg.position
                    self._look_up()

    def _together(self, engine: str) -> None:
        """Search on a pool. This process's meter is charged for the descriptors in the ledger."""
        question, limits = self.question, self.limits
        job = SearchJob(question.searched, engine, limits)
        index_bits, resumed = width(question.searched.shape.max_children + 1), self.other_reads
        with self.workers.open(job, threads=engine in ("compiled", "shallow")) as pool:
            for ledger, report in spread(pool, self.ledger):
                self.ledger = ledger
                indices = sum(len(s.start) + len(s.stop or ()) for s in ledger.segments)
                self.meter.hold("ledger", indices * index_bits, level=0)
                if report is not None:
                    self.other_reads += report.reads
                    self.other_peak = max(self.other_peak, report.peak_bits)
                    peak = max(self.worker_bits.get(report.worker, 0), report.peak_bits)
                    self.worker_bits[report.worker] = peak
                if limits.max_reads is not None and self.reads - resumed > limits.max_reads:
                    raise LimitReached(f"the limit of {limits.max_reads:,} tape reads was reached")
                if ledger.segments:
                    self._look_up()

    def save(self) -> None:
        if self.saving is not None:
            Checkpoint(
                digest=self.saving.digest,
                swapped=self.question.swapped,
                engine=self.question.engine,
                reads=self.reads,
                peak_bits=self.peak_bits,
                ledger=self.ledgers["tree"],
                shallow=self.ledgers["shallow"],
                counting=counting_of(self.question.engine),
            ).save(self.saving.path)
            self._saved = time.perf_counter()

    def _look_up(self, grace: float = 0) -> None:
        """Look at the clock. Inside a node, `grace` gives it time to end, so that work is kept."""
        now = time.perf_counter()
        if self.limits.seconds is not None and now - self._began > self.limits.seconds + grace:
            raise LimitReached(f"the time limit of {self.limits.seconds:g} s was reached")
        if now - self._saved > SAVE_SECONDS:
            self.save()
        nodes = self.ledger.total.nodes - self._resumed_nodes
        if nodes > LONG_NODES or (nodes and now - self._began > LONG_SECONDS):
            advice, self.advice = self.advice, tuple
            for line in advice():
                logging.getLogger("logsquare").warning("%s", line)
        if self.progress is not None and now - self._shown > _PROGRESS_SECONDS:
            self._shown = now
            self.progress(self._progress(now - self._began))

    def _progress(self, elapsed: float) -> Progress:
        nodes = self.ledger.total.nodes
        # A node shows that the tree is defined. A short run is not worth sampling.
        if nodes == self._resumed_nodes or elapsed < 4 * _PROGRESS_SECONDS:
            return Progress(nodes, self.reads, 0.0, None)
        self._size = self._size or tree_size(self.question.searched, self.search)
        left = max(self._size - nodes, self._size / 20)
        seconds = elapsed * left / (nodes - self._resumed_nodes)
        return Progress(nodes, self.reads, nodes / (nodes + left), seconds)
