"""Telling a title, a header and a column of identifiers from rows of names."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from logsquare.formats.text.cells import is_number
from logsquare.hypergraphs.from_objects import truth

Rows = Sequence[Sequence[str]]

MISSING = frozenset(["NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "None", "NONE", "null",
                     "NULL", "\\N", "-", "?"])  # fmt: skip

_OWNER = (
    "transaction|trans|txn|tx|order|basket|invoice|receipt|bill|cart|customer|member|user|session"
    "|hyperedge|edge|set|row"
)
_ID = re.compile(rf"({_OWNER})s?( ?(id|no|nr|number|num|key))?|(.* )?t?id|index|no|nr|unnamed 0|")
_ORDER = re.compile("trans|txn|tid|order|basket|invoice|receipt|bill|cart")
_ITEM = re.compile(
    r"(item|product|article|sku|node|vertex|vertice|element|itemset|good|description)( ?s)?"
    r"( ?(id|name|description|code|list|no|bought|purchased))?"
)
_OTHER = re.compile(r"date|time|quantity|qty|count|size|price|source|target|from|to|weight|n items")
_FILLER = re.compile(r"(?i:0|-1|-9+|\W+|n/?a|nan|nil|none|null|missing|empty|undefined)")
_SERIES = re.compile(r"(.*?)(\d{1,9})")
_STEM = re.compile(r"(?i:(item|product|col|column|var|field|node|vertex|unnamed)s?\W*_?)|[VX]\.*")
_CODE = re.compile(r"(?i:[\da-f-]{6,}|\S+@\S+\.\w+)")
_DATE = re.compile(
    r"\d{1,4}[-/.:]\d\d?[-/.:]\d{1,4}([ T]\d.*)?|\d\d?:\d\d"
    r"|(\d\d?[-. ]+[A-Z][a-z]{2,8}|[A-Z][a-z]{2,8} \d\d?,)[- ]\d{2,4}( \d.*)?"
)


def _words(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))).lower()


def names_id(name: str) -> bool:
    return bool(_ID.fullmatch(_words(name))) and not (name.strip("#") and not _words(name))


def names_items(name: str) -> bool:
    return bool(_ITEM.fullmatch(_words(name)))


def long_columns(head: Sequence[str], body: Rows) -> tuple[int, int] | None:
    """Find the one column of orders and the one of items, where no other can undo a purchase."""
    owners = [c for c, name in enumerate(head) if _ORDER.match(_words(name)) and names_id(name)]
    items = [c for c, name in enumerate(head) if names_items(name)]
    if len(owners) != 1 or len(items) != 1 or any(len(row) != len(head) for row in body):
        return None
    columns = list(zip(*body, strict=True))
    others = [x for c, x in enumerate(columns) if c not in (*owners, *items) and not is_serial(x)]
    figures = any(is_number(cell) for column in others for cell in column) or any(
        all(truth(cell) is not None for cell in column) and any(column) for column in others
    )
    return None if figures or len(set(columns[owners[0]])) == len(body) else (owners[0], items[0])


def is_label(name: str) -> bool:
    """Is this what people call a column, rather than an item?"""
    return names_id(name) or names_items(name) or bool(_OTHER.fullmatch(_words(name)))


def is_total(cell: str) -> bool:
    return bool(re.fullmatch(r"(?i:(grand )?totals?|sum):?( [\d .,]+)?", cell.strip()))


def is_figure(cell: str) -> bool:
    return is_number(cell.strip("$€£¥ ")) or bool(_DATE.fullmatch(cell))


class Series(NamedTuple):
    columns: range
    stem: str


def series(head: Sequence[str]) -> Series | None:
    """Find `Item 1, Item 2, …` or `0, 1, …` in a row. Only at its end may it be one cell long."""
    found = [_SERIES.fullmatch(name) for name in head]
    stop = max((c + 1 for c, each in enumerate(found) if each), default=0)
    if not stop or (last := found[stop - 1]) is None:
        return None
    start, stem, number = stop - 1, last[1], int(last[2])
    while start and (one := found[start - 1]) and (one[1], int(one[2])) == (stem, number - 1):
        start, number = start - 1, number - 1
    placed = stop == len(head) or (stop - start > 1 and all(head[stop:]))
    counted = number <= 2 and (stem or number <= 1)
    return Series(range(start, stop), stem) if placed and counted else None


def is_header(head: Sequence[str], body: Rows) -> bool:
    """Does this row name the columns of the rows below, beyond doubt?"""
    if not body:
        return len(head) > 1 and all(map(is_label, head))
    widest = len(head) >= max(map(_filled, body))
    cells = {cell for row in body for cell in row}
    if widest and (found := series(head)) is not None:
        columns, stem = found
        others = [name for c, name in enumerate(head) if c not in columns]
        labelled = all(map(is_label, others))
        full = all(len(row) == len(head) for row in body)
        padded = full and not all(map(all, body))
        if not stem and (len(columns) > 1 or (head[-1] == "0" and labelled)):
            names = {x for row in body for x in row[columns.start : columns.stop]} - MISSING - {""}
            floats = any(name.endswith(".0") for name in names)
            listed = len(head) > 1 or any(re.match(r"[\[{(]", name) for name in names)
            last = {x for row in body for x in row[columns.stop - 1 : columns.stop]} & names
            words = listed and not any(map(is_number, last if full and last else names))
            if (others and labelled) or words or (padded and floats):
                return True
        elif stem and (_STEM.fullmatch(stem) or (padded and len(columns) > 2)):
            return not any(_stem(cell) == stem for cell in cells) or _is_labels(head, cells, widest)
    return _is_labels(head, cells, widest)


def _is_labels(head: Sequence[str], cells: set[str], widest: bool) -> bool:
    names = set(filter(None, head))
    if names & cells:
        return False
    labels = sum(map(is_label, names))
    return bool(labels) and (labels == len(names) or (widest and is_label(head[0])))


def is_grouped(column: Sequence[str]) -> bool:
    """Do equal cells stand together, in three runs or more, not all of them one row long?"""
    return 2 < sum(1 for _ in groupby(column)) == len(set(column)) < len(column)


def shares_names(head: Sequence[str], body: Rows) -> bool:
    names = set(filter(None, head))
    return any(not names.isdisjoint(row) for row in body)


def is_transposed(head: Sequence[str], body: Rows) -> bool:
    """Are the columns named like sets, as `T1, T2, …` are, or the rows like items?"""
    found, labels = series(head), [row[0] for row in body]
    if found is None or len(found.columns) < 3 or len(set(labels)) < 3:
        return False
    if found.stem:
        return found.stem in "Tt" or names_id(found.stem)
    marks = all(truth(cell) is not None for row in body for cell in row[1:])
    return marks and not any(map(is_figure, labels)) and not is_serial(labels)


def padding(rows: Rows) -> set[str]:
    """Find a filler such as 0, -1 or `none`: the one name that repeats, and only at the end."""
    last = Counter(row[-1] for row in rows if len(row) > 2 and row[-1] and row[-1] == row[-2])
    for filler in last if len(last) == 1 else ():
        tails = (set(row[row.index(filler) :]) for row in rows if filler in row)
        if _FILLER.fullmatch(filler) and all(tail == {filler} for tail in tails):
            return {filler}
    return set()


def stands_apart(head: Sequence[str], body: Rows) -> bool:
    """Is this row the widest, and the only one that shares no name with another?"""
    counts = Counter(cell for row in body for cell in set(row) if cell)
    if len(body) < 3 or _filled(head) < max(2, *map(_filled, body)) or counts.keys() & set(head):
        return False
    return 10 * sum(any(counts[cell] > 1 for cell in row) for row in body) >= 9 * len(body)


def words_over_numbers(head: Sequence[str], body: Rows) -> bool:
    numbers = all(is_number(cell) for row in body for cell in row if cell and cell not in MISSING)
    return len(body) > 1 and numbers and any(c and not is_number(c) for c in head[:1])


def counts_items(column: Sequence[str], rest: Rows) -> bool:
    sizes = (sum(cell not in MISSING for cell in row if cell) for row in rest)
    return all(cell == str(size) for cell, size in zip(column, sizes, strict=True))


def odd_ending(rows: Rows) -> str | None:
    """Say what the last cells might be, if they all differ in kind from those before them."""
    filled = [names for row in rows if (names := [cell for cell in row if cell])]
    if len(filled) < 2 or min(map(len, filled)) < 2:
        return None
    last, others = {row[-1] for row in filled}, {cell for row in filled for cell in row[:-1]}
    if last in ({"0"}, {"-1"}) and all(map(str.isdigit, others)):
        return "an end mark, as in DIMACS"
    sizes = len(last) > 2 and all(row[-1] == str(len(row) - 1) for row in filled)
    fractions = any(re.search(r"\.\d*[1-9]", x) for x in last) and all(map(str.isdigit, others))
    words = max(map(len, filled)) > 2 and not any(map(is_number, others))
    odd = words or fractions or (sizes and len(filled) > 4)
    return "a weight or a count" if odd and all(map(is_number, last)) else None


def is_serial(column: Sequence[str]) -> bool:
    """Does it count up by one, as `1, 2, 3` and `T7, T8, T9` do?"""
    found = [_SERIES.fullmatch(cell) for cell in column]
    return all(a and b and (a[1], int(a[2]) + 1) == (b[1], int(b[2])) for a, b in pairwise(found))


def is_foreign_to(column: Sequence[str], rest: Rows) -> bool:
    """Is a column all numbers, dates, `label:` or `T17`, while the other cells are not?"""
    others = {cell for row in rest for cell in row if cell}
    if not others or not all(column):
        return False
    if all(cell.endswith(":") for cell in column):
        return True
    if all(map(str.isdigit, column)) and any(re.fullmatch(r"\d+( +\d+)+", x) for x in others):
        return True
    if all(map(is_figure, column)):
        last = {row[_filled(row) - 1] for row in rest if any(row)} - MISSING
        plain = all(map(str.isdigit, last)) and not any(map(is_number, column))
        return plain or 2 * sum(map(is_figure, last)) < len(last)
    coded = len(set(column)) == len(column) > 3 and min(map(len, column)) > 5
    if coded and all(map(_CODE.fullmatch, column)) and not any(map(_CODE.fullmatch, others)):
        return True
    stems = set(map(_stem, column))
    return len(stems) == 1 and None not in stems and not stems & set(map(_stem, others))


def _stem(cell: str) -> str | None:
    found = _SERIES.fullmatch(cell)
    return found[1] if found else None


def _filled(row: Sequence[str]) -> int:
    return max((c + 1 for c, cell in enumerate(row) if cell), default=0)
