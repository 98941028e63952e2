"""Counting the transactions that hold an itemset: with stored masks, or in logspace."""

from __future__ import annotations

import math
import re
from fractions import Fraction

from attrs import frozen

from logsquare.duality.hypergraph import Edge, members
from logsquare.errors import InputError
from logsquare.formats.baskets import Baskets
from logsquare.machine import Meter, procedure
from logsquare.machine.tapes import Matrix

Support = int | float | str | Fraction


def least_count(transactions: int, min_support: Support | None, threshold: int | None) -> int:
    """Return the least count that is frequent. Shares are taken as exact decimals."""
    if (min_support is None) == (threshold is None):
        raise InputError("give either a minimum support (at least) or a threshold (more than)")
    if threshold is not None:
        if not isinstance(threshold, int) or threshold < 0:
            raise InputError(f"the threshold must be a count from 0 up, not {threshold!r}")
        return threshold + 1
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
    """One mask of transactions for each item."""

    def __init__(self, baskets: Baskets, least: int) -> None:
        holders = {item: bytearray(len(baskets.rows) // 8 + 1) for item in baskets.items}
        for r, row in enumerate(baskets.rows):
            byte, bit = r >> 3, 1 << (r & 7)
            for item in row:
                holders[item][byte] |= bit
        self.items, self.least, self.transactions = baskets.items, least, len(baskets.rows)
        self.columns = [int.from_bytes(holders.pop(item), "little") for item in self.items]

    def names(self, itemset: int) -> Edge:
        return tuple(self.items[v] for v in members(itemset))

    def holding(self, itemset: int) -> int:
        rows = (1 << self.transactions) - 1
        for v in members(itemset):
            rows &= self.columns[v]
        return rows

    def count(self, itemset: int) -> int:
        return self.holding(itemset).bit_count()

    def frequent(self, itemset: int) -> bool:
        return self.count(itemset) >= self.least

    def grown(self, itemset: int) -> int:
        """Return a maximal frequent itemset that holds a frequent one."""
        rows = self.holding(itemset)
        for v, column in enumerate(self.columns):
            if (fewer := rows & column).bit_count() >= self.least:
                rows, itemset = fewer, itemset | 1 << v
        return itemset

    def shrunk(self, itemset: int) -> int:
        """Return a minimal infrequent itemset inside an infrequent one."""
        for v in members(itemset):
            if not self.frequent(itemset ^ 1 << v):
                itemset ^= 1 << v
        return itemset


@frozen
class Data:
    """The transactions as an oracle."""

    items: int
    transactions: int
    least: int
    bought: Matrix


@procedure
def is_frequent(m: Meter, data: Data, sets: Matrix, e: int, turned: int) -> bool:
    """Is known set e frequent, with the item `turned` added or taken away?

    `turned` is the number of items for no change. Holds a transaction, an item and a count.
    """
    count = m.let("count", 0, data.transactions + 1)
    for r in m.range("r", data.transactions):
        if count >= data.least or count + data.transactions - r < data.least:
            break
        for v in m.range("v", data.items):
            if sets(e, v) != (v == turned) and not data.bought(r, v):
                break
        else:
            count = m.let("count", count + 1, data.transactions + 1)
    return count >= data.least


@procedure
def first_fault(m: Meter, data: Data, sets: Matrix, e: int, frequent: bool) -> int | None:
    """Check that known set e is maximal frequent, or minimal infrequent.

    Returns the item that shows it is not extreme, or the number of items if it is on the wrong
    side. Holds one item.
    """
    if is_frequent(m, data, sets, e, data.items) != frequent:
        return data.items
    for v in m.range("v", data.items):
        if sets(e, v) != frequent and is_frequent(m, data, sets, e, v) == frequent:
            return v
    return None
