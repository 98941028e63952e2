"""Minimal keys: the minimal transversals of the difference sets of a table (Proposition 1.2)."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from typing import Any

from attrs import frozen

from logsquare.applications.completeness import (
    Completeness,
    Wrong,
    conclusion,
    lazy_search,
    masks_of,
    tape_of,
    with_engine,
)
from logsquare.applications.enumeration import found_by, take
from logsquare.applications.relation import Relation, rows_of
from logsquare.duality.paper import checks
from logsquare.formats.tables.table import Table
from logsquare.hypergraphs.hypergraph import Edge, Edges, members
from logsquare.hypergraphs.instance import Input
from logsquare.metering import Run
from logsquare.metering.meter import Meter
from logsquare.output.notebook import Drawn


@frozen
class Keys(Drawn):
    """`duplicate_rows` are two equal rows, by line in a file and else by number from 1."""

    keys: tuple[Edge, ...]
    duplicate_rows: tuple[int, int] | None
    complete: bool


def keys(
    table: Any,
    *,
    columns: Iterable[Hashable] | None = None,
    nulls: str = "equal",
    null_values: Iterable[object] = (),
    limit: int | None = None,
    on_result: Callable[[Edge], None] | None = None,
) -> Keys:
    """Enumerate the minimal keys of rows, dicts or a data frame.

    `columns` selects among named columns, and names those of plain rows.
    None, NaN, the empty string and `null_values` are null. Nulls are `equal` or `distinct`.

    >>> sorted(keys([(1, "a", "x"), (2, "a", "y"), (3, "b", "x")], columns="ABC").keys)
    [('A',), ('B', 'C')]
    """
    relation = Relation(Table.of(table, columns), nulls, null_values)
    if len(twins := relation.agreeing(range(relation.columns))):
        a, b = min(twins.tolist(), key=lambda pair: pair[1])
        return Keys((), (relation.table.place(a), relation.table.place(b)), True)
    found, complete = take(
        map(relation.named, found_by(relation.columns, relation.refute)), limit, on_result
    )
    return Keys(tuple(found), None, complete)


def check_keys(
    table: Any,
    known: Edges,
    *,
    columns: Iterable[Hashable] | None = None,
    nulls: str = "equal",
    null_values: Iterable[object] = (),
    engine: str = "auto",
    meter: Meter | None = None,
) -> Completeness:
    """Decide the additional-key problem in O(log² n) bits, with the difference sets never stored.

    >>> check_keys([(1, "a", "x"), (2, "a", "y"), (3, "b", "x")], [["A"]], columns="ABC").missing
    ('B', 'C')
    """
    relation, m = Relation(Table.of(table, columns), nulls, null_values), meter or Meter()
    masks, width = masks_of(known, relation.table.columns, "column"), relation.columns

    def check(engine: str) -> tuple[list[Wrong], int | None]:
        if engine == "compiled":
            problems = {h: _stored_problem(relation, mask) for h, mask in enumerate(masks)}
        else:
            H = tape_of(masks, width, "known keys")
            I = Input(width, relation.pairs, len(masks), relation.difference_sets(), H)
            flaws = Run(m, checks.flaws, I, True)
            problems = {h: _lazy_problem(relation, *flaw) for h, *flaw in flaws}
        if wrong := [Wrong(relation.names(masks[h]), p) for h, p in problems.items() if p]:
            return wrong, None
        if engine == "compiled":
            return [], relation.first_unknown(masks)
        t = lazy_search(m, engine, I)
        return [], None if t is None else relation.shrunk(t)

    engine, (wrong, missing) = with_engine(engine, m, relation.lazy_reads(masks), check)
    found = None if missing is None else (relation.names(missing), "minimal key")
    return conclusion(engine, m, relation.bits + width * len(masks), wrong, found)


def _lazy_problem(relation: Relation, pair: int | None, spare: int) -> str:
    return _not_minimal(relation, spare) if pair is None else _no_key(relation, *rows_of(pair))


def _stored_problem(relation: Relation, mask: int) -> str | None:
    if len(pairs := relation.agreeing(members(mask))):
        return _no_key(relation, *min(pairs.tolist(), key=lambda pair: pair[1]))
    spare = next(
        (c for c in members(mask) if not len(relation.agreeing(members(mask ^ 1 << c)))), None
    )
    return None if spare is None else _not_minimal(relation, spare)


def _no_key(relation: Relation, a: int, b: int) -> str:
    return f"is no key: {relation.show_rows(a, b)} agree on it"


def _not_minimal(relation: Relation, spare: int) -> str:
    return f"is not minimal: it is still a key without {relation.table.columns[spare]}"
