"""Counting the transactions that hold an itemset: with stored masks, or in logspace."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import reduce
from itertools import chain
from operator import and_
from typing import NamedTuple

import numpy as np

from logsquare.errors import InputError
from logsquare.formats.baskets import Baskets
from logsquare.hypergraphs.hypergraph import MAX_CELLS, Edge
from logsquare.hypergraphs.instance import Bits

Support = int | float | str | Fraction


def least_count(transactions: int, min_support: Support | None, threshold: int | None) -> int:
    """Return the least count that is frequent. Shares are exact: 0.07 of 100 is 7."""
    if (min_support is None) == (threshold is None):
        raise InputError("give either a minimum support (at least) or a threshold (more than)")
    if threshold is not None:
        if not isinstance(threshold, int) or threshold < 0:
            raise InputError(f"the threshold must be a count from 0 up, not {threshold!r}")
        return threshold + 1
    if isinstance(min_support, float) and 0 <= min_support <= 1 and transactions:
        near = round(min_support * transactions)  # The float 5/6 is a little over five sixths.
        return near if near / transactions >= min_support else near + 1
    text = str(min_support).replace(" ", "")
    if re.fullmatch(r"[0-9]{1,30}", text) and not isinstance(min_support, Fraction):
        return int(text)
    if re.fullmatch(r"(\d*\.?\d+(e-\d\d?)?|\d+/[1-9]\d*)%?", text):
        share = Fraction(text.rstrip("%")) / (100 if text.endswith("%") else 1)
        if share <= 1:
            return math.ceil(share * transactions)
    raise InputError(
        f"the minimum support must be a count, or a share such as 90% or 0.9, not {min_support!r}"
    )


class Supports:
    """The transactions that hold each item. Only those of the frequent items are kept as masks."""

    def __init__(self, baskets: Baskets, least: int) -> None:
        self.items, self.least, self.transactions = baskets.items, least, len(baskets.rows)
        index = {item: v for v, item in enumerate(self.items)}.__getitem__
        sizes = np.fromiter(map(len, baskets.rows), np.int64, self.transactions)
        cells = np.fromiter(map(index, chain.from_iterable(baskets.rows)), np.int64, sizes.sum())
        cells *= self.transactions
        cells += np.repeat(np.arange(self.transactions), sizes)
        cells.sort()
        self._cells = cells[np.diff(cells, prepend=-1) > 0]
        starts = np.searchsorted(self._cells, np.arange(len(self.items) + 1) * self.transactions)
        self._starts: list[int] = starts.tolist()
        self.counts: list[int] = np.diff(starts).tolist()
        common = [v for v, count in enumerate(self.counts) if count >= least]
        if len(common) * self.transactions > MAX_CELLS:
            raise InputError(
                f"{len(common):,} frequent items by {self.transactions:,} transactions is more "
                f"than the limit of {MAX_CELLS:,} cells; raise the minimum support"
            )
        self.common: dict[int, int] = {}
        self.common = {v: self.column(v) for v in common}

    def column(self, v: int) -> int:
        if v in self.common:
            return self.common[v]
        held = np.zeros(self.transactions, bool)
        held[self._cells[self._starts[v] : self._starts[v + 1]] - v * self.transactions] = True
        return int.from_bytes(np.packbits(held, bitorder="little").tobytes(), "little")

    def names(self, itemset: Iterable[int]) -> Edge:
        return tuple(self.items[v] for v in itemset)

    def holding(self, itemset: Iterable[int]) -> int:
        return reduce(and_, map(self.column, itemset), (1 << self.transactions) - 1)

    def count(self, itemset: Sequence[int]) -> int:
        if len(itemset) < 2:
            return self.counts[itemset[0]] if itemset else self.transactions
        return self.holding(itemset).bit_count()

    def frequent(self, itemset: Sequence[int]) -> bool:
        return self.count(itemset) >= self.least

    def grown(self, itemset: Sequence[int]) -> list[int]:
        """Return a maximal frequent itemset that holds a frequent one."""
        rows, grown = self.holding(itemset), []
        for v, column in self.common.items():
            if (fewer := rows & column).bit_count() >= self.least:
                rows = fewer
                grown.append(v)
        return grown

    def shrunk(self, itemset: Sequence[int]) -> Sequence[int]:
        """Return a minimal infrequent itemset inside an infrequent one."""
        for v in itemset:
            if not self.frequent(fewer := [u for u in itemset if u != v]):
                itemset = fewer
        return itemset


class Data(NamedTuple):
    """The transactions on a tape: `bought(v, r)` says whether transaction r has item v."""

    items: int
    transactions: int
    least: int
    bought: Bits


def is_frequent(data: Data, sets: Bits, e: int, turned: int) -> bool:
    """Is known set e frequent, with the item `turned` added or taken away?

    `turned` is the number of items for no change. Holds a transaction, an item and a count.
    """
    count = 0
    for r in range(data.transactions):
        if count >= data.least or count + data.transactions - r < data.least:
            break
        count += all(data.bought(v, r) for v in range(data.items) if sets(e, v) != (v == turned))
    return count >= data.least


def faults(data: Data, sets: Bits, known: int, frequent: bool) -> Iterator[tuple[int, int]]:
    """Check that each known set is maximal frequent, or minimal infrequent.

    Yields each that is not, with the item that shows it is not extreme, or with the number of
    items if it is on the wrong side. Holds a set and an item.
    """
    for e in range(known):
        if is_frequent(data, sets, e, data.items) != frequent:
            yield e, data.items
            continue
        for v in range(data.items):
            if sets(e, v) != frequent and is_frequent(data, sets, e, v) == frequent:
                yield e, v
                break
