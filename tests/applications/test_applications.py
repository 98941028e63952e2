from fractions import Fraction
from itertools import combinations

import brute
import pandas as pd
import pytest
from brute import as_sets
from hypothesis import given, settings
from hypothesis import strategies as st

import logsquare
from logsquare import InputError
from logsquare.applications.supports import least_count
from logsquare.experiments import judge

forms = st.sampled_from(["pinned", "compiled"])
tables = st.integers(1, 4).flatmap(
    lambda width: st.lists(
        st.tuples(*[st.sampled_from([0, 1, 2, None])] * width), min_size=1, max_size=6
    )
)
baskets = st.lists(st.frozensets(st.sampled_from("abcde")), max_size=7)
attribute_sets = st.frozensets(st.sampled_from("ABCD"), max_size=2)
theories = st.lists(st.tuples(attribute_sets, attribute_sets), max_size=4)


@given(brute.hypergraphs(9, 9))
def test_dualize(G):
    assert as_sets(logsquare.dualize(G).transversals) == set(brute.tr(G))


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize(("family", "size"), [("sdfp", 16), ("matching", 22), ("sdth", 70)])
def test_dualize_recovers_the_families(family, size, jobs):
    G, H = logsquare.generate(family, size)
    assert as_sets(logsquare.dualize(G, jobs=jobs).transversals) == as_sets(H)


def test_a_limit_stops_a_stream_and_says_whether_more_was_left():
    G, seen = [[2 * k, 2 * k + 1] for k in range(60)], []
    result = logsquare.dualize(G, limit=5, on_result=seen.append)
    assert (list(result.transversals), len(seen), result.complete) == (seen, 5, False)
    assert logsquare.dualize(G[:2], limit=4).complete


def true_keys(rows, nulls):
    def agree(a, b, columns):
        return all(
            a[c - 1] == b[c - 1] and (nulls == "equal" or a[c - 1] is not None) for c in columns
        )

    candidates = brute.subsets(range(1, len(rows[0]) + 1))
    return brute.minimal(
        k for k in candidates if not any(agree(*p, k) for p in combinations(rows, 2))
    )


@given(tables, st.sampled_from(["equal", "distinct"]), forms, st.data())
def test_proposition_1_2_keys(rows, nulls, engine, data):
    true, result = true_keys(rows, nulls), logsquare.keys(rows, nulls=nulls)
    assert as_sets(result.keys) == set(true)
    assert (result.duplicate_rows is None) == bool(true)
    if not true:
        assert rows[result.duplicate_rows[0] - 1] == rows[result.duplicate_rows[1] - 1]
    known = data.draw(brute.some_of(true))
    answer = logsquare.check_keys(rows, known, nulls=nulls, engine=engine)
    assert answer.complete == (len(known) == len(true))
    assert answer.complete or frozenset(answer.missing) in set(true) - set(known)
    claimed = brute.subsets(range(1, len(rows[0]) + 1))
    wrong = logsquare.check_keys(rows, claimed, nulls=nulls, engine=engine).wrong
    assert as_sets(w.known for w in wrong) == set(claimed) - set(true)


def true_borders(rows, least):
    everything = brute.subsets(sorted(set().union(*rows)))
    frequent = [s for s in everything if sum(s <= row for row in rows) >= least]
    return brute.maximal(frequent), brute.minimal(s for s in everything if s not in frequent)


@given(baskets, st.integers(0, 5), forms, st.data())
def test_proposition_1_1_itemsets(rows, least, engine, data):
    true, result = true_borders(rows, least), logsquare.itemsets(rows, least)
    for expected, found in zip(
        true, (result.maximal_frequent, result.minimal_infrequent), strict=True
    ):
        assert as_sets(s.items for s in found) == set(expected)
        assert all(s.support == sum(set(s.items) <= row for row in rows) for s in found)

    def check(maximal, minimal):
        return logsquare.check_itemsets(
            rows, least, maximal_frequent=maximal, minimal_infrequent=minimal, engine=engine
        )

    known = [data.draw(brute.some_of(side)) for side in true]
    answer = check(*known)
    assert answer.complete == (list(map(len, known)) == list(map(len, true)))
    if not answer.complete:
        side = ["maximal frequent", "minimal infrequent"].index(answer.missing_kind)
        assert frozenset(answer.missing) in set(true[side]) - set(known[side])
    claimed = brute.subsets(sorted(set().union(*rows)))
    assert as_sets(w.known for w in check(claimed, []).wrong) == set(claimed) - set(true[0])
    assert as_sets(w.known for w in check([], claimed).wrong) == set(claimed) - set(true[1])


@pytest.mark.parametrize(
    ("support", "count"),
    [
        ("7%", 7),
        (0.07, 7),
        ("0.29", 29),
        ("57.5%", 58),
        (7, 7),
        ("1", 1),
        (1.0, 100),
        (Fraction(1, 3), 34),
    ],
)
def test_a_share_is_exact_at_its_boundary(support, count):
    assert least_count(100, support, None) == count


