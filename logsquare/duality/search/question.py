"""Corollary 4.1: deciding duality, and finding a new transversal, in one process."""

from __future__ import annotations

from collections.abc import Callable

from attrs import evolve, frozen

from logsquare import metering
from logsquare.duality.engines.compiled import CompiledEngine
from logsquare.duality.engines.interface import Engine, Flaw, Leg, Walker, witness_at
from logsquare.duality.engines.opening import (
    literal_accountant,
    open_engine,
    open_tree,
    require_simple,
)
from logsquare.duality.engines.shallow import ShallowCursor, cap
from logsquare.duality.paper.checks import minimal_transversal
from logsquare.duality.search.result import Decision, Reason
from logsquare.hypergraphs.hypergraph import Edge, Edges, mask_of, members
from logsquare.hypergraphs.instance import Instance, Path
from logsquare.metering.meter import Meter
from logsquare.output.notebook import Drawn


@frozen
class Question:
    """Is H = tr(G)? With `swapped`, the tree that is searched is T(H,G)."""

    instance: Instance
    engine: str
    swapped: bool = False
    minimal: bool = False

    @property
    def searched(self) -> Instance:
        return self.instance.swapped if self.swapped else self.instance


def search_tree(engine: Walker) -> Leg:
    """Look for the first `fail` leaf, and return the whole search as one leg."""
    whole = Leg(0, 0, None)
    for leg in engine.search():
        whole = leg._replace(nodes=whole.nodes + leg.nodes, depth=max(whole.depth, leg.depth))
    return whole


def prepare(question: Question, meter: Meter, checked: bool = False) -> tuple[Engine, Flaw | None]:
    """Check the edges of H, unless that was done before, and open the tree to be searched."""
    engine = open_engine(question.engine, question.instance, meter)
    if not checked and (flaw := engine.flaw(minimal=True)):
        return engine, flaw
    if question.swapped:
        engine.close()
        engine = open_engine(question.engine, question.searched, meter)
        if not checked:
            require_simple(engine, question.searched, "G")
    return engine, None


def search(
    question: Question, engine: Engine, walk: Callable[[Walker], Leg] = search_tree
) -> tuple[Walker, Leg]:
    """Search the tree that `engine` is open on, but for `shallow` only if its cap is passed."""
    if question.engine == "shallow":
        assert isinstance(engine, CompiledEngine)
        if not engine.has_edge_over(cap(engine.shape)):  # To reach that, it would pass the cap.
            engine.close()
            cursor = ShallowCursor.capped(question.searched, engine.meter)
            leg = walk(cursor)
            if leg.position is None or not (cursor.pathnode(leg.position) and cursor.passed()):
                return cursor, leg
            cursor.close()
            engine = CompiledEngine(question.searched, engine.meter)
    return engine, walk(engine)


def examine(question: Question, meter: Meter) -> tuple[Walker, Flaw | Leg]:
    engine, flaw = prepare(question, meter)
    return (engine, flaw) if flaw else search(question, engine)


def conclude(question: Question, engine: Walker, outcome: Flaw | Leg) -> Decision:
    """Write out the witness, if there is one, and read the meter."""
    instance = question.instance
    searched = outcome if isinstance(outcome, Leg) else Leg(0, 0, None)
    reason: Reason | None = None
    witness = false = minimal_bits = assignment = None
    if isinstance(outcome, Flaw):
        reason = "not-minimal" if outcome.missed is None else "not-a-transversal"
        witness = members(instance.H.mask(outcome.h))
        false = set(witness) - {outcome.spare}
    elif outcome.position is not None:
        reason = "new-transversal"
        if not engine.path or tuple(engine.path) != outcome.position:
            engine.pathnode(outcome.position)
        witness = list(witness_at(engine, question.swapped))
        if question.minimal:
            witness, minimal_bits = minimise(instance, witness)
        false = set(witness)
    if false is not None and (instance.G.from_formula or instance.H.from_formula):
        assignment = {name: v not in false for v, name in enumerate(instance.G.vertices)}
    space = engine.meter.space()
    decider = None if isinstance(outcome, Flaw) else engine.searches
    return Decision(
        dual=reason is None,
        reason=reason,
        witness=None if witness is None else instance.names(witness),
        path=None if decider == "shallow" else searched.position,
        engine=question.engine,
        search=decider,
        n=instance.shape.n,
        nodes=searched.nodes,
        depth=searched.depth,
        reads=space.reads,
        peak_bits=space.peak_bits,
        read_unit=engine.read_unit,
        swapped=question.swapped,
        by_level=space.by_level,
        by_register=space.by_register,
        assignment=assignment,
        minimal_bits=minimal_bits,
    )


def minimise(instance: Instance, witness: list[int]) -> tuple[list[int], int]:
    """Return a minimal transversal inside a witness, and its peak on a meter of its own."""
    m, t = Meter(), mask_of(witness, instance.shape.vertices)
    return members(metering.call(m, minimal_transversal, list(instance.G.masks()), t)), m.peak


def forecast(
    G: Edges | str, H: Edges | str, *, swap: bool = False, time_limit: float | None = None
) -> Decision:
    """Compute, without the recomputation, exactly what `decide` would report with `literal`.

    >>> from logsquare import generate
    >>> result = forecast(*generate("matching", 10))
    >>> result.computed, result.reads > 10**9
    (True, True)
    """
    question = Question(Instance.of(G, H), "literal", swap)
    examined = examine(question, literal_accountant(time_limit))
    return evolve(conclude(question, *examined), computed=True)


@frozen
class Search(Drawn):
    """A transversal of G that holds no edge of H, or None, and what the search took."""

    witness: Edge | None
    path: Path | None
    engine: str
    n: int
    nodes: int
    reads: int
    peak_bits: int


def new_transversal(
    G: Edges | str, H: Edges | str, *, engine: str = "auto", meter: Meter | None = None
) -> Search:
    """Search T(G,H) alone. H must be simple and meet each edge of G, but need not be minimal.

    >>> new_transversal([[1, 2], [3]], [[1, 2, 3]]).witness
    (2, 3)
    """
    m = meter or Meter()
    instance, cursor = open_tree(G, H, engine, False, m, None)
    nodes, _, path, _ = search_tree(cursor)
    witness = None if path is None else instance.names(cursor.t())
    return Search(witness, path, cursor.name, instance.shape.n, nodes, m.reads, m.peak)
