"""One-hot tables: a column for each item, and a mark where a basket has it."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import cache

from logsquare.formats.text.cells import Record, is_number
from logsquare.formats.text.guesses import Reading, shown
from logsquare.formats.text.headers import MISSING, padding
from logsquare.hypergraphs.from_objects import truth

_POSITIVE = ">0"


def is_one_hot(head: Sequence[str], body: Sequence[Sequence[str]]) -> bool:
    """Are most columns marks or quantities under a name, rather than names themselves?"""
    width = len(head)
    if width < 2 or not body or any(len(row) > width for row in body):
        return False
    if padding([head, *body]) and any(truth(cell) is None for row in body for cell in row[1:2]):
        return False
    columns = [[row[c] if c < len(row) else "" for row in body] for c in range(width)]
    if all(set(column) <= {name, ""} for name, column in zip(head, columns, strict=True)):
        return any(row[c + 1] and not row[c] for row in body for c in range(len(row) - 1))
    marked = [c for c, column in enumerate(columns) if _is_marks(column)]
    whole = all(len(row) == width for row in body)
    named = not any(map(is_number, head[1:]))
    if (2 * len(marked) > width or marked == [*range(1, width)]) and any(
        any(columns[c]) for c in marked
    ):
        rows = [[row[c] for c in marked if c < len(row)] for row in body]
        values = {cell for row in rows for cell in row}
        if any(len(set(filter(None, row))) < sum(map(bool, row)) for row in rows):
            return whole or (named and not values & set(head))
        return whole and named and not values & set(head[1:]) and len(values - {""}) <= 2
    values = {cell for column in columns[1:] for cell in column}
    if not whole or not named or values & set(head[1:]):
        return False
    if 2 * sum(len(set(filter(None, row))) < sum(map(bool, row)) for row in _gapless(body)) > len(
        body
    ):
        return True  # Baskets seldom list an item twice.
    if all(is_number(value) or truth(value) is False for value in values):
        gaps = any(row[c + 1] and not row[c] for row in body for c in range(width - 1))
        return gaps or sum(row.count("0") for row in body) > len(body) / 2
    return len(values) <= 2 and any(len(set(row)) < width - 1 + (width == 3) for row in body)


def _gapless(body: Sequence[Sequence[str]]) -> list[list[str]]:
    return [[cell for cell in row if cell not in MISSING] for row in body]


def _is_marks(column: Sequence[str]) -> bool:
    """A few strays do not count against a column; they are reported later, with their line."""
    return 10 * sum(truth(cell) is None for cell in column) < len(column)


def is_unset(cell: str) -> bool:
    return truth(cell) is False


def holds_marks(name: str, column: Sequence[str]) -> bool:
    return all(cell == name or truth(cell) is not None for cell in column)


def marked_items(reading: Reading, names: Sequence[str], body: Sequence[Record]) -> list[list[str]]:
    """Return the names that each row marks."""
    is_set = cache(_marking(reading, names, body))
    baskets = []
    for number, row in body:
        marks = [
            cell == name or None if (mark := is_set(cell)) is None else mark
            for name, cell in zip(names, row, strict=True)
        ]
        if None in marks:
            name, cell = names[marks.index(None)], row[marks.index(None)]
            cause = (
                f"this one-hot table has quantities; --present '{_POSITIVE}' counts each above 0"
                if is_number(cell)
                else "name the marks with --present, or a column that is no item with --id-column"
            )
            raise reading.refusal(number, f"{name!r} has {cell[:40]!r}, not 0 or 1: {cause}")
        baskets.append([name for name, mark in zip(names, marks, strict=True) if mark])
    return baskets


def _marking(
    reading: Reading, names: Sequence[str], body: Sequence[Record]
) -> Callable[[str], bool | None]:
    values = {cell for _, row in body for cell in row}
    present = reading.listed("present")
    if present is None:
        unknown = [value for value in values if truth(value) is None and value not in names]
        # The one other value beside blanks can only mean that the item is there.
        lone = len(unknown) == 1 and values - {unknown[0]} <= {""} and not is_number(unknown[0])
        present = sorted(unknown if lone else filter(truth, values))
        reading.take(f"marked by {shown(present) or 'the name'}", "--present")
        return lambda cell: True if cell in present else truth(cell)
    if _POSITIVE in present:
        return lambda cell: (
            bool(re.match(r"\+?[\d.,]*[1-9]", cell)) if is_number(cell) else truth(cell)
        )
    return lambda cell: cell in present
