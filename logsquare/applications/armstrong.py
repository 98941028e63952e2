"""Armstrong relations: tables in which exactly the implied functional dependencies hold.

For an attribute A, the minimal sets that determine it are the minimal transversals of the
complements of the maximal sets that do not. One row agrees with the first on each maximal set.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain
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
from logsquare.applications.enumeration import borders, take
from logsquare.applications.relation import Relation, rows_of
from logsquare.duality.paper import checks
from logsquare.errors import InputError
from logsquare.formats.tables.table import Table
from logsquare.hypergraphs.hypergraph import Edge, mask_of, members
from logsquare.hypergraphs.instance import Bits, Input
from logsquare.metering import Run, call
from logsquare.metering.meter import Meter
from logsquare.output.notebook import Drawn

Dependencies = Iterable[tuple[Iterable[Hashable], Iterable[Hashable]]]
Row = tuple[int, ...]


@frozen
class Armstrong(Drawn):
    """The rows are an Armstrong relation only if `complete`: a limit may cut them short."""

    columns: Edge
    rows: tuple[Row, ...]
    complete: bool


class _Theory:
    """Dependencies over numbered attributes."""

    def __init__(self, dependencies: Dependencies, attributes: Iterable[Hashable]) -> None:
        try:
            pairs = [(list(left), list(right)) for left, right in dependencies]
            used = (name for pair in pairs for side in pair for name in side)
            self.names = tuple(dict.fromkeys([*attributes, *used]))
        except (TypeError, ValueError):
            raise InputError(
                "a dependency is a pair of sets of attributes, such as ('AB', 'C')"
            ) from None
        if not self.names:
            raise InputError("there are no attributes: give a dependency, or name the attributes")
        self.everything = (1 << len(self.names)) - 1
        self._rules = [
            [masks_of([side], self.names, "attribute")[0] for side in pair] for pair in pairs
        ]

    def closure(self, known: int) -> int:
        before = -1
        while known != before:
            before = known
            for left, right in self._rules:
                if not left & ~known:
                    known |= right
        return known

    def borders(self, a: int) -> Iterator[tuple[bool, int]]:
        """Yield the minimal sets that determine a, {a} too, and the complements of the maximal."""

        size = len(self.names)

        def refute(attributes: Sequence[int]) -> list[int]:
            candidate = mask_of(attributes, size)
            if self.closure(candidate) >> a & 1:
                return []
            for v in range(len(self.names)):
                if not self.closure(candidate | 1 << v) >> a & 1:
                    candidate |= 1 << v
            return [self.everything ^ candidate]

        return ((side, mask_of(found, size)) for side, found in borders(size, refute))


def armstrong(
    dependencies: Dependencies,
    attributes: Iterable[Hashable] = (),
    *,
    limit: int | None = None,
    on_result: Callable[[Row], None] | None = None,
) -> Armstrong:
    """Build an Armstrong relation for pairs (left side, right side).

    >>> armstrong([("A", "B")]).rows
    ((0, 0), (1, 0), (2, 2))
    """
    theory = _Theory(dependencies, attributes)
    columns = range(len(theory.names))

    def rows() -> Iterator[Row]:
        yield (0,) * len(columns)
        seen: set[int] = set()
        for a in columns:
            for determines, differs in theory.borders(a):
                if not determines and differs not in seen:
                    seen.add(differs)
                    yield tuple(len(seen) * (differs >> c & 1) for c in columns)

    found, complete = take(rows(), limit, on_result)
    return Armstrong(theory.names, tuple(found), complete)


def check_armstrong(
    dependencies: Dependencies,
    table: Any,
    *,
    columns: Iterable[Hashable] | None = None,
    engine: str = "auto",
    meter: Meter | None = None,
) -> Completeness:
    """Decide whether exactly the implied dependencies hold in a table.

    The minimal left sides of each attribute are enumerated first, outside the measured run, since
    implication is P-complete. The table is then checked against them in O(log² n) bits.
    `wrong` names left sides that the table breaks; `missing`, one that holds without being implied.
    """
    relation, m = Relation(Table.of(table, columns)), meter or Meter()
    theory, width = _Theory(dependencies, relation.table.columns), relation.columns
    if len(theory.names) > width:
        raise InputError(f"the table has no column {theory.names[width]!r}")
    sides = [[x for is_side, x in theory.borders(a) if is_side] for a in range(width)]

    def check(engine: str) -> list[Outcome]:
        if engine == "compiled":
            return [_stored_check(relation, a, sides[a]) for a in range(width)]
        differ = relation.difference_sets()
        with m.holding("attribute", width.bit_length()):
            return [_lazy_check(m, engine, relation, differ, a, sides[a]) for a in range(width)]

    engine, outcomes = with_engine(engine, m, relation.lazy_reads(chain(*sides)), check)
    wrong, missing = [], None
    for a, (broken, extra) in enumerate(outcomes):
        name = relation.table.columns[a]
        if broken:
            problem = f"should determine {name}, but {relation.show_rows(*broken[1:])} break that"
            wrong.append(Wrong(relation.names(broken[0]), problem))
        elif extra is not None and missing is None:
            smallest = relation.names(relation.shrunk(extra, a))
            missing = smallest, f"counterexample to {name} being determined by"
    return conclusion(engine, m, relation.bits + width * sum(map(len, sides)), wrong, missing)


Outcome = tuple[tuple[int, int, int] | None, int | None]
"""A left side with two rows that break it, or else a set that determines without being implied."""


def differ_with(differ: Bits, a: int, pair: int, column: int) -> int:
    """A pair that agrees on a shows nothing, and stands in as the edge of all columns."""
    return differ(pair, column) if differ(pair, a) else True


def first_to_differ(differ: Bits, pairs: int, a: int) -> int | None:
    """Find a pair of rows that differ in column a.

    Holds one pair.
    """
    for pair in range(pairs):
        if differ(pair, a):
            return pair
    return None


def _lazy_check(
    m: Meter, engine: str, relation: Relation, differ: Bits, a: int, sides: list[int]
) -> Outcome:
    pair = call(m, first_to_differ, differ, relation.pairs, a)
    if sides == [0]:  # The column must be constant; the empty set meets not even a stand-in.
        return None if pair is None else (0, *rows_of(pair)), None
    if pair is None:
        return None, 0
    G, H = partial(differ_with, differ, a), tape_of(sides, relation.columns, "left sides")
    I = Input(relation.columns, relation.pairs, len(sides), G, H)
    for h, missed, _ in Run(m, checks.flaws, I, False):
        return (sides[h], *rows_of(missed)), None
    return None, lazy_search(m, engine, I)


def _stored_check(relation: Relation, a: int, sides: list[int]) -> Outcome:
    for side in sides:
        if len(pairs := relation.agreeing(members(side), a)):
            return (side, int(pairs[0, 0]), int(pairs[0, 1])), None
    return None, relation.first_unknown(sides, a)
