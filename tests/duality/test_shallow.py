"""The shallow search, against the paper's tree, brute force, and its own description."""

import logging
import random
import subprocess
import sys

import brute
import pytest
from brute import as_sets
from conftest import command
from hypothesis import given, settings
from hypothesis import strategies as st

import logsquare
from logsquare.applications.enumeration import found_by
from logsquare.duality.engines import kernel_cursor, shallow
from logsquare.duality.search import question, supervisor
from logsquare.hypergraphs.hypergraph import Hypergraph, mask_of
from logsquare.hypergraphs.matrices import without_supersets


def described(G, pins=()):
    """The search as the manual puts it, on sets. Yields each node's vertices, and if it ends."""
    T = {v for _, v in pins}
    unmet = [e for e in G if not e & T]
    yield T, not unmet
    free = set().union(*G) - {u for e, v in pins for u in e if u >= v}
    for v in T:
        free -= frozenset.intersection(*(e for e in G if e & T == {v}))
    if unmet:
        e = min(unmet, key=lambda e: len(e & free))
        for v in sorted(e & free):
            yield from described(G, (*pins, (e, v)))


def spread(edges, width):
    """The same edges on vertices that lie in different words, among others that lie in none."""
    places = random.Random(width).sample(range(width), 10)
    masks = dict.fromkeys(mask_of((places[v] for v in edge), width) for edge in edges)
    return Hypergraph.of_masks(range(width), masks)


widths = st.sampled_from([10, 63, 64, 65, 130, 4200])


@given(brute.hypergraphs(9, 9), widths)
def test_it_visits_the_nodes_that_its_description_does(edges, width):
    G = spread(edges, width)
    nodes = list(described([frozenset(e) for e in G]))
    H = Hypergraph.of_masks(range(width), [mask_of(T, width) for T, leaf in nodes if leaf])
    assert as_sets(H) == set(brute.tr(G)) == as_sets(logsquare.dualize(G).transversals)
    result = logsquare.decide(G, H, engine="shallow")
    assert result.dual
    assert result.search == "tree" or result.nodes == len(nodes)


@settings(max_examples=120)
@given(
    brute.hypergraphs(9, 9), widths, st.sampled_from([0, 1, 2, 3, None]), st.booleans(), st.data()
)
def test_the_same_verdicts_with_the_cap_forced_low(edges, width, low, swap, data):
    edges = brute.minimal(map(frozenset, edges)) if swap else edges
    true = brute.tr(edges)
    known = data.draw(brute.some_of(true))
    G, H = spread(edges, width), spread(known, width)
    with pytest.MonkeyPatch.context() as patch:
        for module in (question, shallow) if low is not None else ():
            patch.setattr(module, "cap", lambda shape: low)
        result = logsquare.decide(G, H, engine="shallow", swap=swap)
    assert (
        result.dual
        == (len(known) == len(true))
        == logsquare.decide(G, H, swap=swap, engine="stored").dual
    )
    assert result.search == "tree" or (result.path is None and result.depth <= (low or 9))
    if not result.dual:
        assert brute.hits(set(result.witness), map(set, G))
        assert not any(set(h) <= set(result.witness) for h in H)


@pytest.mark.parametrize(
    ("vertices", "edges", "size"), [(13, 1100, 7), (70, 700, 62), (24, 40, 18)]
)
def test_many_blocks_of_edges_and_many_candidates(vertices, edges, size):
    rng = random.Random(0)
    G = list({frozenset(rng.sample(range(vertices), size)): 0 for _ in range(edges)})
    H = logsquare.dualize(G).transversals if vertices < 70 else None
    if H is None:
        G = G[:520]
        G = [
            e | set(range(vertices)) - set(range(0, vertices, 5))
            if k
            else frozenset(range(0, vertices, 5))
            for k, e in enumerate(G)
        ]
        H = logsquare.dualize(G).transversals
    assert len(set(H)) == len(H)
    assert logsquare.decide(G, H, engine="compiled").dual
    result = logsquare.decide(G, H[:-1], engine="shallow")
    assert (result.search, result.witness) == ("shallow", H[-1])


@given(brute.hypergraphs(9, 12), widths, st.randoms(use_true_random=False))
def test_edges_that_come_to_light_during_the_search_lose_nothing(edges, width, rng):
    G = spread(edges, width)

    def refute(T):
        missed = [mask_of(e, width) for e in G if not set(e) & set(T)]
        return rng.sample(missed, min(1, len(missed)))

    assert sorted(map(tuple, found_by(width, refute))) == sorted(
        tuple(sorted(t)) for t in brute.tr(G)
    )