def test_threshold_is_strict_and_no_frequent_item_leaves_the_empty_set():
    result = logsquare.itemsets(["a", "a", "b"], threshold=2)
    assert [(s.items, s.support) for s in result.maximal_frequent] == [((), 3)]
    for bad in "101%", -1, 1.5, "many", None:
        with pytest.raises(InputError):
            logsquare.itemsets(["a"], bad)


def test_the_lazy_reductions_are_measured_and_keep_the_bound():
    sizes = [4, 16, 64, 256, 1024]
    runs = [
        logsquare.check_itemsets(
            ["ab", "bc"] * n,
            n,
            maximal_frequent=[["a", "b"], ["b", "c"]],
            minimal_infrequent=[["a", "c"]],
            engine="pinned",
        )
        for n in sizes
    ]
    assert all(run.complete for run in runs)
    assert judge([r.n for r in runs], [r.peak_bits for r in runs], "log^2").status == "consistent"
    rows = [(k % 2, k // 2, k) for k in range(12)]
    for engine in "pinned", "literal":
        answer = logsquare.check_keys(rows, [[3], [1, 2]], engine=engine)
        assert (answer.complete, answer.reads > 0) == (True, True)


def test_a_reduction_too_slow_to_run_lazily_claims_no_bound(caplog):
    answer = logsquare.check_keys([(k % 7, k // 7, k) for k in range(40_000)], [[3]])
    assert (answer.missing, answer.engine, answer.peak_bits) == ((1, 2), "compiled", None)
    assert "no space bound is claimed" in caplog.text


def test_data_frames_and_dicts():
    frame = pd.DataFrame({"id": [1, 2, 3], "x": [None, float("nan"), 1.5]})
    assert logsquare.keys(frame).keys == (("id",),)
    assert as_sets(logsquare.keys(frame, nulls="distinct").keys) == as_sets([["id"], ["x"]])
    assert logsquare.keys(frame.to_dict("records")).keys == (("id",),)
    one_hot = pd.DataFrame({"tea": [True, True], "jam": [1, 0], "ink": [0, 0]})
    result = logsquare.itemsets(one_hot, 1)
    assert [s.items for s in result.maximal_frequent + result.minimal_infrequent] == [
        ("tea", "jam"),
        ("ink",),
    ]
    with pytest.raises(InputError, match="'y', which is no column"):
        logsquare.check_keys(frame, [["y"]])


def is_coterie(quorums):
    return (
        bool(quorums)
        and len(brute.minimal(quorums)) == len(set(quorums))
        and all(brute.hits(q, quorums) for q in quorums)
    )


@given(
    st.lists(st.frozensets(st.integers(1, 5), min_size=2, max_size=3), max_size=6)
    | brute.hypergraphs(4, 3),
    forms,
)
def test_proposition_1_3_coteries(quorums, engine):
    result = logsquare.coterie(quorums, engine=engine, improvements=True)
    assert result.is_coterie == is_coterie(quorums)
    assert (result.defect == "no-quorums") == (not quorums)
    if frozenset() not in quorums and any(not a & b for a, b in combinations(quorums, 2)):
        assert result.defect == "disjoint-quorums"
        assert not set(result.offending[0]) & set(result.offending[1])
    if result.is_coterie:
        extra = set(brute.tr(quorums)) - set(quorums)
        assert (result.dominated, as_sets(result.improvements)) == (bool(extra), extra)
    if result.dominated:
        better = list(map(frozenset, result.dominating))
        assert is_coterie(better)
        assert set(better) != set(quorums)
        assert all(any(b <= q for b in better) for q in quorums)


def implied(theory):
    closed = [s for s in brute.subsets("ABCD") if all(r <= s for left, r in theory if left <= s)]
    return {
        (x, a)
        for x in brute.subsets("ABCD")
        for a in "ABCD"
        if all(a in s for s in closed if x <= s)
    }


def holding(rows):
    agreements = [
        {c for c, x, y in zip("ABCD", *pair, strict=True) if x == y}
        for pair in combinations(rows, 2)
    ]
    return {
        (x, a)
        for x in brute.subsets("ABCD")
        for a in "ABCD"
        if all(a in s for s in agreements if x <= s)
    }


@settings(max_examples=60)
@given(theories, theories, forms)
def test_armstrong_relations(theory, other, engine):
    rows = logsquare.armstrong(theory, "ABCD").rows
    assert holding(rows) == implied(theory)
    for claim, table in (theory, rows), (other, rows), (theory, rows[:-1]):
        answer = logsquare.check_armstrong(claim, table, columns="ABCD", engine=engine)
        assert answer.complete == (holding(table) == implied(claim))
        assert bool(answer.wrong) == bool(implied(claim) - holding(table))
