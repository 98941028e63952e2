"""The enumerations beside specialised tools, warm, and at ten times the rows."""

import random
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import logsquare
from benchmarks.common import hitman_seconds, pairs, seconds, target
from logsquare.experiments.isolation import isolated


def beside_hitman(data: Path) -> None:
    ratios = []
    for name, G, H in pairs(data):
        ours = seconds(partial(logsquare.dualize, list(G)))
        theirs, finished = hitman_seconds(name, G, H)
        ratios.append(ours / theirs)
        ratio = f"{'' if finished else 'under '}{ours / theirs:.2f}"
        print(f"{name:22}dualize {ours:.4f} s, Hitman {theirs:.4f} s, ratio {ratio}", flush=True)
    target("dualize ÷ Hitman, geometric mean", geometric_mean(ratios), most=10)


def beside_fpmax(data: Path) -> None:
    import pandas as pd
    from mlxtend.frequent_patterns import fpmax

    baskets = logsquare.read_baskets(data / "baskets" / "chess.dat")
    frame = pd.DataFrame(
        [[item in row for item in baskets.items] for row in map(set, baskets.rows)]
    )
    for support in 0.95, 0.9, 0.8:
        ours, theirs = (
            partial(logsquare.itemsets, baskets.rows, support),
            partial(fpmax, frame, support),
        )
        assert len(ours().maximal_frequent) == len(theirs())
        a, b = seconds(ours), seconds(theirs)
        target(f"chess at {support:.0%}: itemsets {a:.3f} s ÷ fpmax {b:.3f} s", a / b, most=10)


def beside_hpivalid(data: Path) -> None:
    import desbordante

    def theirs(path: Path, header: bool) -> int:
        algorithm = desbordante.ucc.algorithms.HPIValid()
        algorithm.load_data(table=(str(path), ",", header))
        algorithm.execute()
        return len(algorithm.get_uccs())

    def ours(path: Path, header: bool) -> int:
        return len(logsquare.keys(logsquare.read_table(path, header=header)).keys)

    for name, header in ("abalone", False), ("bridges", False), ("nursery", True):
        case = data / "tables" / f"{name}.csv", header
        assert ours(*case) == theirs(*case)
        a, b = seconds(partial(ours, *case)), seconds(partial(theirs, *case))
        target(f"{name}, from the file: keys {a:.4f} s ÷ HPIValid {b:.4f} s", a / b, most=10)


def peak_mebibytes(work: Callable[[], object]) -> float:
    """Return how far resident memory rises during `work`, in a fork. Linux only."""

    def status(field: str) -> int:
        lines = Path("/proc/self/status").read_text().splitlines()
        return next(int(line.split()[1]) for line in lines if line.startswith(field))

    def measure() -> float:
        before = status("VmRSS")
        work()
        return (status("VmHWM") - before) / 1024

    return isolated(measure)


def scaling() -> None:
    def table(rows: int) -> list[tuple[int, ...]]:
        rng = random.Random(0)
        return [
            (k, k // 50, k % 50, *(rng.randrange(v) for v in (2, 3, 4, 5, 6))) for k in range(rows)
        ]

    def baskets(rows: int) -> list[list[int]]:
        rng = random.Random(0)
        return [[item for item in range(30) if rng.random() < 0.9 - item / 35] for _ in range(rows)]

    for name, make, run in (
        ("keys", table, logsquare.keys),
        ("itemsets", baskets, partial(logsquare.itemsets, min_support="40%")),
    ):
        run(make(100))
        memory = [peak_mebibytes(lambda: run(make(rows))) for rows in (20_000, 200_000)]  # noqa: B023
        times = [seconds(partial(run, make(rows))) for rows in (20_000, 200_000)]
        for what, (small, large) in ("seconds", times), ("MiB, with the rows", memory):
            target(
                f"{name}, 20,000 → 200,000 rows: {small:.2f} → {large:.2f} {what}",
                large / small,
                most=15,
            )


def main(data: Path | None) -> None:
    scaling()
    if data:
        beside_hitman(data)
        beside_fpmax(data)
        beside_hpivalid(data)
