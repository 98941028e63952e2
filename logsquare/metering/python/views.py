"""Inputs as a running program sees them: read-only, with each read counted."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, Protocol

from logsquare.metering.inputs import is_symbol, plain
from logsquare.metering.tapes import Matrix, ReadOnceTape


class Reader(Protocol):
    reads: int
    on_read: Callable[[Any, tuple[int, ...], object], None] | None

    def glance(self, bits: int) -> None:
        """Charge some bits for a moment."""

    def hold(self, value: Any) -> Any:
        """Charge a new value until the next sweep, and return it."""


class View:
    """A sequence of the input, or a part of one. A variable pays `_bits` to point at it.

    Its own attributes begin with an underscore, which puts them out of a program's reach.
    """

    __slots__ = ("_bits", "_data", "_index", "_outer", "_part_bits", "_parts", "_reader")

    def __init__(self, reader: Reader, data: Any, bits: int, part_bits: int) -> None:
        self._reader, self._data, self._bits, self._part_bits = reader, data, bits, part_bits
        self._parts: dict[int, View] = {}
        self._outer: View | None = None
        self._index = 0

    def __len__(self) -> int:
        return len(self._data)

    def __getitem__(self, j: int) -> Any:
        item = self._data[j]
        if type(item) is not int:
            if j in self._parts:
                return self._parts[j]
            if not is_symbol(item) and not is_symbol(item := plain(item)):
                return self._part(j, item)
        reader = self._reader
        reader.reads += 1
        if reader.on_read is not None:
            self._report(j, item)
        return item

    def __getattr__(self, name: str) -> Any:
        fields = getattr(self._data, "_fields", ())
        if name not in fields:
            raise AttributeError(f"'{type(self._data).__name__}' object has no attribute {name!r}")
        return self[fields.index(name)]

    def __iter__(self) -> Iterator[Any]:
        return map(self.__getitem__, range(len(self)))

    def __contains__(self, wanted: Any) -> bool:
        text = isinstance(self._data, str | bytes) and isinstance(wanted, str | bytes | View)
        if text and not is_symbol(wanted):
            return opened(wanted) in self._copy()
        return any(item == wanted for item in self._scan())

    def __eq__(self, other: Any) -> bool:
        return self._like(other) and len(self) == len(other) and self._differing(other) is None

    def __lt__(self, other: Any) -> bool:
        return self._order(other) < 0

    def __le__(self, other: Any) -> bool:
        return self._order(other) <= 0

    def __gt__(self, other: Any) -> bool:
        return self._order(other) > 0

    def __ge__(self, other: Any) -> bool:
        return self._order(other) >= 0

    def __hash__(self) -> int:
        return hash(self._copy())

    def __repr__(self) -> str:
        return repr(self._copy())

    def __add__(self, other: Any) -> Any:
        return self._copy() + opened(other)

    def __radd__(self, other: Any) -> Any:
        return other + self._copy()

    def __mul__(self, times: int) -> Any:
        return self._copy() * times

    __rmul__ = __mul__

    def __deepcopy__(self, memo: object) -> Any:
        return self._data

    def _part(self, j: int, data: Any) -> View:
        j = range(len(self))[j]
        if j not in self._parts:
            self._parts[j] = part = View(self._reader, data, self._part_bits, self._part_bits)
            part._outer, part._index = self, j
        return self._parts[j]

    def _report(self, j: int, item: object) -> None:
        path, view = [j % len(self)], self
        while view._outer is not None:
            path.append(view._index)
            view = view._outer
        assert self._reader.on_read is not None
        self._reader.on_read(view._data, tuple(reversed(path)), item)

    def _scan(self) -> Iterator[Any]:
        """Go through the items, for an operation that needs a position to do so."""
        self._reader.glance(len(self).bit_length())
        return iter(self)

    def _copy(self, bounds: slice = slice(None)) -> Any:
        """Read some of it into working memory."""
        data, places = self._data, range(len(self))[bounds]
        if isinstance(data, range):
            return data[bounds]
        items = [self[j] for j in places]
        if isinstance(data, str):
            return self._reader.hold("".join(items))
        if isinstance(data, bytes):
            return self._reader.hold(bytes(items))
        if hasattr(data, "_make") and bounds == slice(None):
            return self._reader.hold(data._make(items))
        return self._reader.hold(tuple(items) if isinstance(data, tuple) else items)

    def _like(self, other: Any) -> bool:
        theirs = other._data if isinstance(other, View) else other
        return isinstance(theirs, tuple if isinstance(self._data, tuple) else type(self._data))

    def _differing(self, other: Any) -> tuple[Any, Any] | None:
        pairs = zip(self._scan(), other, strict=False)
        return next((pair for pair in pairs if pair[0] != pair[1]), None)

    def _order(self, other: Any) -> int:
        if not self._like(other):
            kinds = type(self._data).__name__, type(other).__name__
            raise TypeError("cannot order an input {} and a {}".format(*kinds))
        mine, theirs = self._differing(other) or (len(self), len(other))
        return int(mine > theirs) - int(mine < theirs)


def opened(value: Any) -> Any:
    """Return the value itself or, for an input, a copy that built-in code can work on."""
    return value._copy() if type(value) is View else value


class Certificate:
    """A `ReadOnceTape` during one run. Its head is free, since it never moves back."""

    __slots__ = ("_head", "_reader", "_tape")

    def __init__(self, reader: Reader, tape: ReadOnceTape) -> None:
        self._reader, self._tape, self._head = reader, tape.tape, tape.head

    def read(self, bits: int = 1) -> int | None:
        if self._head + bits > self._tape.capacity:
            return None
        value, reader = 0, self._reader
        for j in range(self._head, self._head + bits):
            bit = self._tape.peek(j)
            value, self._head, reader.reads = 2 * value + bit, j + 1, reader.reads + 1
            if reader.on_read is not None:
                reader.on_read(self._tape, (j,), bit)
        return value


def matrix_reader(reader: Reader, matrix: Matrix) -> Callable[[object, int, int], int]:
    """Return a matrix as a function that a program can call."""
    data, rows, columns, stride = matrix.data, matrix.rows, matrix.columns, matrix.stride

    def read(site: object, row: int, column: int) -> int:
        if not (0 <= row < rows and 0 <= column < columns):
            return matrix(row, column)
        reader.reads += 1
        j = row * stride + column
        return data[j >> 3] >> (j & 7) & 1

    def read_aloud(site: object, row: int, column: int) -> int:
        bit = read(site, row, column)
        assert reader.on_read is not None
        reader.on_read(matrix, (row, column), bit)
        return bit

    return read if reader.on_read is None else read_aloud
