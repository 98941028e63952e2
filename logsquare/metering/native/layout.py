"""Laying out the inputs and the constants of a native run."""

from __future__ import annotations

import sys
from array import array
from collections.abc import Hashable, Iterable
from contextlib import suppress
from functools import cache, partial
from types import FunctionType
from typing import Any

from logsquare.metering.execution import FUNCTION_BITS, constant_bits
from logsquare.metering.front.program import Program
from logsquare.metering.inputs import Held, Inputs, is_blank, is_bundle
from logsquare.metering.native.kinds import Family, Kind, Kinds, Overflow, Type, Uncovered
from logsquare.metering.native.memory import HEADER_WORDS, MOST_ITEMS, Field, address_of
from logsquare.metering.tapes import BorrowedTape, Matrix, ReadOnceTape
from logsquare.metering.values import SEQUENCES, has_operators, is_numpy, is_record

_DEPTHS = 3
_UTF32 = f"utf-32-{sys.byteorder[0]}e"
_SHORT = array("q", [0, 0, 0])


class Layout:
    """Keeps buffers alive, and remembers the object that each address stands for."""

    def __init__(self, kinds: Kinds, program: Program) -> None:
        self.kinds, self._program = kinds, program
        self.objects: dict[int, Any] = {}
        self.loans: dict[int, array[int]] = {}
        self.has_arrays = False
        self.number = 0
        """Of the input that is being laid out."""
        self._arrays: dict[int, Any] = {}
        self._buffers: list[Any] = []
        self._laid: dict[Hashable, int] = {}

    def words(self, numbers: Iterable[int]) -> int:
        """Return the address of some new words."""
        self._buffers.append(buffer := array("q", numbers) or array("q", [0]))
        return buffer.buffer_info()[0]

    def constant(self, value: Any) -> tuple[int, Kind]:
        return self.kinds.scalar(value) or self._nest(value, None, constant_bits(self._program))

    def held(self, value: Held) -> tuple[int, Kind]:
        return self.words([len(value.items), self.words(value.items), 0]), self.kinds.held

    def input(self, value: Any, place: Hashable, inputs: Inputs) -> tuple[int, Kind]:
        kinds = self.kinds
        if isinstance(value, FunctionType) and value in self._program.functions:
            value = self._program.functions[value]
        if scalar := kinds.scalar(value := self._plain(value)):
            return scalar
        if isinstance(value, Matrix):
            words = [address_of(value.data), value.rows, value.columns, value.stride]
            address = self.words(words)
            kind = kinds.add(Matrix, Kind(Family.MATRIX, FunctionType, FUNCTION_BITS))
        elif isinstance(value, ReadOnceTape):
            address = self.words([address_of(value.tape.data), value.tape.capacity, value.head])
            kind = Kind(Family.CERTIFICATE, object, inputs.whole_bits, given=True)
            kind = kinds.add(ReadOnceTape, kind)
        elif isinstance(value, BorrowedTape):
            cells = self.loans.setdefault(id(value), array("q", value))
            tags = self._same(kinds.int, len(value))
            address = self.words([len(value), cells.buffer_info()[0], tags, value.symbols])
            kind = Kind(Family.FIXED, BorrowedTape, inputs.whole_bits, None, True, True)
            kind.items = [{kinds.int}]
            kind = kinds.add(BorrowedTape, kind)
        elif isinstance(value, partial):
            names = tuple(value.keywords)
            kind = Kind(Family.PARTIAL, FunctionType, FUNCTION_BITS, names, by_place=True)
            parts = value.func, *value.args, *value.keywords.values()
            address, kind = self._bundle(parts, (place, names), kind, inputs)
        elif is_bundle(value):
            kind = Kind(Family.FIXED, type(value), inputs.whole_bits, given=True, by_place=True)
            address, kind = self._bundle(value, (place, type(value)), kind, inputs)
        else:
            return self._nest(value, place, inputs.whole_bits)
        self.objects[address] = value
        return address, kind

    def _bundle(self, parts: Any, key: Any, kind: Kind, inputs: Inputs) -> tuple[int, Kind]:
        laid = [self.input(part, (key, k), inputs) for k, part in enumerate(parts)]
        kind.items = [{each} for _, each in laid]
        words = self.words(word for word, _ in laid)
        tags = self.words(each.tag for _, each in laid)
        return self.words([len(laid), words, tags]), self.kinds.add(key, kind)

    def _nest(self, root: Any, place: Hashable, bits: int) -> tuple[int, Kind]:
        """Lay out nested sequences: an input, or with no `place` a constant."""
        todo: list[tuple[Any, array[int], Kind, int]] = []
        counted = place is not None

        @cache
        def kind_of(python: type, depth: int, blank: bool, places: int | None) -> Kind:
            constant = issubclass(python, tuple | frozenset) or python is str
            if not counted and not constant:
                raise Uncovered(f"a constant {python.__name__}")
            if not (is_record(python) and not has_operators(python)) and not (
                python in SEQUENCES or (python is frozenset and not counted)
            ):
                raise Uncovered(f"a {python.__name__}")
            cost, given = 1 if blank else None if counted and depth else bits, counted and not blank
            items: list[Type] = [set() for _ in range(1 if places is None else places)]
            kind = Kind(Family.FIXED, python, cost, None, given, counted, items, places is not None)
            return self.kinds.add((place, depth * counted, python, places, cost, given), kind)

        def reserve(value: Any, depth: int) -> tuple[int, Kind]:
            python: Any = type(value)
            by_place = isinstance(value, tuple) and (python is not tuple or not counted)
            kind = kind_of(python, depth, is_blank(value), len(value) if by_place else None)
            if kind.given and id(value) in self._program.constants:
                raise Overflow("an input is one of the program's own constants")
            key = kind.tag, value if python is str and not counted else id(value)
            if (address := self._laid.get(key)) is None:
                self._buffers.append(header := (listed if python is list else _SHORT)[:])
                header[0] = len(value)
                if header[0] > MOST_ITEMS:
                    raise Uncovered(f"an input of more than {MOST_ITEMS:,} items")
                address = self._laid[key] = header.buffer_info()[0]
                self.objects[address] = self._arrays.get(id(value), value)
                todo.append((value, header, kind, min(depth + 1, _DEPTHS)))
            return address, kind

        listed = array("q", bytes(8 * HEADER_WORDS))
        listed[Field.INPUT] = self.number + 1
        result = reserve(root, 0)
        while todo:
            value, header, kind, depth = todo.pop()
            if isinstance(value, str):
                header[Field.WORDS] = self.words(
                    array("I", value.encode(_UTF32, "surrogatepass")).tolist()
                )
                header[Field.TAGS] = self._same(self.kinds.character, len(value))
                kind.items[0].add(self.kinds.character)
            elif not kind.by_place and (words := _small_integers(value)) is not None:
                self._buffers.append(words)
                header[Field.WORDS] = words.buffer_info()[0]
                header[Field.TAGS] = self._same(self.kinds.int, len(value))
                kind.items[0].add(self.kinds.int)
            else:
                rows = {list, tuple}.issuperset(map(type, value))
                laid = [
                    (not rows and self.kinds.scalar(x)) or reserve(x, depth)
                    for x in (value if rows else map(self._plain, value))
                ]
                header[Field.WORDS] = self.words(word for word, _ in laid)
                header[Field.TAGS] = self.words(each.tag for _, each in laid)
                for k, (_, each) in enumerate(laid):
                    kind.items[k * kind.by_place].add(each)
        return result

    def _plain(self, value: Any) -> Any:
        """Only NumPy's 64-bit integers act as words do, and not in all things."""
        if not is_numpy(value):
            return value
        if getattr(value, "dtype", None) != "int64":
            raise Overflow("an input has NumPy's numbers, and they are not 64-bit integers")
        self.has_arrays = True
        listed = list(value) if value.ndim > 1 else value.tolist()
        if value.ndim:
            self._arrays[id(listed)] = value
            self._buffers.append(listed)
        return listed

    def _same(self, kind: Kind, length: int) -> int:
        """Return the address of at least so many copies of a tag."""
        key = "tags", kind.tag, length.bit_length()
        if key not in self._laid:
            self._laid[key] = self.words(array("q", [kind.tag]) * (1 << length.bit_length()))
        return self._laid[key]


def _small_integers(values: Any) -> array[int] | None:
    with suppress(OverflowError):
        if isinstance(values, bytes | range) or set(map(type, values)) <= {int}:
            return array("q", values if type(values) is list else list(values))
    return None
