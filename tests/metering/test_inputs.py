"""Each kind of input behaves as it does unmetered, and a write to one is charged."""

import copy
import itertools
import math
import random
from collections import Counter, OrderedDict, defaultdict
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pytest

from logsquare import Args, Unmeterable, measure, sweep
from logsquare.testing import assert_space


@dataclass
class Link:
    value: int
    rest: "Link | None" = None


def reverse(head):
    done = None
    while head:
        head.rest, done, head = done, head, head.rest
    return done


ROW, GRID = [1, 2], np.array([[0, 1], [7, 0]])


@pytest.mark.parametrize(
    ("function", "inputs"),
    [
        (lambda a, b: (a is b, a == b), (ROW, ROW)),
        (lambda a, b: a is b, (ROW, list(ROW))),
        (lambda x: (x == b"ab", x + b"c"), (bytearray(b"ab"),)),
        (lambda x: (x.start, x[1:], 5 in x), (range(3, 9),)),
        (lambda x: "abc".startswith((x, "z")), ("ab",)),
        (lambda x: (int(max(x * 2)), int(sum(x == 7))), (GRID[1],)),
        (lambda m: (int(m[1, 0]), m.shape, 7 in m, [int(row[1]) for row in m]), (GRID,)),
        (lambda d: (sorted(d), d.get(3), [*d.items()], d["a"][0]), ({"a": [1.5], "b": []},)),
        (lambda s: (2 in s, s | {9}, len(s)), ({1, 2},)),
        (lambda d: (d[4], d), (defaultdict(list),)),
        (lambda c: (c.most_common(1), c["z"], c + c), (Counter("abb"),)),
        (lambda d: (d.move_to_end(1), d), (OrderedDict({1: 2, 3: 4}),)),
        (reverse, (Link(1, Link(2, Link(3))),)),
        (lambda items: (next(items), max(items)), (iter([9, 1, 4]),)),
    ],
)
def test_an_input_behaves_as_it_does_plainly_and_is_left_alone(function, inputs):
    before, plain = repr(inputs), function(*copy.deepcopy(inputs))
    assert repr(measure(function, *inputs).value) == repr(plain)
    assert repr(inputs) == before


def test_an_array_is_not_written_to():
    with pytest.raises(Unmeterable, match="use a list"):
        measure(heapsort, np.array([2, 1]))


@pytest.mark.parametrize(
    "scan",
    [
        lambda x: "10" in x,
        lambda x: (x.find("0"), x.count("11"), x.rfind("0")),
        lambda x: x.isdigit() and x.startswith("1") and x.endswith("1"),
        lambda x: set().update(symbol for symbol in x),
    ],
)
def test_a_scan_is_no_copy(scan):
    run = measure(scan, "1" * 4096)
    assert (run.peak_bits < 80, run.reads >= 4096) == (True, True)


def insertion_sort(x):
    for j in range(1, len(x)):
        while j and x[j - 1] > x[j]:
            x[j - 1], x[j], j = x[j], x[j - 1], j - 1


def sift(x, root, end):
    while (child := 2 * root + 1) < end:
        child += child + 1 < end and x[child] < x[child + 1]
        if x[root] >= x[child]:
            return
        x[root], x[child], root = x[child], x[root], child


def heapsort(x):
    for root in reversed(range(len(x) // 2)):
        sift(x, root, len(x))
    for end in range(len(x) - 1, 0, -1):
        x[0], x[end] = x[end], x[0]
        sift(x, 0, end)


def quicksort(x, low=0, high=None):
    high = len(x) if high is None else high
    while high - low > 1:
        x[(low + high) // 2], x[high - 1] = x[high - 1], x[(low + high) // 2]
        cut = low
        for j in range(low, high):
            if x[j] <= x[high - 1]:
                x[j], x[cut], cut = x[cut], x[j], cut + 1
        if cut - low < high - cut:
            quicksort(x, low, cut - 1)
            low = cut
        else:
            quicksort(x, cut, high)
            high = cut - 1


def merge_sort(x):
    if len(x) > 1:
        left, right = x[: len(x) // 2], x[len(x) // 2 :]
        merge_sort(left), merge_sort(right)
        for j in reversed(range(len(x))):
            x[j] = (left if not right or (left and left[-1] > right[-1]) else right).pop()


def marks_by_sign(x):
    for value in x:
        x[abs(value) - 1] = -abs(x[abs(value) - 1])


@lru_cache(None)
def fibonacci(k):
    return k if k < 2 else fibonacci(k - 1) + fibonacci(k - 2)


def nearly_sorted(n):
    return [(j ^ 1) + 1 for j in range(n)]


@pytest.mark.parametrize(
    ("function", "kept", "broken"),
    [
        (insertion_sort, "log", "1"),
        (heapsort, "log", "1"),
        (quicksort, "log^2", "log"),
        (merge_sort, "n log n", "sqrt(n)"),
        (marks_by_sign, "n", "sqrt(n)"),
    ],
)
def test_extra_bits_are_the_textbooks_auxiliary_space(function, kept, broken):
    options = {"inputs": nearly_sorted, "sizes": [4, 16, 64, 256, 1024], "unit": "bits"}
    report = assert_space(function, bound=kept, in_place=True, **options)
    with pytest.raises(AssertionError, match="extra bits"):
        assert_space(function, bound=broken, in_place=True, **options | {"sizes": [4, 16, 64, 256]})
    run = measure(function, x := nearly_sorted(64))
    assert (run.peak_bits > 64 * 5, run.extra_bits) == (True, report.peak_bits[2])
    function(x)
    assert run.left[0] == x


def test_a_sweep_compares_what_was_left_and_names_its_measure():
    options = {"inputs": lambda n: random.sample(range(n), n), "bound": "log", "in_place": True}
    result = sweep([heapsort, sorted], [4, 16, 64, 256], **options)
    assert {name: v.status for name, v in result.verdicts.items()} == {
        "heapsort (extra bits)": "consistent",
        "sorted (extra bits)": "violated",
    }
    with pytest.raises(ValueError, match="disagree"):
        sweep([heapsort, marks_by_sign], [4], **options)


def test_a_cache_is_charged_and_starts_empty_each_time():
    fibonacci(150)
    runs = [measure(fibonacci, n) for n in (50, 100, 100)]
    assert runs[1] == runs[2]
    assert runs[1].peak_bits > 2 * runs[0].peak_bits > 2 * 50 * math.log2(50)


def test_each_run_of_a_sweep_has_its_iterators_from_the_start():
    functions = {"once": lambda items: sum(items), "again": lambda items: sum(map(abs, items))}
    make = lambda n: Args(itertools.repeat(1, n))  # noqa: E731
    result = sweep(functions, [4, 16, 64, 256], inputs=make, bound="log")
    assert [point.reads for point in result.points] == [4, 16, 64, 256] * 2
