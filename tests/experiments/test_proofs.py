"""Proofs of the paper and the classics, and proofs in sweeps, tests and grades."""

import pytest

import logsquare
from logsquare import InputError, grade, sweep
from logsquare.experiments import load_sweep
from logsquare.experiments.classics import EXAMPLES
from logsquare.testing import assert_space

SIZES = [16, 64, 256, 1024]
OTHER = {"munro-paterson": "n log n"}
BEYOND = {"squaring", "tqbf", "cook-mertz", "cook-mertz-tables"}


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_classic_is_proved_in_its_class(name):
    example = EXAMPLES[name]
    made = example.contest.inputs(example.sizes[2])
    proof = logsquare.prove(example.contest.functions["bounded"], *made.args)
    assert proof.bound == (None if name in BEYOND else OTHER.get(name, example.bound))
    if proof:
        peak = example.contest.run("bounded", made)[0].peak_bits
        assert peak <= proof.bits(proof.size(*made.args))


def test_theorem_4_1_is_proved_of_the_code_that_runs():
    result = sweep("matching", [2, 4, 6], engines=["literal", "pinned", "stored"], audit=False)
    assert [verdict.proved for verdict in result.verdicts.values()] == [True, True, False]
    for point in result.of("literal") + result.of("pinned"):
        assert (point.proved_bound, point.peak_bits < point.proved_bits) == ("log^2", True)


def ones(x):
    return sum(symbol == "1" for symbol in x)


def rarely_stores(x):
    return len([symbol for symbol in x if symbol == "2"]) * 0 + ones(x)


def text(n):
    return "01" * (n // 2)


def test_a_sweep_says_which_bound_is_proved_and_keeps_its_ceiling(tmp_path):
    result = sweep([ones, rarely_stores], SIZES, inputs=text, bound="log")
    assert str(result.verdicts["ones"]).endswith("The bound is proved.")
    assert str(result.verdicts["rarely_stores"]).endswith(
        "measured only: the proof gives only O(n)."
    )
    result.save(tmp_path / "sweep.json")
    assert load_sweep(tmp_path / "sweep.json") == result
    assert result.points[-1].proved_bits == logsquare.prove(rarely_stores, "0").bits(1024)


def test_a_proof_in_another_n_is_not_passed_off_as_one_in_the_sweep_s():
    def doubled(k):
        twice = 2 * k
        return twice

    result = sweep(doubled, SIZES, inputs=lambda n: 2**n, bound="log")
    assert (result.verdict.proved, result.points[0].proved_n) == (False, 2**16)
    assert all(point.peak_bits <= point.proved_bits for point in result.points)


def test_a_test_can_demand_a_proof():
    assert assert_space(ones, inputs=text, sizes=SIZES, bound="log", proved=True).verdict.proved
    assert_space(rarely_stores, inputs=text, sizes=SIZES, bound="log", unit="bits")
    with pytest.raises(AssertionError, match=r"the proof gives only O\(n\)"):
        assert_space(rarely_stores, inputs=text, sizes=SIZES, bound="log", proved=True)
    with pytest.raises(InputError, match="about bits"):
        assert_space(ones, inputs=text, bound="log", proved=True, unit="bytes")


def test_a_grade_says_what_is_proved_and_can_demand_it():
    def graded(solution, **options):
        result = grade(
            solution, ones, inputs=text, bound="log", sizes=SIZES, near_misses=8, **options
        )
        return result.passed, result.proved

    assert [graded(ones), graded(rarely_stores)] == [(True, True), (True, False)]
    assert [graded(f, proved=True)[0] for f in (ones, rarely_stores)] == [True, False]
