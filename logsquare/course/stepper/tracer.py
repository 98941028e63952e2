"""Watching a run: the changes of its work tape become events, and a scene looks at each step.

Watching is slow. So once a trace is folded, the tracer dozes: it catches up only at a new peak, at
an output, and for a few steps after some calls and returns, which it picks ever more rarely.
"""

from __future__ import annotations

import json
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from types import FrameType
from typing import Any

from attrs import define, field, frozen

from logsquare.course.stepper.events import READ, WRITE, EventLog, show
from logsquare.course.stepper.pseudocode import listing_from
from logsquare.course.stepper.scenes.drawing import OPENING, Scene, Variables, View
from logsquare.metering.code import PREFIX, Function
from logsquare.metering.execution import LOOSE
from logsquare.metering.python.frames import Frame
from logsquare.metering.python.heap import Account, Holder
from logsquare.metering.python.observing import Observer
from logsquare.metering.python.worktape import Worktape
from logsquare.metering.tapes import BorrowedTape, Matrix, Tape

Key = tuple[int, str]

_WATCHED_STEPS = 10_000
_WAKING_STEPS = 16
_RARER = 1.2


@frozen(eq=False)
class Cells:
    """An input that is a sequence, or with a `stride`, a sequence of rows."""

    name: str
    data: Any
    stride: int


@define
class _Call:
    """What is known of a call: `values` by slot, and `variables` by name for the scene."""

    given: tuple[tuple[str, Any], ...] | None = None
    values: dict[int, Any] = field(factory=dict)
    variables: dict[str, Any] = field(factory=dict)
    result: tuple[Any] | None = None


