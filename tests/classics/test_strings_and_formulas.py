"""The algorithms of the course, against brute force, and their space against their bounds."""

import pytest
from brute import graphs, reachable, vertex
from hypothesis import given, settings
from hypothesis import strategies as st

import logsquare
from logsquare import classics
from logsquare.classics import (
    arithmetic,
    brackets,
    quantifiers,
    two_sat,
    walks,
)
from logsquare.machine import ReadOnceTape

bits = st.text("01", min_size=1, max_size=9)
formulas = st.recursive(
    st.sampled_from("01"),
    lambda inner: (
        inner.map("(!{})".format)
        | st.tuples(inner, st.sampled_from("&|"), inner).map(lambda x: f"({''.join(x)})")
    ),
)


@given(st.text("()", max_size=10))
def test_parentheses(x):
    rest = x
    while "()" in rest:
        rest = rest.replace("()", "")
    assert classics.balanced(x) == brackets.balanced_stored(x) == (rest == "")


@given(formulas)
def test_formulas(x):
    value = eval(x.replace("!", "not "))
    assert classics.evaluate_formula(x) == brackets.evaluate_formula_stored(x) == value


@given(bits, bits)
def test_sums_and_products(x, y):
    a, b = int(x, 2), int(y, 2)
    for functions, value in (
        ((classics.add, arithmetic.add_stored), a + b),
        ((classics.multiply, arithmetic.multiply_stored), a * b),
    ):
        assert {int("".join(map(str, f(x, y))), 2) for f in functions} == {value}


def true_under(prefix, clauses, values=()):
    if len(values) == len(prefix):
        return all(any(values[x // 2] != x % 2 for x in clause) for clause in clauses)
    both = (true_under(prefix, clauses, (*values, value)) for value in (0, 1))
    return all(both) if prefix[len(values)] == "A" else any(both)


@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5)), max_size=9))
def test_two_sat(clauses):
    true = true_under("EEE", clauses)
    assert classics.satisfiable(clauses, 3) == two_sat.satisfiable_stored(clauses, 3) == true


@given(
    st.text("AE", min_size=4, max_size=4),
    st.lists(st.lists(st.integers(0, 7), min_size=1, max_size=4), max_size=4),
)
def test_tqbf(prefix, clauses):
    true = true_under(prefix, clauses)
    assert classics.tqbf(prefix, clauses) == quantifiers.tqbf_stored(prefix, clauses) == true


@settings(max_examples=40)
@given(graphs, vertex, vertex, st.integers(0, 99))
def test_a_random_walk(arcs, source, target, seed):
    both = {*arcs, *((v, u) for u, v in arcs)}
    edges = [[(u, v) in both for v in range(6)] for u in range(6)]
    coins = ReadOnceTape.coins(walks.coins_needed(6), seed)
    assert classics.random_walk(edges, source, target, coins) == reachable(both, source, target)


@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("parentheses", [16, 64, 256, 1024]),
        ("addition", [8, 32, 128, 512]),
        ("multiplication", [4, 16, 64, 256]),
        ("formula", [1, 8, 48, 200]),
        ("2sat", [2, 4, 8, 16, 32, 64, 128]),
        ("random-walk", [4, 8, 16, 32, 64]),
        ("catalytic", [4, 8, 16, 32, 64, 128]),
    ],
)
def test_each_keeps_its_bound_and_its_stored_counterpart_does_not(name, sizes):
    verdicts = logsquare.sweep(name, sizes).verdicts
    assert (verdicts["bounded"].status, verdicts["stored"].status) == ("consistent", "violated")
