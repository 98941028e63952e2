import brute
import pytest
from hypothesis import given
from hypothesis import strategies as st

import logsquare
from logsquare import InputError, InputWarning, LimitReached, decide, generate
from logsquare.duality.engines.opening import ENGINES
from logsquare.hypergraphs.families import FANO

fast_engines = st.sampled_from(["pinned", "compiled", "stored"])


@given(brute.pairs(), fast_engines, st.booleans())
def test_corollary_4_1_and_theorem_5_1(pair, engine, swap):
    G, H = (brute.minimal(pair[0]), pair[1]) if swap else pair
    result = decide(G, H, engine=engine, swap=swap)
    assert result.dual == (set(H) == set(brute.tr(G))) == (result.witness is None)
    if not result.dual:
        assert result.reason == "new-transversal"
        assert brute.is_new(result.witness, G, H)
        assert logsquare.check(G, H, result.path, swap=swap).witness == result.witness
        smallest = decide(G, H, engine=engine, swap=swap, minimal=True)
        assert frozenset(smallest.witness) in set(brute.tr(G)) - set(H)
        assert smallest.peak_bits == result.peak_bits
        assert smallest.minimal_bits >= len(set().union(*G))


@given(brute.hypergraphs(5, 4), brute.hypergraphs(6, 4), fast_engines)
def test_any_h_at_all_gets_the_right_reason(G, H, engine):
    result, true = decide(G, H, engine=engine), brute.tr(G)
    strange = [h for h in H if h not in true]
    assert result.dual == (set(H) == set(true))
    if strange:
        assert frozenset(result.witness) == strange[0]
        assert result.reason == (
            "not-minimal" if brute.hits(strange[0], G) else "not-a-transversal"
        )


@given(brute.hypergraphs(), brute.hypergraphs(8), fast_engines)
def test_the_search_needs_no_minimality(G, others, engine):
    H = brute.minimal(h for h in others if brute.hits(h, G))
    found = logsquare.new_transversal(G, H, engine=engine).witness
    assert (found is not None) == any(brute.is_new(t, G, H) for t in brute.tr(G))
    assert found is None or brute.is_new(found, G, H)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("G", "H", "witness"), [([], [[]], None), ([[]], [], None), ([], [], ()), ([[]], [[]], ())]
)
def test_the_empty_set_is_a_witness_like_any_other(engine, G, H, witness):
    result = decide(G, H, engine=engine)
    assert (result.dual, result.witness) == (witness is None, witness)


def test_only_a_fail_leaf_is_a_certificate():
    failing = {r.path for r in logsquare.tree(FANO, FANO[1:]) if r.mark == "fail"}
    paths = [(), (99,), *((i,) for i in range(1, 11)), *((1, j) for j in range(1, 9))]
    assert failing & set(paths)
    for path in paths:
        assert logsquare.check(FANO, FANO[1:], path).valid == (path in failing)


def test_vertices_may_be_any_hashable_objects():
    a, b = (1, 2), frozenset("x")
    assert decide([[a, b], [None]], [[a, None]], minimal=True).witness == (None, b)


def test_swap_needs_a_simple_g_unless_it_is_auto():
    G, H = [[1], [1, 2]], [[1]]
    with pytest.raises(InputError, match="G to be simple"):
        decide(G, H, swap=True)
    assert decide(G, H, swap="auto").dual


def test_estimate_is_near_and_swap_auto_takes_the_cheaper_tree():
    G, H = generate("sdth", 42)
    estimate = logsquare.estimate(G, H, descents=2000)
    assert abs(estimate.plain.nodes - 23_092) < 4 * estimate.plain.standard_error < 23_092
    assert logsquare.estimate(*generate("matching", 20)).plain.nodes == 2047
    G, H = generate("threshold", 60)
    choices = [decide(*pair, swap="auto") for pair in ((G, H), (H, G))]
    assert [choice.swapped for choice in choices] in ([True, False], [False, True])
    assert choices[0].nodes == min(decide(G, H).nodes, decide(H, G).nodes)


@pytest.mark.parametrize("engine", ENGINES)
def test_budgets_and_read_limits_are_exact(engine):
    pair = generate("matching", 4)
    run = decide(*pair, engine=engine)
    assert decide(*pair, engine=engine, budget=run.peak_bits, max_reads=run.reads).dual
    assert sum(run.by_level.values()) == sum(run.by_register.values()) == run.peak_bits
    for limit in {"budget": run.peak_bits - 1}, {"max_reads": run.reads - 1}:
        with pytest.raises(LimitReached):
            decide(*pair, engine=engine, **limit)


def test_auto_is_pinned_for_tiny_inputs_and_tight_budgets():
    assert decide(FANO, FANO).engine == "pinned"
    assert decide(*generate("matching", 12)).engine == "compiled"
    assert decide(*generate("matching", 12), budget=400).engine == "pinned"


@pytest.mark.parametrize(
    "call",
    [
        lambda: decide(FANO, FANO, engine="pined"),
        lambda: decide(FANO, FANO, swap="maybe"),
        lambda: decide(FANO, FANO, jobs=0),
        lambda: decide([1, 2], FANO),
        lambda: decide([[[1]]], FANO),
        lambda: generate("matching", 5),
        lambda: generate("matching", 200),
        lambda: generate("majority", 10**9 + 1),
        lambda: logsquare.node(FANO, FANO, "1..2"),
    ],
)
def test_mistakes_are_refused(call):
    with pytest.raises(InputError):
        call()


def test_literal_says_when_it_is_hopeless(caplog):
    decide(*generate("matching", 4), engine="literal")
    assert not caplog.text
    with pytest.raises(LimitReached):
        decide(*generate("majority", 7), engine="literal", max_reads=10)
    assert "hopeless" in caplog.text
    assert "pinned" in caplog.text


def formula(edges):
    return " | ".join("&".join(f"x{v}" for v in edge) or "true" for edge in edges) or "false"


@given(brute.hypergraphs(4, 4), brute.hypergraphs(4, 4), st.booleans())
@pytest.mark.filterwarnings("ignore::logsquare.InputWarning")
def test_dnfs_are_dual_or_an_assignment_shows_otherwise(f, g, make_dual):
    g = brute.tr(f) if make_dual else g

    def agree(ones):
        return any(term <= ones for term in f) == any(not term & ones for term in g)

    result = decide(formula(f), formula(g))
    assert result.dual == (not any(map(agree, brute.subsets(range(1, 5)))))
    if not result.dual:
        assert agree({int(name[1:]) for name, value in result.assignment.items() if value})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a & !b", "column 5: '!' is a negation"),
        ("a | not b", "negation"),
        ("a' | b", "negation"),
        ("a & (b | c)", "multiply it out"),
        ("a &", "ends where a variable"),
        ("a b | c", "expected '&' or"),
    ],
)
def test_a_bad_formula_names_its_place(text, cause):
    with pytest.raises(InputError, match=cause):
        decide(text, "a")


def test_absorbed_terms_are_dropped_aloud():
    with pytest.warns(InputWarning, match="absorb"):
        assert decide("(a & b)", "a | b | a&c").dual
