"""Sweeps over further parameters, and Munro and Paterson's trade."""

import csv

import pytest
from attrs import evolve
from conftest import command
from hypothesis import given
from hypothesis import strategies as st

import logsquare
from logsquare import InputError, sweep
from logsquare.classics import sort_in_passes
from logsquare.experiments import load_sweep
from logsquare.experiments.points import frontier

SIZES = [16, 64, 256, 1024, 4096]


@given(st.lists(st.integers(-5, 5)), st.integers(1, 5))
def test_sorting_in_passes_sorts(x, s):
    assert list(sort_in_passes(x, s)) == sorted(x)


def test_the_product_of_reads_and_bits_stays_level():
    points = sweep("munro-paterson", [256], over={"s": [8, 32, 128]}).of("bounded")
    products = [point.reads * point.peak_bits for point in points]
    assert (points[0].reads // points[-1].reads, max(products) < 1.6 * min(products)) == (16, True)


def window(x, s, spare=0):
    """Keep the last s places, and some more for nothing."""
    places = [*range(len(x))[-s:], *[len(x)] * spare]
    return x[places[0]] == x[-1]


@pytest.fixture(scope="module")
def grid():
    return sweep(
        window, SIZES, inputs=lambda n: "1" * n, over={"s": [64, 1, 4, 16]}, bound="s log n"
    )


@pytest.mark.parametrize(
    ("bound", "status"),
    [
        *((bound, "consistent") for bound in ("s log n", "s^2 log n", "log", "s log^2 n")),
        *((bound, "violated") for bound in ("s + log n", "log s log n", "sqrt(s) log n", "s")),
    ],
)
def test_a_bound_must_keep_up_in_n_and_in_the_parameter(grid, bound, status):
    assert evolve(grid, bound=bound).verdict.status == status


def test_a_grid_is_tabled_saved_drawn_and_compared(grid, tmp_path):
    assert [row["s"] for row in grid.table()][:: len(SIZES)] == [1, 4, 16, 64]
    for name in "old.json", "a.csv", "a.svg":
        grid.save(tmp_path / name)
    assert load_sweep(tmp_path / "old.json") == grid
    assert next(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))["s"] == "1"
    assert all(text in (tmp_path / "a.svg").read_text() for text in ("the frontier", "s=16"))
    worse = [
        evolve(p, peak_bits=2 * p.peak_bits) if p.parameters["s"] == 4 else p for p in grid.points
    ]
    evolve(grid, points=tuple(worse)).save(tmp_path / "new.json")
    changes = logsquare.compare(tmp_path / "old.json", tmp_path / "new.json").changes
    assert [c.name for c in changes if c.outcome == "regression"] == ["window, window, s=4"]


def test_what_holds_more_for_no_fewer_reads_is_off_the_frontier():
    over = {"s": [2], "spare": [0, 9]}
    points = sweep(window, [64], inputs=lambda n: "1" * n, over=over, bound="s log n").points
    assert [p.parameters for p in frontier(points, lambda p: p.reads)] == [{"s": 2, "spare": 0}]


@pytest.mark.parametrize(
    ("over", "cause"),
    [
        ({"t": [1]}, "no parameter called t"),
        ({"s": 4}, "must be a list"),
        ({"n": [1]}, "rename it"),
    ],
)
def test_a_grid_that_does_not_fit_is_refused(over, cause):
    with pytest.raises(InputError, match=cause):
        sweep(window, [8], inputs=str, over=over, bound="log")


def test_from_the_shell():
    data = command("sweep", "munro-paterson", "--sizes=16", "--over=s=2,8", "--json").data
    assert data["bound"] == "s log n"
    assert [point["parameters"] for point in data["points"]] == [{"s": 2}, {"s": 8}, {}]
