"""Tables as people save them. A cell is tidied only where that makes no two cells equal."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain, islice, product, repeat
from typing import NamedTuple, Unpack

from logsquare.errors import InputError
from logsquare.formats.tables.table import Table
from logsquare.formats.text import cells
from logsquare.formats.text.cells import NONE, SPACE, SPACES, Quoted, Record, is_number
from logsquare.formats.text.decoding import cleaned, open_text
from logsquare.formats.text.guesses import Reading, TableHints, shown
from logsquare.formats.text.headers import MISSING, is_figure, is_serial, is_total
from logsquare.formats.text.refused_formats import refuse_foreign
from logsquare.output.files import FilePath

_SAMPLE = 50
_LONG = 500


class _Grid(NamedTuple):
    lines: Sequence[int]
    columns: Sequence[Sequence[str]]


def read_table(
    path: FilePath,
    *,
    header: bool | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    **hints: Unpack[TableHints],
) -> Table:
    """Read CSV or .xlsx. The table's `notes` say what was guessed, and which option says more."""
    with open_text(path, encoding, hints.get("sheet")) as text:
        return table_in(Reading(text, {"header": header, "separator": separator, **hints}))


def table_in(reading: Reading) -> Table:
    text, hints = reading.text, reading.hints
    content = "".join(text.pieces())
    reading.check_rows(content.count("\n"))
    lines = content.rstrip("\x1a\n").split("\n")
    start = hints.get("skip") or 0
    given = cells.separator_named(hints.get("separator"))
    if start < len(lines) and (declared := cells.declared(lines[start])):
        given, start = given or declared, start + 1
    if given is None:
        refuse_foreign(
            reading, enumerate(lines[start:3], start + 1), sets=False, option="--separator"
        )
    given = given or ("," if text.sheet else _separator(reading, lines, start))
    reading.take(cells.separator_shown(given), "--separator")
    start = _below_title(reading, lines, start, given)
    plain = content.isascii() and not any(sign in content for sign in '" \t\0\x1a' if sign != given)
    grid = _even_grid(lines, start, given, plain) if '"' not in content else None
    grid = grid or _grid(reading, lines, start, given)
    if hints.get("separator") is None and (len(grid.columns) == 1 or given == SPACES):
        _doubt_uncut(reading, grid, SPACE if given == SPACES else cells.SEPARATORS + cells.RARE)
    return _named(reading, grid, tidy=not plain)


def _doubt_uncut(reading: Reading, grid: _Grid, signs: str) -> None:
    """A column whose heading and cells all hold a sign equally often may be several columns."""
    for column, sign in product(grid.columns, signs):
        top = [cell.strip() for cell in column[:_SAMPLE]]
        even = len(top) > 2 and len({cell.count(sign) for cell in top}) == 1
        if even and sign in top[0] and not is_figure(top[0]):
            what = f"{top[0][:40]!r} was read as one column, though every row has {sign!r} there"
            reading.doubt(grid.lines[0], what, "--separator")
            return


def _separator(reading: Reading, lines: list[str], start: int) -> str:
    """Choose the sign that cuts the most rows into the same number of cells, or else blanks."""
    sample = cells.bare("\n".join(lines[start : start + _SAMPLE])).split("\n")
    sample = [line for line in sample if line.strip() and not line.startswith("# ")]
    scores, text = {}, "".join(sample)
    for sign in cells.SEPARATORS:
        if sign in text:
            cuts = list(filter(None, map(str.count, sample, repeat(sign))))
            agreeing = max(map(cuts.count, set(cuts)))
            # Below a lone heading, signs that come and go are part of the text.
            if 2 * len(cuts) >= len(sample) and (
                sign in sample[0] or agreeing == len(cuts) or len(cuts) > 10
            ):
                scores[sign] = agreeing, sign in sample[0], len(cuts)
    if scores:
        return max(scores, key=scores.__getitem__)
    for sign in cells.RARE if len(sample) > 1 else ():
        heading = [cell.strip() for cell in sample[0].split(sign)]
        named = sum(map(bool, heading)) > 1 and not any(re.match(r"[\d/]", x) for x in heading)
        if len({line.count(sign) for line in sample}) == 1 and named:
            return sign
    for blanks in SPACE, SPACES:
        widths = [len(cells.split(line, blanks)) for line in sample]
        below = set(widths[1:] or widths)
        if len(below) == 1 and max(below) > 1:
            numbered = all(line.lstrip()[0] in "Q0123456789" for line in sample[1:])
            if (
                widths[0] == max(below)
                or (numbered and widths[0] > 1)
                or widths[0] > max(below) > 2
            ):
                if reading.text.suffix == ".csv":
                    reading.doubt(start + 1, "spaces were taken to part the columns", "--separator")
                return blanks
    for sign in *cells.SEPARATORS, SPACE:
        if (
            sample
            and sign in sample[0].strip()
            and 2 * sum(sign in x for x in sample) > len(sample)
        ):
            cause = f"the rows have unequal numbers of {cells.NAMES[sign]}; quote the cells that "
            raise reading.refusal(start + 1, f"{cause}hold them, or give --separator none")
    return NONE if not sample or "," not in sample[0] else ","


