"""Corollary 4.1: deciding duality, and finding a new transversal."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal

from attrs import frozen

from logsquare.drawn import Drawn
from logsquare.duality.checks import Flaw
from logsquare.duality.decomposition import witness_at
from logsquare.duality.engine import Engine
from logsquare.duality.engines import (
    literal_accountant,
    open_engine,
    pick,
    preload,
    require_simple,
    warn_if_hopeless,
)
from logsquare.duality.hypergraph import Edge, Edges, mask_of, members
from logsquare.duality.instance import Instance, Path
from logsquare.duality.nodes import open_tree
from logsquare.duality.result import Decision, Reason
from logsquare.errors import InputError, LimitReached
from logsquare.formats.files import FilePath
from logsquare.machine import Meter
from logsquare.search import checkpoint as checkpoints
from logsquare.search.estimates import better_swapped
from logsquare.search.pools import is_parallel
from logsquare.search.supervisor import Progress, Supervisor


def decide(
    G: Edges | str,
    H: Edges | str,
    *,
    engine: str = "auto",
    swap: bool | Literal["auto"] = False,
    minimal: bool = False,
    budget: int | None = None,
    max_reads: int | None = None,
    time_limit: float | None = None,
    audit: bool = False,
    checkpoint: FilePath | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Decision:
    """Decide whether H is exactly the set of minimal transversals of G.

    >>> result = decide([[1, 2], [3, 4]], [[1, 3], [1, 4], [2, 3]])
    >>> result.dual, result.witness, result.path
    (False, (2, 4), (1,))

    `budget` (bits), `max_reads` and `time_limit` (seconds) raise `LimitReached`. With
    `checkpoint`, the same call resumes. `notes/commands.md` explains each option.
    """
    if swap not in (True, False, "auto"):
        raise InputError(f"swap must be True, False or 'auto', not {swap!r}")
    parallel = is_parallel(jobs, scheduler)
    if audit and (parallel or checkpoint is not None):
        raise InputError("the audit watches one whole run in one process: no jobs or checkpoint")
    instance = Instance.of(G, H)
    name = pick(engine, instance, budget)
    digest, saved = "", None
    if checkpoint is not None:
        digest = instance.digest()
        saved = checkpoints.load(checkpoint, digest, None if swap == "auto" else bool(swap))
    if swap == "auto":
        swap = saved.swapped if saved else better_swapped(instance, name)
    searched = instance.swapped if swap else instance
    if name == "literal":
        warn_if_hopeless(searched)
    preload(name, instance)
    preload(name, searched)
    shown = None if audit else progress
    supervisor = Supervisor(
        searched, name, swap, budget, max_reads, time_limit, shown, checkpoint, digest
    )
    if saved:
        supervisor.resume(saved)
    supervisor.save()

    def run(instance: Instance, searched: Instance) -> tuple[Engine, Flaw | None]:
        checked = bool(supervisor.ledger.total.nodes)
        return _search(instance, supervisor, checked, (jobs, scheduler) if parallel else None)

    try:
        if audit:
            from logsquare.audit import audit as watch

            audited = watch(run, instance, searched, instructions=50_000)
            return _conclude(instance, supervisor, *audited.result, minimal, audited.peak_bytes)
        cursor, flaw = run(instance, searched)
    except LimitReached as error:
        if checkpoint is None:
            raise
        raise LimitReached(f"{error}; the search is saved in {checkpoint}") from None
    finally:
        supervisor.save()
    return _conclude(instance, supervisor, cursor, flaw, minimal, parallel=parallel)


def forecast(
    G: Edges | str, H: Edges | str, *, swap: bool = False, time_limit: float | None = None
) -> Decision:
    """Compute, without the recomputation, exactly what `decide` would report with `literal`.

    >>> from logsquare import generate
    >>> result = forecast(*generate("matching", 10))
    >>> result.computed, result.reads > 10**9
    (True, True)
    """
    instance = Instance.of(G, H)
    supervisor = Supervisor(instance.swapped if swap else instance, "literal", swap)
    supervisor.meter = literal_accountant(time_limit)
    return _conclude(instance, supervisor, *_search(instance, supervisor), computed=True)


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
    nodes, path = 0, None
    for leg in cursor.search():
        nodes, path = nodes + leg.nodes, leg.position
    witness = None if path is None else instance.names(cursor.t())
    return Search(witness, path, cursor.name, instance.shape.n, nodes, m.reads, m.peak)


def _search(
    instance: Instance,
    supervisor: Supervisor,
    checked: bool = False,
    pool: tuple[int, str | None] | None = None,
) -> tuple[Engine, Flaw | None]:
    """Run the preliminary checks and then the search, all on the supervisor's meter."""
    cursor = open_engine(supervisor.engine, instance, supervisor.meter)
    if not checked and (flaw := cursor.flaw(minimal=True)):
        return cursor, flaw
    if supervisor.swapped:
        cursor.close()
        cursor = open_engine(supervisor.engine, supervisor.instance, supervisor.meter)
        if not checked:
            require_simple(cursor, supervisor.instance, "G")
    if pool:
        supervisor.together(*pool)
    else:
        supervisor.alone(cursor)
    return cursor, None


