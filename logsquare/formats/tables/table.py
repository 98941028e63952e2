"""A table, by columns, and how Python's objects become one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from attrs import evolve, frozen

from logsquare.errors import InputError
from logsquare.hypergraphs import from_objects
from logsquare.released import with_later_fields


@with_later_fields
@frozen(repr=False, slots=False)
class Table:
    """Named columns. `cells[c][r]` is in column c and row r; `lines[r]` is its line in a file."""

    columns: tuple[Hashable, ...]
    cells: Sequence[Sequence[Any]]
    height: int
    lines: Sequence[int] | None = None
    has_header: bool = False
    notes: tuple[str, ...] = ()
    from_frame: bool = False

    @classmethod
    def of(cls, data: Any, columns: Iterable[Hashable] | None = None) -> Table:
        """Take a frame, dicts or plain rows. `columns` names those of plain rows, or selects."""
        names = None if columns is None else tuple(columns)
        table = data if isinstance(data, Table) else _table(data, names)
        for header in table.columns, names or ():
            if len(set(header)) < len(header):
                raise InputError(f"two columns are called {Counter(header).most_common(1)[0][0]!r}")
        if names is None:
            return table
        places = {name: c for c, name in enumerate(table.columns)}
        if absent := [name for name in names if name not in places]:
            raise InputError(f"there is no column {absent[0]!r}; the table has {table.columns}")
        return evolve(table, columns=names, cells=[table.cells[places[name]] for name in names])

    @cached_property
    def rows(self) -> Sequence[Sequence[Any]]:
        return [[column[r] for column in self.cells] for r in range(self.height)]

    def place(self, row: int) -> int:
        """Return a row's line in its file, or else its number from 1."""
        return self.lines[row] if self.lines else row + 1

    def __repr__(self) -> str:
        return f"<Table: {len(self.columns):,} columns, {self.height:,} rows>"


def _table(data: Any, names: tuple[Hashable, ...] | None) -> Table:
    from_objects.refuse_path(data, "the table", "read_table")
    if (frame := from_objects.frame_columns(data, exact=True)) is not None:
        height = len(frame[1][0]) if frame[1] else len(data)
        return Table(*frame, height, has_header=True, from_frame=True)
    if isinstance(data, Mapping):
        columns = [list(column) for column in data.values() if from_objects.is_column(column)]
        if len(columns) < len(data) or len(set(map(len, columns))) > 1:
            raise InputError("a dict is a table only if its values are columns of one length")
        return Table(tuple(data), columns, len(columns[0]) if columns else 0, has_header=True)
    if hasattr(data, "toarray") or not isinstance(data, Iterable):
        raise InputError(f"a table is rows, columns or a data frame, not a {type(data).__name__}")
    rows = data.tolist() if hasattr(data, "tolist") else list(data)
    if rows and all(isinstance(row, Mapping) for row in rows):
        keys = tuple(dict.fromkeys(key for row in rows for key in row))
        return Table(keys, [[row.get(k) for row in rows] for k in keys], len(rows), has_header=True)
    return _of_rows(rows, names)


def _of_rows(rows: list[Any], names: tuple[Hashable, ...] | None) -> Table:
    for kind in set(map(type, rows)):
        if issubclass(kind, Mapping | set | frozenset) or not issubclass(kind, Iterable):
            raise InputError(f"each row must be a sequence of values, not a {kind.__name__}")
    if rows and isinstance(rows[0], str) and any(sign in rows[0] for sign in ",;\t\n"):
        raise InputError(f"the row {rows[0][:40]!r} is one string; split it, or use `read_table`")
    rows = list(map(tuple, rows))
    header = tuple(range(1, len(rows[0]) + 1 if rows else 1)) if names is None else names
    for number, row in enumerate(rows, 1):
        if len(row) != len(header):
            raise InputError(
                f"row {number} has {len(row)} values, but there are {len(header)} columns"
            )
    cells = [[row[c] for row in rows] for c in range(len(header))]
    return Table(header, cells, len(rows), has_header=names is not None)
