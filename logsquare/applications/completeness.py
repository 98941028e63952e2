"""What the decision forms share: a search whose hypergraphs are oracles over the user's data."""

from __future__ import annotations

import logging
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import TypeVar

from attrs import field, frozen

from logsquare.duality.engines.metered import MeteredEngine
from logsquare.duality.search.question import search_tree
from logsquare.errors import InputError, LimitReached
from logsquare.hypergraphs.from_objects import refuse_path
from logsquare.hypergraphs.hypergraph import Edge, Hypergraph, mask_of
from logsquare.hypergraphs.instance import Input
from logsquare.metering import READS_A_SECOND
from logsquare.metering.meter import Meter
from logsquare.metering.tapes import Matrix
from logsquare.output.notebook import Drawn
from logsquare.output.text import show_set

T = TypeVar("T")

LAZY_READS = 45 * READS_A_SECOND
"""At about a minute's reads, `auto` gives up the space bound for an answer."""


@frozen
class Wrong:
    """A known set that is not what it claims to be."""

    known: Edge
    problem: str


@frozen(kw_only=True)
class Completeness(Drawn):
    """Is a list complete? If not, `wrong` names its false entries, or `missing` one that it lacks.

    `n` is the bits of the data and the known sets. `peak_bits` covers the checks, the reduction
    and the search; it is None with the `compiled` engine, which stores the reduction. Making
    `missing` minimal or maximal afterwards takes linear space, which is not included.
    """

    complete: bool
    wrong: tuple[Wrong, ...] = ()
    missing: Edge | None = None
    missing_kind: str | None = None
    engine: str
    n: int
    reads: int | None = None
    peak_bits: int | None = None
    by_level: Mapping[int, int] | None = field(default=None, repr=False)


def conclusion(
    engine: str, m: Meter, n: int, wrong: Sequence[Wrong], missing: tuple[Edge, str] | None
) -> Completeness:
    lazy = engine != "compiled"
    return Completeness(
        complete=not wrong and missing is None,
        wrong=tuple(wrong),
        missing=missing[0] if missing else None,
        missing_kind=missing[1] if missing else None,
        engine=engine,
        n=n,
        reads=m.reads if lazy else None,
        peak_bits=m.peak if lazy else None,
        by_level=m.space().by_level if lazy else None,
    )


def with_engine(name: str, m: Meter, guess: int, check: Callable[[str], T]) -> tuple[str, T]:
    """Run a check on the named engine. `guess` is a rough count of the lazy reduction's reads.

    `auto` tries `pinned` unless that looks hopeless, and stops it if the guess was too low.
    """
    if name not in ("auto", "pinned", "literal", "compiled"):
        raise InputError(
            f"no engine is called {name!r} here; use auto, pinned, literal or compiled"
        )
    log = logging.getLogger("logsquare")
    if name == "literal" or (name == "pinned" and guess > LAZY_READS):
        log.warning("`%s` may be hopeless here; `compiled` answers quickly, by storing", name)
    if name != "auto":
        return name, check(name)
    cost = f"would take roughly {guess:.0e} reads"
    if guess <= 2 * LAZY_READS:
        own, ours = m.max_reads, m.reads + LAZY_READS
        if own is not None and own <= ours:
            return "pinned", check("pinned")
        try:
            with m.limited_to(ours):
                return "pinned", check("pinned")
        except LimitReached:
            if m.reads <= ours:
                raise
        cost = f"had not ended after {LAZY_READS:.0e} reads"
    log.warning(
        "the lazy reduction %s, so it is stored instead and no space bound is claimed; the engine "
        "`pinned` insists on the bound",
        cost,
    )
    return "compiled", check("compiled")


def positions_of(
    sets: Iterable[Iterable[Hashable]], names: Sequence[Hashable], noun: str
) -> list[tuple[int, ...]]:
    """Number known sets by the user's own names, which may also be given as their text."""
    index = {str(name): v for v, name in enumerate(names)} | {
        name: v for v, name in enumerate(names)
    }
    refuse_path(sets, "the known sets", "read_hypergraph")
    numbered = []
    for known in sets:
        if isinstance(known, str):
            raise InputError(f"a known set is a collection of names, not the string {known!r}")
        chosen = list(known)
        for name in chosen:
            if name not in index and str(name) not in index:
                raise InputError(
                    f"the known set {show_set(chosen)} has {name!r}, which is no {noun}"
                )
        numbered.append(tuple(sorted({index[x] if x in index else index[str(x)] for x in chosen})))
    return list(dict.fromkeys(numbered))


def masks_of(sets: Iterable[Iterable[Hashable]], names: Sequence[Hashable], noun: str) -> list[int]:
    return [mask_of(positions, len(names)) for positions in positions_of(sets, names, noun)]


def tape_of(masks: Iterable[int], width: int, name: str) -> Matrix:
    """Lay rows of `width` bits on a tape."""
    return Hypergraph.of_masks(range(width), masks).tape(name)


def lazy_search(m: Meter, engine: str, I: Input) -> int | None:
    """Search the tree of two oracles for a new transversal."""
    cursor = MeteredEngine(engine, I, m)
    return mask_of(cursor.t(), I.vertices) if search_tree(cursor).failed else None
