"""Tables as spreadsheets save them, and as Python holds them."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from attrs import frozen

from logsquare.errors import InputError
from logsquare.formats.files import TextFile, open_text
from logsquare.storage import FilePath

SEPARATORS = "\t;,|"

_NUMBER = re.compile(r"[+-]?(\d[\d.,]*|[.,]\d+)([eE][+-]?\d+)?")
_SAMPLE_ROWS = 200

Record = tuple[int, list[str]]


@frozen(repr=False)
class Table:
    """Named columns, and rows of equal length. `lines` gives each row's line in its file."""

    columns: tuple[Hashable, ...]
    rows: Sequence[Sequence[Any]]
    lines: Sequence[int] | None = None
    has_header: bool = False
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, data: Any, columns: Iterable[Hashable] | None = None) -> Table:
        """Take a `Table`, a DataFrame, dicts, or plain rows, whose columns are numbered from 1."""
        if isinstance(data, Table):
            return data
        if isinstance(data, str) or not isinstance(data, Iterable):
            raise InputError("a table is rows or a DataFrame; `read_table` reads one from a file")
        names = None if columns is None else tuple(columns)
        if is_frame(data):
            frame: Any = data
            names = names or tuple(frame.columns)
            data = (
                frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None)
            )
        rows = list(data)
        if rows and all(isinstance(row, Mapping) for row in rows):
            names = names or tuple(dict.fromkeys(key for row in rows for key in row))
            rows = [[row.get(name) for name in names] for row in rows]
        try:
            rows = list(map(tuple, rows))
        except TypeError:
            raise InputError("each row of a table must be a sequence or a dict of values") from None
        header = tuple(range(1, len(rows[0]) + 1 if rows else 1)) if names is None else names
        if len(set(header)) < len(header):
            raise InputError(f"two columns are called {Counter(header).most_common(1)[0][0]!r}")
        for number, row in enumerate(rows, 1):
            if len(row) != len(header):
                raise InputError(
                    f"row {number} has {len(row)} values, but there are {len(header)} columns"
                )
        return cls(header, rows, has_header=names is not None)

    def place(self, row: int) -> int:
        """Return a row's line in its file, or else its number from 1."""
        return self.lines[row] if self.lines else row + 1

    def __repr__(self) -> str:
        return f"<Table: {len(self.columns):,} columns, {len(self.rows):,} rows>"


def is_frame(data: object) -> bool:
    return hasattr(data, "columns") and hasattr(data, "itertuples")


def read_table(
    path: FilePath,
    *,
    header: bool | None = None,
    separator: str | None = None,
    encoding: str | None = None,
) -> Table:
    """Read a CSV file. What had to be guessed or passed over is told in the table's `notes`."""
    with open_text(path, encoding) as text:
        return table_from(text, list(records(text, separator)), header)


def records(text: TextFile, separator: str | None = None) -> Iterator[Record]:
    """Yield the line and the trimmed cells of each row that is not empty."""
    separator = {"tab": "\t", "\\t": "\t"}.get(separator or "", separator)
    if separator is not None and (len(separator) != 1 or separator in '"\r\n'):
        raise InputError(f"a separator is one character or `tab`, not {separator!r}")
    hint = re.fullmatch(r"sep=(.)\s*", next(text.lines(), ""))
    separator = separator or (hint[1] if hint else _sniff(text))
    return (record for record in _split(text, separator) if not (hint and record[0] == 1))


