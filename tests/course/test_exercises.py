"""No exercise of the lessons passes a right answer that stores what it was meant to do without."""

import itertools

import pytest
from conftest import ROOT

from logsquare.formats.python_files import load_module

checks = load_module(ROOT / "notes" / "lessons" / "checks.py")


def walk_of(arcs, u, v, t):
    """Keep the walk itself, and change its last step until it fits."""
    walk = [u, 0]
    while len(walk) > 1:
        if walk[-1] == len(arcs):
            walk.pop()
            walk[-1] += 1
        elif not arcs[walk[-2]][walk[-1]] or (len(walk) > t and walk[-1] != v):
            walk[-1] += 1
        elif len(walk) > t:
            return True
        else:
            walk.append(0)
    return False


def is_path(arcs, path):
    steps = list(itertools.pairwise(path))
    return path[0] == 0 and path[-1] == len(arcs) - 1 and all(arcs[u][v] for u, v in steps)


def walk_end(edges, draws):
    return list(itertools.accumulate(draws, lambda u, v: v if edges[u][v] else u, initial=0))[-1]


def is_minimal_transversal(G, t):
    met = [[v for v in range(len(t)) if edge[v] and t[v]] for edge in G]
    return all(met) and all([v] in met for v in range(len(t)) if t[v])


STORING = {
    "palindrome": lambda x: x == x[::-1],
    "zeros_then_ones": lambda x: x == "0" * (len(x) // 2) + "1" * (len(x) // 2),
    "increment": lambda x: f"{int(x or '0', 2) + 1:0{len(x) + 1}b}",
    "dashed_palindrome": checks._without_dashes,
    "reaches_end": checks._reaches_end,
    "implications": checks._implications,
    "after": checks._after,
    "game": checks._nand_tree,
    "remainder": lambda x, p: int(x, 2) % p,
    "paths": checks._paths,
    "first_divisor": lambda m: checks._divisors(m)[0] + 0 * len([0] * m),
    "in_order": lambda x: sorted(x),
    "repeats": lambda x: len(set(x)) < len(x),
    "nesting": checks._nesting,
    "small_game": checks._nand_tree,
    **{f.__name__: f for f in (walk_of, is_path, walk_end, is_minimal_transversal)},
}


@pytest.mark.sampled(5)
@pytest.mark.parametrize("name", [name for name, x in vars(checks).items() if hasattr(x, "graded")])
def test_a_stored_answer_is_right_and_fails(name, capsys):
    getattr(checks, name)(STORING[name])
    assert capsys.readouterr().out.startswith("Not yet: every answer was right, but it holds")
