"""Transactions: FIMI files, basket CSV, and one-hot tables."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cache
from itertools import compress, islice
from typing import Any

from attrs import frozen

from logsquare.duality.vertices import in_order, vertex_named
from logsquare.errors import InputError
from logsquare.formats.edge_lists import numbered_sets
from logsquare.formats.files import TextFile, open_text
from logsquare.formats.tables import Record, Table, is_frame, is_number, records, table_from
from logsquare.storage import FilePath

LAYOUTS = ("fimi", "baskets", "one-hot")

_TRUE = {"1", "true", "t", "yes", "y", "x"}
_FALSE = {"0", "false", "f", "no", "n", "", "none", "?"}
_ID = re.compile(r"(.*[ _])?(t?id|index)|transaction|unnamed: 0|column 1|", re.IGNORECASE)


@frozen(repr=False)
class Baskets:
    """Items in order, and each transaction's items. A one-hot table may have items in none."""

    items: tuple[Hashable, ...]
    rows: Sequence[Sequence[Hashable]]
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, data: Any) -> Baskets:
        """Take iterables of items, or a one-hot DataFrame or dicts."""
        if isinstance(data, Baskets):
            return data
        if isinstance(data, Table) or is_frame(data):
            return _one_hot(Table.of(data), "the table")
        if isinstance(data, str) or not isinstance(data, Iterable):
            raise InputError("baskets are rows of items; `read_baskets` reads them from a file")
        rows = list(data)
        if rows and all(isinstance(row, Mapping) for row in rows):
            return _one_hot(Table.of(rows), "the table")
        try:
            rows = list(map(tuple, rows))
            return cls(in_order(set().union(*rows)), rows)
        except TypeError as error:
            raise InputError(
                f"each basket must be an iterable of hashable items ({error})"
            ) from None

    def __repr__(self) -> str:
        return f"<Baskets: {len(self.items):,} items, {len(self.rows):,} transactions>"


def read_baskets(
    path: FilePath,
    *,
    layout: str | None = None,
    header: bool | None = None,
    separator: str | None = None,
    encoding: str | None = None,
) -> Baskets:
    """Read transactions. The `layout` is told from the content unless given; see `notes`."""
    if layout not in (None, *LAYOUTS):
        raise InputError(f"no layout is called {layout!r}; choose from {', '.join(LAYOUTS)}")
    item = cache(vertex_named)
    with open_text(path, encoding) as text:
        if layout == "fimi" or (layout is None and separator is None and _is_fimi(text)):
            rows, notes = [names for _, names in numbered_sets(text)], ["read as FIMI"]
        else:
            cells = list(records(text, separator))
            if layout == "one-hot" or (layout is None and _is_one_hot(cells)):
                return _one_hot(table_from(text, cells, header is not False), text.name)
            notes, cells = ["read as one basket a row"], [r for r in cells if r[1][0][:2] != "# "]
            if len(cells) > 1 and _is_lone_remark(cells):
                if cells[1][0] > cells[0][0] + 1:
                    notes.append(f"line {cells.pop(0)[0]} was taken for a title")
                elif header is None:
                    notes.append(f"line {cells[0][0]} counts as a basket; see --header")
            rows = [[cell for cell in row if cell] for _, row in cells]
            if header is None and rows and _is_item_header(rows[0]):
                header = True
        notes.append("the first row was taken for a header" if header else "no header was assumed")
        if len(rows) <= bool(header):
            raise InputError(f"{text.name} has no transactions")
        baskets = Baskets.of(map(item, row) for row in rows[bool(header) :])
    return Baskets(baskets.items, baskets.rows, ("; ".join(notes),))


def _is_fimi(text: TextFile) -> bool:
    """Are names apart by blanks alone? With any other separator, a name may hold blanks."""
    lines = [line.split("#")[0].strip().rstrip(",;") for line in islice(text.lines(), 1000)]
    return not any(sign in line for line in lines for sign in ",;\t")


def _is_lone_remark(cells: list[Record]) -> bool:
    """Is the first row one cell of several words, which no other row has?"""
    first, *others = cells[0][1]
    return " " in first and not any(others) and not any(first in row for _, row in cells[1:])


def _truth(cell: str) -> bool | None:
    mark = cell.lower()
    if mark in _TRUE or mark in _FALSE:
        return mark in _TRUE
    number = re.fullmatch(r"([01])([.,]0*)?(e[+-]?0+)?", mark)
    return None if number is None else number[1] == "1"


def _is_one_hot(cells: list[Record]) -> bool:
    """Below its first rows, is nearly every cell a mark? Stray cells are then reported."""

    def binary(row: list[str]) -> bool:
        marks = sum(bool(cell) and _truth(cell) is not None for cell in row)
        return all(_truth(cell) is not None for cell in row[1:]) or 2 * marks > len(row)

    start = max((k + 1 for k, (_, row) in enumerate(cells[:11]) if not binary(row)), default=1)
    body = [row for _, row in cells[start : start + 200]]
    if not body or not all(map(binary, body)) or not any(cell for row in body for cell in row[1:]):
        return False
    names = {name for name in cells[start - 1][1] if name and not is_number(name)}
    return len(cells[start - 1][1]) > 1 and not any(names.intersection(row) for row in body)


def _is_item_header(row: list[str]) -> bool:
    return all(re.fullmatch(r"(item|product)s?[ _]?\d*", cell, re.IGNORECASE) for cell in row)


def _one_hot(table: Table, source: str) -> Baskets:
    if table.lines and table.has_header and set(table.columns) <= {"0", "1"}:
        raise InputError(f"{source}: a one-hot table needs item names on top, or --no-header")
    notes, first = [*table.notes, "read as a one-hot table"], 0
    if table.columns and _ID.fullmatch(str(table.columns[0])):
        notes.append(f"the column {table.columns[0]!r} was taken for an identifier")
        first = 1
    items = tuple(vertex_named(c) if table.lines else c for c in table.columns[first:])  # type: ignore[arg-type]
    rows, truth = [], cache(_truth)
    for r, row in enumerate(table.rows):
        marks = list(map(truth, map(str, row[first:])))
        if None in marks:
            c, unit = first + marks.index(None), "line" if table.lines else "row"
            fault = f"{table.columns[c]!r} has {row[c]!r}, not 0 or 1"
            raise InputError(f"{source}, {unit} {table.place(r)}: {fault}")
        rows.append(list(compress(items, marks)))
    return Baskets(items, rows, tuple(notes))