def table_from(text: TextFile, rows: list[Record], header: bool | None) -> Table:
    if not rows:
        raise InputError(f"{text.name} has no rows")
    notes = []
    common = Counter(len(cells) for _, cells in rows).most_common()
    width = max(w for w, count in common if count == common[0][1])
    titles = _titles(rows, width)
    for line, cells in rows[:titles]:
        title = " ".join(cells).strip()[:60]
        notes.append(f"line {line} was taken for a title and passed over: {title!r}")
    rows = rows[titles:]
    lines = [line for line, _ in rows]
    used = max(_filled(cells) for _, cells in rows)
    for line, cells in rows:
        if len(cells) < min(width, used) or any(cells[width:]):
            raise text.error(line, f"this row has {len(cells)} fields, but most have {width}")
    kept = [c for c in range(used) if any(cells[c] for _, cells in rows)]
    if len(kept) < used:
        notes.append(f"{used - len(kept)} empty column(s) were passed over")
    body = [cells if len(cells) == len(kept) else [cells[c] for c in kept] for _, cells in rows]
    if header is None:
        header = _looks_like_header(body)
        notes.append(
            f"line {lines[0]} was taken for a header (--no-header if it is data)"
            if header
            else "no header was assumed; columns are numbered from 1 (--header if there is one)"
        )
    if not header:
        return Table(tuple(str(c + 1) for c in range(len(kept))), body, lines, False, tuple(notes))
    if len(body) == 1:
        raise text.error(lines[0], "no rows below this header (--no-header if it is data)")
    names = tuple(name or f"column {c + 1}" for c, name in enumerate(body[0]))
    if len(set(names)) < len(names):
        raise text.error(
            lines[0], f"two columns are called {Counter(names).most_common(1)[0][0]!r}"
        )
    return Table(names, body[1:], lines[1:], True, tuple(notes))


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def csv_text(rows: Iterable[Iterable[object]], *, defuse: bool = False) -> str:
    """Write CSV. With `defuse`, text that a spreadsheet would run gets a leading `'`."""

    def safe(cell: object) -> object:
        risky = (
            defuse and isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r"))
        )
        return f"'{cell}" if risky else cell

    output = io.StringIO()
    csv.writer(output, lineterminator="\n").writerows(map(safe, row) for row in rows)
    return output.getvalue()


def _split(text: TextFile, separator: str) -> Iterator[Record]:
    # Blanks after a closing quote would offend the strict reader, which finds unclosed quotes.
    padding = re.compile(rf'" +(?={re.escape(separator)}|$)') if separator != " " else None
    lines = (padding.sub('"', x) if padding and '" ' in x else x for x in text.lines())
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for row in reader:
            if any(cells := list(map(str.strip, row))):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise text.error(line, f"a quote is unclosed or misplaced ({error})") from None


def _sniff(text: TextFile) -> str:
    """Choose the separator that cuts the most rows into the same number of fields."""

    def score(separator: str) -> tuple[bool, int, int]:
        try:
            counts = Counter(
                len(cells) for _, cells in islice(_split(text, separator), _SAMPLE_ROWS)
            )
        except InputError:
            return False, 0, 0
        split = [count for fields, count in counts.items() if fields > 1]
        return 2 * sum(split) >= counts.total() and bool(split), max(split, default=0), sum(split)

    scores = {separator: score(separator) for separator in SEPARATORS}
    best = max(SEPARATORS, key=scores.__getitem__)
    return best if scores[best][2] else ","


def _filled(cells: list[str]) -> int:
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return end


def _titles(rows: list[Record], width: int) -> int:
    """Count the rows at the top that hold a lone remark, above a row that is filled."""
    for k, (_, cells) in enumerate(rows[:10]):
        filled = sum(map(bool, cells))
        lone = (
            filled == 1 and cells[0] and not is_number(cells[0]) and (width > 2 or len(cells) == 1)
        )
        if not (lone and width > 1) and not (cells[0].startswith("#") and len(cells) != width):
            padded = any(len(above) >= width for _, above in rows[:k])
            # A padded title could as well be a row of data with blanks, unless a header follows.
            return (
                k
                if not padded
                or _looks_like_header(
                    [cells for _, cells in rows[k:] if len(cells) >= width], rough=True
                )
                else 0
            )
    return 0


def _looks_like_header(rows: list[list[str]], rough: bool = False) -> bool:
    """A header has distinct names, of which none is a number or comes again in its column."""
    if not rows:
        return False
    first, rest = rows[0], rows[1:]
    names = [name for name in first if name]
    blanks_allowed = rough or all(first[1:])
    if not blanks_allowed or len(set(names)) < len(names) or any(map(is_number, names)):
        return False
    return not any(
        name and any(row[c : c + 1] == [name] for row in rest) for c, name in enumerate(first)
    )
