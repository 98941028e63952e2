"""What `assert_space` costs, and whether twenty repeats of the whole suite agree."""

import runpy
from functools import partial
from pathlib import Path

from benchmarks.common import right, seconds, target
from logsquare.experiments.growth import CLASSES
from logsquare.testing import measure_space

SIZES = [2**8, 2**10, 2**12, 2**14, 2**16]
REPEATS = 20


def numbers(n: int) -> list[int]:
    return list(range(n))


def main(data: Path | None) -> None:
    suite = runpy.run_path(str(Path(__file__).parent.parent / "tests" / "specimens.py"))
    for func in suite["running_sum"], suite["local_set"]:
        plain = sum(seconds(partial(func, numbers(n))) for n in SIZES)
        audited = seconds(partial(measure_space, func, inputs=numbers, sizes=SIZES, bound="log^2"))
        target(
            f"{func.__name__}: seconds, {audited / plain:.0f} times the plain call", audited, most=5
        )
    names, wrong, unstable = list(CLASSES), 0, 0
    for func, true in suite["SPECIMENS"]:
        # Under the class below its own, a function must fail; a constant one must pass.
        bound = names[max(names.index(true) - 1, 0)]
        measure = partial(
            measure_space, func, inputs=numbers, sizes=[n // 4 for n in SIZES], bound=bound
        )
        verdicts = {measure().verdict for _ in range(REPEATS)}
        unstable += len(verdicts) > 1
        wrong += any(v.status != ("consistent" if true == "1" else "violated") for v in verdicts)
    count = len(suite["SPECIMENS"])
    right(f"the verdicts on {count} functions of known class", not wrong)
    target(f"functions whose verdict or evidence varied in {REPEATS} repeats", unstable, most=0)
