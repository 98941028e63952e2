"""`assert_space` on programs of known growth: beside pytest-memray, and on a busy machine."""

import importlib
import os
import re
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.common import right, target, timed
from logsquare.experiments.verdicts import CLASSES
from logsquare.testing import measure_space

TESTS = Path(__file__).parent.parent / "tests" / "support"
REPEATS = 20
SPECIMEN_SIZES = [2**6, 2**8, 2**10, 2**12, 2**14]
MODULES = {"lxml": "lxml.etree", "pyarrow": "pyarrow.parquet", "PIL": "PIL.Image"}

MEMRAY_TEST = """
import pytest
from benchmarks.memory import case_named
from logsquare.metering.arguments import arguments_of
from logsquare.audit.results import finish

case = case_named({name!r})
small = arguments_of(case.inputs(case.sizes[0]))
finish(case.func(*small.args, **small.kwargs))
made = arguments_of(case.inputs(case.sizes[-1]))

@pytest.mark.limit_memory({limit!r})
def test_it():
    finish(case.func(*made.args, **made.kwargs))
"""


def from_tests(module: str) -> Any:
    sys.path[:0] = {str(TESTS)} - set(sys.path)
    return importlib.import_module(module)


def cases() -> list[Any]:
    return [*from_tests("memory.reported").CASES, *from_tests("memory.further").CASES]


def case_named(name: str) -> Any:
    """Return a case, with what a test module would have done on being imported."""
    case = next(case for case in cases() if case.name == name)
    if case.needs:
        importlib.import_module(MODULES.get(case.needs, case.needs))
    if name == "threadpool_already_warm":
        from_tests("memory.reported").POOL.submit(int).result()
    return case


def ours(name: str) -> tuple[str, float]:
    case = case_named(name)
    sys.stdout = open(os.devnull, "w")  # noqa: SIM115
    options = {"inputs": case.inputs, "sizes": case.sizes, "bound": case.bound}
    report, took = timed(partial(measure_space, case.func, **options))
    return report.verdict.status, took


def specimen(k: int) -> bool:
    """It must keep its own class, and break the one below."""
    (func, true), names = from_tests("specimens").SPECIMENS[k], list(CLASSES)
    measure = partial(measure_space, func, inputs=lambda n: list(range(n)), sizes=SPECIMEN_SIZES)
    below = true == "1" or measure(bound=names[names.index(true) - 1]).verdict.status == "violated"
    return below and measure(bound=true).verdict.passes()


def memray(case: Any) -> tuple[str, float]:
    """It takes a ceiling: here 1 MB at the largest size, or for O(n), 1 kB an item."""
    limit = "1 MB" if case.bound == "1" else f"{case.sizes[-1]} KB"
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "test_it.py").write_text(MEMRAY_TEST.format(name=case.name, limit=limit))
        command = [sys.executable, "-m", "pytest", "-q", "--memray", "-p", "no:cacheprovider"]
        environment = os.environ | {"PYTHONPATH": str(TESTS.parent)}
        run = partial(subprocess.run, command, cwd=folder, env=environment, capture_output=True)
        done, took = timed(run)
    return {0: "consistent", 1: "violated"}.get(done.returncode, "error"), took


def fresh(work: Callable[[Any], Any], items: list[Any], workers: int = 1) -> list[Any]:
    with ProcessPoolExecutor(workers, max_tasks_per_child=1) as pool:
        return list(pool.map(work, items))


def summary(tool: str, known: list[Any], results: list[tuple[str, float]]) -> None:
    pairs = [(case.expect, status) for case, (status, _) in zip(known, results, strict=True)]
    good, passed = sum(a == b for a, b in pairs), pairs.count(("violated", "consistent"))
    median = statistics.median(took for _, took in results)
    print(f"{tool}: {good} of {len(known)} right, {passed} false passes, median {median:.1f} s")


def verdicts() -> None:
    known = [case for case in cases() if case.runnable]
    results = fresh(ours, [case.name for case in known])
    for case, (status, took) in zip(known, results, strict=True):
        right(f"{case.name} is {case.expect}: {status}, in {took:.1f} s", status == case.expect)
    summary("assert_space", known, results)
    target("median seconds", statistics.median(took for _, took in results), most=3)
    pandas = [
        took for case, (_, took) in zip(known, results, strict=True) if case.needs == "pandas"
    ]
    target("most seconds with pandas", max(pandas, default=0), most=15)


def beside_memray() -> None:
    known = [case for case in cases() if case.runnable]
    summary("pytest-memray, with pytest's start", known, list(map(memray, known)))


def in_suites() -> None:
    """Ours pass if their verdict is right. Under pytest-memray, what grows ought to fail."""
    file = TESTS.parent / "testing" / "test_in_suites.py"
    for tool, flags in ("assert_space", []), ("pytest-memray", ["--memray"]):
        command = [sys.executable, "-m", "pytest", "-v", "-p", "no:cacheprovider", *flags, file]
        output = subprocess.run(command, capture_output=True, text=True).stdout
        outcomes = re.findall(r"::test_(grows|bounded)\S* (PASSED|FAILED|MEMORY)", output)
        wanted = {"bounded": "PASSED", "grows": "MEMORY" if flags else "PASSED"}
        good = sum(wanted[kind] == outcome for kind, outcome in outcomes)
        print(f"{tool}, among mocks, patches and fixtures: {good} of {len(outcomes)} right")
        if not flags:
            right("every verdict in a suite", good == len(outcomes) > 0)


def specimens() -> None:
    known = from_tests("specimens").SPECIMENS
    results = fresh(specimen, list(range(len(known))))
    wrong = [func.__name__ for (func, _), good in zip(known, results, strict=True) if not good]
    right(f"{len(known)} functions of known class, but for {wrong or 'none'}", not wrong)


def repeats() -> None:
    known = [case for case in cases() if case.runnable]
    for case in known:  # Two at a time, so that each has the other core busy.
        seen = [status for status, _ in fresh(ours, [case.name] * REPEATS, workers=2)]
        claim = f"{case.name}, {REPEATS} times while a core is busy: {sorted(set(seen))}"
        right(claim, set(seen) == {case.expect})


def main(data: Path | None) -> None:
    verdicts()
    beside_memray()
    in_suites()
    specimens()
    repeats()
