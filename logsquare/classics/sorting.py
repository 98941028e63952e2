"""Munro and Paterson's sorting of a read-only input with s cells (TCS 12, 1980).

Each pass picks out the next s items. That is n²/s reads and O(s log n) bits, so the product of
the two stays level.

>>> list(sort_in_passes([3, 1, 2, 1], s=2))
[1, 1, 2, 3]
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence


def sort_in_passes(x: Sequence[int], s: int = 4) -> Iterator[int]:
    """Write out the integers in order. A key joins one with its place, to tell equal ones apart.

    Holds s keys, and the last one that was written.
    """
    assert s > 0, "at least one cell is needed"
    last = None
    for _ in range(0, len(x), s):
        cells: list[int] = []
        for j in range(len(x)):
            key = x[j] * len(x) + j
            if (last is None or key > last) and (len(cells) < s or key < cells[-1]):
                keep(cells, key, s)
        for last in cells:
            yield last // len(x)


def keep(cells: list[int], key: int, s: int) -> None:
    """Put a key in its place among the cells, and drop the largest if they are full.

    Holds one place.
    """
    if len(cells) < s:
        cells.append(key)
    k = len(cells) - 1
    while k and cells[k - 1] > key:
        cells[k] = cells[k - 1]
        k -= 1
    cells[k] = key


def sort_stored(x: Sequence[int]) -> Iterator[int]:
    """Copy the input in one pass, and sort the copy.

    Holds all n items.
    """
    yield from sorted(x)