def _below_title(reading: Reading, lines: list[str], start: int, separator: str) -> int:
    """Return the index of the first line of the table. A title is a lone remark above it."""
    top = [cells.split(line, separator) for line in lines[start : start + 2]]
    if (
        len(top) == 2
        and len(top[0]) == len(top[1]) > 1
        and top[0][1].strip(' "')
        and "#" not in top[0][0]
        and separator not in (SPACE, SPACES)
    ):
        return start
    numbered = enumerate(lines[start : start + _SAMPLE], start + 1)
    rows = [(n, cells.split(cells.bare(x), separator)) for n, x in numbered if x.strip()]
    rows = [(n, row) for n, row in rows if any(map(str.strip, row)) or separator == NONE]
    if not rows:
        raise InputError(f"{reading.text.name} has no rows")
    widths = [len(row) for _, row in rows]
    width = max(set(widths), key=lambda w: (widths.count(w), w))
    titles = 0
    while reading.hints.get("skip") is None and titles < min(10, len(rows) - 1):
        first, *others = rows[titles][1]
        lone = not any(map(str.strip, others)) and not is_number(first) and width > 1
        gap = rows[titles + 1][0] > rows[titles][0] + 1 and " " in first.strip()
        blanks = separator in (SPACE, SPACES) and len(others) >= width
        remark = first.startswith("#") and (
            len(others) + 1 != width or (width == 1 and " " in first)
        )
        opens = '"' in first[:1]  # A quoted cell that goes on in the next line.
        if opens or not (
            remark
            or blanks
            or (lone and (gap or not others or " " in first.strip()))
            or (gap and width == 1)
        ):
            break
        titles += 1
    # A title that is padded to the table's width could be a row with empty cells.
    padded = [n for n, row in rows[:titles] if len(row) == width > 1]
    if padded and reading.hints.get("header") is False:
        reading.doubt(padded[0], "this could be a title, but was read as a row", "--skip")
        return padded[0] - 1
    if padded and rows[titles][0] == padded[-1] + 1:
        reading.doubt(padded[0], "this could be a row, but was taken for a title", "--skip 0")
    if titles == 1 and not padded and rows[1][0] == rows[0][0] + 1 and rows[0][1][0].isalpha():
        reading.doubt(rows[0][0], "this could head one column, but was taken for a title", "--skip")
    if titles:
        reading.take(f"line {rows[titles - 1][0]} is a title", "--skip")
    return rows[titles][0] - 1


def _even_grid(lines: list[str], start: int, separator: str, plain: bool) -> _Grid | None:
    """Cut the whole text at once, if every line is full and has as many separators as the first."""
    body = lines[start:]
    if separator in (SPACE, SPACES, NONE):
        return None
    columns: Sequence[Sequence[str]] | None = None
    if plain and len(body) > _LONG and separator.isascii():
        from logsquare.formats.tables.long_columns import coded_columns

        columns = coded_columns("\n".join(body), separator)
    if columns is None:
        if len(cuts := set(map(str.count, body, repeat(separator)))) > 1:
            return None
        width, flat = max(cuts) + 1, separator.join(body).split(separator)
        columns = [flat[c::width] for c in range(width)]
    gaps = "" in map(str.strip, getattr(columns[0], "values", columns[0]))
    if gaps and "" in map(str.strip, body, repeat(f"{separator} ")):
        return None
    return _Grid(range(start + 1, len(lines) + 1), columns)


def _grid(reading: Reading, lines: list[str], start: int, separator: str) -> _Grid:
    numbered = enumerate(islice(lines, start, None), start + 1)
    rows = _with_empty_rows(reading, list(cells.records(reading, numbered, separator)), separator)
    if not rows:
        raise InputError(f"{reading.text.name} has no rows")
    counts = Counter(len(row) for _, row in rows)
    width = max(counts, key=lambda w: (counts[w], w))
    if counts == {width: len(rows) - 1, width - 1: 1} and len(rows[0][1]) < width:
        if all(isinstance(row[0], Quoted) or row[0].isdigit() for _, row in rows[1:]):
            rows[0][1].insert(0, "")  # R gives the column of row names no heading.
        elif not any(row[-1].strip() for _, row in rows[1:]):
            width -= 1
    for number, row in rows:
        if len(row) < width and not any(any(other[len(row) :]) for _, other in rows):
            width = len(row)
        elif len(row) < width or "".join(row[width:]).strip():
            cause = f"this row has {len(row)} fields, but most have {width} (see --separator)"
            raise reading.refusal(number, cause)
    return _Grid([n for n, _ in rows], [[row[c] for _, row in rows] for c in range(width)])


