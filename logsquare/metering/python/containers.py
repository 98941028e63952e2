"""The operations that make or change containers, each of which keeps their bill right.

A class that extends a container comes here with that container as its `base`.
"""

from __future__ import annotations

import operator
from array import array
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import chain
from typing import Any

from logsquare.errors import Unmeterable
from logsquare.metering.library import primitives
from logsquare.metering.python.frames import Lazy, kept
from logsquare.metering.python.guests import Foreign, Hook
from logsquare.metering.python.heap import Entry, contents
from logsquare.metering.python.worktape import Worktape
from logsquare.metering.tapes import BorrowedTape
from logsquare.metering.values import ATOMS, MUTABLE, base_of, is_numpy

_IN_PLACE = {
    **{"+=": "iadd", "-=": "isub", "*=": "imul", "/=": "itruediv", "//=": "ifloordiv"},
    **{"%=": "imod", "@=": "imatmul", "|=": "ior", "&=": "iand", "^=": "ixor", ">>=": "irshift"},
}
CHANGING = {
    *("append", "appendleft", "insert", "extend", "extendleft", "pop", "popleft", "popitem"),
    *("add", "discard", "remove", "clear", "update", "setdefault", "reverse", "rotate"),
    *("difference_update", "intersection_update", "symmetric_difference_update"),
    *("fromlist", "frombytes", "fromunicode", "byteswap", "resize"),
    *("__init__", "__setitem__", "__delitem__", *(f"__{name}__" for name in _IN_PLACE.values())),
}
"""The methods by which a built-in container changes."""

_ONE_MORE = "append", "appendleft", "insert", "add", "setdefault"
_ONE_LESS = "pop", "popleft", "popitem", "discard"
_KINDS = {"tuple": tuple, "list": list, "set": set}


