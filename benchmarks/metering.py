"""Plain Python on its two back ends: the paper's engines, and the lazy reductions."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import logsquare
from benchmarks.common import pairs, right, seconds, target, timed
from logsquare.applications import completeness, itemsets
from logsquare.applications.relation import Relation
from logsquare.duality.search.question import Question, conclude, examine
from logsquare.hypergraphs.families import FANO
from logsquare.hypergraphs.instance import Instance
from logsquare.machine import Meter
from logsquare.output.text import log_squared

FROM_256 = (
    "matching 10, matching 14, dual-matching 10, majority 7, majority 9, threshold 10, "
    "threshold 20, sdth 10, sdth 16, sdfp 9, wide-matching 13, wide-matching 32"
)
COMPILE = """
import time, logsquare
from logsquare.hypergraphs.instance import Instance
from logsquare.duality.paper.literal import enumerator
from logsquare.metering import Held
I, began = Instance.of([[1]], [[1]]).input, time.perf_counter()
logsquare.measure(enumerator, I, Held([]), None, backend="native")
print(time.perf_counter() - began)
"""


def pair(name: str) -> tuple:
    family, size = name.split()
    return (FANO, FANO) if family == "Fano" else logsquare.generate(family, int(size))


def decide(question: Question, backend: str) -> logsquare.Decision:
    meter = Meter()
    meter.backend = backend
    return conclude(question, *examine(question, meter))


def back_ends() -> None:
    for name in "Fano plane", "matching 6":
        question = Question(Instance.of(*pair(name)), "literal")
        native, python = (partial(decide, question, b) for b in ("native", "python"))
        run = native()
        right(f"literal on {name}: both back ends give {run.peak_bits} bits", run == python())
        fast, slow = seconds(native, 20), seconds(python, enough=6)
        label = f"literal on {name}, {run.reads:,} reads: Python {slow:.2f} s ÷ native {fast:.4f} s"
        target(label, slow / fast, least=200)
    with tempfile.TemporaryDirectory() as cache:
        for label in "compiling the paper", "loading it from the cache":
            environment = os.environ | {"LOGSQUARE_CACHE": cache}
            took = float(subprocess.check_output([sys.executable, "-c", COMPILE], env=environment))
            target(f"{label}, seconds", took, most=2)


def whole_runs() -> None:
    for name in "matching 8", "wide-matching 16":
        real, took = timed(partial(logsquare.decide, *pair(name), engine="literal"))
        computed = logsquare.forecast(*pair(name))
        same = all(getattr(real, f) == getattr(computed, f) for f in ("reads", "by_register"))
        figures = f"{real.reads:,} reads and {real.peak_bits} bits in {took:.1f} s"
        right(f"literal on {name} equals its forecast: {figures}", same and real.dual)
    cases = list(map(pair, FROM_256.split(", ")))
    for engine, run, most in (
        ("pinned", partial(logsquare.decide, engine="pinned"), 4),
        ("literal (computed)", logsquare.forecast, 16),
    ):
        worst = max((r := run(*case)).peak_bits / log_squared(r.n) for case in cases)
        target(f"{engine}: worst peak ÷ log² n on {len(cases)} inputs, n ≥ 256", worst, most=most)


def real_data(data: Path) -> None:
    for name, G, H in pairs(data):
        if name in ("abalone-keys", "ac_200k", "win100", "chess-90", "chess-80"):
            run, took = timed(partial(logsquare.decide, G, H, engine="pinned"))
            right(f"pinned: {name} is dual", run.dual and run.nodes == logsquare.decide(G, H).nodes)
            target(f"  {run.reads:.1e} reads, {run.peak_bits} bits; seconds", took, most=60)
    table = logsquare.read_table(data / "tables" / "bridges.csv")
    keys = logsquare.keys(table).keys
    guess = Relation(table).lazy_reads(completeness.masks_of(keys, table.columns, "column"))
    cases = [("bridges", guess, partial(logsquare.check_keys, table, keys))]
    chess = logsquare.read_baskets(data / "baskets" / "chess.dat")
    for support in "95%", "90%":
        found = logsquare.itemsets(chess, support)
        sides = {True: found.maximal_frequent, False: found.minimal_infrequent}
        known = {
            k: completeness.masks_of((s.items for s in v), chess.items, "item")
            for k, v in sides.items()
        }
        guess = itemsets.lazy_reads(itemsets.Supports(chess, found.min_count), known)
        lists = {"maximal_frequent": sides[True], "minimal_infrequent": sides[False]}
        cases.append(
            (
                f"chess at {support}",
                guess,
                partial(logsquare.check_itemsets, chess, support, **lists),
            )
        )
    for name, guess, check in cases:
        run, took = timed(check)
        right(
            f"--known: {name} is complete, with a measured peak",
            run.complete and bool(run.peak_bits),
        )
        if run.reads:
            figures = f"{run.reads:.1e} reads (guessed {guess:.1e}), {run.peak_bits} bits"
            target(f"  {figures}; seconds", took, most=60)


def main(data: Path | None) -> None:
    back_ends()
    whole_runs()
    if data:
        real_data(data)
