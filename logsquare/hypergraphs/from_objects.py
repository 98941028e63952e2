"""Other libraries' objects as plain sets or columns. What could mean two things is refused.

None of those libraries is imported here: an object of one shows that it is loaded already.
"""

from __future__ import annotations

import os
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import chain, compress
from typing import Any

from logsquare.errors import InputError

Sets = list[tuple[Hashable, ...]]
Columns = tuple[tuple[Hashable, ...], list[Sequence[Any]]]

_TRUE = (
    "1 true t yes y x + on ✓ ✔ ✅ ☑ wahr ja vrai oui verdadero verdadeiro vero waar sí si sim "
    "present tak prawda ano evet sant igaz да истина 是 はい"
)
_FALSE = (
    "0 false f no n - . off ? na n/a #n/a <na> nan nat none null ✗ ❌ ☐ falsch nein faux non falso "
    "onwaar nee não absent nie fałsz ne nej hayır falskt hamis нет ложь 否 いいえ"
)
_MARKS = dict.fromkeys(_TRUE.split(), True) | dict.fromkeys([*_FALSE.split(), ""], False)
_FILE = re.compile(r".*[/\\].*|.+\.(dat|txt|csv|tsv|tape|hgr|json|dnf|cnf|gz|xlsx|out|hg)", re.I)


def truth(cell: str) -> bool | None:
    """Return what a mark in a one-hot table means, or None if it is no mark."""
    if (mark := _MARKS.get(cell.lower())) is not None:
        return mark
    number = re.fullmatch(r"([01])([.,]0*)?([eE][+-]?0+)?", cell)
    return None if number is None else number[1] == "1"


def is_missing(value: Any) -> bool:
    """Is it None, NaN, NaT or pandas' NA?"""
    return value is None or type(value).__name__ == "NAType" or bool(value != value)


def refuse_path(data: object, name: str, reader: str, formula: bool = False) -> None:
    """Refuse a path. Where a `formula` may stand, a string is one unless it looks like a path."""
    if isinstance(data, str) and formula:
        lone = not re.search(r'[&|∧∨"]', data)
        if not ((lone and _FILE.fullmatch(data)) or os.path.isfile(data)):
            return
    if isinstance(data, str | bytes | os.PathLike) or hasattr(data, "readline"):
        raise InputError(f"{name} is {repr(data)[:60]}, not data; `{reader}` reads it from a file")


def _library(data: object) -> set[str]:
    return {kind.__module__.partition(".")[0] for kind in type(data).__mro__}


def frame_columns(data: Any, exact: bool = False) -> Columns | None:
    """Return the names and the columns of any library's data frame, or of a record array.

    If `exact`, two cells are equal just when their library says so, though they may be stand-ins.
    """
    if hasattr(data, "itertuples") and hasattr(data, "iloc"):  # Its names may repeat.
        columns = [data.iloc[:, c] for c in range(len(data.columns))]
        return tuple(data.columns), [column.tolist() for column in columns]
    if names := getattr(getattr(data, "dtype", None), "names", None):
        return tuple(names), [data[name].tolist() for name in names]
    if not any(hasattr(data, name) for name in ("collect_schema", "columns", "column_names")):
        return None
    import narwhals

    frame = narwhals.from_native(data, pass_through=True)
    if isinstance(frame, narwhals.LazyFrame):
        frame = frame.collect()
    if not isinstance(frame, narwhals.DataFrame):
        raise InputError(f"a {type(data).__name__} cannot be read; convert it to a data frame")
    read = _as_compared if exact else lambda column: column.to_list()
    return tuple(frame.columns), [read(column) for column in frame.iter_columns()]


def _as_compared(column: Any) -> list[Any]:
    """Python's values lack nanoseconds, confuse the hour when clocks go back, and make NaN null."""
    import narwhals as nw

    if column.dtype.is_float():
        return [value if value == value else "NaN" for value in column.to_list()]
    if not (column.dtype.is_temporal() or column.dtype.is_nested()):
        return list(column.to_list())
    frame = column.alias("value").to_frame().with_row_index("row")
    try:
        firsts = frame.select(nw.col("row").min().over("value"))["row"].to_list()
    except Exception:  # The library cannot group this type.
        return [value if value is None else repr(value) for value in column.to_list()]
    groups = [None if null else (k,) for k, null in zip(firsts, column.is_null(), strict=True)]
    if isinstance(column.dtype, nw.Date | nw.Datetime):
        with suppress(Exception):  # Real dates can be named in `null_values`.
            values = list(column.to_list())
            return values if len(set(values)) == len(set(groups)) else groups
    return groups