def _conclude(
    instance: Instance,
    supervisor: Supervisor,
    cursor: Engine,
    flaw: Flaw | None,
    minimal: bool = False,
    audit_bytes: int | None = None,
    *,
    parallel: bool = False,
    computed: bool = False,
) -> Decision:
    """Write out the witness, if there is one, and read the instruments."""
    path = supervisor.ledger.fail
    reason: Reason | None = None
    witness = false = minimal_bits = assignment = None
    supervisor.time_limit = None
    if flaw is not None:
        reason = "not-minimal" if flaw.missed is None else "not-a-transversal"
        witness = members(instance.H.mask(flaw.h))
        false = set(witness) - {flaw.spare}
    elif path is not None:
        reason = "new-transversal"
        if parallel or not cursor.path or tuple(cursor.path) != path:
            cursor.pathnode(path)
        witness = list(witness_at(cursor, supervisor.swapped))
        if minimal:
            witness, minimal_bits = minimise(instance, witness)
        false = set(witness)
    if false is not None and (instance.G.from_formula or instance.H.from_formula):
        assignment = {name: v not in false for v, name in enumerate(instance.G.vertices)}
    space = supervisor.meter.space()
    return Decision(
        dual=reason is None,
        reason=reason,
        witness=None if witness is None else instance.names(witness),
        path=path,
        engine=supervisor.engine,
        n=instance.shape.n,
        nodes=supervisor.ledger.total.nodes,
        depth=supervisor.ledger.total.depth,
        reads=supervisor.reads,
        peak_bits=max(supervisor.workers.values(), default=supervisor.peak_bits),
        read_unit=cursor.read_unit,
        swapped=supervisor.swapped,
        by_level=space.by_level,
        by_register=space.by_register,
        computed=computed,
        assignment=assignment,
        minimal_bits=minimal_bits,
        audit_bytes=audit_bytes,
        worker_bits=supervisor.workers if parallel else None,
        coordinator_bits=space.peak_bits if parallel else None,
    )


def minimise(instance: Instance, witness: list[int]) -> tuple[list[int], int]:
    """Drop each vertex that a transversal can spare. Holds |V| bits, on a meter of its own."""
    m, shape = Meter(), instance.shape
    t = mask_of(witness, shape.vertices)
    m.hold("t", shape.vertices)
    for v in m.range("v", shape.vertices):
        if t >> v & 1 and all(
            instance.G.mask(g) & t != 1 << v for g in m.range("g", shape.g_edges)
        ):
            t ^= 1 << v
    return members(t), m.peak
