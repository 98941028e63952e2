"""The work tape of one run: its stack of calls, and the peak."""

from __future__ import annotations

import sys
from collections.abc import Callable
from types import FunctionType
from typing import Any

from logsquare.errors import InputError, LimitReached, RegisterError
from logsquare.metering.code import PREFIX
from logsquare.metering.execution import WORD_BITS, Supervision
from logsquare.metering.meter import Charge
from logsquare.metering.python.heap import RECORDED, Entry, Heap, Holder
from logsquare.metering.python.in_place import InPlace, named_charges
from logsquare.metering.python.reading import Reader
from logsquare.metering.values import is_cell

_TICK_STEPS = 1 << 13
_OURS = InputError, LimitReached, RegisterError


class Leaving(BaseException):
    """A `return` on its way through a `finally`."""


class Worktape(Heap):
    """The snapshot says who held the peak. Only what has changed is written again.

    Once an input is written to there are two peaks, and `peak` is where either would be passed.
    """

    __slots__ = (
        *("alarm", "in_place", "on_read", "on_tick", "peak", "reader", "reads", "risen", "steps"),
        *("supervision", "top"),
    )

    def __init__(self, supervision: Supervision, on_tick: Callable[[], None]) -> None:
        super().__init__()
        self.peak = self.reads = self.steps = self.risen = 0
        self.top: Any = None
        """The frame of the innermost call."""
        self.reader = Reader(self)
        self.in_place: InPlace | None = None
        self.on_read: Callable[[Any, tuple[int, ...], object], None] | None = None
        self.supervision, self.on_tick = supervision, on_tick
        self.alarm = supervision.alarm(0, _TICK_STEPS)

    def ring(self) -> None:
        self.on_tick()
        self.alarm = self.supervision.alarm(self.steps, _TICK_STEPS)

    def hold(self, value: Any) -> Any:
        self.loosen(value)
        if self.live > self.peak:
            self.rise()
        return value

    def sweep(self) -> None:
        self.release(self.loose)

    def glance(self, bits: int) -> None:
        self.live += bits
        if self.live > self.peak:
            self.rise()
        self.live -= bits

    def foresee(self, bits: int) -> None:
        """Stop before making a value that could never fit the budget."""
        if bits > max(self.supervision.room, WORD_BITS):
            self.glance(bits)

    def rise(self) -> None:
        """Take note of `live`, which has passed the peak, or would have but for garbage."""
        if self.suspects:
            self.collect()
        if self.live > self.peak:
            if self.live > self.supervision.room:
                name = self.top.function.name if self.top else "the run"
                raise self.supervision.over_budget(self.live, name)
            self.peak, self.risen = self.live, self.steps
            self.at_peak()

    def wrote(self, borrowed: list[int], place: int) -> None:
        """A cell of a borrowed tape has changed, which costs no bits."""

    def at_peak(self) -> None:
        self.record()
        if self.in_place is not None:
            self.in_place.look(self.live, self.snapshot)
            self.credit_changed()

    def credit_changed(self) -> None:
        if self.in_place is not None:
            self.peak = self.in_place.next_peak()

    def writable(self, container: Any) -> Entry:
        """Return the entry of what is about to change. One from outside is charged from now on."""
        entry = self.entries.get(id(container)) or self.written.get(id(container))
        if entry is not None:
            return entry
        if id(container) not in self.symbols:
            return self.entries[id(self.hold(container))]
        if self.in_place is None:
            self.in_place = InPlace(self.peak, self.snapshot)
        reader, entry = self.reader, Entry(self, container)
        self.written[id(container)], entry.count, entry.shared = entry, 1, True
        if part := reader.given.get(id(container)):
            reader.scan(container)
            del reader.given[id(container)]
            reader.fixed.clear()
        self.fill(entry)
        account = self.in_place.account_of(part and part.number)
        account.initial += entry.bits if part else 0
        self.book(entry, account)
        self.credit_changed()
        self.hold(None)
        return entry

    def aside(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Any:
        """Run some of the program in the middle of an operation, whose operands stay charged."""
        top, loose, bits = self.top, self.loose[:], 0
        self.loose.clear()
        for value in _waiting():
            known = id(value) in self.entries or id(value) in self.symbols
            if known or is_cell(value) or type(value) in (range, FunctionType):
                more, node = self.weigh(value)
                bits += more
                if node is not None:
                    node.count += 1
                    loose.append(node)
        self.live += bits
        try:
            return function(*arguments, **keywords)
        except Exception as error:
            self.caught(top, error)
            raise
        finally:
            self.live -= bits
            self.loose[:0] = loose

    def caught(self, top: Any, error: BaseException, finally_: bool = False) -> BaseException:
        """End the calls that an exception has left. The meter's own are raised again."""
        catchable = isinstance(error, Exception | SystemExit) and not isinstance(error, _OURS)
        if not catchable and not (finally_ and type(error) is Leaving):
            raise error
        self.hold(error)
        while self.top is not top and self.top is not None:
            frame, self.top = self.top, self.top.caller
            self.release(frame.end())
        return error

    def record(self) -> list[Holder]:
        """Bring the snapshot up to date, and return the holders that had changed."""
        frame = self.top
        while frame is not None and frame.state != RECORDED:
            self.stale[frame], frame = None, frame.caller
        changed, self.stale = list(self.stale), {}
        for holder in changed:
            holder.state = RECORDED
            if charges := holder.charges():
                self.snapshot[holder] = charges
            else:
                self.snapshot.pop(holder, None)
        if self.in_place is not None:
            self.in_place.note(changed)
        return changed

    def highest(self) -> int:
        return self.peak if self.in_place is None else self.in_place.highest

    def charges(self) -> list[Charge]:
        held = self.snapshot if self.in_place is None else self.in_place.at_highest
        return named_charges(held.values(), self.highest())


def _waiting() -> list[Any]:
    """Return the temporaries that the innermost line of the program keeps for later."""
    frame: Any = sys._getframe(2)
    while frame is not None and f"{PREFIX}waiting" not in frame.f_globals:
        frame = frame.f_back
    names = frame and frame.f_globals[f"{PREFIX}waiting"].get(
        (frame.f_code.co_name, frame.f_lineno)
    )
    values = frame.f_locals if names else {}
    return [values[name] for name in names or () if name in values]