def is_column(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def marked_rows(names: Sequence[Hashable], columns: Sequence[Sequence[Any]]) -> Sets:
    """Read one-hot columns: each row is the names that it marks."""
    marks = []
    for name, column in zip(names, columns, strict=True):
        try:
            meanings = {value: truth(str(value)) for value in set(column)}
        except TypeError:
            raise InputError(f"the column {name!r} holds collections; pass it alone") from None
        marks.append([meanings.get(value, False) for value in column])
        if None in marks[-1]:
            row = marks[-1].index(None)
            raise InputError(
                f"the table, row {row + 1}: {name!r} has {column[row]!r}, not 0 or 1. A table must "
                "be one-hot; for another layout, pass the sets themselves, as lists"
            )
    return [tuple(compress(names, row)) for row in zip(*marks, strict=True)]


def one_hot(data: Any, name: str) -> tuple[tuple[Hashable, ...], Sets] | None:
    """Read a matrix of marks, with its columns numbered from 0, or a mapping of such columns."""
    if hasattr(data, "tocsr") and hasattr(data, "nnz"):
        matrix = data.tocsr(copy=True)
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        if matrix.ndim != 2 or (matrix.data != 1).any():
            raise InputError(f"{name}: a sparse matrix must hold only 0 and 1; pass `matrix > 0`")
        ends, items = matrix.indptr.tolist(), matrix.indices.tolist()
        rows = [tuple(items[ends[r] : ends[r + 1]]) for r in range(matrix.shape[0])]
        return tuple(range(matrix.shape[1])), rows
    if getattr(data, "ndim", 0) == 2 and hasattr(data, "tolist"):
        data = data.tolist()
        if not _is_binary(data) and any(row.count(0) > 1 for row in data):
            raise InputError(f"{name}: a matrix with zeros must be one-hot; pass `matrix > 0`")
        if _is_binary(data):
            return tuple(range(len(data[0]))), [tuple(compress(range(len(r)), r)) for r in data]
    if isinstance(data, Mapping) and all(map(is_column, data.values())):
        columns: list[Sequence[Any]] = [list(column) for column in data.values()]
        if _is_binary(columns) and not any(isinstance(c, set | frozenset) for c in data.values()):
            return tuple(data), marked_rows(tuple(data), columns)
    return None


def _is_binary(rows: Sequence[Sequence[Any]]) -> bool:
    return (
        len(set(map(len, rows))) == 1
        and len(rows[0]) > 0
        and all(isinstance(x, int | float) and x in (0, 1) for row in rows for x in row)
    )


def looks_one_hot(rows: Sequence[Sequence[Any]]) -> bool:
    """Are these rows of 0 and 1, too long to be sets of those two names?"""
    return len(rows) > 1 and len(rows[0]) > 2 and _is_binary(rows)


def plain_sets(data: Any, name: str, none_is_name: bool = False) -> Sets:
    """Read iterables of names, the values of a mapping, or the edges of a graph. NaN is no name."""
    library = _library(data)
    if "xgi" in library:
        edges = getattr(data, "edges", data)
        if hasattr(edges, "dimembers") or not hasattr(edges, "members"):
            raise InputError(f"{name}: of XGI's objects, only an undirected hypergraph is read")
        data = edges.members()
    elif "networkx" in library and hasattr(data, "is_directed"):
        if data.is_directed() or any("bipartite" in d for _, d in data.nodes(data=True)):
            raise InputError(f"{name} is a directed or bipartite graph; pass its sets, as lists")
        data = data.edges()
    elif "hypernetx" in library:
        data = data.incidence_dict.values()
    elif isinstance(data, Mapping) and "networkx" not in library:
        data = _values(data, name)
    elif hasattr(data, "to_pylist"):
        data = data.to_pylist()
    elif hasattr(data, "tolist"):
        data, none_is_name = data.tolist(), False
    try:
        rows = list(data)
        if any(issubclass(kind, Mapping) for kind in set(map(type, rows))):
            raise TypeError("a dict is no set")
        for row in rows if rows and isinstance(rows[0], str) else ():
            if isinstance(row, str) and re.search(r"[\s,;]", row):
                raise TypeError(f"the string {row[:40]!r} would be a set of letters; split it")
        sets = list(map(tuple, rows))
        names = set(chain.from_iterable(sets))
    except TypeError as error:
        raise InputError(
            f"{name} must be an iterable of sets, each an iterable of hashable names ({error})"
        ) from None
    if looks_one_hot(sets):
        raise InputError(f"{name} looks like rows of 0 and 1; pass a one-hot matrix as an array")
    odd = (x for x in names if type(x) not in (int, str) and not (x is None and none_is_name))
    if gaps := {type(x) for x in odd if is_missing(x)}:
        sets = [tuple(x for x in row if not (type(x) in gaps and is_missing(x))) for row in sets]
    return sets


def _values(data: Mapping[Any, Any], name: str) -> Iterable[Any]:
    columns = [list(value) for value in data.values() if is_column(value)]
    if len(columns) > 1 and len(set(map(len, columns))) == 1:
        for key, column in zip(data, columns, strict=False):
            if any(column.count(x) > 1 for x in column[:50] if x is not None):
                raise InputError(
                    f"{name}: {key!r} repeats a value, so this dict holds columns, "
                    "not sets; pass the sets, as lists"
                )
    return data.values()
