"""Programs that store things: the metered run's time and memory, beside the plain call's."""

import copy
import os
import random
import statistics
import sys
import time
from functools import partial
from pathlib import Path

from pympler.asizeof import asizeof

import logsquare
from benchmarks.common import right, target

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))
from textbook import PROGRAMS

from logsquare.testing.process_peak import reset_mark, sample, settled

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


def memory(call) -> int:
    """Return the bytes by which a call raises the peak of a fork of this process."""
    reading, writing = os.pipe()
    if not (child := os.fork()):
        settled()
        assert reset_mark()
        before = sample(os.getpid()).mark
        call()
        os.write(writing, str(sample(os.getpid()).mark - before).encode())
        os._exit(0)
    os.close(writing)
    os.waitpid(child, 0)
    with open(reading) as answer:
        return int(answer.read())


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
        own = max(asizeof(large) + memory(partial(function, *large)), 1 << 20)
        more = memory(partial(logsquare.measure, function, *large, backend="native"))
        target(
            "  its memory ÷ plain (1 MiB at least), with the input",
            (asizeof(large) + more) / own,
            most=5,
        )
        if kind != "other":
            target(f"  a {kind}, metered ÷ plain", after, most=1)
    target("geometric mean, metered ÷ plain", statistics.geometric_mean(ratios), most=2)
    target("the worst, if it is made to run in Python", max(slow), most=25)
