"""Watching a call with `sys.settrace`, and weighing what it holds at fixed events.

A look is taken when an instruction that makes or stores a value runs for the first time, and
again whenever its count has grown by a quarter;
when the value on top of the stack is an eighth larger than any seen at that instruction;
when the call stack turns back from a new depth; and at the end. No clock is involved, so the
same call gives the same figures.
"""

from __future__ import annotations

import dis
import functools
import inspect
import sys
import threading
from collections import defaultdict
from collections.abc import Callable, Mapping
from itertools import pairwise
from types import CodeType, FrameType
from typing import Any, Generic, NamedTuple, TypeVar

from attrs import define, field, frozen

import logsquare.audit.results as results
from logsquare.audit.frames import READABLE, TEMPORARY, Layout
from logsquare.audit.lasting import Lasting
from logsquare.audit.sizes import HEADER, WORD, Gauges, Weight, weigh
from logsquare.metering.arguments import Args
from logsquare.released import with_later_fields

R = TypeVar("R")
Tracer = Callable[[FrameType, str, Any], Any]

FRAMES = "<call frames>"
RESULT = "<return value>"
TRACING_OFF = "it switched tracing off, so part of the run was not seen"

_LOOK_OBJECTS = 100
"""What a look costs before it weighs anything, in objects weighed."""

_MAKES = ("CALL", "BINARY", "UNARY", "BUILD", "LIST_", "SET_", "DICT_", "FORMAT", "COMPARE")
_STORES = ("STORE", "POP_TOP", "MAP_ADD")
_COLLECTS = ("LIST_APPEND", "SET_ADD", "MAP_ADD")
_LOADS = ("LOAD_FAST", "LOAD_DEREF", "LOAD_GLOBAL", "LOAD_ATTR", "LOAD_NAME")


class Holder(NamedTuple):
    """A variable, and the function to which it belongs; that is empty for a lasting root."""

    variable: str
    function: str = ""
    slot: int = 0


class Held(NamedTuple):
    """The most that a holder used, and where the run was when it last grew markedly.

    `falls` counts the looks that found it smaller than the look before.
    """

    used: int
    function: str
    file: str
    line: int
    marked: int
    falls: int = 0


@with_later_fields
@frozen
class Audit(Generic[R]):
    """The result of a call, and the most that it held beyond its arguments.

    `peak_bytes` is Pympler's figure. `used_bytes` leaves out spare capacity and boxed words,
    and so grows smoothly. `doubt` names anything that the audit knows it could not see, such
    as the `threads` that the call started. `steps` measures the call's work, and `events` the
    audit's as well.
    """

    result: R
    peak_bytes: int
    used_bytes: int
    doubt: str | None
    holders: Mapping[Holder, Held] = field(repr=False)
    events: int = field(default=0, repr=False)
    threads: bool = field(default=False, repr=False)
    steps: int = field(default=0, repr=False)


@define
class _Site:
    """The point just after one instruction. The value to watch is `watched` from the top."""

    line: int
    top: int
    due: int
    watched: int
    hits: int = 0
    record: int = HEADER


class _Code:
    def __init__(self, code: CodeType) -> None:
        self.code = code
        self.layout = layout = Layout(code)
        self.returns = 0
        self.sites: dict[int, _Site] = {}
        for before, after in pairwise(dis.get_instructions(code) if READABLE else ()):
            acts = before.opname.startswith(_MAKES + _STORES) or after.opname == "RETURN_VALUE"
            loads = before.opname.startswith(_LOADS) and after.opname != "CONTAINS_OP"
            if (acts or loads) and (layout.heights is None or after.offset in layout.heights):
                top = len(layout.names) + (layout.heights or {}).get(after.offset, 0)
                line = (before.positions and before.positions.lineno) or code.co_firstlineno
                watched = before.arg if before.opname in _COLLECTS else 1
                self.sites[after.offset] = _Site(line, top, int(acts), watched or 1)


