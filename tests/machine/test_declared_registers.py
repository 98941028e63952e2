import pytest
from hypothesis import given
from hypothesis import strategies as st

from logsquare import InputError, LimitReached, RegisterError
from logsquare.machine import (
    Meter,
    ReadOnceTape,
    Tape,
    bitwise,
    compose,
    guess_and_check,
    procedure,
    run,
    self_compose,
    transducer,
)
from logsquare.testing import assert_space


@bitwise(length=lambda n: n)
def reverse(m, x, j):
    return x[len(x) - 1 - j]


@transducer(length=lambda n: n, exact=False)
def after_each_one(m, x):
    for j in m.range("j", len(x), 1):
        if x[j - 1]:
            yield x[j]


def after_each_one_stored(bits):
    return "".join(bits[j] for j in range(1, len(bits)) if bits[j - 1] == "1")


@procedure
def inner(m):
    m.let("wide", 0, 1000)


@procedure
def outer(m):
    for _ in m.range("i", 16):
        inner(m)
    m.let("late", 1, 2)


def test_the_peak_is_what_is_live_together():
    m = Meter()
    outer(m)
    held = {"outer (call)": 8, "outer.i": 4, "inner (call)": 8, "inner.wide": 10}
    assert (m.space().peak_bits, m.space().by_register, m.live) == (30, held, 0)


def test_a_budget_stops_the_allocation_that_would_pass_it():
    outer(Meter(budget=30))
    m = Meter(budget=29)
    with pytest.raises(LimitReached, match="'wide' needs 30 bits"):
        outer(m)
    assert (m.peak, m.live) == (20, 0)


@pytest.mark.parametrize("value", [-1, 4, None])
def test_a_value_out_of_range_is_an_error(value):
    with pytest.raises(RegisterError, match="'r' holds 0 to 3"):
        Meter().let("r", value, 4)


def test_reads_are_counted_and_limited():
    x = Tape(Meter(max_reads=2), "011")
    assert [x[0], x[2], x.meter.reads] == [0, 1, 2]
    with pytest.raises(LimitReached):
        x[1]


def test_a_tape_is_read_only_bounded_and_made_of_bits():
    x = Tape(Meter(), "01")
    with pytest.raises(TypeError):
        x[0] = 1
    with pytest.raises(IndexError):
        x[2]
    with pytest.raises(TypeError, match="position costs bits"):
        list(x)
    with pytest.raises(InputError, match="position 1"):
        Tape(Meter(), "02")


def test_a_read_once_tape_only_moves_forward():
    tape = ReadOnceTape(Meter(), "1101")
    assert [tape.read(3), tape.read(2), tape.read(), tape.read()] == [6, None, 1, None]


@given(st.text("01", max_size=8), st.integers(0, 3))
def test_lemma_3_1_composition_equals_storing_each_output(bits, rho):
    expected = bits
    for _ in range(rho):
        expected = after_each_one_stored(expected[::-1])
    assert run(self_compose(compose(after_each_one, reverse), rho), bits).output == expected


def test_lemma_3_1_each_stage_adds_the_same_space():
    space = run(self_compose(reverse, lambda n: n.bit_length() - 1), "0" * 64).space
    assert [space.by_level[k] for k in range(1, 7)] == [8 + 6 + 1 + 8] * 6


def test_lemma_3_1_no_intermediate_output_is_stored():
    report = assert_space(
        lambda x: self_compose(after_each_one, 1)(reverse(x)).length,
        inputs=lambda n: Tape(Meter(), "1" * n),
        sizes=[8, 32, 128, 512],
        bound="1",
    )
    assert report.verdict.best_fit == "1"


def test_theorem_5_2_every_guess_is_tried_in_one_space():
    m, tried = Meter(), []
    assert guess_and_check(m, lambda m, guess: tried.append(guess), length=3, base=4) is None
    assert len(set(tried)) == len(tried) == 1 + 4 + 16 + 64
    assert m.peak == 8 + 2 + 3 * 2 + 2
    assert guess_and_check(Meter(), lambda m, guess: True, length=3) == ()
