"""The tree itself, against trees.json, which a separate implementation of the rules wrote."""

import json
import random
from itertools import islice
from pathlib import Path

import brute
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import logsquare
from logsquare import duality
from logsquare.duality import IMPOSSIBLE, WRONGPATH, Link, decompose, pathnode
from logsquare.duality.engines.opening import ENGINES
from logsquare.machine import Meter

CASES = {
    case["name"]: case for case in json.loads(Path(__file__).with_name("trees.json").read_text())
}
TOO_LONG_FOR_LITERAL = {"threshold-10", "sdth-8"}


def plain(record):
    return {
        "path": list(record.path),
        "S": list(record.S),
        "mark": record.mark,
        "t": list(record.t),
    }


@pytest.mark.parametrize(
    ("name", "engine"),
    [(n, e) for n in CASES for e in ENGINES if e != "literal" or n not in TOO_LONG_FOR_LITERAL],
)
def test_every_engine_gives_the_known_tree(name, engine):
    case = CASES[name]
    assert [plain(r) for r in logsquare.tree(case["G"], case["H"], engine=engine)] == case["nodes"]


@pytest.mark.parametrize(("name", "depth"), [("threshold-10", 2), ("sdth-8", 2), ("matching-6", 3)])
def test_literal_gives_single_deep_nodes(name, depth):
    case = CASES[name]
    node = next(node for node in case["nodes"] if len(node["path"]) == depth)
    m = Meter()
    assert (
        plain(logsquare.node(case["G"], case["H"], node["path"], engine="literal", meter=m)) == node
    )
    assert m.space().by_register["next (call)"] == 8 * depth  # One composed stage for each level.


@pytest.mark.parametrize(
    "name", ["matching-6", "dual-matching-6", "majority-5", "threshold-10", "sdth-8"]
)
def test_families_are_the_known_pairs(name):
    family, size = name.rsplit("-", 1)
    pair = [[list(edge) for edge in graph] for graph in logsquare.generate(family, int(size))]
    assert pair == [CASES[name]["G"], CASES[name]["H"]]


@pytest.mark.parametrize(("family", "size"), [("sdfp", 9), ("wide-matching", 9), ("majority", 1)])
def test_other_families_are_dual(family, size):
    G, H = map(list, logsquare.generate(family, size))
    assert brute.as_sets(H) == set(brute.tr(G))


@pytest.mark.parametrize(("family", "size", "nodes"), [("sdfp", 16, 76_844), ("sdth", 42, 23_092)])
def test_large_trees_have_their_known_sizes(family, size, nodes):
    result = logsquare.decide(*logsquare.generate(family, size))
    assert (result.dual, result.engine, result.nodes, result.depth) == (True, "compiled", nodes, 4)


@pytest.mark.parametrize("engine", ENGINES)
def test_lemma_4_1_next(engine):
    root = pathnode(CASES["matching-4"]["G"], CASES["matching-4"]["H"], (), engine=engine)
    second, first = duality.next(root, 2), duality.next(root, 1)
    assert (second.label, tuple(second.S), second.mark, tuple(second.t)) == (
        (2,),
        (2, 3, 4),
        "nil",
        (),
    )
    assert [list(side) for side in first.inst] == [[(1,), (3, 4)], [(1, 3), (1, 4)]]
    assert duality.next(root, 3) is duality.next(root, 0) is IMPOSSIBLE
    assert duality.next(duality.next(first, 1), 1) is IMPOSSIBLE


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("path", [(3,), (0,), (-1,), (1, 3), (1, 1, 1), (10**30,), (1,) * 5000])
def test_lemma_4_2_wrong_paths(engine, path):
    assert pathnode(*logsquare.generate("matching", 4), path, engine=engine) is WRONGPATH


def test_a_node_reads_nothing_until_an_attribute_is_asked_for():
    m = Meter()
    node = pathnode(*logsquare.generate("matching", 6), "2.1", engine="pinned", meter=m)
    before = m.reads
    assert (node.label, m.reads) == ((2, 1), before)
    assert (tuple(node.S), m.reads > before) == ((2, 3, 5, 6), True)


@pytest.mark.parametrize("engine", ["pinned", "compiled", "stored"])
def test_theorem_4_1_decompose_lists_vertices_and_then_edges(engine):
    case = CASES["matching-6-two-missing"]
    pruned = list(decompose(case["G"], case["H"], engine=engine))
    paths = [tuple(node["path"]) for node in case["nodes"]]
    assert [plain(record) for record in pruned[: len(paths)]] == case["nodes"]
    assert pruned[len(paths) :] == [Link(path[:-1], path) for path in paths[1:]]
    exhaustive = list(decompose(case["G"], case["H"], engine=engine, exhaustive=True))
    assert (len(exhaustive), set(exhaustive)) == (len(pruned), set(pruned))