class _Watcher:
    def __init__(
        self, base: FrameType, instructions: int | None, traced: Callable[[str], bool] | None
    ) -> None:
        self.gauges = Gauges()
        self.lasting = Lasting(self.gauges)
        self.holders: dict[Holder, Held] = {}
        self.peak_bytes = self.used_bytes = 0
        self.doubt = None if READABLE else "temporaries cannot be seen on this version of Python"
        self.threads = False
        self._base = base
        self._traced = functools.cache(
            lambda file: file != results.__file__ and (not traced or traced(file))
        )
        self._instructions = instructions
        self._codes: dict[int, _Code] = {}
        self.steps = self._weighed = self._depth = self._deepest = 0
        self._thorough_at = 1 << 10
        self._importing = False
        self._latest: dict[Holder, int] = {}
        self._place = ("", "", 0)

    @property
    def events(self) -> int:
        return self.steps + self._weighed

    def on_call(self, frame: FrameType, event: str, argument: Any) -> Tracer | None:
        if self._importing:
            return None
        frame.f_trace_lines = False
        if frame.f_code.co_filename.startswith("<frozen importlib"):
            self._importing = True
            return self._on_import
        if not self._traced(frame.f_code.co_filename):
            self.steps += 1
            return None
        known = self._codes.get(id(frame.f_code)) or self._meet(frame)
        self._depth += 1
        self.steps += 1
        if not known.sites or (self._instructions is not None and self.steps > self._instructions):
            frame.f_trace_opcodes = False
            return self._on_return
        frame.f_trace = tracer = self._instruction_tracer(frame, known)
        frame.f_trace_opcodes = True
        return tracer

    def on_thread(self, frame: FrameType, event: str, argument: Any) -> None:
        self.doubt, self.threads = "it started a thread, whose memory is not seen", True
        sys.settrace(None)

    def look(
        self, frame: FrameType | None, line: int, top: int, result: object = None, grown: int = 0
    ) -> None:
        """Weigh all that is live. `top` is the slots in use in `frame`; 0 is its variables."""
        thorough = frame is None
        if frame is not None:
            self._place = frame.f_code.co_qualname, frame.f_code.co_filename, line
        if self.steps >= self._thorough_at:
            thorough, self._thorough_at = True, 4 * self.steps
        seen: dict[int, object] = {}
        weights: dict[Holder, Weight] = defaultdict(Weight)
        for label, gain in self.lasting.growth(seen, thorough, grown):
            weights[Holder(label)] = max(weights[Holder(label)], gain)
        values: dict[Holder, list[object]] = defaultdict(list)
        places: dict[str, tuple[str, str, int]] = {}
        while frame is not None and frame is not self._base:
            if known := self._codes.get(id(frame.f_code)):
                function = known.code.co_qualname
                if function not in places:
                    places[function] = function, known.code.co_filename, line or frame.f_lineno
                for slot, name, value in known.layout.values(frame, top if line else None):
                    values[Holder(name, function, slot)].append(value)
                size, used, count = weights[Holder(FRAMES, function)]
                used += HEADER + WORD * known.layout.size
                weights[Holder(FRAMES, function)] = Weight(
                    size + sys.getsizeof(frame), used, count + 8
                )
            frame, line = frame.f_back, 0
        values[Holder(RESULT, self._place[0])].append(result)
        # What several holders share goes to the outermost named one.
        outermost_first = list(reversed(values))
        for holder in sorted(outermost_first, key=lambda h: h.variable in (TEMPORARY, RESULT)):
            weights[holder] = weigh(values[holder], self.gauges, seen, self.lasting.old)
        self._enter(weights, places)

    def _enter(
        self, weights: dict[Holder, Weight], places: dict[str, tuple[str, str, int]]
    ) -> None:
        self.peak_bytes = max(self.peak_bytes, sum(weight.bytes for weight in weights.values()))
        self.used_bytes = max(self.used_bytes, sum(weight.used for weight in weights.values()))
        self._weighed += _LOOK_OBJECTS + self.lasting.roots
        for holder, weight in weights.items():
            self._weighed += weight.objects
            held = self.holders.get(holder, Held(0, "", "", 0, 0))
            if weight.used > held.marked + (held.marked >> 2):
                place = places.get(holder.function, self._place)
                self.holders[holder] = Held(weight.used, *place, weight.used, held.falls)
            elif weight.used > held.used:
                self.holders[holder] = held._replace(used=weight.used)
            elif weight.used < self._latest.get(holder, 0):
                self.holders[holder] = held._replace(falls=held.falls + 1)
            self._latest[holder] = weight.used

    def _affordable(self) -> bool:
        """Looks that only repeat an earlier one may cost a fixed share of the run."""
        return self._weighed < 200_000 + self.steps

    def _meet(self, frame: FrameType) -> _Code:
        code = frame.f_code
        known = self._codes[id(code)] = _Code(code)
        receiver = (
            next(known.layout.values(frame, 0), (0, "", None))[2] if code.co_argcount else None
        )
        self.lasting.watch_names(code, frame.f_globals, receiver)
        return known

    def _instruction_tracer(self, frame: FrameType, known: _Code) -> Tracer:
        sites, gauges, layout = known.sites, self.gauges, known.layout
        slots, named = layout.slots(frame), len(layout.names)
        recorded = layout.recorded_top(frame) if layout.heights is None else None

        def trace(frame: FrameType, event: str, argument: Any) -> None:
            if event != "opcode":
                self._on_return(frame, event, argument)
                return
            site = sites.get(frame.f_lasti)
            if site is None:
                return
            self.steps += 1
            site.hits += 1
            top = site.top if recorded is None else recorded.value
            try:
                value = slots[top - site.watched] if top > named else None
            except ValueError:
                value = None
            size = gauges[type(value)](value)
            if size > site.record:
                site.record = size + (size >> 3)
                self.look(frame, site.line, top, grown=id(value) if site.hits > 1 else 0)
            elif site.hits == site.due and (site.hits == 1 or self._affordable()):
                self.look(frame, site.line, top)
            if site.hits == site.due:
                site.due += 1 + (site.due >> 2)

        return trace

    def _on_return(self, frame: FrameType, event: str, value: Any) -> None:
        if event == "return":
            known = self._codes[id(frame.f_code)]
            known.returns += 1
            deeper = self._depth > self._deepest + (self._deepest >> 6)
            if deeper:
                self._deepest = self._depth
            round_count = not known.returns & (known.returns - 1)
            if deeper or known.returns == 1 or (round_count and self._affordable()):
                self.look(frame, frame.f_lineno or known.code.co_firstlineno, 0, value)
            self._depth -= 1

    def _on_import(self, frame: FrameType, event: str, value: Any) -> None:
        self._importing = event != "return"


