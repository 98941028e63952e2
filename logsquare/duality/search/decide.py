"""`decide`: it turns its options into a question, its limits and its workers, and supervises it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Literal

from attrs import evolve

from logsquare.duality.engines.kernels.loading import available
from logsquare.duality.engines.opening import (
    is_algorithm,
    open_engine,
    pick,
    preload,
    warn_if_hopeless,
)
from logsquare.duality.search import checkpoint as checkpoints
from logsquare.duality.search.estimates import better_swapped
from logsquare.duality.search.pools import Workers
from logsquare.duality.search.question import Question
from logsquare.duality.search.result import Decision
from logsquare.duality.search.supervisor import Progress, Saving, Supervisor
from logsquare.duality.search.units import Limits
from logsquare.errors import InputError, LimitReached
from logsquare.hypergraphs.hypergraph import Edge, Edges, Hypergraph
from logsquare.hypergraphs.instance import Instance
from logsquare.hypergraphs.matrices import without_supersets
from logsquare.metering.meter import Meter
from logsquare.output.files import FilePath
from logsquare.output.text import show_set

_ADVICE_READS = 10**9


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
    drop_supersets: bool = False,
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
    workers = Workers(jobs, scheduler)
    if audit and (workers.parallel or checkpoint is not None):
        raise InputError("the audit watches one whole run in one process: no jobs or checkpoint")
    instance = Instance.of(without_supersets(Hypergraph.of(G, "G")) if drop_supersets else G, H)
    name = pick(engine, instance, budget, deciding=True)
    digest, saved = "", None
    if checkpoint is not None:
        digest = instance.digest()
        saved = checkpoints.load(checkpoint, digest, None if swap == "auto" else bool(swap))
    if swap == "auto":
        swap = saved.swapped if saved else better_swapped(instance, name)
    question = Question(instance, name, swap, minimal)
    if name == "literal":
        warn_if_hopeless(question.searched)
    preload(name, instance)
    preload(name, question.searched)
    supervisor = Supervisor(
        question,
        Limits(budget, max_reads, time_limit),
        workers,
        progress=None if audit else progress,
        saving=None if checkpoint is None else Saving(checkpoint, digest),
        advice=tuple if audit else partial(_advice, question, engine == "auto"),
    )
    if saved:
        supervisor.resume(saved)
    return _audited(supervisor) if audit else _supervised(supervisor)


def _supervised(supervisor: Supervisor) -> Decision:
    supervisor.save()
    try:
        examined = supervisor.examine()
    except LimitReached as error:
        if supervisor.saving is None:
            raise
        raise LimitReached(f"{error}; the search is saved in {supervisor.saving.path}") from None
    finally:
        supervisor.save()
    return supervisor.conclude(*examined)


def _audited(supervisor: Supervisor) -> Decision:
    from logsquare.audit import audit

    supervisor.meter.backend = "python"  # The audit sees Python's objects alone.
    question = supervisor.question
    inputs = question.instance, question.searched
    code = preload(question.engine, question.searched)
    audited = audit(
        lambda *_: supervisor.examine(),
        *inputs,
        instructions=20_000,
        traced=is_algorithm,
        ignore=code,
    )
    return evolve(
        supervisor.conclude(*audited.result),
        audit_bytes=audited.peak_bytes,
        audit_doubt=audited.doubt,
    )


def _advice(question: Question, by_default: bool) -> Iterator[str]:
    """What to tell someone whose search has turned out long. G is looked at on its own meter.

    `by_default` says that the user left the engine to us.
    """
    if not available():
        return
    instance = question.instance.swapped
    with suppress(LimitReached):
        engine = open_engine(pick("auto", instance), instance, Meter(max_reads=_ADVICE_READS))
        if not question.swapped and (nested := engine.nested()):
            inner, outer = (_briefly(instance.H[e]) for e in nested)
            yield (
                f"G is not simple: its edge {inner} lies inside {outer}. Such edges can swell the "
                "tree; --drop-supersets drops them, and the answer stays the same"
            )
    if by_default:
        yield "this is a long search. --engine shallow is often far faster, but gives no path"


def _briefly(edge: Edge) -> str:
    return show_set([*edge[:8], *"…" * (len(edge) > 8)])
