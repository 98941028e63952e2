"""The work tape of one run: its calls and their registers, and the peak."""

from __future__ import annotations

from collections.abc import Callable, Container, Generator, Iterable, Iterator
from typing import Any

from logsquare.errors import Unmeterable
from logsquare.metering.code import Function
from logsquare.metering.execution import LOOSE, Supervision
from logsquare.metering.meter import CALL_BITS, Charge, width
from logsquare.metering.python.heap import RECORDED, Account, Entry, Heap, Holder, Node

_TICK_STEPS = 1 << 13
_SCALARS = {int, bool, type(None)}


class Worktape(Heap):
    """The snapshot says who held the peak. Only what has changed is written again."""

    __slots__ = (
        "alarm",
        "on_read",
        "on_tick",
        "peak",
        "reads",
        "risen",
        "steps",
        "supervision",
        "top",
    )

    def __init__(self, supervision: Supervision, on_tick: Callable[[], None]) -> None:
        super().__init__()
        self.peak = self.reads = self.steps = self.risen = 0
        self.top: Frame | None = None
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
        if bits > self.supervision.room:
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
        return changed

    def charges(self, peak: int) -> list[Charge]:
        named = [charge for charges in self.snapshot.values() for charge in charges]
        rest = peak - sum(bits for _, _, bits in named)
        return named + [(0, LOOSE, rest)] * bool(rest)


