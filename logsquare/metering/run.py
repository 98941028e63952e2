"""One run of a metered function, with its figures and limits on a `Meter`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from logsquare.errors import InputError, LimitReached
from logsquare.machine import Meter
from logsquare.metering.execution import Execution
from logsquare.metering.front import load
from logsquare.metering.inputs import Inputs
from logsquare.metering.python.backend import PythonExecution
from logsquare.metering.python.observing import Observer

R = TypeVar("R")

BACKENDS = ("auto", "python")

_UNLIMITED = 1 << 62


class Run:
    """Iterating runs the function, and gives what it yields. `value` is then what it returned."""

    def __init__(
        self,
        meter: Meter,
        function: Callable[..., Any],
        *inputs: Any,
        backend: str | None = None,
        max_steps: int | None = None,
    ) -> None:
        backend = meter.backend if backend is None else backend
        if backend not in BACKENDS:
            raise InputError(
                f"no back end is called {backend!r}; choose from {', '.join(BACKENDS)}"
            )
        self._inputs = Inputs(inputs)
        self._program = load(function, *self._inputs.functions)
        self._program.check_attributes(self._inputs.classes)
        self._meter, self._function, self._max_steps = meter, function, max_steps
        self._reads = self.steps = 0
        self._observed = isinstance(meter, Observer)
        self.backend = "python"
        self.value: Any = None
        self.streams = False

    @property
    def room(self) -> int:
        meter = self._meter
        return _UNLIMITED if meter.budget is None else meter.budget - meter.live

    def alarm(self, steps: int, interval: int) -> int:
        due = steps + interval
        return due if self._max_steps is None else min(due, self._max_steps + 1)

    def tick(self, execution: Execution) -> None:
        self._report(execution)
        self._meter.tick()

    def over_budget(self, bits: int, name: str) -> Exception:
        needed, budget = self._meter.live + bits, self._meter.budget
        return LimitReached(f"{name} needs {needed:,} bits in all; the budget is {budget:,}")

    def prepare(self) -> Execution:
        return PythonExecution(self._program, self._function, self._inputs, self, self._meter)

    def __iter__(self) -> Iterator[Any]:
        meter, execution = self._meter, self.prepare()
        try:
            for output in execution.outputs():
                self._report(execution)
                with meter.holding("paused run", 0 if self._observed else execution.live):
                    yield output
        except Exception:
            self._report(execution)
            raise
        finally:
            if isinstance(meter, Observer):
                meter.close()
        self._report(execution)
        self.value, self.streams = execution.value, execution.streams

    def _report(self, execution: Execution) -> None:
        """Pass the figures on to the meter. A limit may be noticed late, but is never missed."""
        meter = self._meter
        if not self._observed:
            meter.rise_by(execution.peak, execution.charges)
            reads, self._reads = execution.reads - self._reads, execution.reads
            if meter.max_reads is not None:
                reads = min(reads, meter.max_reads + 1 - meter.reads)
            meter.count_reads(reads)
        self.steps = execution.steps
        if self._max_steps is not None and self.steps > self._max_steps:
            raise LimitReached(f"the limit of {self._max_steps:,} steps was reached")


def call(meter: Meter, function: Callable[..., R], *inputs: Any) -> R:
    """Return the result of a function that is not a generator."""
    run = Run(meter, function, *inputs)
    for _ in run:
        pass
    return run.value  # type: ignore[no-any-return]
