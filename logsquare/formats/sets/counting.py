"""Numbers that count or place the names of a file, and are no names themselves."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import groupby, pairwise

from logsquare.formats.text.cells import is_number
from logsquare.formats.text.headers import MISSING, Rows, counts_items, is_figure, is_grouped


def _whole(cells: Iterable[str]) -> bool:
    return all(cell.isascii() and cell.isdigit() and len(cell) < 12 for cell in cells)


def counted_by(top: Sequence[str], rows: Iterable[Sequence[str]]) -> int:
    """Return the number of rows, if `top` gives that and perhaps the number of names. Else 0."""
    if not 0 < len(top) <= 3 or not _whole(top):
        return 0
    counts, names, height = list(map(int, top)), set[str](), 0
    for height, row in enumerate(rows, 1):
        names.update(filter(None, row))
        if height > max(counts):
            return 0
    if height not in counts[:2]:
        return 0
    counts.remove(height)
    if not counts or not _whole(names):
        return height if counts[:1] in ([], [len(names)]) else 0
    largest = max(map(int, names), default=0)
    return height if largest <= counts[0] <= 2 * largest + 1 else 0


def leading_figures(rows: Rows) -> int:
    """Return how many cells begin each row, if they are rising identifiers and the set's size."""
    for c in (2, 1) if len(rows) > 2 and len(set(map(len, rows))) > 1 else ():
        if all(len(row) > c and _whole(row[: c + 1]) for row in rows):
            rising = all(int(a[0]) <= int(b[0]) for a, b in pairwise(rows))
            if rising and counts_items([row[c] for row in rows], [row[c + 1 :] for row in rows]):
                return c + 1
    return 0


def adds_nothing(ids: Sequence[str], column: Sequence[str]) -> bool:
    """In the long layout: does a column repeat the identifier, or number each basket's items?"""
    if not is_grouped(ids) or not _whole(column):
        return False
    first = int(column[0])
    places = [str(first + k) for _, run in groupby(ids) for k, _ in enumerate(run)]
    return list(column) == list(ids) or (first < 2 and list(column) == places)


def ends_in_figures(rows: Rows) -> bool:
    """Is each row some items and then a number, such as its price?

    Items may stand in any place. Columns that each have their own names are a record's fields.
    """
    if len(rows) < 2 or not all(len(row) > 1 and is_figure(row[-1]) for row in rows):
        return False
    places: dict[str, set[int]] = {}
    for row in rows:
        for c, cell in enumerate(row[:-1]):
            if cell and cell not in MISSING:
                places.setdefault(cell, set()).add(c)
    words = not any(is_number(name) for name, at in places.items() if at != {0})
    return words and any(len(at) > 1 for at in places.values())
