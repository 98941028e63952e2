"""One call of a metered function, with its registers; a generator; and the site of a call."""

from __future__ import annotations

from collections.abc import Container, Generator, Iterable, Iterator
from typing import Any, NoReturn

from logsquare.errors import Unmeterable
from logsquare.metering.code import Function, Variable
from logsquare.metering.library import FOLDER
from logsquare.metering.library.primitives import Given
from logsquare.metering.meter import CALL_BITS, Charge, width
from logsquare.metering.python.guests import Hook
from logsquare.metering.python.heap import RECORDED, Account, Entry, Holder, Node
from logsquare.metering.python.worktape import Worktape
from logsquare.metering.values import CONTAINERS, DICT_VIEWS, is_numpy

_SCALARS = {int, bool, type(None)}
_COMMON = _SCALARS | {str, float}
_SIZED = CONTAINERS | DICT_VIEWS | {str, bytes}


class Frame(Holder, Node):
    """One call. It lasts beyond its return, in part, if a closure has captured its variables.

    `signs` has a bit for each variable that was ever negative. `lent` lists the captured arguments
    that came free, which must be paid for once the caller no longer does.
    """

    __slots__ = (
        *("_level", "bits", "caller", "count", "ended", "function", "lent", "outer", "pointers"),
        *("holders", "signs", "state", "tape", "widths"),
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
        self.ended, self.holders = False, []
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
        kind, reader = type(items), self.tape.reader
        if kind is Lazy:
            return items.generator  # type: ignore[no-any-return]
        if kind is list:
            return self._walk_list(slot, items)
        if isinstance(own := getattr(kind, "__iter__", None), Hook):
            self.set(slot, iterator := own.directly(items))
            return iterator.generator if type(iterator) is Lazy else _taken_from(iterator)
        each: Iterable[Any] = iter(items)
        if kind is range:
            self.counting(slot, 0, (items[-1] - items[0]) // items.step + 1 if items else 0)
        elif kind in _SIZED or is_numpy(items):
            self.counting(slot, 0, len(items))
        else:
            each = self._walk_any(slot, each)
        return reader.each(items, each) if id(items) in reader.given else each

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

    def handled(self, *slots: int) -> None:
        for slot in () if self.ended else slots:
            self.forget(slot)

    def holds(self, node: Node) -> bool:
        return node is self.outer or node in (self.pointers or {}).values()

    def is_root(self) -> bool:
        return not self.ended and not self.function.generator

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
        if node is None and type(value) not in _COMMON and is_numpy(value) and not value.ndim:
            value = value.item()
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
            if node.links:
                bits += width(tape.linked)
            if not node.holders or tape.tangled:
                node.is_held_by(self)
            if not isinstance(node, Entry):
                tape.tangled |= variable.captured and variable.assigned
            else:
                node.shared |= variable.captured or self.function.generator
                tape.tangled |= node.shared and bool(node.inner)
                account = node.account or Account()
                if account.frame is None and not _only_passes(self.function, variable):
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
        """A list may grow on the way, or cease to be an input by being written to."""
        reader, longest = self.tape.reader, 0
        for j, item in enumerate(items):
            if len(items) > longest:
                longest = len(items)
                self.set(slot, longest - 1)
            yield reader.read(items, j, item) if id(items) in reader.given else item

    def _walk_any(self, slot: int, items: Iterable[Any]) -> Iterator[Any]:
        for j, item in enumerate(items):
            self.set(slot, j)
            yield item


def _only_passes(function: Function, variable: Variable) -> bool:
    """What the library is handed is not named after it, but after where it is put."""
    return function.file.startswith(FOLDER) and variable in function.parameters


def _taken_from(iterator: Any) -> Iterator[Any]:
    while (item := next(iterator, Given.END)) is not Given.END:
        yield item


class Lazy(Node):
    """A metered generator. A loop of the program runs `generator`, and an operation `stream`."""

    __slots__ = ("_frame", "count", "generator", "holders", "links", "tolls")

    def __init__(self, generator: Generator[Any, None, None]) -> None:
        self._frame: Frame = next(generator)
        self.generator, self.holders = generator, []
        self.count = self.links = self.tolls = 0
        self._frame.holders.append(self)

    def stream(self) -> Iterator[Any]:
        """Yield the items, each of which is let go when the next is asked for."""
        tape = self._frame.tape
        while True:
            before = len(tape.loose)
            if (item := tape.aside(next, self.generator, Given.END)) is Given.END:
                return
            yield item
            done, tape.loose[before:] = tape.loose[before:], []
            tape.release(done)

    def __next__(self) -> Any:
        return self._frame.tape.aside(next, self.generator)

    def __iter__(self) -> Iterator[Any]:
        return kept(self._frame.tape, self)

    def __reduce__(self) -> NoReturn:
        raise TypeError("cannot pickle 'generator' object")

    def children(self) -> list[Node]:
        return [] if self._frame.ended else [self._frame]

    def let_go(self) -> list[Node]:
        if self._frame.ended:
            return []
        if self._frame.function.tidies:
            raise Unmeterable("a generator is dropped before its finally or with has run")
        return self._frame.end()


def kept(tape: Worktape, iterator: Any) -> Iterator[Any]:
    """Hand items to a built-in, which may keep them all, and so is charged for them all."""
    entry = tape.writable([])
    for item in _taken_from(iterator):
        tape.link(entry, item)
        yield tape.hold(None) or item


class Site:
    """Which arguments of a call, by position or name, the callee pays for; a generator, `later`."""

    __slots__ = ("_shifted", "later", "now")

    def __init__(self, now: Container[object], later: Container[object]) -> None:
        self.now, self.later = now, later
        self._shifted: dict[tuple[int, bool], Site] = {}

    def after(self, count: int, paid: bool) -> Site:
        """Return the site for a callee that is given so many more arguments first."""
        if self.now is self.later is _EVERYTHING and paid:
            return self
        if (count, paid) not in self._shifted:
            now, later = (_Shifted(keys, count, paid) for keys in (self.now, self.later))
            self._shifted[count, paid] = Site(now, later)
        return self._shifted[count, paid]


class _Shifted:
    def __init__(self, keys: Container[object], by: int, paid: bool) -> None:
        self._keys, self._by, self._paid = keys, by, paid

    def __contains__(self, key: object) -> bool:
        if isinstance(key, int):
            return self._paid if key < self._by else key - self._by in self._keys
        return key in self._keys


class _Everything:
    def __contains__(self, argument: object) -> bool:
        return True


_EVERYTHING = _Everything()
EVERY_ARGUMENT = Site(_EVERYTHING, _EVERYTHING)
