"""Bounds as people write them, and verdicts on programs of known class."""

import classes
import pytest

from logsquare import InputError, sweep
from logsquare.metering.bounds import parse

SIZES = {
    "powers of two": [2**4, 2**6, 2**8, 2**10, 2**12],
    "round": [10, 50, 200, 1000, 5000],
    "powers of three": [9, 27, 81, 243, 729, 2187],
    "awkward": [17, 63, 257, 1023, 4097],
}


BELOW = {"log": "1", "log^2": "log", "log^3": "log^2", "sqrt": "log^2", "sqrt(n) log n": "sqrt"}
BELOW |= {"n": "sqrt", "n log n": "n"}


@pytest.mark.parametrize(
    ("function", "true"), classes.KNOWN, ids=[function.__name__ for function, _ in classes.KNOWN]
)
def test_no_verdict_on_a_known_class_is_wrong(function, true):
    for kind, sizes in SIZES.items():
        result = sweep(function, sizes, inputs=ones, bound=true)
        assert result.verdict.status != "violated", (kind, result.verdict)
        assert result.verdict.passes() or true not in ("1", "log", "log^2"), (kind, result.verdict)
        if true in BELOW:
            below = type(result)(result.subject, parse(BELOW[true]).name, result.points).verdict
            assert not below.passes(), (kind, below)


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


def ones(n):
    return "1" * n