@given(brute.pairs())
def test_proposition_2_1(pair):
    G, H = pair
    nodes = list(logsquare.tree(G, H, engine="pinned"))
    assert nodes == list(logsquare.tree(G, H, engine="stored"))
    assert nodes == list(logsquare.tree(G, H, engine="compiled"))
    failed = [node for node in nodes if node.mark == "fail"]
    assert bool(failed) == (len(H) < len(brute.tr(G)))
    assert all(brute.is_new(node.t, G, H) for node in failed)
    assert all(2 ** len(node.path) <= max(len(H), 1) for node in nodes)
    assert all(i <= len(set().union(*G)) * len(set(G)) for node in nodes for i in node.path)


@settings(max_examples=40)
@given(brute.pairs(vertices=5, edges=3))
def test_literal_walks_the_same_tree(pair):
    literal, pinned = (list(logsquare.tree(*pair, engine=e)) for e in ("literal", "pinned"))
    assert literal == pinned


def stretched(rng, vertices, g_edges, h_edges):
    """A pair of exactly these sizes: H holds supersets of transversals, all of one size."""
    core = rng.sample(range(vertices), 8)
    rest = [v for v in range(vertices) if v not in core]
    seeds = [frozenset(rng.sample(core, 3)) for _ in range(5)]
    G, H = {seeds[0].union(rest): None}, {}
    while len(G) < g_edges:
        G[rng.choice(seeds).union(rng.sample(rest, rng.randint(0, 2)))] = None
    transversals = brute.tr(seeds)
    while len(H) < h_edges:
        t = rng.choice(transversals)
        H[t.union(rng.sample(rest[:14] + rest[-6:], 7 - len(t)))] = None
    return rng.sample(list(G), g_edges), list(H)


@pytest.mark.parametrize("side", range(3))
@pytest.mark.parametrize("size", [63, 64, 65, 200])
@settings(max_examples=2)
@given(seed=st.integers(0, 2**32))
def test_compiled_equals_pinned_across_word_boundaries(side, size, seed):
    sizes = [size if k == side else small for k, small in enumerate([40, 8, 12])]
    pair = stretched(random.Random(seed), *sizes)
    compiled = list(islice(logsquare.tree(*pair, engine="compiled"), 60))
    assert compiled == list(islice(logsquare.tree(*pair, engine="pinned"), 60))


@pytest.mark.slow
@settings(max_examples=6)
@given(
    st.tuples(*[st.sampled_from([63, 64, 65, 200, 511, 512, 513, 700])] * 3), st.integers(0, 2**32)
)
def test_compiled_equals_stored_across_block_boundaries(sizes, seed):
    pair = stretched(random.Random(seed), *sizes)
    compiled = list(islice(logsquare.tree(*pair, engine="compiled"), 1500))
    assert compiled == list(islice(logsquare.tree(*pair, engine="stored"), 1500))


@pytest.mark.parametrize(
    ("family", "size"), [("threshold", 70), ("sdth", 50), ("wide-matching", 600), ("majority", 11)]
)
def test_the_kernels_own_walk_equals_stored(family, size):
    G, H = logsquare.generate(family, size)
    for edges in H, list(H)[:-1]:
        a, b = (logsquare.decide(G, edges, engine=engine) for engine in ("compiled", "stored"))
        assert (a.nodes, a.depth, a.path, a.witness) == (b.nodes, b.depth, b.path, b.witness)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("H", "cause"),
    [([[1, 3], [1, 2, 3]], "{1, 3} lies inside {1, 2, 3}"), ([[1]], "misses edge {3, 4}")],
)
def test_a_pair_without_a_tree_is_refused(engine, H, cause):
    with pytest.raises(logsquare.InputError) as refusal:
        list(logsquare.tree([[1, 2], [3, 4]], H, engine=engine))
    assert cause in str(refusal.value)


@pytest.mark.parametrize("engine", ENGINES)
def test_the_root_is_the_vertices_of_g_in_their_order(engine):
    assert logsquare.node([[10, 9]], [[9, 5]], (), engine=engine).S == (9, 10)
    assert logsquare.node([[10, 9, "a"]], [], (), engine=engine).S == (10, 9, "a")