def audit(
    func: Callable[..., R],
    *args: object,
    instructions: int | None = None,
    traced: Callable[[str], bool] | None = None,
    ignore: object = None,
    until: type[BaseException] | tuple[()] = (),
) -> Audit[R]:
    """Call `func(*args)` and measure the most memory that it holds, its arguments apart.

    A result that is lazy is awaited or run to its end, and its items are dropped. After about
    `instructions` events, new calls are watched only as they return, which is faster and
    sees lasting state but may miss a temporary. Only the code of `traced` files is watched.
    What `ignore` leads to before the call, other than the arguments, is not counted or watched.
    If the call raises `until`, the audit is of the run so far, and its result is None.

    >>> audit(sum, range(10_000)).peak_bytes < 100 < audit(sorted, range(10_000)).peak_bytes
    True
    """
    made = args[0] if len(args) == 1 and isinstance(args[0], Args) else Args(*args)
    base = sys._getframe()
    watcher = _Watcher(base, instructions, traced)
    for argument in *made.args, *made.kwargs.values():
        watcher.lasting.watch("<the input>", argument)
    watcher.lasting.ignore(ignore)
    if inspect.isfunction(func):
        for name, cell in zip(func.__code__.co_freevars, func.__closure__ or (), strict=True):
            watcher.lasting.watch(name, cell)
    watcher.lasting.watch(f"<state of {getattr(func, '__qualname__', type(func).__name__)}>", func)
    outer, outer_threads = sys.gettrace(), threading.gettrace()
    base.f_trace_opcodes = True  # 3.12 sends no opcode events unless some frame asked beforehand.
    base_tracer, base.f_trace = base.f_trace, None
    threading.settrace(watcher.on_thread)
    sys.settrace(watcher.on_call)
    result: Any = None
    try:
        result = results.finish(func(*made.args, **made.kwargs))
        if sys.gettrace() != watcher.on_call:
            watcher.doubt = TRACING_OFF
    except until:
        watcher.doubt = "it was stopped"
    finally:
        sys.settrace(outer)
        base.f_trace_opcodes, base.f_trace = False, base_tracer
        threading.settrace(outer_threads)
    watcher.look(None, 0, 0, result)
    figures = watcher.peak_bytes, watcher.used_bytes, watcher.doubt, watcher.holders
    return Audit(result, *figures, watcher.events, watcher.threads, watcher.steps)
