"""The kinds of value that native code knows. A value is a word and the tag of its kind.

A type is the set of kinds that a variable may have. Where that is one kind, the tag is a constant,
and the compiler removes it.
"""

from __future__ import annotations

import struct
from collections.abc import Hashable
from enum import Enum, Flag
from typing import Any

from attrs import define, field

from logsquare.metering.code import Function
from logsquare.metering.execution import FLOAT_BITS, FUNCTION_BITS, enum_bits
from logsquare.metering.native.memory import Tag
from logsquare.metering.values import has_operators

VIEW: type = type({}.keys())
"""It stands for the three views of a dict."""


class Uncovered(Exception):
    """Native code does not cover something. Its text names that thing."""


class Overflow(Exception):
    """The run must start again in Python. Its text says why."""


class Family(Enum):
    NUMBER = "an integer"
    FLOAT = "a float"
    RANGE = "a range"
    METHOD = "a method"
    CHARACTER = "a character"
    SYMBOL = "a symbol"
    FIXED = "a constant or an input"
    HEAP = "a container"
    FUNCTION = "a function"
    MATRIX = "a tape"
    PARTIAL = "a partial function"
    CERTIFICATE = "a read-once tape"


@define(eq=False)
class Kind:
    """`bits` is what a variable pays to hold it, or None if that depends on the word.

    A sequence has one type for all its `items`, or one for each place. Its cells are reads if it is
    `counted`. `value` is the symbol or the function that it stands for.
    """

    family: Family
    python: type
    bits: int | None = None
    value: Any = None
    given: bool = False
    counted: bool = False
    items: list[set[Kind]] = field(factory=list)
    by_place: bool = False
    tag: int = 0

    @property
    def numeric(self) -> bool:
        return issubclass(self.python, int)

    @property
    def sequence(self) -> bool:
        return self.family in (Family.FIXED, Family.HEAP) and not self.table

    @property
    def table(self) -> bool:
        return self.python in (dict, set, VIEW)

    def marks(self) -> int:
        """Return what the runtime must be able to read off its tag."""
        compared = {Family.CHARACTER: Tag.CHARACTER, Family.FLOAT: Tag.FLOAT}.get(self.family, 0)
        if self.numeric:
            compared = Tag.INTEGER
        elif self.family is Family.SYMBOL:
            equal: object = self.python.__eq__
            compared = Tag.SYMBOL if equal is object.__eq__ or self.python is type(None) else 0
        elif self.sequence:
            classes = (str, Tag.TEXT), (tuple, Tag.TUPLE), (list, Tag.LIST)
            compared = next((tag for kind, tag in classes if issubclass(self.python, kind)), 0)
        bits = Tag.VARIES if self.bits is None else self.bits
        flags = Tag.HEAP * (self.family is Family.HEAP) | Tag.COUNTED * self.counted
        return compared | flags | bits << Tag.BITS_AT


Type = set[Kind]


class Kinds:
    """Tag 0 marks a variable that has no value yet."""

    def __init__(self) -> None:
        self.known: dict[Hashable, Kind] = {}
        self.by_tag: dict[int, Kind] = {}
        self.int = self.add(int, Kind(Family.NUMBER, int))
        self.bool = self.add(bool, Kind(Family.NUMBER, bool, 1))
        self.character = self.add(str, Kind(Family.CHARACTER, str))
        self.none = self.add(None, Kind(Family.SYMBOL, type(None), 1))
        self.held = self.add(list, Kind(Family.FIXED, list, items=[{self.int}]))
        self.finished = self.add(StopIteration, Kind(Family.SYMBOL, object, 0))
        self.float = self.add(float, Kind(Family.FLOAT, float, FLOAT_BITS))
        self.text = self.add((str,), Kind(Family.HEAP, str, 0, items=[{self.character}]))
        self.letter = self.add(chr, Kind(Family.FIXED, str, 0, items=[{self.character}]))
        """A character, laid out for a moment as a string."""
        self.range = self.add(range, Kind(Family.RANGE, range))
        self.sort = self.add(list.sort, Kind(Family.METHOD, object, FUNCTION_BITS))

    def add(self, key: Any, kind: Kind) -> Kind:
        if key not in self.known:
            kind.tag = len(self.known) + 1 << Tag.SERIAL_AT | kind.marks()
            self.known[key] = self.by_tag[kind.tag] = kind
        return self.known[key]

    def scalar(self, value: object) -> tuple[int, Kind] | None:
        """Return the word and the kind of a value that is not kept in memory."""
        if isinstance(value, Flag) or (isinstance(value, Enum) and has_operators(type(value))):
            raise Uncovered(f"a {type(value).__name__}")
        if isinstance(value, Enum):
            kind = Kind(Family.SYMBOL, type(value), enum_bits(value), value)
            word = _word(value) if isinstance(value, int) else 0
            return word, self.add((type(value), value.name), kind)
        if type(value) is int or type(value) is bool:
            return _word(value), self.bool if isinstance(value, bool) else self.int
        if type(value) is float:
            return struct.unpack("q", struct.pack("d", value))[0], self.float
        if type(value) is str and len(value) == 1:
            return ord(value), self.character
        if isinstance(value, Function):
            return 0, self.function(value)
        return (0, self.none) if value is None else None

    def function(self, function: Function) -> Kind:
        """Its word is the address of the variables that it has captured."""
        return self.add(function, Kind(Family.FUNCTION, type(_word), FUNCTION_BITS, function))

    def tuple(self, python: type, length: int) -> Kind:
        items: list[Type] = [set() for _ in range(length)]
        return self.add((python, length), Kind(Family.HEAP, python, 0, items=items, by_place=True))

    def heap(self, python: type, origin: Hashable) -> Kind:
        """A dict has a type for its keys, and one for its values."""
        items: list[Type] = [set(), set()] if python in (dict, set) else [set()]
        return self.add((python, origin), Kind(Family.HEAP, python, 0, items=items))

    def view(self, halves: Hashable, tables: frozenset[Kind]) -> Kind:
        return self.add(
            (VIEW, halves, tables), Kind(Family.HEAP, VIEW, 0, halves, items=[{*tables}])
        )

    def signature(self) -> Hashable:
        return tuple(
            (key, kind.bits, *(frozenset(each.tag for each in part) for part in kind.items))
            for key, kind in self.known.items()
        )


def _word(number: int) -> int:
    if not -(1 << 63) <= number < 1 << 63:
        raise Overflow("an integer is wider than 64 bits")
    return int(number)