class Containers:
    def __init__(self, tape: Worktape) -> None:
        self.tape, self.reader, self.given = tape, tape.reader, tape.reader.given

    def each(self, items: Any) -> Iterable[Any]:
        """Go through some items, for an operation that deals with them one at a time."""
        if type(items) is Lazy:
            return items.stream()
        return self.reader.each(items) if id(items) in self.given else items

    def kept(self, iterator: Any) -> Iterable[Any]:
        return kept(self.tape, iterator)

    def made(self, result: Any, *operands: Any) -> Any:
        self.tape.hold(result)
        for operand in operands:
            if id(operand) in self.given:
                self.reader.scan(operand)
        return result

    def summed(self, result: Any, left: Any, right: Any) -> Any:
        if type(result) is type(left) is type(right) is str:
            weigh = self.tape.bits_of_text
            self.tape.enter_text(result, lambda: weigh(left) + weigh(right))
        return self.made(result, left, right)

    def joined(self, *texts: str) -> Any:
        tape = self.tape
        return tape.hold(
            tape.enter_text("".join(texts), lambda: sum(map(tape.bits_of_text, texts)))
        )

    def power(self, base: Any, exponent: Any) -> Any:
        if isinstance(base, int) and isinstance(exponent, int):
            self.tape.foresee((base.bit_length() - 1) * exponent if base else 0)
        return base**exponent

    def shift(self, value: Any, places: Any) -> Any:
        if isinstance(value, int) and isinstance(places, int) and value:
            self.tape.foresee(places)
        return value << places

    def add_up(self, total: Any, item: Any) -> Any:
        return self.made(primitives.add_up(total, item), total, item)

    def added_up(self, total: Any) -> Any:
        return primitives.added_up(total)

    def contains(self, item: Any, container: Any) -> bool:
        if type(container) is Lazy:
            return any(each is item or each == item for each in container.stream())
        if id(container) in self.given:
            return self.reader.contains(item, container)
        return item in container

    def slice(self, sequence: Any, *bounds: Any) -> Any:
        part = sequence[places := slice(*bounds)]
        if id(sequence) in self.given and part is not sequence:
            return self.reader.read(sequence, places, part)
        if type(sequence) is str and 2 * len(part) > len(sequence) and bounds[2] is None:
            (start, stop, _), weigh = places.indices(len(sequence)), self.tape.bits_of_text
            cut = sequence[:start] + sequence[stop:]
            self.tape.enter_text(part, lambda: weigh(sequence) - weigh(cut))
        return self.tape.hold(part)

    def chain(self, kind: str, *runs: Any) -> Any:
        self.reader.look_through(runs)
        if kind == "dict":
            return self.tape.hold({key: item for run in runs for key, item in {**run}.items()})
        return self.tape.hold(_KINDS[kind](chain(*runs)))

    def become(self, kind: Any, items: Any, *options: Any) -> Any:
        entry = self.tape.writable(items)
        for item in items:
            self.tape.unlink(entry, item)
        return self.tape.hold(primitives.become(kind, items, *options))

    def arrange(self, items: Any, keys: Any, reverse: bool) -> None:
        self._entry(items)
        primitives.arrange(items, keys, reverse)

    def in_place(self, sign: str, old: Any, change: Any) -> Any:
        name = f"__{_IN_PLACE[sign]}__"
        method = None if type(old) in ATOMS else getattr(type(old), name, None)
        if method is None or isinstance(method, Hook):
            made = self.summed if sign == "+=" else self.made
            return made(getattr(operator, name)(old, change), old, change)
        base = self._base(old)
        if sign == "+=" and (base in (list, deque) or type(change) in (base, bytes)):
            self.change(base, "extend", old, change)
        elif sign == "|=" and (base is dict or isinstance(change, set | frozenset)):
            self.change(base, "update", old, change)
        elif sign == "-=" and isinstance(change, set | frozenset):
            self.change(base, "difference_update", old, change)
        elif sign == "^=" and isinstance(change, set | frozenset):
            self.change(base, "symmetric_difference_update", old, change)
        else:
            return self.rebill(old, getattr(operator, name), old, change)
        return old

    def set_item(self, container: Any, key: Any, value: Any) -> None:
        kind = type(container)
        if kind is list or kind is dict:
            self._put(kind, container, key, value)
        elif kind is BorrowedTape:
            container[key] = value
            self.tape.wrote(container, key % len(container))
        elif isinstance(getattr(kind, "__setitem__", None), Hook | None) and kind is not Foreign:
            container[key] = value
        else:
            self._put(self._base(container), container, key, value)

    def delete_item(self, container: Any, key: Any) -> None:
        kind = type(container)
        if isinstance(getattr(kind, "__delitem__", None), Hook | None) and kind is not Foreign:
            del container[key]
        else:
            self.change(self._base(container), "__delitem__", container, key)

    def set_slice(self, container: Any, start: Any, stop: Any, step: Any, items: Any) -> None:
        self.set_item(container, slice(start, stop, step), items)

    def delete_slice(self, container: Any, *bounds: Any) -> None:
        self.delete_item(container, slice(*bounds))

    def change(self, base: Any, name: str, owner: Any, /, *arguments: Any, **keywords: Any) -> Any:
        """The common changes take constant time. Any other has the container weighed again."""
        method = getattr(base, name)
        if keywords and base is not dict:
            return self.rebill(owner, method, owner, *arguments, **keywords)
        if name in _ONE_MORE and (base, name) not in ((array, "insert"), (bytearray, "insert")):
            return self._grow(base, name, owner, arguments)
        if name in _ONE_LESS or (name, base) in (("remove", set), ("__delitem__", dict)):
            return self._shrink(base, name, owner, arguments)
        if name == "__setitem__":
            return self._put(base, owner, *arguments)
        if name == "remove" and len(arguments) == 1:
            self._entry(owner)
            with suppress(ValueError):  # If it is missing, removing it raises Python's error.
                name, arguments = "__delitem__", (base.index(owner, *arguments),)
        if name == "__delitem__" and len(arguments) == 1:
            return self._splice(base, name, owner, *arguments)
        if name.endswith("difference_update"):
            for source in arguments:
                for item in dict.fromkeys(self.each(source)):
                    gone = name[0] == "d" or base.__contains__(owner, item)
                    self.change(base, "discard" if gone else "add", owner, item)
            return None
        if base is dict and name in ("update", "__init__") and len(arguments) < 2:
            for source in *arguments, keywords:
                self._update(owner, source)
        elif (name, base) == ("update", set) or (name[:6] == "extend" and len(arguments) == 1):
            adding = "add" if base is set else name.replace("extend", "append")
            for source in arguments:
                for item in self.each(list(source) if source is owner else source):
                    self._grow(base, adding, owner, (item,))
        elif name in ("reverse", "rotate"):
            self._entry(owner)
            method(owner, *arguments)
        else:
            return self.rebill(owner, method, owner, *arguments, **keywords)
        return None

    def rebill(
        self, owner: Any, change: Callable[..., Any], /, *arguments: Any, **named: Any
    ) -> Any:
        entry = self._entry(owner)
        self.reader.look_through(arguments)
        before = list(contents(owner))
        try:
            return self.tape.hold(change(*arguments, **named))
        finally:
            for item in before:
                self.tape.unlink(entry, item)
            self.tape.fill(entry)
            self.tape.hold(None)

    def _splice(self, base: Any, name: str, owner: Any, key: Any, *value: Any) -> None:
        """Change or delete one cell or a slice of a sequence, and weigh only those."""
        tape, entry, size = self.tape, self._entry(owner), base.__len__(owner)
        try:
            places = range(size)[key]
        except (IndexError, TypeError):
            places = range(0)  # The change raises Python's error.
        places = places if isinstance(places, range) else range(places, places + 1)
        self.reader.look_through(value if type(key) is slice else ())
        if value and type(value[0]) is Lazy and type(key) is slice:
            value = (list(value[0]),)
        before = [base.__getitem__(owner, k) for k in places]
        getattr(base, name)(owner, key, *value)
        for item in before:
            tape.unlink(entry, item)
        grown = base.__len__(owner) - size
        for k in range(places.start, places.start + len(places) + grown) if grown else places:
            tape.link(entry, base.__getitem__(owner, k))
        tape.hold(None)

    def _put(self, base: Any, container: Any, key: Any, value: Any) -> None:
        tape = self.tape
        if base is dict:
            entry, old = self._entry(container), dict.get(container, key, self)
        elif type(key) is slice or base not in (list, deque):
            self._splice(base, "__setitem__", container, key, value)
            return
        else:
            entry = self._entry(container)
            try:
                old = base.__getitem__(container, key)
            except IndexError:
                old = self  # Assigning raises the error that Python would give.
        base.__setitem__(container, key, value)
        if type(old) is int is type(value) and old > 0 < value:
            if change := value.bit_length() - old.bit_length():
                tape.resize(entry, change)
        else:
            self._link_key(entry, key) if old is self else tape.unlink(entry, old)
            tape.link(entry, value)
        if tape.live > tape.peak:
            tape.rise()

    def _update(self, owner: Any, source: Any) -> None:
        self._entry(owner)
        if isinstance(source, dict):
            self.reader.look_through([source])
            pairs: Iterable[Any] = list(dict.items(source))
        elif hasattr(source, "keys"):
            pairs = ((key, source[key]) for key in source)
        else:
            pairs = (dict([pair]).popitem() for pair in self.each(source))
        for key, value in pairs:
            self._put(dict, owner, key, value)

    def _grow(self, base: Any, name: str, owner: Any, arguments: tuple[Any, ...]) -> Any:
        tape, entry, size = self.tape, self._entry(owner), base.__len__(owner)
        full = base is deque and size == owner.maxlen != 0
        dropped = deque.__getitem__(owner, -(name == "appendleft")) if full else None
        result = getattr(base, name)(owner, *arguments)
        if full:
            tape.unlink(entry, dropped)
        if full or base.__len__(owner) > size:
            if base is set or base is dict:
                self._link_key(entry, arguments[0])
            if base is not set:
                packed = base is bytearray or base is array  # These convert what they are given.
                kept = base.__getitem__(owner, -1) if packed and name == "append" else arguments[-1]
                tape.link(entry, result if base is dict else kept)
        return tape.hold(result)

    def _shrink(self, base: Any, name: str, owner: Any, arguments: tuple[Any, ...]) -> Any:
        tape, entry, size = self.tape, self._entry(owner), base.__len__(owner)
        if name == "__delitem__":
            self._shrink(base, "pop", owner, arguments)
            return None
        result = getattr(base, name)(owner, *arguments)
        if base.__len__(owner) < size:
            if base is set or base is dict:
                key = result[0] if name == "popitem" else arguments[0] if arguments else result
                stored = entry.keys.pop(key, self)
                tape.unlink(entry, int(key.real) if stored is self else stored)
            if base is not set:
                tape.unlink(entry, result[1] if name == "popitem" else result)
        return tape.hold(result)

    def _link_key(self, entry: Entry, key: Any) -> None:
        """Remember which of several equal keys is the one that is stored."""
        self.tape.link(entry, key)
        if type(key) is not int:
            entry.keys[key] = key

    def _base(self, container: Any) -> Any:
        if type(container) is Foreign:
            container.refuse()
        if is_numpy(container) or (base := base_of(type(container))) not in MUTABLE:
            raise Unmeterable(f"a write to a {type(container).__name__} is not metered; use a list")
        return base

    def _entry(self, container: Any) -> Entry:
        if (entry := self.tape.entries.get(id(container))) is not None:
            return entry
        if type(container) is BorrowedTape:
            raise Unmeterable("a borrowed tape is changed only by assigning to one of its cells")
        return self.tape.writable(container)
