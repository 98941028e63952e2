"""The shapes of inputs and constants, as values of the prover; and the size n of an input."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from enum import Enum, Flag
from functools import partial
from itertools import chain
from types import BuiltinFunctionType, FunctionType, ModuleType
from typing import Any

from logsquare.metering.code import Function
from logsquare.metering.front.vocabulary import runs_as_it_is
from logsquare.metering.inputs import Held, is_bundle
from logsquare.metering.proof.amounts import ANY, N, Range, number
from logsquare.metering.proof.values import (
    CHARACTER,
    NOTHING,
    Closure,
    Literal,
    Part,
    Unproved,
    Value,
    integer,
    one_of,
    union,
)
from logsquare.metering.tapes import BorrowedTape, Matrix, ReadOnceTape
from logsquare.metering.values import has_operators, is_record, items_of, own_members

INTEGER = Value(Range(N, N))
"""Any integer of an input."""
MOST_NESTING = 12

_COLLECTIONS = list, tuple, set, frozenset, dict, deque, range
_CELLS = {
    **{str: CHARACTER, bytes: integer(0, 255), bytearray: integer(0, 255)},
    BorrowedTape: integer(0, (1 << 62) - 1),
}


class Shapes:
    """An example stands for all inputs of its types, nested alike. A constant stands for itself.

    `functions` is None for constants. `nesting` and `parts` count the levels and containers seen.
    """

    def __init__(self, functions: dict[Callable[..., Any], Function] | None) -> None:
        self._functions, self._given = functions or {}, functions is not None
        self.nesting = self.parts = 0

    def of(self, values: Iterable[Any], depth: int = 0) -> Value:
        if depth > MOST_NESTING:
            raise Unproved(f"a value is nested over {MOST_NESTING} deep; number its parts instead")
        kinds: dict[type, dict[int, Any]] = {}
        for value in values:
            kinds.setdefault(type(value), {})[id(value)] = value
            self.parts += hasattr(value, "__len__")
        found = union(self._of_kind(kind, [*same.values()], depth) for kind, same in kinds.items())
        return found if found.exists or not self._given else INTEGER

    def _of_kind(self, kind: type, values: list[Any], depth: int) -> Value:
        if kind in (int, bool):
            return INTEGER if self._given else integer(int(min(values)), int(max(values)))
        if kind is float:
            if self._given or not all(map(math.isfinite, values)):
                return Value(real=ANY)
            return Value(real=Range.of(math.floor(min(values)), math.ceil(max(values))))
        if kind is str and not self._given and all(len(value) < 2 for value in values):
            return Value(text=number(max(map(len, values))))
        if issubclass(kind, Enum) and not (
            issubclass(kind, int | float | Flag) or own_members(kind)
        ):
            return one_of(*map(Literal, kind if self._given else values))
        if kind in (Matrix, ReadOnceTape) and self._given and not depth:
            return one_of(Literal(Matrix.__call__ if kind is Matrix else ReadOnceTape.read))
        if kind in _CELLS or kind in _COLLECTIONS or (is_record(kind) and not own_members(kind)):
            return one_of(self._part(kind, values, depth))
        return union(self._single(value, depth) for value in values)

    def _single(self, value: Any, depth: int) -> Value:
        if type(value) is FunctionType and value in self._functions and not depth:
            return one_of(Closure(self._functions[value]))
        if (
            type(value) is partial
            and value.func in self._functions
            and not (value.keywords or depth)
        ):
            supplied = tuple(self.of([each]) for each in value.args)
            return one_of(Closure(self._functions[value.func], (), supplied))
        if value is None or isinstance(value, type) or _is_built_in(value):
            return one_of(Literal(value))
        name = getattr(value, "__qualname__", None) or f"this {type(value).__name__}"
        advice = "use numbers, strings, tuples, lists, sets, dicts and functions of your own"
        raise Unproved(f"no rule covers {name}; {advice}")

    def _part(self, kind: Any, values: list[Any], depth: int) -> Part:
        sizes = list(map(len, values))
        length = Range.of(0, N) if self._given else Range.of(min(sizes), max(sizes))
        self.nesting = max(self.nesting, depth)
        if kind in _CELLS or (kind is range and self._given):
            return Part(kind, length, _CELLS.get(kind, INTEGER), given=self._given)
        if kind is range:
            ends = (end for each in values for end in (each.start, each.stop))
            return Part(kind, length, self.of(ends))
        inner = depth + (not is_bundle(values[0]))
        if issubclass(kind, tuple) and len(set(sizes)) == 1 and sizes[0] <= 20:
            fields = tuple(self.of(column, inner) for column in zip(*values, strict=True))
            if (kind is not tuple or not self._given or len(set(fields)) > 1) and not has_operators(
                kind
            ):
                length, record = Range.of(sizes[0], sizes[0]), None if kind is tuple else kind
                return Part(tuple, length, union(fields), NOTHING, fields, record, self._given)
        mapped = self.of(chain(*map(dict.values, values)), inner) if kind is dict else NOTHING
        return Part(kind, length, self.of(chain(*values), inner), mapped, given=self._given)


def _is_built_in(value: Any) -> bool:
    if type(value) is BuiltinFunctionType:
        return isinstance(value.__self__, ModuleType)
    return type(value) is FunctionType and runs_as_it_is(value)


def size_of(inputs: Sequence[Any]) -> int:
    """Return n: the largest of 2, the cells, and the magnitude of any integer."""
    largest, counted = 2, dict[int, int]()

    def cells(value: Any, depth: int) -> int:
        nonlocal largest
        if isinstance(value, int):
            largest = max(largest, abs(value))
        largest = max(largest, isinstance(value, deque) and (value.maxlen or 0))
        if isinstance(value, Matrix):
            return value.rows * value.columns
        if isinstance(value, range):
            largest = max(largest, abs(value.start), abs(value.stop), abs(value.step))
        if type(value) in _CELLS or isinstance(value, range):
            return max(len(value), 1)
        if isinstance(value, Held | partial):
            return cells(value.items if isinstance(value, Held) else value.args, depth)
        if isinstance(value, _COLLECTIONS) and depth <= MOST_NESTING:
            if id(value) not in counted:
                counted[id(value)] = max(sum(cells(x, depth + 1) for x in items_of(value)), 1)
            return counted[id(value)]
        return int(not callable(value) and not isinstance(value, ReadOnceTape))

    total = sum(cells(value, 0) for value in inputs)
    return max(total, largest)
