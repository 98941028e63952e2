"""The algorithms that borrow memory."""

import pytest
from brute import graphs, reachable, vertex
from hypothesis import given, settings
from hypothesis import strategies as st

import logsquare
from logsquare import RegisterError, classics, measure
from logsquare.classics import (
    catalytic,
    tree_evaluation,
)
from logsquare.experiments import classic_inputs
from logsquare.machine import BorrowedTape


@given(graphs, vertex, vertex, st.sampled_from([0, 1, None]), st.integers(0, 99))
def test_catalytic_reachability_on_any_tape(arcs, source, target, fill, seed):
    tape, coins = classics.borrowed_for(6, seed)
    if fill is not None:
        tape = BorrowedTape([fill * (tape.symbols - 1)] * len(tape), tape.symbols)
    lent, true = list(tape), reachable(arcs, source, target)
    assert classics.catalytic_reach(arcs, 6, source, target, tape, coins) == true
    assert (tape, catalytic.breadth_first(arcs, 6, source, target)) == (lent, true)


def root_of(node, leaves, u=1):
    if u >= len(leaves):
        return leaves[u - len(leaves)]
    return node(u - 1, root_of(node, leaves, 2 * u) + root_of(node, leaves, 2 * u + 1))


@settings(max_examples=30)
@given(st.integers(0, 2), st.integers(1, 2), st.randoms(use_true_random=True))
def test_cook_mertz(height, width, rng):
    def draw(top, *shape):
        return [draw(top, *shape[1:]) for _ in range(shape[0])] if shape else rng.randrange(top)

    tape, count = BorrowedTape(draw(7, 3 * width), 7), 2**height
    lent, tables, leaves = list(tape), draw(2, count - 1, 4**width, width), draw(2, count, width)
    true = root_of(lambda u, x: tables[u][sum(bit << k for k, bit in enumerate(x))], leaves)
    assert list(classics.cook_mertz(tree_evaluation.table, tables, leaves, 6, tape)) == true
    assert list(tree_evaluation.evaluate_tables(None, tables, leaves)) == true
    terms = [
        [
            [(draw(7), *(draw(2 * width + 1) - 1 for _ in "ab")) for _ in range(3)]
            for _ in range(width)
        ]
        for _ in range(count - 1)
    ]
    leaves = draw(7, count, width)
    true = root_of(
        lambda u, x: [sum(c * [*x, 1][a] * [*x, 1][b] for c, a, b in t) % 7 for t in terms[u]],
        leaves,
    )
    assert list(classics.cook_mertz(classics.quadratic, terms, leaves, 3, tape)) == true
    assert list(tree_evaluation.evaluate(classics.quadratic, terms, leaves)) == true
    assert tape == lent


def test_cook_mertz_needs_more_rounds_than_the_degree():
    f, nodes, leaves, _, tape = classic_inputs.quadratic_tree(1).args
    wrong = list(classics.cook_mertz(f, nodes, leaves, 2, tape))
    assert wrong != list(tree_evaluation.evaluate(f, nodes, leaves))


def flip(tape, times, value):
    for _ in range(times):
        tape[-1] ^= value
    return tape[-1]


@pytest.mark.parametrize("backend", ["python", "native"])
def test_a_borrowed_tape_is_reported_apart_and_must_be_restored(backend):
    tape = BorrowedTape([5, 2] * 500, 8)
    run = measure(flip, tape, 2, 1, backend=backend)
    assert (run.value, run.peak_bits, run.reads, run.borrowed_bits) == (2, 9, 3, 3000)
    with pytest.raises(RegisterError, match="not restored: cell 999 held 2, and now holds 3"):
        measure(flip, tape, 1, 1, backend=backend)
    with pytest.raises(RegisterError, match="holds 0 to 7, not 10"):
        measure(flip, tape, 2, 8, backend=backend)
    with pytest.raises(logsquare.Unmeterable):
        measure(lambda tape: tape.append(0), tape, backend=backend)
    assert tape == [5, 2] * 500


def test_both_back_ends_charge_a_catalytic_run_alike():
    args = classic_inputs.arc_list(8).args
    runs = [measure(classics.catalytic_reach, *args, backend=b) for b in ("python", "native")]
    assert len({(r.value, r.peak_bits, r.reads, r.steps, r.borrowed_bits) for r in runs}) == 1


def test_where_borrowing_wins_in_a_real_run():
    for name, size, wins in (
        ("catalytic", 64, True),
        ("cook-mertz", 3, True),
        ("cook-mertz-tables", 2, False),
    ):
        ours, theirs = logsquare.sweep(name, [size]).points
        assert (ours.computed, ours.borrowed_bits > 0, theirs.borrowed_bits) == (False, True, 0)
        assert (ours.peak_bits < theirs.peak_bits) == wins
        assert name != "cook-mertz" or ours.peak_bits + ours.borrowed_bits < theirs.peak_bits
