"""Sweeps, verdicts and searches for the user's own functions."""

import pickle
import random

import brute
import classes
import pandas as pd
import programs
import pytest
from attrs import evolve
from conftest import EXAMPLES
from hypothesis import strategies as st

import logsquare
from logsquare import Args, InputError, sweep
from logsquare.experiments import load_sweep
from logsquare.experiments.function_points import Contest
from logsquare.formats.python_files import load_function
from logsquare.hypergraphs.families import FANO
from logsquare.testing import assert_space


def ones(n):
    return "1" * n


def test_functions_are_compared_on_the_same_inputs_and_saved(tmp_path):
    def coins(n):
        half = "".join(random.choices("01", k=n // 2))
        return half + half[::-1]

    functions = {"pointers": programs.palindrome, "$copy^$": classes.reversed_copy}
    options = {"inputs": coins, "bound": "log"}
    result = sweep(functions, [8, 64, 512, 4096], **options)
    assert [v.status for v in result.verdicts.values()] == ["consistent", "violated"]
    shared = sweep(functions, [8, 64, 512, 4096], **options, jobs=2)
    assert [p.by_register for p in shared.points] == [p.by_register for p in result.points]
    assert list(pd.DataFrame(result.table()).groupby("engine").size()) == [4, 4]
    for name in "a.json", "a.csv", "a.svg":
        result.save(tmp_path / name)
    assert load_sweep(tmp_path / "a.json") == result
    assert "Peak against log n" in (tmp_path / "a.svg").read_text()
    assert not logsquare.compare(tmp_path / "a.json", tmp_path / "a.json").regressed
    with pytest.raises(
        InputError, match=r"disagree at size 8: palindrome gives True, but balanced"
    ):
        sweep([programs.palindrome, programs.balanced], [8], inputs=ones, bound="log")


def test_a_job_carries_the_source_of_its_functions(tmp_path):
    (tmp_path / "own.py").write_text("def f(x, k):\n    return g(x) + k\ndef g(x):\n    return 1\n")
    function = load_function(f"{tmp_path}/own.py:f")
    job = Contest(subject="f", functions={"f": function}, inputs=lambda n: Args(n, k=2))
    sent = pickle.dumps(job)
    (tmp_path / "own.py").unlink()
    assert pickle.loads(sent)(5)[0].peak_bits == 16


@pytest.mark.slow
def test_the_search_exposes_what_random_inputs_hide():
    def drawn(n):
        return st.lists(st.integers(0, 1), min_size=n, max_size=n)

    options, sizes = {"bound": "log", "search_steps": 100_000}, [2, 8, 32, 128]
    function = classes.longest_run_of_ones
    typical = sweep(function, sizes, inputs=lambda n: random.choices([0, 1], k=n), **options)
    worst = sweep(function, sizes, inputs=drawn, **options)
    assert (typical.verdict.status, worst.verdict.status) == ("consistent", "violated")
    top = worst.points[-1]
    assert logsquare.measure(function, top.input).peak_bits == top.peak_bits
    assert sweep(function, [8], inputs=drawn, **options).points[0].input == worst.points[1].input
    stalled = (*worst.points[:-1], evolve(worst.points[1], n=128))
    assert "give it more steps" in evolve(worst, points=stalled).verdict.evidence


@pytest.mark.slow
def test_the_search_over_dual_pairs_keeps_a_dual_pair_that_fits():
    for point in sweep("dual-pairs", [60], search_steps=30_000, audit=False).points:
        G, H = point.input
        assert (brute.as_sets(H), point.n <= 60) == (set(brute.tr(G)), True)
        assert logsquare.decide(G, H, engine=point.engine).peak_bits == point.peak_bits


def test_bits_tell_three_classes_apart_and_guard_a_baseline(pytester):
    options = {"inputs": ones, "sizes": [10, 50, 200, 1000, 5000], "unit": "bits"}
    for function, true, false in (programs.balanced, "log", "1"), (programs.halves, "log^2", "log"):
        assert_space(function, **options, bound=true)
        with pytest.raises(
            AssertionError, match=f"is violated(.|\n)*What grew: `{function.__name__}"
        ):
            assert_space(function, **options, bound=false)
    with pytest.raises(AssertionError, match="not within the limit"):
        assert_space(classes.ends_agree, **options, bound="1", limit="7 bits")
    test = "def f(n):\n    k = n{}\n"
    test += "def test_it(space):\n    space(f, inputs=int, bound='log', unit='bits')"
    for power, option, outcome in ("", "--space-update", "passed"), (" * n", "-q", "failed"):
        pytester.makepyfile(test_user=test.format(power))
        pytester.runpytest_subprocess("--space-baseline=b.json", option).assert_outcomes(
            **{outcome: 1}
        )


def test_the_shapes_of_trees_stay_within_proposition_2_1(cli, tmp_path):
    shapes = logsquare.sweep_trees({"fano": [FANO] * 2})
    assert [(p.nodes, p.depth, p.depth_bound, p.children_bound) for p in shapes.points] == [
        (64, 2, 2, 49)
    ]
    assert not logsquare.sweep_trees("majority", [7], max_nodes=9).points[0].whole
    done = cli("sweep", "majority", "--sizes=3,5", "--measure=tree", "--out=t.csv", "--json")
    assert all(1 < p["children"] <= p["children_bound"] for p in done.data["points"])
    assert (tmp_path / "t.csv").read_text().startswith("label,n,nodes")


OWN = """def f(x):
    return x[9]

def make(n):
    return '1' * n

def bad(n):
    return n[0]
"""


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("sweep own.py:f --inputs=own.py:make --bound=log", "own.py, line 2: IndexError"),
        ("sweep own.py:f --inputs=own.py:make --bound=log --jobs=2", "own.py, line 2: IndexError"),
        ("sweep own.py:f --inputs=own.py:bad --bound=log", "own.py, line 8: TypeError"),
        ("sweep own.py:f --inputs=own.py:mkae --bound=log", "did you mean make?"),
        ("sweep onw.py:f --inputs=own.py:make --bound=log", "cannot read onw.py"),
        ("sweep own.py:f --inputs=own.py:make --bound=lgo", "cannot read the bound 'lgo'"),
        ("sweep own.py --inputs=own.py:make --bound=log", "FILE.py:FUNCTION"),
        ("explain own.py:f 01", "own.py, line 2: IndexError"),
    ],
)
def test_each_mistake_gives_one_message(cli, tmp_path, arguments, message):
    (tmp_path / "own.py").write_text(OWN)
    sizes = ["--sizes=4,8"] * arguments.startswith("sweep")
    lines = cli(*arguments.split(), *sizes, code=2).stderr.splitlines()
    assert (len(lines), message in lines[0]) == (1, True), lines


def test_the_manual_shows_the_file_that_it_runs():
    assert (EXAMPLES / "majority.py").read_text() in (EXAMPLES.parent / "own.md").read_text()
