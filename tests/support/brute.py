"""Answers by exhaustion, and random inputs, which share no code with the product."""

from itertools import chain, combinations

from hypothesis import strategies as st


def subsets(items):
    items = list(items)
    sizes = range(len(items) + 1)
    return [frozenset(s) for s in chain.from_iterable(combinations(items, k) for k in sizes)]


def minimal(sets):
    sets = list(dict.fromkeys(map(frozenset, sets)))
    return [s for s in sets if not any(other < s for other in sets)]


def maximal(sets):
    return [s for s in sets if not any(other > s for other in sets)]


def hits(t, G):
    return all(set(t) & set(g) for g in G)


def tr(G):
    return minimal(s for s in subsets(sorted(set().union(*G))) if hits(s, G))


def is_new(t, G, H):
    return hits(t, G) and not any(set(h) <= set(t) for h in H)


def as_sets(edges):
    edges = list(map(frozenset, edges))
    assert len(edges) == len(set(edges))
    return set(edges)


def hypergraphs(vertices=7, edges=7):
    edge = st.frozensets(st.integers(1, vertices), min_size=2, max_size=4)
    anything = st.frozensets(st.integers(1, vertices))
    return st.lists(edge, min_size=3, max_size=edges) | st.lists(anything, max_size=edges)


@st.composite
def some_of(draw, sets):
    """All of `sets` or all but a few, in any order."""
    return draw(st.permutations(list(sets)))[draw(st.sampled_from([0, 0, 1, 2, 4])) :]


@st.composite
def pairs(draw, vertices=7, edges=7):
    """G, which need not be simple, with all or some of its minimal transversals."""
    G = draw(hypergraphs(vertices, edges))
    return G, draw(some_of(tr(G)))


vertex = st.integers(0, 5)


graphs = st.lists(st.tuples(vertex, vertex), max_size=10)


def reachable(arcs, source, target):
    reached = {source}
    for _ in arcs:
        reached |= {v for u, v in arcs if u in reached}
    return target in reached
