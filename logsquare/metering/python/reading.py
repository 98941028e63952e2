"""Counting the reads of the inputs. A program is given plain copies, known here by identity."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Protocol

from logsquare.metering.inputs import Part
from logsquare.metering.values import ATOMS, DICT_VIEWS, SEQUENCES, is_numpy

_SIZED = (*SEQUENCES, set, frozenset, dict, *DICT_VIEWS)
_RELATIONS = {
    **{"==": operator.eq, "!=": operator.ne, "<": operator.lt},
    **{"<=": operator.le, ">": operator.gt, ">=": operator.ge},
}


class Counts(Protocol):
    reads: int
    symbols: dict[int, int]
    on_read: Callable[[Any, tuple[int, ...], object], None] | None

    def glance(self, bits: int) -> None:
        """Charge some bits for a moment."""

    def hold(self, value: Any) -> Any:
        """Charge a new value until the next sweep, and return it."""


class Reader:
    """`given` has the parts that have not been written to. Taking a cell of one is a read.

    A length or a field of what is `fixed` can be found again, and so is passed on for nothing.
    """

    def __init__(self, tape: Counts) -> None:
        self.given: dict[int, Part] = {}
        self.fixed: set[int] = set()
        self.part_bits = 1
        self._tape = tape
        self._parts = {id(""), id(())}
        self._derived: dict[tuple[int, object], Any] = {}

    def admit(self, value: Any, part: Part, bits: int) -> None:
        self.given[id(value)], self._tape.symbols[id(value)] = part, bits
        self._parts.add(id(value))

    def read(self, source: Any, key: Any, item: Any) -> Any:
        """Count the taking of an item, unless it is itself a part."""
        if type(item) is not int:
            if id(item) in self._parts:
                return item
            if type(key) is slice or (is_numpy(item) and item.ndim):
                return self._several(source, key, item)
        tape = self._tape
        tape.reads += 1
        if tape.on_read is not None:
            self._report(source, key, item)
        return item

    def each(self, source: Any, items: Iterable[Any] | None = None) -> Iterator[Any]:
        given = self.given
        for j, item in enumerate(source if items is None else items):
            yield self.read(source, j, item) if id(source) in given else item

    def derived(self, source: Any, key: object, value: Any) -> Any:
        """Take a row of an array, or a view of a dict, for one more part."""
        if (id(source), key) not in self._derived:
            self._derived[id(source), key], outer = value, self.given[id(source)]
            place = key if isinstance(key, int) else 0
            self.admit(value, Part(value, outer.number, outer, place, False), self.part_bits)
            if id(source) in self.fixed:
                self.fixed.add(id(value))
        return self._derived[id(source), key]

    def scan(self, source: Any, places: slice = slice(None)) -> None:
        """Count the reads of a built-in that looks at these cells, and charge its place."""
        part = self.given[id(source)]
        if not isinstance(source, _SIZED) and not is_numpy(source):
            return
        tape, size = self._tape, source.__len__()
        tape.glance(size.bit_length())
        if is_numpy(source) and source.ndim > 1:
            tape.reads += source[places].size
        elif part.flat and tape.on_read is None:
            tape.reads += len(range(size)[places])
        elif type(source) in _SIZED:
            items = list(source)
            for j in range(size)[places]:
                self.read(source, j, items[j])

    def look_through(self, values: Iterable[Any]) -> None:
        for value in values:
            if id(value) in self.given:
                self.scan(value)

    def after_method(self, name: str, owner: Any, arguments: tuple[Any, ...], result: Any) -> None:
        """Count the reads of a built-in method of an input, which stops as soon as it can."""
        wanted = arguments[0] if arguments else None
        size = len(wanted) if isinstance(owner, str | bytes) and type(wanted) is type(owner) else 1
        start = arguments[1] if arguments[1:] and type(arguments[1]) is int else None
        if name in ("get", "__getitem__", "__contains__"):
            self.read(owner, wanted, result)
        elif name in ("index", "find"):
            self.scan(owner, slice(start, result + size if result >= 0 else None))
        elif name in ("rindex", "rfind"):
            self.scan(owner, slice(max(result, 0), None))
        elif name == "startswith":
            self.scan(owner, slice(start, (start or 0) + size))
        elif name == "endswith":
            self.scan(owner, slice(-size or len(owner), None))
        elif name != "__len__":
            self._tape.glance(2 * len(owner).bit_length() if name == "count" else 0)
            self.scan(owner)

    def compare(self, relation: str, left: Any, right: Any) -> Any:
        result = _RELATIONS[relation](left, right)
        if is_numpy(left) or is_numpy(right):
            self.look_through((left, right))
        elif type(left) in SEQUENCES:
            self._side_by_side(left, right, relation in ("==", "!="))
        elif type(left) is type(right):
            self.look_through((left, right))
        return self._tape.hold(result)

    def contains(self, item: Any, source: Any) -> bool:
        if type(source) is str and type(item) is str:
            self.after_method("find", source, (item,), place := source.find(item))
            return place >= 0
        if type(source) in (list, tuple):
            self._tape.glance(len(source).bit_length())
            return any(each is item or each == item for each in self.each(source))
        found = item in source
        if isinstance(source, dict | set | frozenset | range):
            self.read(source, 0, found)
        else:
            self.scan(source)
        return found

    def _side_by_side(self, left: Any, right: Any, by_length: bool) -> None:
        """Count the reads of comparing two sequences, up to their first difference."""
        alike = type(left) is type(right) or {type(left), type(right)} <= {bytes, bytearray}
        if not alike or (by_length and len(left) != len(right)):
            return
        self._tape.glance(len(left).bit_length())
        for j, (a, b) in enumerate(zip(left, right, strict=False)):
            for source, item in (left, a), (right, b):
                if id(source) in self.given:
                    self.read(source, j, item)
            if type(a) in SEQUENCES and (id(a) in self.given or id(b) in self.given):
                self._side_by_side(a, b, True)
            if (type(a) in ATOMS or type(a) in SEQUENCES) and a != b:
                return

    def _several(self, source: Any, key: Any, items: Any) -> Any:
        if hasattr(key, "__index__") and not getattr(key, "ndim", 0):
            return self.derived(source, range(len(source))[key], items)
        if type(key) is not slice:
            self._tape.reads += items.size
        elif type(source) is not range:
            self.scan(source, key)
        return self._tape.hold(items)

    def _report(self, source: Any, key: Any, item: object) -> None:
        """Say where the read was. What is no sequence is shown as one cell."""
        assert self._tape.on_read is not None
        part = self.given[id(source)]
        numbered = hasattr(key, "__index__") and _is_sequence(source)
        path = [range(len(source))[key] if numbered else 0]
        while part.outer is not None:
            path.append(part.place)
            part = part.outer
            numbered &= _is_sequence(part.value)
        if not _is_sequence(part.value):
            root = self._derived.setdefault((id(part.value), None), [type(part.value).__name__])
            self._tape.on_read(root, (0,), item)
        else:
            self._tape.on_read(part.value, tuple(reversed(path))[: None if numbered else 1], item)


def _is_sequence(value: Any) -> bool:
    return isinstance(value, tuple(SEQUENCES)) or is_numpy(value)
