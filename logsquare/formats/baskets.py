"""Transactions, from a file in any layout or from Python's objects."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cache
from itertools import chain
from typing import Any, Unpack

from attrs import frozen

from logsquare.errors import InputError
from logsquare.formats.hypergraphs import interchange
from logsquare.formats.sets.reader import read_sets
from logsquare.formats.tables.table import Table
from logsquare.formats.text import headers
from logsquare.formats.text.decoding import open_text
from logsquare.formats.text.guesses import MoreHints, Reading
from logsquare.hypergraphs import from_objects
from logsquare.hypergraphs.vertices import in_order, vertex_named
from logsquare.output.files import FilePath


@frozen(repr=False)
class Baskets:
    """Items in order, and each transaction's items. A one-hot table may have items in none."""

    items: tuple[Hashable, ...]
    rows: Sequence[Sequence[Hashable]]
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, data: Any) -> Baskets:
        """Take iterables of items, or anything one-hot: a frame, a matrix, dicts."""
        if isinstance(data, Baskets):
            return data
        from_objects.refuse_path(data, "the baskets", "read_baskets")
        if isinstance(data, Table):
            return _one_hot(data.columns, data.cells)
        if (frame := from_objects.frame_columns(data)) is not None:
            return _one_hot(*frame)
        if (matrix := from_objects.one_hot(data, "the baskets")) is not None:
            return cls(*matrix)
        if isinstance(data, Iterator):
            data = list(data)
        if isinstance(data, Sequence) and data and all(isinstance(r, Mapping) for r in data):
            return cls.of(Table.of(data))
        rows = from_objects.plain_sets(data, "the baskets")
        return cls(in_order(set(chain.from_iterable(rows))), rows)

    def __repr__(self) -> str:
        return f"<Baskets: {len(self.items):,} items, {len(self.rows):,} transactions>"


def read_baskets(
    path: FilePath,
    *,
    layout: str | None = None,
    header: bool | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    **hints: Unpack[MoreHints],
) -> Baskets:
    """Read transactions. The result's `notes` say what was guessed, and which option says more."""
    with open_text(path, encoding, hints.get("sheet")) as text:
        reading = Reading(
            text, {"layout": layout, "header": header, "separator": separator, **hints}
        )
        reading.check_rows(sum(piece.count("\n") for piece in text.pieces()))
        named = None
        if layout is None and interchange.is_json(text):
            sets = interchange.from_json(text)
            reading.take("JSON", "--layout")
        else:
            named, sets = read_sets(reading, baskets=True)
        item = cache(vertex_named)
        rows = [tuple(map(item, names)) for names in sets]
    if not rows:
        raise InputError(f"{text.name} has no transactions")
    items = in_order(set(chain.from_iterable(rows))) if named is None else map(item, named)
    return Baskets(tuple(items), rows, reading.notes())


def _one_hot(names: Sequence[Hashable], columns: Sequence[Sequence[Any]]) -> Baskets:
    """A frame's first column is no item if it is named as an identifier, and could be one."""
    named = bool(names) and isinstance(names[0], str) and headers.names_id(names[0])
    first = int(named and len(set(map(repr, columns[0]))) == len(columns[0]))
    return Baskets(tuple(names[first:]), from_objects.marked_rows(names[first:], columns[first:]))
