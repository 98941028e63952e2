"""Two cores, the cost of checkpoints, and a simulation of many workers."""

import heapq
import tempfile
import time
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import accumulate, count, pairwise
from operator import truediv
from pathlib import Path
from statistics import median

import logsquare
from benchmarks.common import pairs, seconds, target
from logsquare.duality.engines.opening import open_engine
from logsquare.duality.search.checkpoint import Checkpoint
from logsquare.duality.search.ledger import Ledger, Report, Tally, halve
from logsquare.duality.search.supervisor import SAVE_SECONDS
from logsquare.duality.search.units import IN_FLIGHT, RANGES, unit_seconds
from logsquare.hypergraphs.instance import Instance
from logsquare.machine import Meter

LATENCY = 0.001
SHORTEST = 0.05
PIECE_NODES = 400


def subtree_sizes(instance: Instance) -> tuple[list[tuple[int, ...]], list[int], Counter]:
    """Cut the tree into subtrees of few nodes, and the single nodes above them, by walking each."""
    engine = open_engine("compiled", instance, Meter())
    starts, sizes, children = [], [], Counter()
    todo = [()]
    while todo:
        path = todo.pop()
        stop = (*path[:-1], path[-1] + 1) if path else None
        size = sum(leg.nodes for leg in engine.search(path, stop))
        starts.append(path)
        sizes.append(size if size <= PIECE_NODES else 1)
        if size > PIECE_NODES:
            engine.pathnode(path)
            children[path] = engine.children()
            todo += [(*path, i) for i in range(children[path], 0, -1)]
    return starts, sizes, children


def simulate(tree: tuple[list, list[int], Counter], serial: float, workers: int) -> float:
    """Play the coordinator's own policy on a clock, and return the efficiency."""
    starts, sizes, children = tree
    pace = serial / sum(sizes)
    ends = [0.0, *(nodes * pace for nodes in accumulate(sizes))]
    ledger, now, order = Ledger(), 0.0, count()
    free, flying, busy = [0.0] * workers, [], set()
    while ledger.segments:
        ranges = len(ledger.segments)
        for segment in ledger.segments:
            if segment.start not in busy and len(flying) < IN_FLIGHT * workers:
                first = bisect_left(starts, segment.start)
                end = len(starts) if segment.stop is None else bisect_left(starts, segment.stop)
                allowed = unit_seconds(ranges, workers, now, SHORTEST)
                last = min(bisect_left(ends, ends[first] + allowed), end)
                rest = () if last == end else ((starts[last], segment.stop),)
                if rest and ranges < RANGES * workers:
                    rest = halve(*rest[0], children.__getitem__)
                done = max(now + LATENCY, heapq.heappop(free)) + ends[last] - ends[first]
                heapq.heappush(free, done)
                heapq.heappush(flying, (done + LATENCY, next(order), segment.start, rest))
                busy.add(segment.start)
        now, _, start, rest = heapq.heappop(flying)
        busy.remove(start)
        ledger = ledger.record(start, Report(Tally(), rest))
    return serial / (workers * now)


def two_cores(name: str, decide: Callable[..., object]) -> None:
    """Alternate the runs, since the speed of a shared machine drifts, and take medians."""

    def twice_at_once() -> None:
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(lambda _: decide(), range(2)))

    runs = decide, partial(decide, jobs=2), twice_at_once
    rounds = [[seconds(run, 1) for run in runs] for _ in range(15)]
    ceiling = median(2 * one / both for one, _, both in rounds)
    label = f"{name}: speed-up on two cores (two separate runs at once reach {ceiling:.2f})"
    target(label, median(one / two for one, two, _ in rounds), least=1.7)


def main(data: Path | None) -> None:
    cases = [
        ("sdfp 23", *logsquare.generate("sdfp", 23)),
        *(p for p in pairs(data) if p[0] == "lose100"),
    ]
    logsquare.decide("a", "a", engine="compiled")
    for name, G, H in cases:
        two_cores(name, partial(logsquare.decide, G, H))

    with tempfile.TemporaryDirectory() as folder:
        path, pair = Path(folder, "saved"), cases[0][1:]
        state = Checkpoint("0" * 64, False, "compiled", 0, 0, Ledger())
        save = seconds(lambda: [state.save(path) for _ in range(50)]) / 50
        print(f"one save takes {save * 1000:.2f} ms: {save / SAVE_SECONDS:.3%} of the interval")
        times: dict[bool, list[float]] = {False: [], True: []}
        for saving in [False, True] * 25:
            path.unlink(missing_ok=True)
            began = time.perf_counter()
            logsquare.decide(*pair, checkpoint=path if saving else None)
            times[saving].append(time.perf_counter() - began)
        target(
            "sdfp 23: per cent added by a checkpoint",
            100 * (median(map(truediv, times[True], times[False])) - 1),
            most=2,
        )

    instance = Instance.of(*pair)
    tree = subtree_sizes(instance)
    assert all(a < b for a, b in pairwise(tree[0]))
    real = seconds(partial(logsquare.decide, *pair))
    print(f"SIMULATION from the measured subtrees of sdfp 23, {LATENCY * 1000:g} ms each way:")
    for label, serial in ("as measured", real), ("scaled to an hour", 3600):
        shares = ", ".join(f"{simulate(tree, serial, w):.1%} at {w:,} workers" for w in (64, 1024))
        print(f"  serial time {label} ({serial:.1f} s): efficiency {shares}", flush=True)
