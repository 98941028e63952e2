"""The inputs that are tapes, as a running program reads them."""

from __future__ import annotations

from collections.abc import Callable

from logsquare.metering.python.reading import Counts
from logsquare.metering.tapes import Matrix, ReadOnceTape


class Certificate:
    """A `ReadOnceTape` during one run. Its head is free, since it never moves back."""

    __slots__ = ("_head", "_reader", "_tape")

    def __init__(self, reader: Counts, tape: ReadOnceTape) -> None:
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


def matrix_reader(reader: Counts, matrix: Matrix) -> Callable[[object, int, int], int]:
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
