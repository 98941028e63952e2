"""The operations that make or change containers, each of which keeps their bill right."""

from __future__ import annotations

import operator
from collections import deque
from collections.abc import Callable, Iterable
from itertools import chain, islice
from types import FunctionType
from typing import Any

from logsquare.errors import Unmeterable
from logsquare.metering.front import prelude
from logsquare.metering.front.vocabulary import GATHERING, MUTATING, is_record
from logsquare.metering.python.heap import Entry, contents
from logsquare.metering.python.views import Certificate, View, opened
from logsquare.metering.python.worktape import Lazy, Worktape
from logsquare.metering.tapes import BorrowedTape

_IN_PLACE: dict[str, Callable[[Any, Any], Any]] = {
    **{"+=": operator.iadd, "-=": operator.isub, "*=": operator.imul, "%=": operator.imod},
    **{"|=": operator.ior, "&=": operator.iand, "^=": operator.ixor},
    **{"//=": operator.ifloordiv, ">>=": operator.irshift},
}
_MUTABLE = list, set, dict, deque
_KINDS = {"tuple": tuple, "list": list, "set": set}


class Operations:
    def __init__(self, tape: Worktape) -> None:
        self.tape = tape

    def apply(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Any:
        """Call a function that only looks at its arguments."""
        if function is pow and len(arguments) == 2:
            return self.tape.hold(self.power(*arguments))
        if function not in (len, bool, min, max, prelude.arrange) and not is_record(function):
            arguments = tuple(map(opened, arguments))
        return self.tape.hold(function(*arguments, **keywords))

    def power(self, base: Any, exponent: Any) -> Any:
        if isinstance(base, int) and isinstance(exponent, int):
            self.tape.foresee((base.bit_length() - 1) * exponent if base else 0)
        return base**exponent

    def shift(self, value: Any, places: Any) -> Any:
        if isinstance(value, int) and isinstance(places, int) and value:
            self.tape.foresee(places)
        return value << places

    def is_instance(self, value: Any, kinds: tuple[type, ...]) -> bool:
        if type(value) is Lazy:
            return isinstance(value._generator, kinds)
        return isinstance(value._data if type(value) is View else value, kinds)

    def contains(self, item: Any, container: Any) -> bool:
        return (opened(item) if isinstance(container, str | bytes) else item) in container

    def slice(self, sequence: Any, *bounds: Any) -> Any:
        if type(sequence) is not View:
            return self.tape.hold(sequence[slice(*bounds)])
        start, *others = bounds
        return sequence._copy(slice(0 if bounds == (None,) * 3 else start, *others))

    def chain(self, kind: str, *runs: Iterable[Any]) -> Any:
        return self.tape.hold(_KINDS[kind](chain(*runs)))

    def become(self, kind: Any, items: Any, *options: Any) -> Any:
        entry = self._entry(items)
        for item in items:
            self.tape.unlink(entry, item)
        return self.tape.hold(prelude.become(kind, items, *options))

    def in_place(self, sign: str, old: Any, change: Any) -> Any:
        if sign == "+=" and type(old) in (list, deque):
            self.method("extend", old, change)
        elif sign == "|=" and type(old) is set and isinstance(change, set | frozenset):
            self.method("update", old, change)
        elif sign == "-=" and type(old) is set and isinstance(change, set | frozenset):
            for item in list(change):
                self.method("discard", old, item)
        elif type(old) in _MUTABLE or (type(old) is View and isinstance(old._data, _MUTABLE)):
            self._rebill(old, lambda: _IN_PLACE[sign](old, change))
        else:
            return self.tape.hold(_IN_PLACE[sign](old, change))
        return old

    def set_item(self, container: Any, key: Any, value: Any) -> None:
        if type(container) is View and type(container._data) is BorrowedTape:
            container._data[key] = value
            self.tape.wrote(container._data, key % len(container))
            return
        tape, entry = self.tape, self._entry(container)
        if type(container) is not dict or key in container:
            try:
                old = container[key]
            finally:
                container[key] = value  # Its error is the one that Python would give.
            tape.unlink(entry, old)
        else:
            container[key] = value
            self._link_key(entry, key)
        tape.link(entry, value)
        if tape.live > tape.peak:
            tape.rise()

    def delete_item(self, container: Any, key: Any) -> None:
        entry, old = self._entry(container), container[key]
        del container[key]
        self.tape.unlink(entry, old)
        if type(container) is dict:
            self.tape.unlink(entry, entry.keys.pop(key, key))

    def set_slice(self, container: Any, start: Any, stop: Any, step: Any, items: Any) -> None:
        self._rebill(
            container, lambda: operator.setitem(container, slice(start, stop, step), items)
        )

    def delete_slice(self, container: Any, *bounds: Any) -> None:
        self._rebill(container, lambda: operator.delitem(container, slice(*bounds)))

    def method(self, name: str, owner: Any, /, *arguments: Any, **keywords: Any) -> Any:
        if name in MUTATING and (type(owner) is View or isinstance(owner, _MUTABLE)):
            result = self._mutate(name, owner, arguments, keywords)
            return self.tape.hold(result)
        if type(owner) is View and name in ("count", "index") and len(arguments) == 1:
            wanted = arguments[0]
            if not isinstance(owner._data, str | bytes) or (
                type(wanted) is str and len(wanted) == 1
            ):
                return self._search(name, owner, wanted)
        owner = opened(owner)
        if isinstance(owner, str | bytes):
            arguments = tuple(map(opened, arguments))
            if name == "join" and len(arguments) == 1:
                arguments = ([opened(part) for part in arguments[0]],)
        elif not isinstance(owner, (*_MUTABLE, int, tuple, frozenset, range, Certificate)):
            raise Unmeterable(f".{name}() is not metered on a {type(owner).__name__}")
        method = getattr(owner, name)
        if isinstance(method, FunctionType) or (is_record(type(owner)) and _overrides(owner, name)):
            raise Unmeterable(f"{type(owner).__name__}.{name} is not a built-in method; rename it")
        result = method(*arguments, **keywords)
        if name in ("keys", "values", "items"):
            view = self.tape.entries[id(result)] = Entry(self.tape, result)
            self.tape.refer(view, self._entry(owner))
        return self.tape.hold(result)

    def _search(self, name: str, view: View, wanted: Any) -> int:
        places = (j for j, item in enumerate(view._scan()) if item == wanted)
        if name == "count":
            self.tape.glance(2 * len(view).bit_length())
            return sum(1 for _ in places)
        for j in places:
            return j
        raise ValueError("the value is not in the input")

    def _mutate(self, name: str, owner: Any, arguments: tuple[Any, ...], keywords: Any) -> Any:
        """The common changes take constant time. Any other has the container weighed again."""
        tape, entry, kind = self.tape, self._entry(owner), type(owner)
        method, size = getattr(owner, name), len(owner)
        if getattr(owner, "maxlen", None) is not None or keywords:
            return self._rebill(owner, lambda: method(*arguments, **keywords))
        if kind is set and name == "update":
            for item in list(chain(*arguments)):
                self._mutate("add", owner, (item,), {})
            return None
        if name in GATHERING and name not in ("extend", "extendleft"):
            return self._rebill(owner, lambda: method(*arguments))
        if name == "clear" or (name == "remove" and kind is not set):
            return self._rebill(owner, lambda: method(*arguments))
        result = method(*arguments)
        if len(owner) == size:
            return result
        if name in ("append", "appendleft", "insert"):
            tape.link(entry, arguments[-1])
        elif name in ("extend", "extendleft"):
            for item in islice(reversed(owner) if name == "extend" else owner, len(owner) - size):
                tape.link(entry, item)
        elif name in ("add", "setdefault"):
            self._link_key(entry, arguments[0])
            if kind is dict:
                tape.link(entry, result)
        elif kind in (list, deque):
            tape.unlink(entry, result)
        else:
            key = result[0] if name == "popitem" else arguments[0] if arguments else result
            tape.unlink(entry, entry.keys.pop(key, key))
            if kind is dict:
                tape.unlink(entry, result[1] if name == "popitem" else result)
        return result

    def _link_key(self, entry: Entry, key: Any) -> None:
        """Remember which of several equal keys is the one that is stored."""
        self.tape.link(entry, key)
        if type(key) is not int:
            entry.keys[key] = key

    def _rebill(self, container: Any, change: Callable[[], Any]) -> Any:
        entry, before = self._entry(container), list(contents(container))
        result = change()
        for item in before:
            self.tape.unlink(entry, item)
        self.tape.fill(entry)
        return self.tape.hold(result)

    def _entry(self, container: Any) -> Entry:
        if type(container) is View:
            raise Unmeterable("this writes to an input, which is read-only; change a copy instead")
        if not isinstance(container, _MUTABLE):
            raise TypeError(f"{type(container).__name__!r} object cannot be changed")
        if id(container) not in self.tape.entries:
            raise Unmeterable("this changes something from outside the function; change a copy")
        return self.tape.entries[id(container)]


def _overrides(record: Any, name: str) -> bool:
    method = getattr(type(record), name)
    return name in record._fields or getattr(method, "__module__", "collections") != "collections"