def _with_empty_rows(reading: Reading, rows: list[Record], separator: str) -> list[Record]:
    """An empty row among the others is a row of nulls. After the last, it is a sheet's margin."""
    keep = reading.hints.get("empty_rows")
    if separator != NONE:
        rows = [r for r in rows if len(r[1]) > 1 or "".join(r[1]).strip() or _is_quoted(r[1])]
    empty = [k for k, (_, row) in enumerate(rows) if not "".join(row).strip()]
    empty = [k for k in empty if separator != NONE or not _is_quoted(rows[k][1])]
    margin = {k for at, k in enumerate(empty) if len(rows) - k == len(empty) - at}
    if keep is None and margin:
        reading.take("no empty rows at the end", "--empty-rows")
    if keep is None and len(empty) > len(margin):
        reading.doubt(rows[empty[0]][0], "an empty row counts as a row of nulls", "--no-empty-rows")
    dropped = margin if keep is None else set() if keep else set(empty)
    return [row for k, row in enumerate(rows) if k not in dropped]


def _is_quoted(row: list[str]) -> bool:
    return any(isinstance(cell, Quoted) for cell in row)


def _named(reading: Reading, grid: _Grid, tidy: bool) -> Table:
    lines, columns = grid
    kept = [column for column in columns if any(map(str.strip, column))] or columns[:1]
    if len(kept) < len(columns):
        reading.taken.append(f"{len(columns) - len(kept)} empty column(s) passed over")
    first = [cleaned(column[0]).strip() for column in kept]
    header = reading.hints.get("header")
    if header is None:
        header = _looks_like_header(first, kept)
    if header:
        reading.take(f"line {lines[0]} is a header", "--no-header")
        names = tuple(_tidied(c[0]) or f"column {k}" for k, c in enumerate(kept, 1))
        if len(lines) == 1:
            raise reading.refusal(lines[0], "no rows below this header (--no-header if it is data)")
        if len(set(names)) < len(names):
            twice = Counter(names).most_common(1)[0][0]
            raise reading.refusal(lines[0], f"two columns are called {twice!r}")
        lines, kept = lines[1:], [column[1:] for column in kept]
    else:
        if reading.hints.get("header") is None and any(map(_is_named_twice, kept)):
            reading.doubt(lines[0], "this could be a header of two rows", "--skip 1 or --no-header")
        elif reading.hints.get("header") is None and _stands_out(first, kept):
            reading.doubt(lines[0], "this could be a header, but was read as a row", "--header")
        reading.take("no header, so columns are numbered from 1", "--header")
        names = tuple(str(c + 1) for c in range(len(kept)))
    if (
        len(lines) > 2
        and len(kept) > 1
        and is_total(kept[0][-1])
        and kept[0].count(kept[0][-1]) < 2
    ):
        reading.doubt(lines[-1], "this could be a row of totals, but counts as data", "delete it")
    if tidy and reading.hints.get("trim") is not False:
        kept = [_tidy_column(reading, lines, column) for column in kept]
    return Table(names, kept, len(lines), lines, header, reading.notes())


def _tidied(cell: str) -> str:
    return str(cleaned(cell)) if isinstance(cell, Quoted) else cleaned(cell).strip()


def _tidy_column(reading: Reading, lines: Sequence[int], column: Sequence[str]) -> Sequence[str]:
    tidy = {cell: _tidied(cell) for cell in set(column)}
    counts = Counter(filter(None, tidy.values()))
    if len(counts) < counts.total() and not reading.hints.get("trim"):
        alike = sorted(cell for cell in tidy if tidy[cell] == counts.most_common(1)[0][0])
        what = f"{shown(alike)} differ only in blanks or in Unicode form, and count as different"
        reading.doubt(lines[max(map(column.index, alike))], what, "--trim or --no-trim")
        return column
    return list(map(tidy.__getitem__, column))


def _looks_like_header(first: list[str], columns: Sequence[Sequence[str]]) -> bool:
    """A header has distinct names, of which none is a number or comes again in its column."""
    names = first[1:] if first[0] == "" else first
    if not all(names) or len(set(names)) < len(names):
        return False
    if any(map(is_number, names)):  # pandas calls nameless columns 0, 1, 2.
        words = not all(map(is_number, chain.from_iterable(c[1:_SAMPLE] for c in columns[-1:])))
        counted = len(names) > 1 and names == list(map(str, range(len(names))))
        return counted and (words or first[0] == "")
    return bool(names) and not any(c[0] and c.count(c[0]) > 1 for c in columns)


def _stands_out(first: list[str], columns: Sequence[Sequence[str]]) -> bool:
    """Is this row no fit header, yet unlike the rest: a word above numbers, or a run of years?"""
    years = len(first) > 2 and all(re.fullmatch(r"(19|20)\d\d", x) for x in first[1:])
    for name, column in zip(first, columns, strict=True):
        if name[:1].isalpha() and name not in MISSING:
            below = set(column[1:_SAMPLE]) - {column[0]}
            if len(below) > 1 and all(is_number(cell.strip()) for cell in below):
                return True
    return years and is_serial(first[1:])


def _is_named_twice(column: Sequence[str]) -> bool:
    words = len(column) > 4 and column[1].isalpha() and not is_number(column[0])
    return words and all(map(is_number, column[2:_SAMPLE]))
