"""A work tape that remembers what each call of some functions cost, for an `Accountant`."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from types import FunctionType
from typing import Any, NamedTuple

from logsquare.errors import InputError
from logsquare.metering.code import PREFIX
from logsquare.metering.execution import Supervision
from logsquare.metering.python.frames import Frame
from logsquare.metering.python.heap import Entry
from logsquare.metering.python.worktape import Worktape

_MAX_BILLS = 1 << 21


class Bill(NamedTuple):
    result: Any
    reads: int
    steps: int
    bits: int


def captured(closure: FunctionType) -> dict[str, Any]:
    """Return the variables that a closure of the running program can see."""
    cells = zip(closure.__code__.co_freevars, closure.__closure__ or (), strict=True)
    return {name: cell.cell_contents for name, cell in cells if not name.startswith(PREFIX)}


class AccountingTape(Worktape):
    """Here `peak` is that of the innermost billed call, and `highest()` that of the run.

    A call that would raise that is run again, so the holders of the peak are exact too.
    """

    __slots__ = ("_bills", "_highest", "_open", "_state")

    def __init__(
        self,
        supervision: Supervision,
        on_tick: Callable[[], None],
        state: Callable[..., Hashable] | None,
    ) -> None:
        super().__init__(supervision, on_tick)
        self._highest = 0
        self._state = state or self._state_of
        self._bills: dict[Hashable, Bill] = {}
        self._open: list[tuple[Hashable, int, int, int, int]] = []

    def at_peak(self) -> None:
        if self.peak > self._highest:
            self._highest = self.peak
            self.record()

    def highest(self) -> int:
        return self._highest

    def writable(self, container: Any) -> Entry:
        if id(container) in self.symbols:
            raise InputError("a run that writes to its input, or to a module, cannot be computed")
        return super().writable(container)

    def _state_of(self, *values: Any) -> Any:
        """Return all that a call can learn from its arguments."""
        return tuple(
            id(value)
            if id(value) in self.reader.given
            else (type(value), self._state_of(*value) if type(value) in (list, tuple) else value)
            for value in values
        )

    def recall(self, frame: Frame, arguments: tuple[Any, ...]) -> tuple[Any] | None:
        key = frame.function, frame.signs, *frame.widths, self._state(*arguments)
        bill = self._bills.get(key)
        if bill is None or self.live + bill.bits > self._highest:
            self._open.append((key, self.reads, self.steps, self.live, self.peak))
            self.peak = self.live
            return None
        self.reads += bill.reads
        self.steps += bill.steps
        self.alarm += bill.steps
        self.peak = max(self.peak, self.live + bill.bits)
        return ((*bill.result,) if type(bill.result) is tuple else bill.result,)

    def settle(self, result: Any) -> None:
        key, reads, steps, live, peak = self._open.pop()
        if len(self._bills) == _MAX_BILLS:
            self._bills.clear()
        self._bills[key] = Bill(result, self.reads - reads, self.steps - steps, self.peak - live)
        self.peak = max(self.peak, peak)
