"""One run of a metered function, with its figures and limits on a `Meter`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import islice
from types import FunctionType
from typing import Any, TypeVar

from logsquare.errors import InputError, LimitReached, Unmeterable
from logsquare.metering.execution import Execution, Written
from logsquare.metering.front import load
from logsquare.metering.inputs import Inputs
from logsquare.metering.meter import Meter
from logsquare.metering.native.kinds import Overflow
from logsquare.metering.native.stack import available
from logsquare.metering.python.backend import PythonExecution
from logsquare.metering.python.observing import Observer

R = TypeVar("R")

BACKENDS = ("auto", "python", "native")

NATIVE_STEPS = 150_000
"""By this many steps, Python has taken about as long as compiling does."""

_UNLIMITED = 1 << 62
_COMPILED = "compiled"


FASTEST = "native" if available() else "python"
READS_A_SECOND = 10**8 if available() else 5 * 10**5
"""Roughly, for a program that reads single bits. It decides what is worth starting."""


class _Faster(BaseException):
    """Ends the attempt in Python, once native code is ready."""

    def __init__(self, execution: Execution) -> None:
        self.execution = execution


class Run:
    """Iterating runs the function, and gives what it yields. `value` is then what it returned.

    A run may change its back end, either way. It then starts again, which nobody sees, since it
    does the same again. `why` says why it is not native.
    """

    def __init__(
        self,
        meter: Meter,
        function: Any,
        *inputs: Any,
        backend: str | None = None,
        max_steps: int | None = None,
    ) -> None:
        backend = meter.backend if backend is None else backend
        if backend not in BACKENDS:
            raise InputError(
                f"no back end is called {backend!r}; choose from {', '.join(BACKENDS)}"
            )
        if isinstance(function, FunctionType):
            self._inputs = Inputs(inputs)
            self._program = load(function, *self._inputs.functions)
        else:  # Such as an object that can be called, which is then one more input.
            self._inputs, function = Inputs((*inputs, function)), None
            self._program = load(None, *self._inputs.functions)
        self._meter, self._function, self._max_steps = meter, function, max_steps
        self._reads = self.steps = 0
        self._observed = isinstance(meter, Observer)
        self._wanted, self.backend = backend, "python"
        self.why: str | None = "Python was asked for"
        if backend == "auto":
            self.why = "the run was too short to pay for compiling"
        if self._observed or meter.listed is not None:
            self._wanted, self.why = "python", "its meter works in Python"
        self.value: Any = None
        self.streams = False
        self.written: Written | None = None
        self.borrowed_bits = sum(tape.bits for tape in self._inputs.borrowed.values())
        if self.borrowed_bits and meter.listed is not None:
            raise InputError("a run with a borrowed tape cannot be computed: its calls write")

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
        ready = execution.steps >= NATIVE_STEPS
        if self._wanted == "auto" and ready and (native := self._native()):
            raise _Faster(native)

    def over_budget(self, bits: int, name: str) -> Exception:
        needed, budget = self._meter.live + bits, self._meter.budget
        return LimitReached(f"{name} needs {needed:,} bits in all; the budget is {budget:,}")

    def prepare(self) -> Execution:
        """Translate or compile the program, and return a run of it that has not begun."""
        compiled = self._wanted == "auto" and _COMPILED in self._program.built
        if (compiled or self._wanted == "native") and (native := self._native(not compiled)):
            return native
        return PythonExecution(self._program, self._function, self._inputs, self, self._meter)

    def __iter__(self) -> Iterator[Any]:
        execution, written = self.prepare(), 0
        while True:
            try:
                for output in islice(self._attempt(execution), written, None):
                    written += 1
                    with self._meter.holding("paused run", 0 if self._observed else execution.live):
                        yield output
            except _Faster as faster:
                execution = faster.execution
            except Overflow as overflow:
                execution, self.backend, self.why = self.prepare(), "python", str(overflow)
            else:
                for key, tape in self._inputs.borrowed.items():
                    tape.check_restored(execution.loans[key])
                self.value, self.streams = execution.value, execution.streams
                self.written = execution.written
                return

    def _native(self, compiling: bool = True) -> Execution | None:
        """Try once to compile. Where that was asked for, what is not covered is an error."""
        from logsquare.metering.native.backend import NativeExecution, NotCompiled

        wanted, self._wanted = self._wanted, "python"
        try:
            execution = NativeExecution(
                self._program, self._function, self._inputs, self, compiling
            )
        except NotCompiled:
            self._wanted = wanted
            return None
        except (Unmeterable, Overflow) as refusal:
            if wanted == "native" and isinstance(refusal, Unmeterable):
                raise
            self.why = str(refusal)
            return None
        self._program.built[_COMPILED] = True
        self.backend, self.why = "native", None
        return execution

    def _attempt(self, execution: Execution) -> Iterator[Any]:
        try:
            for output in execution.outputs():
                self._report(execution)
                yield output
        except Exception:
            self._report(execution)
            raise
        finally:
            if isinstance(self._meter, Observer):
                self._meter.close()
        self._report(execution)

    def _report(self, execution: Execution) -> None:
        """Pass the figures on to the meter. A limit may be noticed late, but is never missed."""
        meter = self._meter
        if not self._observed:
            meter.rise_by(execution.peak, execution.charges)
            reads = max(execution.reads - self._reads, 0)
            self._reads += reads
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