class Frame(Holder, Node):
    """One call. It lasts beyond its return, in part, if a closure has captured its variables.

    `signs` has a bit for each variable that was ever negative. `lent` lists the captured arguments
    that came free, which must be paid for once the caller no longer does.
    """

    __slots__ = (
        *("_level", "bits", "caller", "count", "ended", "function", "lent", "outer", "pointers"),
        *("signs", "state", "tape", "widths"),
    )

    def __init__(self, tape: Worktape, function: Function, outer: Frame | None = None) -> None:
        self.tape, self.function, self.caller, self.outer = tape, function, tape.top, outer
        self.widths = [0] * len(function.variables)
        self.pointers: dict[int, Node] | None = None
        self.lent: tuple[tuple[int, Any], ...] = ()
        self._level: tuple[int, frozenset[Function]] | None = None
        self.bits = CALL_BITS
        self.signs = self.state = 0
        self.count = 1
        self.ended = False
        if outer is not None:
            outer.count += 1
        tape.top = self
        tape.steps += 1
        tape.live += CALL_BITS
        if tape.live > tape.peak:
            tape.rise()
        if tape.steps >= tape.alarm:
            tape.ring()

    def set(self, slot: int, value: Any) -> None:
        """Charge a variable for a new value."""
        if type(value) is int and value >= 0 and not (self.pointers and slot in self.pointers):
            change = (value.bit_length() or 1) - self.widths[slot]
            if change <= 0:
                return
            self.widths[slot] += change
        else:
            change = self._set_any(slot, value)
        tape = self.tape
        self.bits += change
        tape.live += change
        if change and self.state == RECORDED:
            tape.touch(self)
        if tape.live > tape.peak:
            tape.rise()
        elif tape.live == tape.peak and tape.risen == tape.steps and tape.loose:
            tape.at_peak()  # The container that made the peak has a name now.

    def counting(self, slot: int, start: int, stop: int, step: int = 1) -> range:
        """Charge a loop's counter for its whole range."""
        numbers = range(start, stop, step)
        if step == 1 and 0 <= start < stop:
            if (stop - 1) >> self.widths[slot] or stop == 1 or self.pointers:
                self.set(slot, stop - 1)
        elif numbers:
            self.set(slot, numbers[0])
            self.set(slot, numbers[-1])
        return numbers

    def walking(self, slot: int, items: Any) -> Iterable[Any]:
        """Charge a loop for its place among some items. A generator keeps its own place."""
        if type(items) is Lazy:
            return items._generator
        if type(items) is list:
            return self._walk_list(slot, items)
        iterator: Iterable[Any] = iter(items)
        if type(items) is range:
            self.counting(slot, 0, (items[-1] - items[0]) // items.step + 1 if items else 0)
        else:
            self.counting(slot, 0, len(items))
        return iterator

    def forget(self, slot: int) -> None:
        tape, bits = self.tape, self.widths[slot] + (self.signs >> slot & 1)
        self.widths[slot] = 0
        self.signs &= ~(1 << slot)
        self.bits -= bits
        tape.live -= bits
        if self.state == RECORDED:
            tape.touch(self)
        if self.pointers and (node := self.pointers.pop(slot, None)) is not None:
            self._disown(node, slot)
            tape.loose.append(node)

    def pause(self) -> None:
        self.tape.top = self.caller
        self.tape.touch(self)

    def resume(self) -> None:
        self.caller, self.tape.top = self.tape.top, self
        self.tape.touch(self)

    def leave(self, value: Any) -> Any:
        """Return from the call. The result is loose."""
        tape = self.tape
        if self.count == 1 and not self.pointers and not tape.loose and type(value) in _SCALARS:
            tape.top = self.caller
            tape.live -= self.bits
            if self.state:
                self.bits = 0
                tape.touch(self, False)
            self.ended = True
            if (outer := self.outer) is not None:
                if outer.count > 1 and not tape.tangled:
                    outer.count -= 1
                else:
                    tape.release([outer])
            return value
        result = tape.weigh(value)[1]
        if result is not None:
            result.count += 1
        if tape.live > tape.peak:
            tape.rise()
        tape.top = self.caller
        if tape.loose:
            tape.sweep()
        tape.release(self.end())
        if result is not None:
            self._disown(result)
            tape.loose.append(result)
        if tape.live > tape.peak:
            tape.rise()
        return value

    def end(self) -> list[Node]:
        """Free all that no closure can reach, and return the running call's own reference."""
        tape, variables, pointers = self.tape, self.function.variables, self.pointers or {}
        self.ended = True
        if pointers:
            tape.release([pointers.pop(k) for k in list(pointers) if not variables[k].captured])
        if self.count > 1:
            before = self.bits
            for slot, value in self.lent:
                if not self.widths[slot] and slot not in pointers:
                    self._set_any(slot, value)
            self.bits = sum(self.width(each.slot) for each in variables if each.captured)
            tape.live += self.bits - before
            tape.touch(self)
        return [self]

    def children(self) -> list[Node]:
        return [*(self.pointers or {}).values(), *([self.outer] if self.outer else [])]

    def let_go(self) -> list[Node]:
        children, self.pointers, self.outer = self.children(), None, None
        self.tape.live -= self.bits
        self.bits, self.ended = 0, True
        if self.state:
            self.tape.touch(self, False)
        return children

    def charges(self) -> list[Charge]:
        if not self.bits:
            return []
        function, level = self.function, self.level()
        slots = [each.slot for each in function.variables if each.captured or not self.ended]
        call = [(level, f"{function.name} (call)", CALL_BITS)] * (not self.ended)
        return call + [
            (level, function.register(k), self.width(k)) for k in slots if self.widths[k]
        ]

    def level(self) -> int:
        """A level of the stack ends where one of its functions is called again."""
        frame, above = self, []
        while frame._level is None and frame.caller is not None:
            above.append(frame)
            frame = frame.caller
        level, seen = frame._level = frame._level or (0, frozenset([frame.function]))
        for frame in reversed(above):
            if frame.function in seen:
                level, seen = level + 1, frozenset()
            level, seen = frame._level = level, seen | {frame.function}
        return level

    def width(self, slot: int) -> int:
        return self.widths[slot] + (self.signs >> slot & 1)

    def _set_any(self, slot: int, value: Any) -> int:
        """Point a variable at a value, and return the bits by which it widens."""
        tape, change = self.tape, 0
        bits, node = tape.weigh(value)
        if type(value) is int and value < 0:
            bits, change = bits - 1, 1 - (self.signs >> slot & 1)
            self.signs |= 1 << slot
        if self.pointers and (old := self.pointers.pop(slot, None)) is not None:
            tape.loose.append(old)
        if node is not None:
            node.count += 1
            self.pointers = self.pointers or {}
            self.pointers[slot] = node
            variable = self.function.variables[slot]
            if not isinstance(node, Entry):
                tape.tangled |= variable.captured and variable.assigned
            else:
                node.shared |= variable.captured or self.function.generator
                tape.tangled |= node.shared and bool(node.inner)
                bits = width(tape.linked) if node.links else 0
                account = node.account or Account()
                if account.frame is None:
                    account.frame, account.slot = self, slot
                    tape.book(node, account)
        if bits > self.widths[slot]:
            change += bits - self.widths[slot]
            self.widths[slot] = bits
        return change

    def _disown(self, node: Node, slot: int | None = None) -> None:
        """Let the next variable that takes a container have it under its own name."""
        account = node.account if isinstance(node, Entry) else None
        if account and account.frame is self and slot in (None, account.slot):
            account.frame = None
            self.tape.touch(account, False)

    def _walk_list(self, slot: int, items: list[Any]) -> Iterator[Any]:
        for item in items:
            self.set(slot, max(len(items) - 1, 0))
            yield item


class Lazy(Node):
    """A metered generator. Only a loop of the program can run it, so nothing waits uncharged."""

    __slots__ = ("_frame", "_generator", "count")

    def __init__(self, generator: Generator[Any, None, None]) -> None:
        self._generator, self._frame, self.count = generator, next(generator), 0

    def __iter__(self) -> Any:
        raise Unmeterable("a generator cannot be used up here; write list(...) around it")

    def children(self) -> list[Node]:
        return [] if self._frame.ended else [self._frame]

    def let_go(self) -> list[Node]:
        return [] if self._frame.ended else self._frame.end()


class Site:
    """Which arguments of a call, by position or name, the callee pays for; a generator, `later`."""

    __slots__ = ("later", "now")

    def __init__(self, now: Container[object], later: Container[object]) -> None:
        self.now, self.later = now, later
