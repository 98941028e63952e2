"""`compiled` against `stored` and against PySAT's Hitman, warm."""

from functools import partial
from pathlib import Path
from statistics import geometric_mean

import logsquare
from benchmarks.common import hitman_seconds, pairs, seconds, target
from logsquare.duality.engines.opening import open_engine, preload
from logsquare.hypergraphs.instance import Instance
from logsquare.metering.meter import Meter, Unmetered

FAMILIES = (
    ("matching", 24),
    ("dual-matching", 20),
    ("majority", 13),
    ("threshold", 60),
    ("sdth", 42),
    ("sdfp", 16),
    ("threshold", 120),
    ("sdth", 82),
    ("wide-matching", 256),
)


def decide(engine: str, instance: Instance) -> int:
    """The preliminary checks and the whole tree, from the tape. Only `stored` has its meter off."""
    cursor = open_engine(engine, instance, Unmetered() if engine == "stored" else Meter())
    assert cursor.flaw(minimal=True) is None
    return sum(leg.nodes for leg in cursor.search())


def main(data: Path | None) -> None:
    families = [(f"{name} {size}", *logsquare.generate(name, size)) for name, size in FAMILIES]
    ratios: dict[bool, list[float]] = {False: [], True: []}
    print(f"{'warm':22}{'|V|':>6}{'nodes':>11}  bytes  compiled s  stored s   ratio")
    for name, G, H in [*pairs(data), *families]:
        instance = Instance.of(G, H)
        preload("stored", instance)
        preload("compiled", instance)
        fast, slow = (seconds(partial(decide, e, instance)) for e in ("compiled", "stored"))
        ratios[instance.shape.vertices > 64].append(slow / fast)
        r = logsquare.decide(G, H, engine="compiled")
        sizes = f"{instance.shape.vertices:6}{r.nodes:11,}{r.peak_bits // 8:7}"
        print(f"{name:22}{sizes}{fast:12.5f}{slow:10.4f}{slow / fast:8.1f}", flush=True)
    target(
        "stored ÷ compiled, up to 64 vertices, geometric mean",
        geometric_mean(ratios[False]),
        least=50,
    )
    target("stored ÷ compiled, wider, geometric mean", geometric_mean(ratios[True]), least=10)

    wins = 0
    for name, G, H in pairs(data):
        ours = seconds(partial(logsquare.decide, list(G), list(H), engine="compiled"))
        theirs, finished = hitman_seconds(name, G, H)
        wins += ours < theirs
        ratio = f"{'' if finished else 'over '}{theirs / ours:.1f}"
        print(
            f"{name:22}from lists: decide {ours:.4f} s, Hitman {theirs:.4f} s, ratio {ratio}",
            flush=True,
        )
    if data:
        target("pairs on which decide beats Hitman", wins, least=6)
