"""The sets of a file, once its layout is settled."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator

from logsquare.formats.sets import one_hot
from logsquare.formats.sets.layouts import Layout
from logsquare.formats.sets.plausibility import checked
from logsquare.formats.text import cells, headers
from logsquare.formats.text.cells import Line, Record
from logsquare.formats.text.guesses import Reading
from logsquare.formats.text.syntax import LOOSE, SAMPLE, Syntax, settle


def read_sets(
    reading: Reading, *, baskets: bool, plain: bool = False
) -> tuple[list[str] | None, Iterator[list[str]]]:
    """Return the items that a one-hot table names, and the sets. With one set a row, they stream.

    With `plain`, no header, column or layout is guessed.
    """
    layout = Layout(reading, baskets=baskets, plain=plain)
    body = _filled(layout, layout.body())
    if layout.kind == "one-hot":
        return _one_hot(layout, list(body))
    if layout.kind == "long":
        sets = _long(layout, body)
    elif layout.kind == "attributes":
        sets = (_attributes(layout, number, row) for number, row in body)
    elif layout.kind == "cell":
        sets = _in_cells(layout, [(n, "".join(layout.without_ids(row))) for n, row in body])
    elif layout.ids or layout.missing or layout.floats or layout.syntax.separator != LOOSE:
        sets = ((number, layout.names(layout.without_ids(row))) for number, row in body)
    else:
        sets = body
    return None, (names for _, names in sets) if layout.given else checked(layout, sets)


def _filled(layout: Layout, body: Iterable[Record]) -> Iterator[Record]:
    """A row of bare separators is a spreadsheet's gap, or a basket with nothing in it."""
    keep = layout.reading.hints.get("empty_rows")
    doubted = keep is not None or not layout.baskets or layout.kind == "long"
    gap = 0
    for number, row in body:
        if row and not keep and not any(row) and (len(row) > 1 or layout.syntax.separator):
            gap = gap or number * (number > layout.first)
            continue
        if gap and not doubted:
            doubted = True
            layout.reading.doubt(gap, "an empty row was taken for no basket", "--empty-rows")
        yield number, row


def _long(layout: Layout, body: Iterable[Record]) -> Iterable[Record]:
    sets: dict[tuple[str, ...], Record] = {}
    for number, row in body:
        key = tuple(row[c] if c < len(row) else "" for c in layout.ids)
        nameless = not all(key) or not layout.missing.isdisjoint(key)
        if nameless or any(row[layout.width :]):
            cause = "no identifier" if nameless else f"more than {layout.width} fields"
            raise layout.reading.refusal(number, f"in the long layout, this row has {cause}")
        sets.setdefault(key, (number, []))[1].extend(layout.names(layout.without_ids(row)))
    return sets.values()


def _attributes(layout: Layout, number: int, row: list[str]) -> Record:
    """Each item is a column's name, or its number, with the value there: `size=small`."""
    head = layout.head or [str(c + 1) for c in range(layout.width)]
    if len(row) < len(head) or any(row[len(head) :]):
        cause = f"this row has {len(row)} fields, but the table has {len(head)}"
        raise layout.reading.refusal(number, cause)
    kept = (c for c, cell in enumerate(row) if cell and cell not in layout.missing)
    twice = len(set(head)) < len(head)
    return number, [f"{c + 1 if twice else head[c]}={row[c]}" for c in kept if c not in layout.ids]


def _in_cells(layout: Layout, column: list[Line]) -> Iterator[Record]:
    """The cells are read as the lines of a file would be."""
    reading, option = layout.reading, "--item-separator"
    given = cells.separator_named(reading.hints.get("item_separator"))
    filled = [(n, cell) for n, cell in column if cell and cell not in headers.MISSING]
    if given is None and any("\n" in cell for _, cell in filled):
        reading.take("line breaks", option)
        lines = {n: list(map(str.strip, cell.split("\n"))) for n, cell in filled}
        return ((number, layout.names(lines.get(number, []))) for number, _ in column)
    as_they_are = Syntax(marks_remark=False, remarks=False)
    syntax = settle(reading, filled[:SAMPLE], given, option, remarks=as_they_are)
    if syntax.separator == LOOSE:
        reading.take("spaces", option)
    rows = dict(syntax.rows(reading, filled))
    return ((number, layout.names(rows.get(number, []))) for number, _ in column)


def _one_hot(layout: Layout, body: list[Record]) -> tuple[list[str], Iterator[list[str]]]:
    reading = layout.reading
    width = len(layout.head or ()) or layout.width
    head = layout.head or [str(c + 1) for c in range(width)]
    trimmed = not any(
        cell and one_hot.is_unset(cell) for _, row in body[:SAMPLE] for cell in row[1:]
    )
    for number, row in body:
        if any(row[width:]) or (len(row) < width and not trimmed):
            cause = f"this row has {len(row)} fields, but the one-hot table has {width}"
            raise reading.refusal(number, cause)
        row.extend([""] * (width - len(row)))
    kept = [c for c in range(width) if c not in layout.ids]
    if unnamed := [c + 1 for c in kept if not head[c] and any(row[c] for _, row in body)]:
        raise reading.refusal(layout.first, f"column {unnamed[0]} has marks, but no name")
    kept = [c for c in kept if head[c]]
    items = [head[c] for c in kept]
    if len(set(items)) < len(items):
        twice = Counter(items).most_common(1)[0][0]
        raise reading.refusal(layout.first, f"two columns are called {twice!r}")
    rows = [(number, [row[c] for c in kept]) for number, row in body]
    return items, iter(one_hot.marked_items(reading, items, rows))
