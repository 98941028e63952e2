"""Bounds as people write them, and verdicts on programs of known class."""

import classes
import more_classes
import pytest
from attrs import evolve

from logsquare import InputError, sweep
from logsquare.metering.bounds import parse

KNOWN = [(*each, lambda n: "1" * n, classes.SIZES[3:]) for each in classes.KNOWN]
KNOWN += [(*each, more_classes.numbers, classes.SIZES[:2]) for each in more_classes.KNOWN]


@pytest.mark.sampled(6)
@pytest.mark.parametrize("case", KNOWN, ids=lambda case: case[0].__name__)
def test_no_verdict_on_a_known_class_is_wrong(case):
    function, true, inputs, sets = case
    for sizes in sets:
        result = sweep(function, sizes, inputs=inputs, bound=true, prove=False)
        assert result.verdict.status != "violated", result.verdict
        assert result.verdict.passes() or true not in ("1", "log", "log^2"), result.verdict
        for bound in classes.BELOW[true]:
            assert not evolve(result, bound=bound).verdict.passes(), (sizes, bound)


def test_the_tight_matching_shows_log_squared():
    sizes = [8, 14, 24, 42, 76, 142]
    result = sweep("tight-matching", sizes, engines=["pinned"], audit=False, prove=False)
    assert (result.verdict.status, result.verdict.best_fit) == ("consistent", "log^2")
    assert evolve(result, bound="log").verdict.status == "violated"


@pytest.mark.parametrize(
    ("text", "name", "at_65536"),
    [
        ("log^3", "log^3", 16**3),
        ("O(log n log log n)", "log n log log n", 64),
        ("n^(3/4)", "n^(3/4)", 4096),
        ("3 √n · log(n)", "n^(1/2) log n", 4096),
        ("n/log n", "n/log n", 4096),
        ("log(n)**2 + lg n + 7", "log^2", 256),
        ("n^0.5", "sqrt", 256),
        ("N LOG N", "n log n", 2**20),
        ("(loglog n)^2/1", "(log log n)^2", 16),
    ],
)
def test_bounds_are_read_as_people_write_them(text, name, at_65536):
    assert (parse(text).name, parse(text)(65536), parse(name)) == (name, at_65536, parse(text))


@pytest.mark.parametrize(
    "text",
    ["", "lgo", "log2", "2^n", "n^", "log n^2", "n/log n log n", "1/n", "n^(1/0)", "(n", "exit()"],
)
def test_other_bounds_are_refused(text):
    with pytest.raises(InputError, match="cannot read the bound"):
        parse(text)