def test_the_workspace_depends_on_the_cap_alone():
    peaks = {}
    for size in 16, 32:
        G, H = logsquare.generate("matching", size)
        result = logsquare.decide(G, H, engine="shallow")
        assert (result.search, result.depth) == ("shallow", size // 2)
        peaks[size] = logsquare.dualize(G, keep=False)
        assert (peaks[size].count, peaks[size].transversals) == (len(H), ())
    assert peaks[32].peak_bits - peaks[16].peak_bits == 8 * 512
    wide = logsquare.decide(*logsquare.generate("wide-matching", 128), engine="shallow")
    assert (wide.dual, wide.search) == (True, "tree")


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("missing", [None, 300])
def test_a_search_in_pieces_gives_the_whole_one_s_result(tmp_path, monkeypatch, jobs, missing):
    G, H = logsquare.generate("sdfp", 23)
    H = [edge for k, edge in enumerate(H) if k != missing]
    whole, saved, stops = logsquare.decide(G, H, engine="shallow"), tmp_path / "saved", 0
    with pytest.raises(logsquare.LimitReached):
        logsquare.decide(G, H, checkpoint=saved, max_reads=10**6)
    monkeypatch.setattr(kernel_cursor, "FUEL", 5000)
    while True:
        try:
            pieces = logsquare.decide(
                G, H, engine="shallow", checkpoint=saved, max_reads=200_000 * (1 + stops), jobs=jobs
            )
            break
        except logsquare.LimitReached:
            stops += 1
    assert stops or missing
    assert (pieces.search, pieces.witness, pieces.nodes) == ("shallow", whole.witness, whole.nodes)


def test_progress_is_estimated_from_the_shallow_tree(monkeypatch):
    monkeypatch.setattr(supervisor, "_PROGRESS_SECONDS", -1)
    monkeypatch.setattr(kernel_cursor, "FUEL", 100_000)
    seen = []
    result = logsquare.decide(
        *logsquare.generate("matching", 24), engine="shallow", progress=seen.append
    )
    assert seen[-1].share == pytest.approx(seen[-1].nodes / result.nodes, abs=0.06)


def swollen():
    rng, core = random.Random(0), [{1, 2, 3}, {4, 5, 6}, {7, 8, 9}]
    return [*(rng.choice(core) | set(rng.sample(range(10, 60), 20)) for _ in range(200)), *core]


def test_supersets_are_dropped_by_enumerations_and_named_by_a_long_search(caplog, monkeypatch):
    H = logsquare.dualize(swollen()).transversals
    assert logsquare.decide(swollen(), H, drop_supersets=True).nodes == 40
    monkeypatch.setattr(supervisor, "LONG_NODES", 1000)
    with caplog.at_level(logging.WARNING), pytest.raises(logsquare.LimitReached):
        logsquare.decide(swollen(), H, max_reads=5 * 10**7)
    assert [word in caplog.text for word in ("--drop-supersets", "shallow")] == [True, True]


@given(brute.hypergraphs(6, 9))
def test_the_minimal_edges_are_kept(edges):
    assert as_sets(without_supersets(Hypergraph.of(edges))) == set(
        brute.minimal(map(frozenset, edges))
    )


def test_inputs_that_once_blew_up(tmp_path):
    assert logsquare.dualize([range(20_000)], keep=False).count == 20_000
    assert logsquare.dualize([[v] for v in range(3000)]).transversals == (tuple(range(3000)),)
    rows = [("tea", k) for k in range(70_000)]
    result = logsquare.itemsets(rows, 2)
    assert len(result.minimal_infrequent) == len(rows)
    known = result.maximal_frequent + result.minimal_infrequent[1:]
    assert logsquare.check_itemsets(rows, 2, unlabelled=known).missing == (0,)
    with pytest.raises(logsquare.InputError, match="raise the minimum support"):
        logsquare.itemsets(rows, 1)


def test_the_output_says_which_search_decided():
    assert (
        "nodes of the shallow search" in command("decide", "a&b", "a|b", "--engine=shallow").stdout
    )
    data = command("decide", "a&b", "a&a", "--engine=shallow", "--json", code=1).data
    assert (data["search"], data["witness"], data["path"]) == ("shallow", ["b"], None)
    assert "decide" in command("tree", "a&b", "a|b", "--engine=shallow", code=2).stderr


def test_the_audit_leaves_out_the_loading_of_the_kernels():
    script = (
        "import logsquare; pair = logsquare.generate('sdfp', 16); "
        "print(logsquare.decide(*pair, engine='shallow', audit=True).audit_bytes)"
    )
    assert int(subprocess.check_output([sys.executable, "-c", script])) < 30_000
