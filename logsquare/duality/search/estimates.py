"""The size and time of a search, predicted from random descents (Knuth's estimator)."""

from __future__ import annotations

import random
import statistics
import time
from itertools import chain

from attrs import frozen

from logsquare import metering
from logsquare.duality.engines.compiled import CompiledEngine
from logsquare.duality.engines.cursor import Cursor
from logsquare.duality.engines.interface import Engine
from logsquare.duality.engines.kernels.loading import available
from logsquare.duality.engines.opening import (
    SMALL_N,
    open_cursor,
    open_engine,
    pick,
    preload,
    require_tree,
)
from logsquare.duality.engines.shallow import ShallowCursor, cap
from logsquare.duality.paper.marks import Mark
from logsquare.errors import InputError
from logsquare.hypergraphs.hypergraph import Edges
from logsquare.hypergraphs.instance import Instance, Path
from logsquare.metering.meter import Meter
from logsquare.output.notebook import Drawn

_BURSTS = 8
_SAMPLED_CHILDREN = 16
_DESCENT_READS = 2 * 10**9
_BURST_WORDS = 2 * 10**6


@frozen
class Prediction:
    """One orientation's whole tree. A pair that is not dual stops earlier, at its first `fail`."""

    nodes: float
    standard_error: float
    reads: float
    seconds: float
    descents: int


@frozen
class Estimate(Drawn):
    """Predictions, not measurements. `swapped` is None when G is not simple."""

    plain: Prediction
    swapped: Prediction | None
    swap: bool
    engine: str
    n: int


def estimate(
    G: Edges | str, H: Edges | str, *, engine: str = "auto", descents: int = 200, seed: int = 0
) -> Estimate:
    """Predict the nodes and the time of T(G,H) and of T(H,G).

    `swap` recommends an orientation. It rests on reads, not seconds, so it is repeatable.
    """
    instance = Instance.of(G, H)
    name = pick(engine, instance)
    if name == "literal":
        raise InputError("`literal` cannot be sampled; `forecast` gives its exact cost")
    if descents < 2:
        raise InputError(f"descents must be at least 2, not {descents}")
    require_tree(open_engine(name, instance, Meter()), instance)
    return _estimate(instance, name, descents, seed)


def better_swapped(instance: Instance, engine: str) -> bool:
    """Decide `swap="auto"`. A pair that fails the preliminary checks has no tree to choose."""
    name = "pinned" if engine == "literal" else engine
    if open_engine(name, instance, Meter()).flaw(minimal=True):
        return False
    if engine == "shallow":  # Take a side whose transversals fit under the cap, if there is one.
        plain, swapped = (CompiledEngine(x, Meter()) for x in (instance, instance.swapped))
        if not plain.has_edge_over(cap(plain.shape)):
            return False
        if not swapped.has_edge_over(cap(swapped.shape)):
            return swapped.nested() is None
        name = "compiled"
    return _estimate(instance, name, descents=100, seed=0).swap


def tree_size(instance: Instance, engine: str) -> float:
    """Estimate the nodes of a tree that is known to be defined."""
    return statistics.fmean(size for size, _ in _samples(instance, 200, random.Random(0), engine))


def _estimate(instance: Instance, name: str, descents: int, seed: int) -> Estimate:
    plain = _predict(instance, name, descents, random.Random(seed))
    if open_engine(name, instance.swapped, Meter()).nested():
        return Estimate(plain, None, False, name, instance.shape.n)
    swapped = _predict(instance.swapped, name, descents, random.Random(seed))
    return Estimate(plain, swapped, swapped.reads < plain.reads, name, instance.shape.n)


def _predict(instance: Instance, name: str, descents: int, rng: random.Random) -> Prediction:
    preload(name, instance, metering.FASTEST)
    engine = open_engine(name, instance, Meter())
    samples = _samples(instance, descents, rng)
    sizes = [size for size, _ in samples]
    size = statistics.fmean(sizes)
    # A descent that stands for many nodes is as much likelier to start a timed burst.
    starts = rng.choices([leaf for _, leaf in samples], sizes, k=_BURSTS)
    bursts = [_burst(engine, start) for start in starts]
    reads = size * statistics.fmean(burst[0] for burst in bursts)
    seconds = size * statistics.fmean(burst[1] for burst in bursts)
    return Prediction(size, statistics.stdev(sizes) / len(sizes) ** 0.5, reads, seconds, len(sizes))


def _samples(
    instance: Instance, descents: int, rng: random.Random, engine: str = ""
) -> list[tuple[float, Path]]:
    """The paper's tree is the same for all engines, so it is sampled by whichever is quickest."""
    name = "compiled" if instance.shape.n > SMALL_N and available() else "stored"
    shallow = engine == "shallow"
    sampler = (
        ShallowCursor.capped(instance, Meter()) if shallow else open_cursor(name, instance, Meter())
    )
    samples = [_descend(sampler, rng), _descend(sampler, rng)]
    while len(samples) < descents and sampler.meter.reads < _DESCENT_READS:
        samples.append(_descend(sampler, rng))
    return samples


def _descend(engine: Cursor, rng: random.Random) -> tuple[float, Path]:
    """Go down at random: return an unbiased estimate of the size, and the last node seen.

    Most children are leaves, at which a plain descent would end too soon. So a sample of children
    gives the share that are inner nodes, and the descent goes on through one of those.
    """
    engine.pathnode(())
    size = breadth = 1.0
    while children := engine.children():
        size += breadth * children
        sample = sorted(rng.sample(range(1, children + 1), min(children, _SAMPLED_CHILDREN)))
        inner = []
        for index in sample:
            engine.next(index)
            if engine.mark() is Mark.NIL:
                inner.append(index)
            engine.up()
        breadth *= children * len(inner) / len(sample)
        engine.next(rng.choice(inner or sample))
    return size, tuple(engine.path)


def _burst(engine: Engine, start: Path) -> tuple[float, float]:
    """Search for a moment, and return the reads and the seconds that a node took."""
    m, nodes = engine.meter, 0
    enough = _BURST_WORDS if engine.read_unit == "word" else metering.READS_A_SECOND // 100
    legs = chain(engine.search(start), engine.search())
    if engine.read_unit == "bit":  # Its first leg is one node, and all the way down to it.
        next(legs)
    reads, began = m.reads, time.perf_counter()
    for leg in legs:
        nodes += leg.nodes
        if nodes and m.reads - reads > enough:
            break
    return (m.reads - reads) / nodes, (time.perf_counter() - began) / nodes
