"""A table with its values numbered, and the difference sets of its rows, stored or lazy."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterable, Sequence
from functools import cached_property, partial
from itertools import count
from operator import itemgetter
from typing import Any

import numpy as np

from logsquare.applications.enumeration import found_by
from logsquare.errors import InputError
from logsquare.formats.tables.long_columns import Coded
from logsquare.formats.tables.table import Table
from logsquare.hypergraphs.from_objects import is_missing
from logsquare.hypergraphs.hypergraph import Edge, mask_of, members
from logsquare.hypergraphs.instance import Bits
from logsquare.metering.meter import width
from logsquare.metering.tapes import Matrix

_PAIRS_A_REFUTATION = 64


class Relation:
    """`codes[c][r]` numbers the value of row r in column c. Equal numbers mean equal values."""

    def __init__(
        self, table: Table, nulls: str = "equal", null_values: Iterable[object] = ()
    ) -> None:
        if nulls not in ("equal", "distinct"):
            raise InputError(f"nulls must be 'equal' or 'distinct', not {nulls!r}")
        self.table = table
        self.rows, self.columns = table.height, len(table.columns)
        self._numbers, self._pair = np.arange(self.rows), np.arange(2)
        self._zeros = np.zeros(self.rows, np.int64)
        kind = np.int64 if self.columns < 63 else object
        self._bits = np.array([1 << c for c in range(self.columns)], kind)
        markers = {None, *null_values} | (
            {""} if nulls == "distinct" or not table.from_frame else set()
        )
        self.codes, self._ranges = np.empty((self.columns, self.rows), np.int64), []
        for c, column in enumerate(table.cells):
            values = column.values if isinstance(column, Coded) else column
            try:
                numbers = dict(zip(dict.fromkeys(values), count(1)))
                gaps = () if table.lines else filter(is_missing, numbers)  # A file holds only text.
            except (TypeError, ValueError) as error:
                cause = f"has a value that cannot be compared: {error}"
                raise InputError(f"column {table.columns[c]!r} {cause}") from None
            for null in [*gaps, *numbers.keys() & markers]:
                numbers[null] = 0
            found = itemgetter(*values)(numbers) if len(values) > 1 else [*numbers.values()]
            codes = bytearray(found) if len(numbers) < 256 else array("q", found)
            self.codes[c] = np.asarray(codes)[column.codes] if isinstance(column, Coded) else codes
            self._ranges.append(len(numbers) + 1)
        for c in range(self.columns) if nulls == "distinct" else ():
            empty = np.flatnonzero(self.codes[c] == 0)
            self.codes[c, empty] = self._ranges[c] + np.arange(len(empty))
            self._ranges[c] += len(empty)

    @cached_property
    def cell_bits(self) -> int:
        return width(int(self.codes.max(initial=0)) + 1)

    @property
    def bits(self) -> int:
        return self.rows * self.columns * self.cell_bits

    @property
    def pairs(self) -> int:
        return self.rows * (self.rows - 1) // 2

    def names(self, mask: int) -> Edge:
        return self.named(members(mask))

    def named(self, columns: Iterable[int]) -> Edge:
        return tuple(self.table.columns[c] for c in columns)

    def agreeing(self, columns: Iterable[int], differing_in: int | None = None) -> Any:
        """Return pairs of rows that agree on some columns, by one sort; none if they are a key."""
        combined, span = self._zeros, 1
        for c in columns:
            if span * self._ranges[c] * self.rows >= 1 << 62:
                combined, span = np.unique(combined, return_inverse=True)[1], self.rows
            combined = self.codes[c] if span == 1 else combined * self._ranges[c] + self.codes[c]
            span *= self._ranges[c]
        if span * self.rows >= 1 << 62:
            combined = np.unique(combined, return_inverse=True)[1]
        shift = self.rows.bit_length()
        ordered = combined << shift | self._numbers  # Sorting this also orders the rows.
        ordered.sort()
        (same,) = ((ordered[1:] ^ ordered[:-1]) >> shift == 0).nonzero()
        if not len(same):
            return same
        pairs = ordered[same[:, None] + self._pair] & (1 << shift) - 1
        if differing_in is None:
            return pairs
        return pairs[self.codes[differing_in, pairs[:, 0]] != self.codes[differing_in, pairs[:, 1]]]

    def first_unknown(self, known: Iterable[int], differing_in: int | None = None) -> int | None:
        """Find a minimal key, or set that determines `differing_in`, that is not yet known."""
        masks = set(known)

        def refute(columns: Sequence[int]) -> list[int]:
            return self.refute(columns, differing_in)

        found = (mask_of(columns, self.columns) for columns in found_by(self.columns, refute))
        return next((mask for mask in found if mask not in masks), None)

    def shrunk(self, mask: int, differing_in: int | None = None) -> int:
        """Drop each column that a key, or a set that determines `differing_in`, can spare."""
        for c in members(mask):
            if not len(self.agreeing(members(mask ^ 1 << c), differing_in)):
                mask ^= 1 << c
        return mask

    def show_rows(self, a: int, b: int) -> str:
        unit = "lines" if self.table.lines else "rows"
        return f"{unit} {self.table.place(a)} and {self.table.place(b)}"

    def lazy_reads(self, known: Iterable[int]) -> int:
        """Guess the reads of a lazy search. The scans of all pairs are fitted to public tables."""
        scans = min(5 * 1.4 ** min(self.columns, 99), 2 * self.pairs)
        return int(self.pairs * self.columns * scans * (1 + sum(map(int.bit_count, known))))

    def refute(self, columns: Iterable[int], differing_in: int | None = None) -> list[int]:
        """Return the smallest difference sets among a sample of the rows that break a candidate."""
        pairs = self.agreeing(columns, differing_in)
        if not len(pairs):
            return []
        cells = self.codes[:, pairs[:: 1 + len(pairs) // _PAIRS_A_REFUTATION]]
        differ = cells[:, :, 0] != cells[:, :, 1]
        found: list[int] = []
        for edge in sorted(sorted(set((self._bits @ differ).tolist())), key=int.bit_count):
            for other in found:
                if other & edge == other:
                    break
            else:
                found.append(edge)
        return found

    def difference_sets(self) -> Bits:
        """Return the lazy hypergraph with an edge for each pair of rows: where the two differ."""
        planes = (self.codes.T[:, :, None] >> np.arange(self.cell_bits) & 1).astype(np.uint8)
        data, size = np.packbits(planes, bitorder="little").tobytes(), self.columns * self.cell_bits
        return partial(differ, Matrix("table", data, self.rows, size, size), self.cell_bits)


def differ(table: Bits, cell_bits: int, pair: int, column: int) -> bool:
    """Do the two rows of this pair differ in this column?

    Holds two rows, a place in them, and a bit.
    """
    b = later_row(pair)
    a = pair - b * (b - 1) // 2
    return any(
        table(a, column * cell_bits + k) != table(b, column * cell_bits + k)
        for k in range(cell_bits)
    )


def rows_of(pair: int) -> tuple[int, int]:
    """Return the rows a < b of a pair, in the order (0,1), (0,2), (1,2), (0,3), …"""
    b = later_row(pair)
    return pair - b * (b - 1) // 2, b


def later_row(pair: int) -> int:
    return (1 + math.isqrt(1 + 8 * pair)) // 2
