"""The meter, on which every run's figures and limits end up: its live bits, peak and reads."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

from attrs import frozen

from logsquare.errors import LimitReached, RegisterError

CALL_BITS = 8
"""What a live call costs: a return address, for a program with up to 256 call sites."""

DECLARED, PLAIN = 1, 3
"""Versions of the rules of counting: declared registers, and plain Python, which was once 2.
Stored figures carry theirs, and figures of different versions are never compared."""

_TICK_READS = 1 << 15
_NEVER = 1 << 62

R = TypeVar("R")
V = TypeVar("V", bound="int | None")
Charge = tuple[int, str, int]


def width(size: int) -> int:
    """Return the bits of a register that can take `size` different values."""
    return (size - 1).bit_length() if size > 1 else 1


@frozen
class Space:
    """What a run used: its peak, the tape reads, and who held the bits at the peak."""

    peak_bits: int
    reads: int
    by_level: Mapping[int, int]
    by_register: Mapping[str, int]

    @classmethod
    def of(cls, peak_bits: int, reads: int, charges: Iterable[Charge]) -> Space:
        by_level: Counter[int] = Counter()
        by_register: Counter[str] = Counter()
        for level, name, bits in charges:
            by_level[level] += bits
            by_register[name] += bits
        return cls(peak_bits, reads, dict(sorted(by_level.items())), dict(by_register))


class Meter:
    """The work tape of one run.

    A register is named, has a declared range, and belongs to the call that first
    mentions it; the same name in the same call is the same register. `budget` (bits) and
    `max_reads` stop the run with `LimitReached`. `on_tick` is called every few thousand reads.
    """

    backend = "auto"
    """Where plain Python runs when it is given this meter."""
    listed: frozenset[Any] | None = None
    """On an accountant, the functions whose cost is remembered; `key` tells their calls apart."""
    key: Callable[..., Hashable] | None = None

    def __init__(
        self,
        *,
        budget: int | None = None,
        max_reads: int | None = None,
        on_tick: Callable[[Meter], None] | None = None,
    ) -> None:
        self.live = 0
        self.peak = 0
        self.reads = 0
        self.level = 0
        self.budget = budget
        self.max_reads = max_reads
        self._on_tick = on_tick
        self._registers: dict[str, int] = {}
        self._calls: list[tuple[str, int, dict[str, int]]] = [("", 0, self._registers)]
        self._kept: dict[int, dict[str, int]] = {}
        self._at_peak: list[Charge] = []
        self._within: Callable[[], Iterable[Charge]] = tuple
        self._set_alarm()

    def range(self, name: str, size: int, start: int = 0) -> Iterable[int]:
        """Count from `start` up to `size` − 1 in the register `name`."""
        bits = width(size)
        if self._registers.get(name, 0) < bits:
            self._resize(self._registers, name, bits)
        if start < 0:
            raise RegisterError(f"register {name!r} cannot count from {start}")
        return range(start, size)

    def let(self, name: str, value: V, size: int, *, or_none: bool = False) -> V:
        """Put `value`, one of 0 … `size` − 1, in the register `name`, and return it."""
        if not (or_none if value is None else 0 <= value < size):
            raise _out_of_range(name, value, size)
        bits = width(size + or_none)
        if self._registers.get(name, 0) < bits:
            self._resize(self._registers, name, bits)
        return value

    def keep(self, level: int, name: str, value: int, size: int) -> int:
        """Like `let`, for a register of `level` that outlives the call, until `release`."""
        if not 0 <= value < size:
            raise _out_of_range(name, value, size)
        self._resize(self._kept.setdefault(level, {}), name, width(size))
        return value

    def hold(self, name: str, bits: int, level: int | None = None) -> None:
        """Charge a stored structure its present size, to this call or, kept, to `level`."""
        owner = self._registers if level is None else self._kept.setdefault(level, {})
        self._resize(owner, name, bits)

    def hold_each(self, name: str, bits: int, first: int, end: int) -> None:
        """Like `hold`, for each of the levels from `first` to before `end`."""
        for level in range(first, end):
            kept = self._kept.setdefault(level, {})
            self.live += bits - kept.get(name, 0)
            kept[name] = bits
        if self.live > self.peak:
            self._new_peak(f"register {name!r}")

    def release(self, level: int) -> None:
        """Free all that is kept at `level`."""
        self.live -= sum(self._kept.pop(level, {}).values())

    def count_reads(self, reads: int, tape: object = None, position: int = 0) -> None:
        """Count reads of an input that is not a `Tape`. A tracer is told where they were."""
        self.reads += reads
        if self.reads >= self._alarm:
            self._ring(tape, position)

    def rise_by(self, bits: int, charges: Callable[[], Iterable[Charge]]) -> None:
        """Take in the peak of a run that was counted apart, on top of what is live here."""
        if self.live + bits > self.peak:
            self.peak = self.live + bits
            self._at_peak, self._within = list(self._charges()), charges

    @contextmanager
    def holding(self, name: str, bits: int) -> Iterator[None]:
        """Charge some bits for the length of a block."""
        kept = self._kept.setdefault(0, {})
        self._resize(kept, name, kept.get(name, 0) + bits)
        try:
            yield
        finally:
            if self._kept.get(0) is kept:
                self._resize(kept, name, kept[name] - bits)

    @contextmanager
    def limited_to(self, max_reads: int) -> Iterator[None]:
        own, self.max_reads = self.max_reads, max_reads
        self._set_alarm()
        try:
            yield
        finally:
            self.max_reads = own
            self._set_alarm()

    def tick(self) -> None:
        if self._on_tick:
            self._on_tick(self)

    def space(self) -> Space:
        """Return the figures so far."""
        return Space.of(self.peak, self.reads, [*self._at_peak, *self._within()])

    def invoke(self, body: Callable[..., R], args: tuple[Any, ...], level: int) -> R:
        """Run `body` as a call at `level`; its registers die when it returns."""
        outer, outer_level = self._registers, self.level
        registers: dict[str, int] = {}
        self._registers = registers
        self.level = level
        self._calls.append((body.__name__, level, registers))
        self.live += CALL_BITS
        try:
            if self.live > self.peak:
                self._new_peak(f"a call of {body.__name__}")
            return body(self, *args)
        finally:
            self._calls.pop()
            self.live -= CALL_BITS + sum(registers.values())
            self._registers, self.level = outer, outer_level

    def _resize(self, owner: dict[str, int], name: str, bits: int) -> None:
        self.live += bits - owner.get(name, 0)
        owner[name] = bits
        if self.live > self.peak:
            self._new_peak(f"register {name!r}")

    def _new_peak(self, cause: str) -> None:
        if self.budget is not None and self.live > self.budget:
            raise LimitReached(
                f"{cause} needs {self.live:,} bits in all; the budget is {self.budget:,}"
            )
        self.peak = self.live
        self._at_peak, self._within = list(self._charges()), tuple

    def _charges(self) -> Iterator[Charge]:
        for level, kept in self._kept.items():
            yield from ((level, name, bits) for name, bits in kept.items() if bits)
        for call, level, registers in self._calls:
            if call:
                yield level, f"{call} (call)", CALL_BITS
            for name, bits in registers.items():
                yield level, f"{call}.{name}" if call else name, bits

    def _set_alarm(self) -> None:
        tick = self.reads + _TICK_READS if self._on_tick else _NEVER
        self._alarm = min(tick, _NEVER if self.max_reads is None else self.max_reads + 1)

    def _ring(self, tape: object = None, position: int = 0) -> None:
        """Handle the read that reached the alarm. A tracer sets the alarm to see them all."""
        if self.max_reads is not None and self.reads > self.max_reads:
            raise LimitReached(f"the limit of {self.max_reads:,} tape reads was reached")
        self._set_alarm()
        self.tick()


class Unmetered(Meter):
    """A meter that charges nothing, for timing an algorithm by itself."""

    def range(self, name: str, size: int, start: int = 0) -> Iterable[int]:
        return range(start, size)

    def let(self, name: str, value: V, size: int, *, or_none: bool = False) -> V:
        return value

    def keep(self, level: int, name: str, value: int, size: int) -> int:
        return value

    def hold(self, name: str, bits: int, level: int | None = None) -> None:
        return None

    def hold_each(self, name: str, bits: int, first: int, end: int) -> None:
        return None

    def invoke(self, body: Callable[..., R], args: tuple[Any, ...], level: int) -> R:
        outer, self.level = self.level, level
        result = body(self, *args)
        self.level = outer
        return result


def _out_of_range(name: str, value: object, size: int) -> RegisterError:
    return RegisterError(f"register {name!r} holds 0 to {size - 1}, but was given {value!r}")
