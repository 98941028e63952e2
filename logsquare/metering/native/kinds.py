"""The kinds of value that native code knows. A value is a word and the tag of its kind.

A type is the set of kinds that a variable may have. Where that is one kind, the tag is a constant,
and the compiler removes it.
"""

from __future__ import annotations

from collections.abc import Hashable
from enum import Enum, Flag
from typing import Any

from attrs import define, field

from logsquare.metering.code import Function
from logsquare.metering.execution import FUNCTION_BITS, enum_bits
from logsquare.metering.values import has_operators


class Uncovered(Exception):
    """Native code does not cover something. Its text names that thing."""


class Overflow(Exception):
    """The run must start again in Python. Its text says why."""


class Family(Enum):
    NUMBER = "an integer"
    CHARACTER = "a character"
    SYMBOL = "a symbol"
    FIXED = "a constant or an input"
    HEAP = "a list or a tuple"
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
        return self.family in (Family.FIXED, Family.HEAP)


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

    def add(self, key: Any, kind: Kind) -> Kind:
        if key not in self.known:
            kind.tag = len(self.known) + 1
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

    def list(self, origin: Hashable) -> Kind:
        return self.add((list, origin), Kind(Family.HEAP, list, 0, items=[set()]))

    def signature(self) -> Hashable:
        return tuple(
            (key, kind.bits, *(frozenset(each.tag for each in part) for part in kind.items))
            for key, kind in self.known.items()
        )


def _word(number: int) -> int:
    if not -(1 << 63) <= number < 1 << 63:
        raise Overflow("an integer is wider than 64 bits")
    return int(number)