class Tracer(EventLog, Observer):
    """Calls on the stack are shown as calls. All else that is held is shown as kept.

    It is the `Watch` of its scene. Numbers are as the work tape shows them at the same step.
    """

    def __init__(
        self, scene: Scene | None, detail: int, drivers: Iterable[Callable[..., Any]]
    ) -> None:
        super().__init__(detail, drivers)
        self.outputs: list[Any] = []
        self.borrowed: Sequence[int] = ()
        self.returned: tuple[str, Variables, Any] | None = None
        self.last_read: tuple[Any, tuple[int, ...]] | None = None
        self.farthest: Counter[int] = Counter()
        self._frames: list[Frame] = []
        self._calls_seen: dict[Frame, _Call] = defaultdict(_Call)
        self._given: dict[str, Any] = {}
        self._aside: dict[Holder, dict[Key, int]] = {}
        self._set_aside: dict[Key, tuple[int, str]] = {}
        self._sources: dict[int, Any] = {}
        self._scene = scene
        self._views: dict[str, int] = {}
        self._view_at: dict[int, int] = {}
        self._moments: dict[str, tuple[int, str]] = {}
        self._awake_until: float = max(detail, _WATCHED_STEPS)
        self._behind = False
        self._live_seen = self._apart_seen = 0
        self._turns: dict[tuple[Function, int, bool], list[float]] = defaultdict(lambda: [0, 1])

    def calls(self, *names: str) -> list[Variables]:
        return [self._calls_seen[f].variables for f in self._frames if f.function.name in names]

    def call(self, *names: str) -> Variables:
        return next(reversed(self.calls(*names)), {})

    def staging(self) -> dict[str, Any]:
        """Return the distinct views, the view of each event, and the scene's moments."""
        steps = [
            *range(1, len(self.events) + 1),
            *(e[-1] for e in self.finish()[len(self.events) :]),
        ]
        used = {k: n for n, k in enumerate(dict.fromkeys(self._view_at.get(s, 0) for s in steps))}
        views = list(self._views)
        return {
            "views": [json.loads(views[k]) for k in used] if views else [],
            "viewed": [used[self._view_at[step]] for step in steps] if views else [],
            "at": self.event_at(self._moments[OPENING][0]) if OPENING in self._moments else 0,
            "moments": [(self.event_at(step), text) for step, text in self._moments.values()],
        }

    def saw_call(self, function: Function, arguments: tuple[Any, ...]) -> None:
        self._given = {p.name: x for p, x in zip(function.parameters, arguments, strict=True)}

    def saw_value(self, frame: Frame, slot: int, value: Any) -> None:
        call = self._calls_seen[frame]
        call.values[slot] = value
        if not isinstance(value, int) and call.given is not None:
            call.variables[frame.function.variables[slot].name] = value

    def saw_result(self, frame: Frame, value: Any) -> None:
        if not self._behind or frame.function.generator or frame in self._frames:
            self._calls_seen[frame].result = None if self._behind else (value,)
        else:
            self._calls_seen.pop(frame, None)

    def saw_turn(self, tape: Worktape, returning: bool) -> None:
        if (frame := tape.top) is not None:
            self._begun(frame)
            if self.steps >= self._awake_until:
                turns = self._turns[frame.function, frame.level(), returning]
                turns[0] += 1
                if turns[0] >= turns[1] or frame.caller is None:
                    turns[1], self._awake_until = turns[0] * _RARER, math.inf
                    self.look_at(tape)
                    self._awake_until = self.steps + _WAKING_STEPS
                    return
        self.look_at(tape)

    def saw_read(self, name: str, source: Any, place: tuple[int, ...], item: object) -> None:
        if isinstance(source, BorrowedTape):
            self.borrowed = source
        if id(source) not in self._sources:
            known = isinstance(source, Matrix | Tape)
            stride = 0 if known or len(place) == 1 else max(map(_length, source))
            self._sources[id(source)] = source if known else Cells(name, source, stride)
        tape = self._sources[id(source)]
        position = place[0] * tape.stride + place[1] if len(place) > 1 and tape.stride else place[0]
        self.reads, self.last_read = self.reads + 1, (source, place)
        self.farthest[id(tape)] = max(self.farthest[id(tape)], position)
        if not self._behind:
            self._emit(READ, self._tape_number(tape), position, show(item))

    def saw_write(self, name: str, borrowed: list[int], place: int) -> None:
        self.borrowed = borrowed
        if not self._behind:
            self._emit(WRITE, place, show(borrowed[place]))

    def look_at(self, tape: Worktape, assigned: tuple[Frame, int] | None = None) -> None:
        if self.steps < self._awake_until or self.live - self._live_seen + tape.live > self.peak:
            self._catch_up(tape, assigned)
            self._live_seen, self._behind = tape.live, False
        else:
            self._behind, self.steps = True, self.steps + 1
            self._cut_if_long()

    def _catch_up(self, tape: Worktape, assigned: tuple[Frame, int] | None) -> None:
        """What shrinks goes first, so that no step shows more than there was."""
        changed, stack, frame = tape.record(), list[Frame](), tape.top
        while frame is not None:
            stack.append(frame)
            frame = frame.caller
        stack.reverse()
        same = 0
        shared = 0 if self._behind else min(len(stack), len(self._frames))
        while same < shared and stack[same] is self._frames[same]:
            same += 1
            if stack[same - 1] in changed:
                break
        left = self._frames[same:]
        for frame in reversed(left):
            self._leave(frame)
        moved = [
            self._note(holder, [] if holder in stack else tape.snapshot.get(holder, []))
            for holder in (*changed, *left, *stack[same:])
        ]
        apart = tape.live - sum([each.bits for each in stack])
        stale = any(moved) or apart != self._apart_seen or self._behind or not self.folded
        changes = self._kept_changes(apart) if stale else []
        self._apart_seen = apart
        self._set_kept([change for change in changes if change[0] < 0])
        if same:
            self._update(stack[same - 1], assigned)
        for frame in stack[same:]:
            self._frames.append(frame)
            asked = self.arguments(self._begun(frame).given or ())
            self.push(frame.function.name, self._listed(frame), frame.level(), asked)
            self._update(frame, assigned)
        self._set_kept([change for change in changes if change[0] >= 0])

    def close(self) -> None:
        while self._frames:
            self._leave(self._frames[-1])
        self._aside = {}
        self._set_kept(self._kept_changes(0))

    def _begun(self, frame: Frame) -> _Call:
        if (call := self._calls_seen[frame]).given is None:
            call.variables, call.given = self._given, tuple(self._given.items())
        return call

    def _leave(self, frame: Frame) -> None:
        call, answer = self._calls_seen[self._frames.pop()], "for now"
        if call.result:
            self.returned = frame.function.name, call.variables, call.result[0]
            answer = "no more" if frame.function.generator else show(call.result[0])
        self.pop(answer)
        self.returned = call.result = None
        if not frame.bits:
            del self._calls_seen[frame]

    def _note(self, holder: Holder, charges: list[tuple[int, str, int]]) -> bool:
        if charges:
            self._aside[holder] = {(level, name): bits for level, name, bits in charges}
        return bool(charges or self._aside.pop(holder, None))

    def _kept_changes(self, total: int) -> list[tuple[int, Key, int, str]]:
        bits, texts = Counter[Key](), dict[Key, str]()
        for holder, charges in self._aside.items():
            bits.update(charges)
            if isinstance(holder, Account):
                value = self._calls_seen.get(holder.frame, _Call()).values.get(holder.slot, "")
                texts |= dict.fromkeys(charges, show(value))
        bits[0, LOOSE] = total - bits.total()
        changes = []
        for key in (*bits, *(key for key in self._set_aside if key not in bits)):
            before, after = self._set_aside.get(key, (0, "")), (bits[key], texts.get(key, ""))
            if before != after and (before[0] or after[0]):
                changes.append((after[0] - before[0], key, *after))
        return changes

    def _set_kept(self, changes: list[tuple[int, Key, int, str]]) -> None:
        for _, key, bits, text in changes:
            self._set_aside[key] = bits, text
            if not bits:
                del self._set_aside[key]
            self.set_kept(*key, text, bits)

    def _update(self, frame: Frame, assigned: tuple[Frame, int] | None) -> None:
        call, changes = self._calls_seen[frame], []
        for variable in frame.function.variables:
            bits = frame.width(variable.slot)
            change = bits - self._registers.get(variable.name, 0)
            if change or (bits and assigned == (frame, variable.slot)):
                changes.append((change, variable.name, call.values.get(variable.slot, ""), bits))
        for _, name, value, bits in sorted(changes, key=lambda change: change[0] >= 0):
            if isinstance(value, int):
                call.variables[name] = value
            self.set_register(name, value, bits)

    def _listed(self, frame: Frame) -> int:
        function = frame.function
        if function not in self._codes:
            self._codes[function] = len(self.listings)
            self.listings.append(listing_from(function.name, function.node))
        return self._codes[function]

    def _listing_at(self, frame: FrameType) -> int | None:
        if self._frames and f"{PREFIX}m" in frame.f_globals:
            return self._shown[-1][0]
        return super()._listing_at(frame)

    def _stepped(self, kind: int) -> None:
        follows_reads = self._scene is not None and self._scene.follows_reads
        if kind == READ and not self.is_kept():
            return
        if kind == READ and self.steps - 1 in self._view_at and not follows_reads:
            self._view_at[self.steps] = self._view_at[self.steps - 1]
            return
        if self._scene is None or (self._behind and not self.is_kept()):
            return
        self._scene.watch(self, view := View())
        for name in [x for x in view.moments if x not in self._moments and not self._behind]:
            self.keep_step()
            self._moments[name] = self.steps, view.moments[name]
        if self.is_kept():
            self._view_at[self.steps] = self._number(view)

    def keep_step(self) -> None:
        super().keep_step()
        if self._scene is not None and self.folded:
            self._scene.watch(self, view := View())
            self._view_at[self.steps] = self._number(view)

    def _number(self, view: View) -> int:
        assert self._scene is not None
        text = json.dumps(self._scene.drawing.written(view))
        return self._views.setdefault(text, len(self._views))


def _length(row: Any) -> int:
    return len(row) if hasattr(row, "__len__") else 1
