"""What is given to a metered function, looked over once before the run."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from types import FunctionType
from typing import Any, NamedTuple

from attrs import frozen

from logsquare.metering.meter import width
from logsquare.metering.tapes import BorrowedTape, Matrix, ReadOnceTape, Tape
from logsquare.metering.values import (
    CELLS,
    CONTAINERS,
    SEQUENCES,
    fields_of,
    is_cell,
    is_iterator,
    is_numpy,
    is_python_class,
    is_record,
    items_of,
)


@frozen
class Held:
    """A list of integers that is working memory from the start: it is charged, and not read."""

    items: list[int]


class Part(NamedTuple):
    """An input, or what lies at some `place` in an `outer` part. A `flat` one has only cells."""

    value: Any
    number: int
    outer: Part | None
    place: int
    flat: bool


def is_bundle(value: Any) -> bool:
    """A named tuple of tapes, functions and sizes is several inputs under one name."""
    return is_record(type(value)) and any(callable(field) for field in value)


def is_blank(value: Any) -> bool:
    """Python has one empty string and one empty tuple, so neither can be told to be an input."""
    return type(value) in (str, tuple) and not value


class Parts:
    """`parts` has each by its identity. With `entangled`, one root is also a part of another."""

    def __init__(self) -> None:
        self.parts: dict[int, Part] = {}
        self.entangled = False
        self._pointers = 0
        self._open: dict[type, bool] = dict.fromkeys(CONTAINERS, True)

    @property
    def part_bits(self) -> int:
        return width(self._pointers)

    def walk(self, root: Any, number: int) -> None:
        todo: list[tuple[Any, Part | None, int]] = [(root, None, 0)]
        while todo:
            value, outer, place = todo.pop()
            if (known := self.parts.get(id(value))) is not None:
                self.entangled |= (outer is None) != (known.outer is None)
            elif (inner := self._inside(value)) is not None:
                part = self.parts[id(value)] = Part(value, number, outer, place, not inner)
                self._pointers += len(inner)
                todo += ((item, part, j) for j, item in reversed(inner))

    def _inside(self, value: Any) -> list[tuple[int, Any]] | None:
        """Return the parts of a value with their places, or None if it is no part itself."""
        kind = type(value)
        if is_blank(value) or is_cell(value):
            return None
        if kind.__name__ == "ndarray" and is_numpy(value) and value.dtype.kind in "biufc":
            self._pointers += sum(math.prod(value.shape[:k]) for k in range(1, value.ndim))
            return []
        if kind in SEQUENCES and kind not in CONTAINERS:
            return []
        if kind not in self._open:
            self._open[kind] = is_python_class(kind)
        if not self._open[kind]:
            return None
        items = value if kind is list else [*items_of(value), *fields_of(value).values()]
        if CELLS.issuperset(map(type, items)):
            return []
        return [(j, item) for j, item in enumerate(items) if not is_cell(item)]


class Inputs(Parts):
    """A variable that names an input takes `whole_bits`; one that names a part, `part_bits`."""

    def __init__(self, values: tuple[Any, ...]) -> None:
        super().__init__()
        self.functions: dict[Callable[..., Any], None] = {}
        self.iterators: list[Iterator[Any]] = []
        self.borrowed: dict[int, BorrowedTape] = {}
        self.values = tuple(map(self._admit, values, range(len(values))))
        self.whole_bits = width(len(values))

    def _admit(self, value: Any, number: int) -> Any:
        if isinstance(value, Matrix | Held | ReadOnceTape):
            return value
        if isinstance(value, partial):
            keywords = {key: self._admit(each, number) for key, each in value.keywords.items()}
            arguments = [self._admit(each, number) for each in value.args]
            return partial(self._admit(value.func, number), *arguments, **keywords)
        if isinstance(value, FunctionType):
            self.functions[value] = None
            return value
        if is_bundle(value):
            return value._make(self._admit(field, number) for field in value)
        if isinstance(value, BorrowedTape):
            self.borrowed[id(value)] = value
            self.parts[id(value)] = Part(value, number, None, 0, True)
            return value
        if isinstance(value, Tape):
            value = list(map(value.peek, range(value.capacity)))
        if is_iterator(value):
            self.iterators.append(value)
        self.walk(value, number)
        return value
