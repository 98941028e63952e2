"""Finding the user's line, and the call on it, during which a process grows."""

from __future__ import annotations

import dis
import linecache
import os
import sys
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import islice
from types import CodeType, FrameType
from typing import Any, NamedTuple

from logsquare.testing.caps import Stopped
from logsquare.testing.process_peak import MIB, Sample, now, reset_mark, sample, settled

_SHORTEST_SPAN = 0.0005
_LONGEST_TEXT = 70
_NO_WORK = (
    "LOAD_F",
    "LOAD_C",
    "LOAD_D",
    "LOAD_G",
    "STORE_F",
    "POP",
    "PUSH",
    "RE",
    "JUMP",
    "NO",
    "KW",
)
_IDLE = {code for name, code in dis.opmap.items() if name.startswith(_NO_WORK)}
"""Instructions that take no memory. Their time goes to the one before."""


class Place(NamedTuple):
    code: str
    function: str
    file: str
    line: int

    def __str__(self) -> str:
        return f"`{self.code}` in {self.function}, {self.file}, line {self.line}"


class Span(NamedTuple):
    """The instruction that ran until `end`, and the most that the process had gained by then."""

    end: float
    place: Place
    gained: int


def spans_of(call: Callable[[], object], is_own: Callable[[str], bool]) -> list[Span]:
    """Make a call, perhaps until it is stopped, and note the process's size as it goes.

    It is read when an instruction of the user's ends, but not twice in half a millisecond. So a
    long call of a library is blamed exactly, and short ones by their share of the time.
    """
    pid, spans = os.getpid(), list[tuple[float, CodeType, int, int]]()
    base = settled().own
    marked, due = reset_mark(), now()
    running: tuple[CodeType, int] | None = None

    def note() -> None:
        nonlocal due
        seen = sample(pid)
        gained, due = (seen.highest if marked else seen.own) - base, now() + _SHORTEST_SPAN
        if running and len(spans) > 1 and spans[-1][1:] == spans[-2][1:] == (*running, gained):
            spans.pop()
        if running:
            spans.append((seen.time, *running, gained))

    def on_step(frame: FrameType, event: str, argument: Any) -> None:
        nonlocal running
        if now() >= due:
            note()
        inner: FrameType | None = frame.f_back if event == "return" else frame
        while inner and inner.f_trace is not on_step:
            inner = inner.f_back
        if inner and event != "exception" and inner.f_code.co_code[inner.f_lasti] not in _IDLE:
            running = inner.f_code, inner.f_lasti

    def on_call(frame: FrameType, event: str, argument: Any) -> Any:
        if not is_own(frame.f_code.co_filename):
            return None
        frame.f_trace, frame.f_trace_lines, frame.f_trace_opcodes = on_step, False, True
        return on_step

    outer, here = sys.gettrace(), sys._getframe()
    here.f_trace_opcodes = True  # 3.12 sends no opcode events unless some frame asked beforehand.
    sys.settrace(on_call)
    try:
        with suppress(Stopped):
            call()
    finally:
        sys.settrace(outer)
    note()
    places = {at: _place(*at) for at in {(code, offset) for _, code, offset, _ in spans}}
    return [Span(end, places[code, offset], gained) for end, code, offset, gained in spans]


def _place(code: CodeType, offset: int) -> Place:
    first, last, left, right = next(islice(code.co_positions(), max(offset, 0) // 2, None))
    line = first or code.co_firstlineno
    whole = linecache.getline(code.co_filename, line).encode()
    text = whole[left : right if first == last else None].decode(errors="replace").strip()
    text = text if len(text) <= _LONGEST_TEXT else f"{text[: _LONGEST_TEXT - 3]}..."
    return Place(text or "<no source>", code.co_qualname, code.co_filename, line)


def most_grown(spans: Sequence[Span], samples: Sequence[Sample]) -> tuple[Place, int] | None:
    """Return where the peak rose most, that of child processes included, and by how much."""
    rises, highest = Counter[Place](), 0
    later, others = list(reversed(samples)), 0
    for span in spans:
        while later and later[-1].time <= span.end:
            others = max(others, later.pop().descendants - samples[0].descendants)
        rises[span.place] += max(span.gained + others - highest, 0)
        highest = max(highest, span.gained + others)
    return rises.most_common(1)[0] if highest >= MIB / 2 else None
