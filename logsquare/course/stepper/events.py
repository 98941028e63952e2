"""A meter that also records what happened, step by step, for the stepper to replay.

An event is `[kind, listing, line, live bits, reads, …]`. Once the room for detail is used up,
only whole snapshots are recorded: at the visits to nodes, and at the peak.
"""

from __future__ import annotations

import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from enum import Enum
from itertools import islice
from types import CodeType, FrameType
from typing import Any, TypeVar

from logsquare.course.stepper.pseudocode import Listing, listing_of
from logsquare.errors import LimitReached
from logsquare.metering.inputs import Part
from logsquare.metering.meter import CALL_BITS, Meter, V
from logsquare.metering.python.guests import REAL
from logsquare.metering.tapes import Tape
from logsquare.metering.values import fields_of, items_of

R = TypeVar("R")
Event = list[Any]

CALL, RETURN, SET, KEEP, RELEASE, READ, NODE, SNAPSHOT, WRITE = range(9)

MAX_STEPS = 250_000
MAX_NODES = 300


class EventLog(Meter):
    """`drivers` are functions outside any metered call whose lines are worth showing."""

    def __init__(self, detail: int, drivers: Iterable[Callable[..., Any]] = ()) -> None:
        super().__init__()
        self.events: list[Event] = []
        self.listings: list[Listing] = []
        self.words: dict[str, int] = {}
        self.tapes: list[Any] = []
        self.nodes: list[tuple[tuple[int, ...], str]] = []
        self.steps = 0
        self._detail = detail
        self._codes: dict[object, int] = {}
        self._shown: list[tuple[int, str, dict[str, str]]] = [(-1, "", {})]
        self._kept_values: dict[tuple[int, str], str] = {}
        self._folded: dict[int, Event] = {}
        self._peak_event: dict[int, Event] = {}
        self._highest = 0
        for driver in drivers:
            self._listing(driver.__code__)

    @property
    def folded(self) -> bool:
        return self.steps > self._detail

    def finish(self) -> list[Event]:
        """Return the detailed events, then the snapshots in order."""
        late = self._folded | self._peak_event
        return self.events + [late[step] for step in sorted(late)]

    def event_at(self, step: int) -> int:
        """Return where a step that was kept lies among the events."""
        return (
            min(step, self._detail + 1) - 1 + sum(k < step for k in self._folded | self._peak_event)
        )

    def keep_step(self) -> None:
        """Keep this step, even if the trace is folded."""
        if self.folded:
            self._folded[self.steps] = self._snapshot()

    def is_kept(self) -> bool:
        return not self.folded or self.steps in self._folded or self.steps in self._peak_event

    def _stepped(self, kind: int) -> None:
        """A step has been recorded."""

    def visit(self, path: tuple[int, ...], mark: str) -> None:
        """Record that the enumerator has reached a node."""
        if len(self.nodes) < MAX_NODES:
            self.nodes.append((path, mark))
            self._emit(NODE, len(self.nodes) - 1)
            self.keep_step()

    def range(self, name: str, size: int, start: int = 0) -> Iterator[int]:
        values = super().range(name, size, start)
        if start >= size:
            self._set(name, start)
        for value in values:
            self._set(name, value)
            yield value

    def let(self, name: str, value: V, size: int, *, or_none: bool = False) -> V:
        super().let(name, value, size, or_none=or_none)
        self._set(name, value)
        return value

    def keep(self, level: int, name: str, value: int, size: int) -> int:
        super().keep(level, name, value, size)
        self._keep(level, name, show(value))
        return value

    def hold(self, name: str, bits: int, level: int | None = None) -> None:
        super().hold(name, bits, level)
        if level is None:
            self._set(name, "stored")
        else:
            self._keep(level, name, "" if name.endswith("(call)") else "stored")

    def release(self, level: int) -> None:
        super().release(level)
        self._emit(RELEASE, level)

    def invoke(self, body: Callable[..., R], args: tuple[Any, ...], level: int) -> R:
        code = body.__code__
        asked = self.arguments(zip(code.co_varnames[1:], args, strict=False))
        for stage in args:  # A streaming transducer runs inside its stage's call.
            if hasattr(stage, "stream"):
                self._listing(stage.body.__code__)

        self.push(body.__name__, self._listing(code), level, asked)
        try:
            result = body(self, *args)
        except BaseException:
            self._drop_call()
            raise
        self.pop(show(result))
        return result

    @staticmethod
    def arguments(named: Iterable[tuple[str, object]]) -> str:
        return ", ".join(
            f"{n} = {show(value)}" for n, value in named if isinstance(value, int | Enum)
        )

    def push(self, name: str, listing: int, level: int, asked: str) -> None:
        self._registers, self.level = {}, level
        self._calls.append((name, level, self._registers))
        self._shown.append((listing, asked, {}))
        self.live += CALL_BITS
        if self.live > self.peak:
            self._new_peak(f"a call of {name}")
        self._emit(CALL, listing, level, self._word(asked), place=(listing, 0))

    def pop(self, result: str) -> None:
        self._drop_call()
        self._emit(RETURN, self._word(result))

    def set_register(self, name: str, value: object, bits: int) -> None:
        self._resize(self._registers, name, bits)
        self._set(name, value)
        if not bits:
            del self._registers[name]

    def set_kept(self, level: int, name: str, text: str, bits: int) -> None:
        self._resize(self._kept.setdefault(level, {}), name, bits)
        self._keep(level, name, text)

    def _drop_call(self) -> None:
        self.live -= CALL_BITS + sum(self._calls.pop()[2].values())
        self._shown.pop()
        _, self.level, self._registers = self._calls[-1]

    def _set_alarm(self) -> None:
        self._alarm = 0

    def _ring(self, tape: object = None, position: int = 0) -> None:
        bit = tape.peek(position) if isinstance(tape, Tape) else -1
        self._emit(READ, self._tape_number(tape), position, bit)

    def _tape_number(self, tape: object) -> int:
        if not any(tape is known for known in self.tapes) and not self.folded:
            self.tapes.append(tape)
        return next((k for k, known in enumerate(self.tapes) if tape is known), -1)

    def _set(self, name: str, value: object) -> None:
        self._shown[-1][2][name] = text = show(value)
        self._emit(SET, self._word(name), self._word(text), self._registers[name])

    def _keep(self, level: int, name: str, text: str) -> None:
        self._kept_values[level, name] = text
        self._emit(KEEP, self._word(name), self._word(text), self._kept[level][name], level)

    def _emit(self, kind: int, *details: int | str, place: tuple[int, int] | None = None) -> None:
        self.steps += 1
        if not self.folded:
            self.events.append([kind, *(place or self._place()), self.live, self.reads, *details])
        elif self.live > self._highest:
            self._peak_event = {self.steps: self._snapshot()}
        self._highest = max(self._highest, self.live)
        self._stepped(kind)
        self._cut_if_long()

    def _cut_if_long(self) -> None:
        if self.steps == MAX_STEPS:
            raise LimitReached(f"the run was cut after {MAX_STEPS:,} steps")

    def _snapshot(self) -> Event:
        calls = [
            [
                listing,
                level,
                asked,
                CALL_BITS if call else 0,
                [[n, values.get(n, ""), b] for n, b in registers.items()],
            ]
            for (listing, asked, values), (call, level, registers) in zip(
                self._shown, self._calls, strict=True
            )
        ]
        kept = [
            [level, name, self._kept_values[level, name], bits]
            for level, registers in self._kept.items()
            for name, bits in registers.items()
            if bits
        ]
        return [
            SNAPSHOT,
            *self._place(),
            self.live,
            self.reads,
            calls,
            kept,
            len(self.nodes) - 1,
            self.steps,
        ]

    def _place(self) -> tuple[int, int]:
        frame: FrameType | None = sys._getframe(1)
        while frame is not None:
            if (listing := self._listing_at(frame)) is not None:
                return listing, self.listings[listing].line_at(frame.f_lineno)
            frame = frame.f_back
        return -1, 0

    def _listing_at(self, frame: FrameType) -> int | None:
        return self._codes.get(frame.f_code)

    def _listing(self, code: CodeType) -> int:
        if code not in self._codes:
            self._codes[code] = len(self.listings)
            self.listings.append(listing_of(code))
        return self._codes[code]

    def _word(self, text: str) -> int:
        return -1 if self.folded else self.words.setdefault(text, len(self.words))


def show(value: object, depth: int = 2) -> str:
    if type(value) is int and value.bit_length() <= 40:
        return str(value)
    if isinstance(value, Enum):
        return value if isinstance(value, str) else str(value.name)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return (
            f"{value:d}" if value.bit_length() <= 40 else f"a number of {value.bit_length()} bits"
        )
    if isinstance(value, Part):
        return "part of the input"
    if hasattr(type(value), REAL):  # None of its own code may run here.
        return type(value).__name__ + show([*items_of(value), *fields_of(value).values()], depth)
    if isinstance(value, tuple | list | set | frozenset | dict | deque):
        texts = [show(item, depth - 1) for item in islice(value, 12 if depth else 0)]
        return f"({', '.join(texts + ['…'] * (len(value) > len(texts)))})"
    if isinstance(value, str | bytes | range | float):
        return str(value)[:40]
    return "none" if value is None else "a function" if callable(value) else type(value).__name__
