"""Maximal frequent and minimal infrequent itemsets, found together (Proposition 1.1).

G is the complements of the maximal frequent itemsets, and H the minimal infrequent ones. A new
transversal lies under no known maximal set and over no known minimal one, so it leads to another.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from attrs import frozen

from logsquare.applications.completeness import (
    Completeness,
    Wrong,
    conclusion,
    lazy_search,
    positions_of,
    tape_of,
    with_engine,
)
from logsquare.applications.enumeration import borders, take
from logsquare.applications.supports import Data, Support, Supports, faults, least_count
from logsquare.errors import InputError
from logsquare.formats.baskets import Baskets
from logsquare.hypergraphs.hypergraph import MAX_CELLS, Edge, Edges, mask_of, members
from logsquare.hypergraphs.instance import Bits, Input
from logsquare.metering import Run
from logsquare.metering.meter import Meter
from logsquare.output.notebook import Drawn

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
    """Enumerate both borders of rows of items, or of a one-hot frame or matrix.

    `min_support` is a count, or a share such as `"90%"` or `0.9`, and means "at least".
    `threshold` is the paper's z, which a frequent itemset exceeds.

    >>> itemsets(["ab", "abc", "c"], 2).maximal_frequent[0]
    Itemset(items=('a', 'b'), support=2, frequent=True)
    """
    supports = _supports(Baskets.of(baskets), min_support, threshold)
    itemsets = (
        Itemset(supports.names(found), supports.count(found), side)
        for side, found in _borders(supports)
    )
    found, complete = take(itemsets, limit, on_result)
    maximal, minimal = (tuple(s for s in found if s.frequent is side) for side in (True, False))
    return Itemsets(maximal, minimal, supports.least, supports.transactions, complete)


def check_itemsets(
    baskets: Any,
    min_support: Support | None = None,
    *,
    maximal_frequent: Edges = (),
    minimal_infrequent: Edges = (),
    unlabelled: Edges = (),
    threshold: int | None = None,
    engine: str = "auto",
    meter: Meter | None = None,
) -> Completeness:
    """Decide in O(log² n) bits whether the two lists are the whole borders.

    Each `unlabelled` set is first put on the side that its support says.

    >>> check_itemsets(["ab", "abc", "c"], 2, maximal_frequent=[["a", "b"]]).complete
    False
    """
    supports, m = _supports(Baskets.of(baskets), min_support, threshold), meter or Meter()
    items = len(supports.items)

    def numbered(sets: Edges) -> list[tuple[int, ...]]:
        names = (s.items if isinstance(s, Itemset) else s for s in sets)
        return positions_of(names, supports.items, "item")

    known = {True: numbered(maximal_frequent), False: numbered(minimal_infrequent)}
    for itemset in numbered(unlabelled):
        known[supports.frequent(itemset)].append(itemset)
    known = {side: list(dict.fromkeys(sets)) for side, sets in known.items()}
    maximal, minimal = len(known[True]), len(known[False])

    def check(engine: str) -> tuple[list[Fault], Sequence[int] | None]:
        run = _stored_check if engine == "compiled" else _lazy_check
        return run(m, engine, supports, known)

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


Fault = tuple[bool, Sequence[int], int]
Known = dict[bool, list[tuple[int, ...]]]


def lazy_reads(supports: Supports, known: Known) -> int:
    """Guess the reads of the checks, from the known sets' supports, and of the search."""
    items, rows = len(supports.items), supports.transactions
    spare, scanned = rows - supports.least + 1, 0.0
    for itemset in known[True]:  # Each further item is dropped once too many rows have lacked it.
        scanned += rows + (items - len(itemset)) * min(2 * spare, rows)
    scanned += sum(rows * (1 + len(itemset)) for itemset in known[False])
    g, h = len(known[True]), len(known[False])
    return int(items * (scanned + (g + h) * g * h / 2))


def complement(sets: Bits, e: int, v: int) -> int:
    """Turn one bit of a maximal itemset. Holds nothing."""
    return 1 - sets(e, v)


def _lazy_check(
    m: Meter, engine: str, supports: Supports, known: Known
) -> tuple[list[Fault], Sequence[int] | None]:
    items = len(supports.items)
    if items * (supports.transactions + sum(map(len, known.values()))) > MAX_CELLS:
        raise InputError(f"the tapes would pass the limit of {MAX_CELLS:,} bits; use `compiled`")
    bought = tape_of(map(supports.column, range(items)), supports.transactions, "baskets")
    data = Data(items, supports.transactions, supports.least, bought)
    tapes = {
        side: tape_of((mask_of(s, items) for s in sets), items, KINDS[side])
        for side, sets in known.items()
    }
    found: list[Fault] = [
        (side, sets[e], v)
        for side, sets in known.items()
        for e, v in Run(m, faults, data, tapes[side], len(sets), side)
    ]
    if found:
        return found, None
    G = partial(complement, tapes[True])
    t = lazy_search(m, engine, Input(items, len(known[True]), len(known[False]), G, tapes[False]))
    return [], None if t is None else members(t)


def _stored_check(
    m: Meter, engine: str, supports: Supports, known: Known
) -> tuple[list[Fault], Sequence[int] | None]:
    found: list[Fault] = []
    for side, sets in known.items():
        for itemset in sets:
            turns = sorted(supports.common.keys() - itemset) if side else itemset
            shows = (v for v in turns if supports.frequent(list({*itemset} ^ {v})) == side)
            v = len(supports.items) if supports.frequent(itemset) != side else next(shows, None)
            if v is not None:
                found.append((side, itemset, v))
    if found:
        return found, None
    listed = {*known[True], *known[False]}
    return [], next((x for _, x in _borders(supports) if tuple(x) not in listed), None)


def _describe(supports: Supports, frequent: bool, itemset: Sequence[int], v: int) -> Wrong:
    if v == len(supports.items):
        problem = f"is {'not ' * frequent}frequent: its support is {supports.count(itemset)}"
    elif frequent:
        problem = f"is not maximal: it is still frequent with {supports.items[v]}"
    else:
        problem = f"is not minimal: it is still infrequent without {supports.items[v]}"
    return Wrong(supports.names(itemset), problem)


def _supports(baskets: Baskets, min_support: Support | None, threshold: int | None) -> Supports:
    return Supports(baskets, least_count(len(baskets.rows), min_support, threshold))


def _borders(supports: Supports) -> Iterator[tuple[bool, Sequence[int]]]:
    """Yield each border set, with whether it is frequent."""
    if not supports.frequent(()):
        yield False, ()
        return
    # An infrequent item is a minimal infrequent itemset, and lies in no other border set.
    yield from ((False, (v,)) for v in range(len(supports.items)) if v not in supports.common)
    common, grown = list(supports.common), list[int]()
    bit = {v: 1 << k for k, v in enumerate(common)}.__getitem__

    def refute(candidate: Sequence[int]) -> Sequence[int]:
        nonlocal grown
        if not supports.frequent(itemset := [common[k] for k in candidate]):
            return ()
        grown = supports.grown(itemset)
        return [(1 << len(common)) - 1 - sum(map(bit, grown))]

    for infrequent, found in borders(len(common), refute):
        yield (False, [common[k] for k in found]) if infrequent else (True, grown)
