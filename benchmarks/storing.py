"""Programs that store things: the metered run's time and memory, beside the plain call's."""

import copy
import random
import statistics
import sys
import time
from pathlib import Path

import logsquare
from benchmarks.common import right, target

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))
from textbook import PROGRAMS

SIZES = 100_000, 1_000_000


def ratio(function, inputs: tuple, backend: str, repeats: int = 3) -> float:
    plain, metered = [], []
    for _ in range(repeats):
        own, began = copy.deepcopy(inputs), time.perf_counter()
        value = function(*own)
        plain.append(time.perf_counter() - began)
        began = time.perf_counter()
        run = logsquare.measure(function, *inputs, backend=backend)
        metered.append(time.perf_counter() - began)
    if (run.value, run.backend) != (value, backend):
        right(
            f"{function.__name__} gives its plain answer on {backend}: {run.why_not_native}", False
        )
    return min(metered) / min(plain)


def main(data: Path | None) -> None:
    ratios, slow = [], []
    for function, make, kind in PROGRAMS:
        random.seed(0)
        small, large = (tuple(make(n)) for n in SIZES)
        before, after = (ratio(function, inputs, "native") for inputs in (small, large))
        ratios.append(after)
        slow.append(ratio(function, tuple(make(20_000)), "python"))
        print(f"{function.__name__}: native {before:.2f} and {after:.2f}; in Python {slow[-1]:.0f}")
        target("  the growth of that ratio, for ten times the input", after / before, most=1.5)
        if kind != "other":
            target(f"  a {kind}, metered ÷ plain", after, most=1)
    target("geometric mean, metered ÷ plain", statistics.geometric_mean(ratios), most=2)
    target("the worst, if it is made to run in Python", max(slow), most=25)
