import inspect
import math
import subprocess
import sys

import pytest
import specimens
from conftest import POSIX
from hypothesis import given
from hypothesis import strategies as st

from logsquare import InputError, InputWarning
from logsquare.audit import frames, watcher
from logsquare.experiments import judge
from logsquare.experiments.verdicts import CLASSES
from logsquare.testing import assert_space, measure_space, process_peak
from logsquare.testing.isolation import CAN_FORK

SIZES = [2**6, 2**8, 2**10, 2**12, 2**14]
WIDE = [2**8, 2**10, 2**12, 2**14, 2**16]
NAMES = list(CLASSES)


def numbers(n):
    return list(range(n))


@pytest.mark.sampled(4)
@pytest.mark.parametrize(
    ("func", "space_class"), specimens.SPECIMENS, ids=[f.__name__ for f, _ in specimens.SPECIMENS]
)
def test_each_specimen_keeps_its_bound_and_breaks_the_one_below(func, space_class):
    options = {"inputs": numbers, "sizes": SIZES, "max_size": SIZES[-1]}
    assert_space(func, **options, bound=space_class)
    if func is specimens.functools_cache and not CAN_FORK:
        specimens.cached_square.cache_clear()  # The calls have filled it, and will do so again,
        options |= {"max_size": 2**22, "time_budget": 60}  # so only larger sizes can show it.
    if space_class != "1":
        below = NAMES[NAMES.index(space_class) - 1]
        with pytest.raises(AssertionError, match="is violated"):
            assert_space(func, **options, bound=below, allow_inconclusive=True)


@pytest.mark.parametrize("func", [specimens.functools_cache, specimens.halving_recursion])
def test_repeats_give_the_same_figures(func):
    reports = [
        measure_space(func, inputs=numbers, sizes=[8, 32, 128, 512], bound="log", max_size=0)
        for _ in range(4)
    ]
    assert len({(report.used_bytes, report.verdict) for report in reports}) == 1


def test_a_violation_shows_the_table_the_variable_the_function_and_the_line():
    lines, first = inspect.getsourcelines(specimens.local_set)
    line = first + next(k for k, text in enumerate(lines) if "seen.add" in text)
    with pytest.raises(AssertionError) as failure:
        assert_space(specimens.local_set, inputs=numbers, sizes=SIZES, bound="log^2", max_size=0)
    assert f"`seen` in local_set, {specimens.__file__}, line {line}" in str(failure.value)
    assert "16,384" in str(failure.value)


def test_inconclusive_fails_unless_allowed_and_names_a_range_that_settles_it():
    narrow = {"inputs": numbers, "sizes": [100, 120, 140, 160], "bound": "log^2"}
    with pytest.raises(AssertionError, match=r"inconclusive.*Measure n from 100 to"):
        assert_space(specimens.local_set, **narrow)
    low, high = assert_space(specimens.local_set, **narrow, allow_inconclusive=True).verdict.needed
    sizes = [round(low * (high / low) ** (k / 4)) for k in range(5)]
    assert (
        measure_space(specimens.local_set, **narrow | {"sizes": sizes}).verdict.status == "violated"
    )


def test_a_bound_may_be_a_function():
    options = {"inputs": numbers, "sizes": SIZES, "max_size": 0}
    assert measure_space(sorted, **options, bound=lambda n: n**1.5).verdict.status == "consistent"
    assert measure_space(sorted, **options, bound=math.isqrt).verdict.status == "violated"
    assert measure_space(sorted, **options, bound=lambda n: 7).verdict.status == "violated"


def test_errors_of_the_function_and_of_its_caller_come_through():
    with pytest.raises(IndexError):
        assert_space(lambda xs: xs[len(xs)], inputs=numbers, bound="1")
    with pytest.raises(InputError, match="log\\^2"):
        assert_space(len, inputs=numbers, bound="log2")
    with pytest.raises(InputError, match="sizes"):
        assert_space(len, inputs=numbers, sizes=[], bound="1")


@pytest.mark.parametrize("isolate", [True, False])
def test_it_works_under_coverage_which_goes_on_afterwards(tmp_path, isolate):
    (tmp_path / "script.py").write_text(
        "from logsquare.testing import measure_space\n"
        f"for f in max, lambda xs: len(list(xs)):\n"
        f"    r = measure_space(f, inputs=range, bound='log', max_size=0, isolate={isolate})\n"
        "    print(r.verdict.status)\n"
        "print('end')\n"
    )
    coverage = [sys.executable, "-m", "coverage"]
    output = subprocess.check_output([*coverage, "run", "script.py"], cwd=tmp_path, text=True)
    assert output.split() == ["consistent", "violated", "end"]
    report = [*coverage, "report", "--include=script.py", "--format=total"]
    assert subprocess.check_output(report, cwd=tmp_path, text=True).strip() == "100"


@given(st.sampled_from(NAMES), st.sampled_from(NAMES), st.integers(8, 999), st.integers(0, 10**9))
def test_exact_curves_are_judged_rightly_whatever_their_constants(true, bound, factor, constant):
    values = [constant + round(factor * CLASSES[true](n)) for n in WIDE]
    verdict = judge(WIDE, values, bound)
    assert verdict.status == (
        "consistent" if NAMES.index(true) <= NAMES.index(bound) else "violated"
    )
    assert verdict.best_fit == true
    assert "tight" not in str(verdict)


@pytest.mark.parametrize(
    ("sizes", "values"),
    [
        ([], []),
        ([4, 2**20], [1, 2**20]),
        ([100, 200, 400, 800], [100, 200, 400, 800]),
        ([100, 101, 102, 10**6], [5, 5, 5, 5]),
        (WIDE, [500, 500, 500, 500, 9000]),
        (WIDE, [10**6, 10**6, 4096, 16384, 65536]),
    ],
)
def test_thin_evidence_is_inconclusive(sizes, values):
    verdict = judge(sizes, values, "log^2")
    assert (verdict.status, verdict.needed is None) == ("inconclusive", False)


@POSIX
def test_where_one_instrument_is_blind_the_other_judges_and_two_blind_pass_nothing(monkeypatch):
    for module in frames, watcher:
        monkeypatch.setattr(module, "READABLE", False)
    options = {"inputs": range, "sizes": SIZES, "bound": "log"}
    assert measure_space(specimens.sorted_temporary, **options).verdict.status == "violated"
    with pytest.warns(InputWarning, match="temporaries cannot be seen"):
        assert_space(len, **options, max_size=0)
    for name, blind in ("marked", False), ("peak", lambda *_: None):
        with monkeypatch.context() as patch:
            patch.setattr(process_peak.Usage, name, blind)
            assert measure_space(len, **options, max_size=0).verdict.status == "inconclusive"
