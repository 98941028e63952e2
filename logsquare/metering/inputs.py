"""What may be given to a metered function, checked once before the run."""

from __future__ import annotations

import array
import operator
from collections import deque
from collections.abc import Callable
from enum import Enum
from functools import partial
from types import FunctionType
from typing import Any

from attrs import frozen

from logsquare.errors import Unmeterable
from logsquare.metering.front.program import refuse_operators
from logsquare.metering.front.vocabulary import is_record
from logsquare.metering.meter import width
from logsquare.metering.tapes import BorrowedTape, Matrix, ReadOnceTape, Tape

SEQUENCES = str, bytes, bytearray, list, tuple, range, deque, array.array
_WORDS = {int, bool, type(None)}


@frozen
class Held:
    """A list of integers that is working memory from the start: it is charged, and not read."""

    items: list[int]


def is_symbol(value: object) -> bool:
    """Is it one cell of an input, rather than a sequence of them?"""
    kind = type(value)
    return kind in _WORDS or isinstance(value, Enum) or (kind is str and len(value) == 1)  # type: ignore[arg-type]


def is_bundle(value: Any) -> bool:
    """A named tuple of tapes, functions and sizes is several inputs under one name."""
    return is_record(type(value)) and any(callable(field) for field in value)


def plain(value: Any) -> Any:
    """Turn NumPy's values and tapes into Python's own."""
    if isinstance(value, Tape):
        return list(map(value.peek, range(value.capacity)))
    if isinstance(value, (*SEQUENCES, Enum)):
        return value
    if hasattr(value, "tolist"):
        return value.tolist()
    return (
        operator.index(value)
        if hasattr(type(value), "__index__") and type(value) is not bool
        else value
    )


class Inputs:
    """A variable that names an input takes `whole_bits`; one that names a part, `part_bits`."""

    def __init__(self, values: tuple[Any, ...]) -> None:
        self.functions: dict[Callable[..., Any], None] = {}
        self.classes: set[type] = set()
        self.borrowed: dict[int, BorrowedTape] = {}
        self._parts = 0
        self.values = tuple(self._admit(v, f"input {k}") for k, v in enumerate(values, 1))
        self.whole_bits, self.part_bits = width(len(values)), width(self._parts)

    def _admit(self, value: Any, name: str) -> Any:
        if isinstance(value, BorrowedTape):
            return self.borrowed.setdefault(id(value), value)
        if isinstance(value, Matrix | Held | ReadOnceTape):
            return value
        if isinstance(value, partial):
            keywords = {key: self._admit(each, name) for key, each in value.keywords.items()}
            arguments = [self._admit(each, name) for each in value.args]
            return partial(self._admit(value.func, name), *arguments, **keywords)
        if isinstance(value, FunctionType):
            self.functions[value] = None
            return value
        if is_bundle(value):
            self._meet(type(value))
            return value._make(self._admit(field, name) for field in value)
        value = plain(value)
        self._parts += max(self._count(value, name) - 1, 0)
        return value

    def _count(self, root: Any, name: str) -> int:
        """Check a nest of sequences, and count them. One that occurs twice is walked once."""
        counts: dict[int, int] = {}
        walked: dict[int, list[Any]] = {}
        todo = [root]
        while todo:
            value = todo[-1]
            if id(value) in walked:
                parts = walked[id(todo.pop())]
                total = sum(counts.get(id(part), 1) for part in parts)
                counts.setdefault(id(value), total + isinstance(value, SEQUENCES))
            else:
                walked[id(value)] = self._sequences_in(value, name)
                todo += [part for part in walked[id(value)] if id(part) not in walked]
        return counts[id(root)]

    def _sequences_in(self, value: Any, name: str) -> list[Any]:
        self._check(value, name)
        if not isinstance(value, list | tuple | deque | array.array):
            return []
        if set(map(type, value)) <= _WORDS:
            return []
        items = [plain(item) for item in value]
        for item in {type(item): item for item in items}.values():
            self._check(item, name)
        return [item for item in items if not is_symbol(item)]

    def _check(self, value: object, name: str) -> None:
        kind = type(value)
        if isinstance(value, Enum) or is_record(kind):
            self._meet(kind)
        elif kind not in _WORDS and kind not in SEQUENCES:
            raise Unmeterable(
                f"{name} is, or holds, a {kind.__name__}; an input is an integer, a string, bytes, "
                "a tape, a function, or nested lists and tuples of integers and strings"
            )

    def _meet(self, kind: type) -> None:
        if kind not in self.classes:
            refuse_operators(kind)
            self.classes.add(kind)
            for member in kind if issubclass(kind, Enum) else ():
                if type(member.value).__hash__ is None:
                    raise Unmeterable(f"the value of {member} can change; make it a tuple")
