"""Verdicts on programs of known class: for their own bound, and for those just below it."""

import sys
from collections import Counter
from pathlib import Path

from attrs import evolve

import logsquare
from benchmarks.common import right, target

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))
import classes
import more_classes

GROUPS = {
    "seen before": (classes.KNOWN, lambda n: "1" * n),
    "for tuning": (more_classes.KNOWN[::2], more_classes.numbers),
    "kept aside": (more_classes.KNOWN[1::2], more_classes.numbers),
}


def main(data: Path | None) -> None:
    for group, (known, inputs) in GROUPS.items():
        counts = Counter[tuple[bool, str]]()
        for function, true in known:
            for sizes in classes.SIZES:
                result = logsquare.sweep(function, sizes, inputs=inputs, bound=true, prove=False)
                for bound in true, *classes.BELOW[true]:
                    counts[bound == true, evolve(result, bound=bound).verdict.status] += 1
        print(f"{group}: {len(known)} programs, {counts.total()} verdicts")
        right("  no true bound is violated", not counts[True, "violated"])
        right("  no bound that is too small is consistent", not counts[False, "consistent"])
        doubts = counts[True, "inconclusive"] + counts[False, "inconclusive"]
        target("  share that is inconclusive", doubts / counts.total(), most=0.2)
