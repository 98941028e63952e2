"""The prover: what it proves, and above all that no run exceeds a proof."""

import math
import pickle
import random
from collections import deque, namedtuple

import generated
import pytest
from conftest import EXAMPLES, command
from hypothesis import given, settings
from proofs import generated as programs
from proofs.checking import exceeds, proved_with_ranges, strays
from proofs.students import STUDENTS
from proofs.traps import TRAPS

from logsquare import InputError, prove
from logsquare.metering.front import _programs
from logsquare.metering.proof import amounts, containers, context, invariants, numbers


def named(cases):
    return pytest.mark.parametrize("case", cases, ids=lambda case: case.function.__name__)


def faults(case, sizes=(2, 9, 300)):
    """Yield each way in which a run belies the proof."""
    proof, ranges = proved_with_ranges(case.function, *case.inputs(8))
    for inputs in (case.inputs(n, seed) for n in sizes for seed in range(3)) if proof else ():
        if exceeds(proof, case.function, inputs) or strays(proof, ranges, case.function, inputs):
            yield inputs


UNPROVED = {"words", "factors", "recursive_gcd"}


@named(STUDENTS)
def test_a_student_s_program_is_proved_and_keeps_its_proof(case):
    assert not list(faults(case))
    proof = prove(case.function, *case.inputs(8))
    assert proof.within(case.bound) != (case.function.__name__ in UNPROVED), proof


@named(TRAPS)
def test_what_needs_more_than_it_seems_to_is_not_proved_smaller(case):
    assert not list(faults(case))
    proof = prove(case.function, *case.inputs(8))
    assert not proof.within(case.bound)
    assert proof or "of traps.py: " in proof.reason


def belied(source, seed=0):
    main, rng = generated.define(source), random.Random(seed)
    proof, ranges = proved_with_ranges(main, *programs.inputs(rng))
    tried = (programs.inputs(rng) for _ in range(4 * proof.proved))
    return any(exceeds(proof, main, x, 1000) or strays(proof, ranges, main, x) for x in tried)


@settings(max_examples=25)
@given(programs.sources)
def test_no_run_of_a_random_program_exceeds_its_proof(source):
    assert not belied(source)


def first_site(self, state, value):
    return min(value.each(containers.Site), key=lambda site: site.statement.line, default=None)


WEAKENED = {
    "a product is no larger than a sum": (numbers._RANGES, "*", amounts.Range.plus),
    "a shift changes nothing": (numbers._RANGES, "<<", lambda x, y: x),
    "a guess is not checked": (invariants, "_covers", lambda ranges, needed: True),
    "whatever falls, halves": (invariants, "positive", amounts.bit_length),
    "a list has no aliases": (containers.Containers, "single", first_site),
    "a generator sees no change": (context.Context, "_check_unread", lambda *_: None),
}


def weaken(monkeypatch, name):
    owner, key, rule = WEAKENED[name]
    (monkeypatch.setitem if isinstance(owner, dict) else monkeypatch.setattr)(owner, key, rule)


@pytest.fixture
def forgetting():
    yield
    _programs.clear()


@pytest.mark.parametrize("rule", WEAKENED)
def test_a_rule_that_is_weakened_is_belied_by_a_run(rule, monkeypatch, forgetting):
    weaken(monkeypatch, rule)
    assert any(inputs for case in TRAPS for inputs in faults(case, [300]))


def test_the_random_programs_belie_a_weakened_rule_too(monkeypatch, forgetting):
    weaken(monkeypatch, "a guess is not checked")
    assert any(belied(programs.Writer(random.Random(seed)).module()) for seed in range(200))


def searched(x, k):
    assert len(x) > 0
    assert 0 <= k <= len(x).bit_length()
    return k == 0 or searched(x, k - 1)


def test_the_argument_names_the_ranges_the_depth_and_the_asserts_that_it_needs():
    proof = prove(searched, "01", 1)
    assert (proof.bound, proof.within("log^2"), proof.within("log")) == (
        "log n log log n",
        True,
        False,
    )
    (assumption,) = proof.assumptions
    assert assumption.endswith("of test_proof.py: assert 0 <= k <= len(x).bit_length()")
    assert "at most log n + 1 levels, since k falls" in str(proof)
    assert pickle.loads(pickle.dumps(proof)).bits(99) == proof.bits(99)


def test_the_function_is_not_run(capsys):
    def endless(x):
        while True:
            print(x[0])

    assert (prove(endless, "0").bound, capsys.readouterr().out) == ("1", "")


def test_n_is_the_cells_or_the_largest_integer_and_an_empty_row_is_a_cell():
    size = prove(lambda: 0).size
    assert [size(""), size("abc", [1, 2]), size([1, -70]), size([[]] * 9)] == [2, 5, 70, 9]


def test_a_window_and_a_record_keep_their_bounds():
    def window(x):
        last = deque(maxlen=3)
        for v in x:
            last.append(v)

    Pair = namedtuple("Pair", "name k")
    assert prove(window, [1]).bound == "log"
    assert prove(lambda p: [0] * p.k if isinstance(p, Pair) else 0, Pair("a", 1)).bound == "n"


@pytest.mark.parametrize("example", [object(), iter("01"), math, [[[]] * 2, random.Random()]])
def test_an_input_that_has_no_rule_is_not_proved(example):
    proof = prove(lambda x: 0, example)
    assert (proof.proved, proof.bound, proof.within("n^9")) == (False, None, False)
    with pytest.raises(InputError, match="not proved"):
        proof.bits(9)


def test_the_command_says_yes_or_no():
    file = EXAMPLES / "majority.py"
    found = command("prove", f"{file}:has_majority", "aba", "--json", "--n", "99").data
    assert (found["bound"], found["n"]) == ("log", 99)
    assert (
        found["bits"]
        >= command("measure", f"{file}:has_majority", "a" * 99, "--json").data["peak_bits"]
    )
    assert (
        "not within" in command("prove", f"{file}:by_sorting", "a", "--bound", "log", code=1).stdout
    )
