"""Choosing an engine by name, and opening it on an instance that it can walk."""

from __future__ import annotations

import logging
import time

from logsquare import hypergraphs, metering
from logsquare.duality import engines, paper
from logsquare.duality.engines.compiled import CompiledEngine
from logsquare.duality.engines.interface import Engine, Walker
from logsquare.duality.engines.kernels import workspace
from logsquare.duality.engines.kernels.loading import available, kernel
from logsquare.duality.engines.shallow import ShallowCursor
from logsquare.duality.engines.stored import StoredEngine
from logsquare.errors import InputError, LimitReached
from logsquare.hypergraphs.hypergraph import Edges
from logsquare.hypergraphs.instance import Instance, Path
from logsquare.machine import Accountant
from logsquare.metering.meter import DECLARED, PLAIN, Meter
from logsquare.output.text import show_set

ENGINES = ("literal", "pinned", "compiled", "stored")

SMALL_N = 600
"""Up to this n, `pinned` is done in about the time that the kernel takes to load."""

HOPELESS_SECONDS = 60

_NEVER_HOPELESS_N = 100


def counting_of(engine: str) -> int:
    """Return the version of the rules by which an engine's bits are counted."""
    return DECLARED if engine in ("compiled", "stored", "shallow") else PLAIN


def is_algorithm(file: str) -> bool:
    """Is this code an engine's, rather than an instrument's? All that it can reach is audited."""
    return file.startswith(tuple(each.__path__[0] for each in (hypergraphs, paper, engines)))


def pick(name: str, instance: Instance, budget: int | None = None, deciding: bool = False) -> str:
    """Resolve `auto`: `compiled`, unless the input is tiny or the workspace passes the budget."""
    if name in ENGINES or (deciding and name == "shallow"):
        return name
    if name == "shallow":
        raise InputError("`shallow` walks another tree than the paper's; use it with `decide`")
    if name != "auto":
        choices = f"auto, {', '.join(ENGINES)}, or to decide, shallow"
        raise InputError(f"no engine is called {name!r}; choose from {choices}")
    words = workspace.words(workspace.TREE_WORDS, instance.shape.max_depth)
    too_large = budget is not None and 64 * words > budget
    if instance.shape.n <= SMALL_N or too_large:
        return "pinned"
    if available():
        return "compiled"
    logging.getLogger("logsquare").warning(
        "Numba is not installed, so `pinned` takes the place of `compiled`. It gives the same "
        "answer within the same bound, but is thousands of times slower"
    )
    return "pinned"


def preload(name: str, instance: Instance, backend: str = "python") -> object:
    """Put the input on the tape in the form that the engine reads, before any clock starts."""
    if name in ("compiled", "shallow"):
        return (
            kernel("tree"),
            name == "shallow" and kernel(name),
            instance.columns,
            instance.root_row,
        )
    if name == "stored":
        return instance.masks
    from logsquare.duality.engines.metered import MeteredEngine

    return MeteredEngine(name, instance.input, Meter()).preload(backend)


def open_engine(name: str, instance: Instance, meter: Meter) -> Engine:
    """Open an engine on the paper's tree. For `shallow`, that is `compiled`."""
    if name in ("literal", "pinned"):
        from logsquare.duality.engines.metered import MeteredEngine

        return MeteredEngine(name, instance.input, meter)
    return open_cursor(name, instance, meter)


def open_cursor(name: str, instance: Instance, meter: Meter) -> StoredEngine | CompiledEngine:
    return (StoredEngine if name == "stored" else CompiledEngine)(instance, meter)


def require_tree(engine: Engine, instance: Instance, swapped: bool = False) -> None:
    """Refuse a pair whose tree is not defined: H must be simple and meet every edge of G."""
    G, H = "HG" if swapped else "GH"
    flaw = engine.flaw(minimal=True)
    if flaw is None:  # Distinct minimal transversals are never nested.
        return
    if flaw.missed is None:
        flaw = engine.flaw(minimal=False)
    if flaw is not None and flaw.missed is not None:
        raise InputError(
            f"the tree is not defined: edge {show_set(instance.H[flaw.h])} of {H} misses "
            f"edge {show_set(instance.G[flaw.missed])} of {G}, so they are not dual"
        )
    require_simple(engine, instance, H)


def require_simple(engine: Engine, instance: Instance, H: str) -> None:
    if nested := engine.nested():
        inner, outer = (show_set(instance.H[e]) for e in nested)
        need = "swapping needs" if H == "G" else "the tree needs"
        raise InputError(f"{need} {H} to be simple, but its edge {inner} lies inside {outer}")


def literal_accountant(seconds: float | None = None) -> Accountant:
    """Return a meter on which `literal` recomputes nothing, and that gives up after `seconds`."""
    from logsquare.duality.engines.metered import LiteralAccountant

    began = time.perf_counter()

    def watch(m: Meter) -> None:
        if seconds is not None and time.perf_counter() - began > seconds:
            raise LimitReached(f"the accounting took more than {seconds:g} s")

    return LiteralAccountant(watch)


def warn_if_hopeless(instance: Instance, path: Path | None = None) -> None:
    """Before `literal` starts on the whole tree, or on one path, say if it is unlikely to end."""
    if instance.shape.n <= _NEVER_HOPELESS_N:
        return
    m, hopeless = literal_accountant(seconds=2), HOPELESS_SECONDS * metering.READS_A_SECOND
    try:
        if instance.shape.n <= 50_000:
            engine = open_engine("literal", instance, m)
            if engine.flaw(minimal=False) or engine.nested():
                return
            if path is None:
                any(m.reads > hopeless for _ in engine.search())
            else:
                engine.pathnode(path)
            if m.reads <= hopeless:
                return
    except LimitReached:
        pass
    cost = f" (at least {m.reads:.1e} reads, computed)" if m.reads > hopeless else ""
    logging.getLogger("logsquare").warning(
        "`literal` looks hopeless on this input%s. The engines `pinned` and `compiled` walk the "
        "same tree within the same bound, and `forecast` computes what `literal` would need.",
        cost,
    )


def open_tree(
    G: Edges | str, H: Edges | str, engine: str, swap: bool, meter: Meter, path: Path | None
) -> tuple[Instance, Engine]:
    """Open a cursor on a checked pair, for one path or, with None, for the whole tree."""
    instance = Instance.of(G, H).swapped if swap else Instance.of(G, H)
    name = pick(engine, instance, meter.budget)
    if name == "literal":
        warn_if_hopeless(instance, path)
    cursor = open_engine(name, instance, meter)
    require_tree(cursor, instance, swap)
    return instance, cursor


def open_walker(name: str, instance: Instance, meter: Meter) -> Walker:
    if name == "shallow":
        return ShallowCursor.capped(instance, meter)
    return open_engine(name, instance, meter)
