"""Maximal frequent and minimal infrequent itemsets, found together (Proposition 1.1).

G is the complements of the maximal frequent itemsets, and H the minimal infrequent ones. A new
transversal lies under no known maximal set and over no known minimal one, so it leads to another.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from attrs import frozen

from logsquare.applications.harvest import Harvester, take
from logsquare.applications.lazy import (
    Completeness,
    Wrong,
    conclusion,
    lazy_search,
    masks_of,
    tape_of,
    with_engine,
)
from logsquare.applications.supports import Data, Support, Supports, faults, least_count
from logsquare.drawn import Drawn
from logsquare.duality.hypergraph import Edge, Edges, members
from logsquare.duality.instance import Bits, Input
from logsquare.formats.baskets import Baskets
from logsquare.machine import Meter
from logsquare.metering import Run

KINDS = {True: "maximal frequent", False: "minimal infrequent"}


@frozen
class Itemset:
    items: Edge
    support: int
    frequent: bool


@frozen
class Itemsets(Drawn):
    """An itemset is frequent if at least `min_count` of the `transactions` hold it."""

    maximal_frequent: tuple[Itemset, ...]
    minimal_infrequent: tuple[Itemset, ...]
    min_count: int
    transactions: int
    complete: bool


def itemsets(
    baskets: Any,
    min_support: Support | None = None,
    *,
    threshold: int | None = None,
    limit: int | None = None,
    on_result: Callable[[Itemset], None] | None = None,
) -> Itemsets:
    """Enumerate both borders of rows of items, or of a one-hot DataFrame. It stores what it finds.

    `min_support` is a count, or a share such as `"90%"` or `0.9`, and means "at least".
    `threshold` is the paper's z, which a frequent itemset exceeds.

    >>> itemsets(["ab", "abc", "c"], 2).maximal_frequent[0]
    Itemset(items=('a', 'b'), support=2, frequent=True)
    """
    supports = _supports(Baskets.of(baskets), min_support, threshold)
    found, complete = take(_borders(supports), limit, on_result)
    maximal, minimal = (tuple(s for s in found if s.frequent is side) for side in (True, False))
    return Itemsets(maximal, minimal, supports.least, supports.transactions, complete)


def check_itemsets(
    baskets: Any,
    min_support: Support | None = None,
    *,
    maximal_frequent: Edges = (),
    minimal_infrequent: Edges = (),
    threshold: int | None = None,
    engine: str = "auto",
    meter: Meter | None = None,
) -> Completeness:
    """Decide in O(log² n) bits whether the two lists are the whole borders.

    >>> check_itemsets(["ab", "abc", "c"], 2, maximal_frequent=[["a", "b"]]).complete
    False
    """
    data, m = Baskets.of(baskets), meter or Meter()
    supports, items = _supports(data, min_support, threshold), len(data.items)
    known = {
        side: masks_of((s.items if isinstance(s, Itemset) else s for s in sets), data.items, "item")
        for side, sets in ((True, maximal_frequent), (False, minimal_infrequent))
    }
    maximal, minimal = len(known[True]), len(known[False])

    def check(engine: str) -> tuple[list[Fault], int | None]:
        run = _stored_check if engine == "compiled" else _lazy_check
        return run(m, engine, supports, data, known)

    engine, (shown, t) = with_engine(engine, m, lazy_reads(supports, known), check)
    wrong = [_describe(supports, *fault) for fault in shown]
    missing = None
    if t is not None:
        frequent = supports.frequent(t)
        missing = (
            supports.names(supports.grown(t) if frequent else supports.shrunk(t)),
            KINDS[frequent],
        )
    return conclusion(
        engine, m, items * (supports.transactions + maximal + minimal), wrong, missing
    )


Fault = tuple[bool, int, int]
Known = dict[bool, list[int]]


def lazy_reads(supports: Supports, known: Known) -> int:
    """Guess the reads of the checks, from the known sets' supports, and of the search."""
    items, rows = len(supports.items), supports.transactions
    spare, scanned = rows - supports.least + 1, 0.0
    for mask in known[True]:  # Each further item is dropped once too many rows have lacked it.
        scanned += rows + (items - mask.bit_count()) * min(2 * spare, rows)
    scanned += sum(rows * (1 + mask.bit_count()) for mask in known[False])
    g, h = len(known[True]), len(known[False])
    return int(items * (scanned + (g + h) * g * h / 2))


def complement(sets: Bits, e: int, v: int) -> int:
    """Turn one bit of a maximal itemset. Holds nothing."""
    return 1 - sets(e, v)


def _lazy_check(
    m: Meter, engine: str, supports: Supports, baskets: Baskets, known: Known
) -> tuple[list[Fault], int | None]:
    items = len(baskets.items)
    bought = tape_of(supports.columns, supports.transactions, "baskets")
    data = Data(items, supports.transactions, supports.least, bought)
    tapes = {side: tape_of(masks, items, KINDS[side]) for side, masks in known.items()}
    found = [
        (side, masks[e], v)
        for side, masks in known.items()
        for e, v in Run(m, faults, data, tapes[side], len(masks), side)
    ]
    if found:
        return found, None
    G = partial(complement, tapes[True])
    return [], lazy_search(
        m, engine, Input(items, len(known[True]), len(known[False]), G, tapes[False])
    )


def _stored_check(
    m: Meter, engine: str, supports: Supports, baskets: Baskets, known: Known
) -> tuple[list[Fault], int | None]:
    items, found = len(baskets.items), []
    everything = (1 << items) - 1
    for side, masks in known.items():
        for mask in masks:
            turns = members(everything ^ mask if side else mask)
            wrong_side = [items] if supports.frequent(mask) != side else []
            shows = wrong_side or [v for v in turns if supports.frequent(mask ^ 1 << v) == side]
            found += [(side, mask, v) for v in shows[:1]]
    if found:
        return found, None
    harvester = Harvester(items, [everything ^ mask for mask in known[True]], known[False])
    return [], next((mask for _, mask in harvester.finds()), None)


def _describe(supports: Supports, frequent: bool, mask: int, v: int) -> Wrong:
    if v == len(supports.items):
        problem = f"is {'not ' * frequent}frequent: its support is {supports.count(mask)}"
    elif frequent:
        problem = f"is not maximal: it is still frequent with {supports.items[v]}"
    else:
        problem = f"is not minimal: it is still infrequent without {supports.items[v]}"
    return Wrong(supports.names(mask), problem)


def _supports(baskets: Baskets, min_support: Support | None, threshold: int | None) -> Supports:
    return Supports(baskets, least_count(len(baskets.rows), min_support, threshold))


def _borders(supports: Supports) -> Iterator[Itemset]:
    if not supports.frequent(0):
        yield Itemset((), supports.transactions, False)
        return
    # An infrequent item is a minimal infrequent itemset, and lies in no other border set.
    common = []
    for item, column in zip(supports.items, supports.columns, strict=True):
        if column.bit_count() < supports.least:
            yield Itemset((item,), column.bit_count(), False)
        else:
            common.append((item, column))
    supports.items, supports.columns = tuple(item for item, _ in common), [c for _, c in common]
    everything = (1 << len(common)) - 1

    def refute(candidate: int) -> Sequence[int]:
        return [everything ^ supports.grown(candidate)] if supports.frequent(candidate) else ()

    for infrequent, mask in Harvester(len(common), (), (), refute).finds():
        itemset = mask if infrequent else everything ^ mask
        yield Itemset(supports.names(itemset), supports.count(itemset), not infrequent)
