"""For each classic algorithm, an input of any size, chosen so that its trade shows."""

from __future__ import annotations

import random

from logsquare.classics import gottlob_malizia, inductive_counting, iteration, tree_evaluation
from logsquare.classics.catalytic import borrowed_for
from logsquare.classics.configurations import configuration_graph
from logsquare.classics.inputs import Adjacency, numbered
from logsquare.classics.turing import ANY, BLANK, Rule, TuringMachine
from logsquare.classics.walks import coins_needed
from logsquare.hypergraphs.families import generate
from logsquare.metering import Held
from logsquare.metering.arguments import Args
from logsquare.metering.meter import Meter
from logsquare.metering.tapes import BorrowedTape, ReadOnceTape

REPEAT = TuringMachine(
    2,
    "skip",
    frozenset(["found"]),
    (
        Rule("skip", (ANY, BLANK), "skip", (ANY, ANY), (1, 0)),
        Rule("skip", ("a", BLANK), "seek", (ANY, "a"), (1, 0)),
        Rule("skip", ("b", BLANK), "seek", (ANY, "b"), (1, 0)),
        Rule("seek", (ANY, ANY), "seek", (ANY, ANY), (1, 0)),
        Rule("seek", ("a", "a"), "found", (ANY, ANY), (0, 0)),
        Rule("seek", ("b", "b"), "found", (ANY, ANY), (0, 0)),
    ),
)
"""Does some symbol come twice? It guesses one, copies it to its work tape, and looks for it."""


def _tree(size: int) -> list[tuple[int, int]]:
    return [((v - 1) // 2, v) for v in range(1, size)]


def _matrix(size: int, arcs: list[tuple[int, int]]) -> Adjacency:
    pairs = set(arcs)
    return [bytes((u, v) in pairs for v in range(size)) for u in range(size)]


def broom(size: int) -> Args:
    """A path of five arcs, and dead ends at its start: a long way round, and a long queue."""
    end = min(5, size - 1)
    arcs = [(v - 1 if v <= end else 0, v) for v in range(1, size)]
    return Args(_matrix(size, arcs), 0, end, (size - 1).bit_length())


def unreachable(size: int) -> Args:
    """A binary tree, and one more vertex that only points at it."""
    graph = [*_tree(size - 1), (size - 1, 0)], 0, size - 1
    proof = inductive_counting.prove_unreachable(*graph) or ""
    return Args(*numbered(*graph), ReadOnceTape(Meter(), proof))


def folds(size: int) -> Args:
    bits = [j.bit_count() % 2 for j in range(1, size + 1)]
    return Args(iteration.fold, iteration.halved, bits, (size - 1).bit_length())


def squarings(size: int) -> Args:
    return Args(iteration.square, iteration.squared, [0] * size, (size - 1).bit_length())


def labels(size: int) -> Args:
    G, H = map(list, generate("matching", size))
    names, g, h = gottlob_malizia.matrices(G, H[:-1])
    return Args(size, g, h, Held([names.index(v) for v in range(1, size, 2)]))


def parentheses(size: int) -> Args:
    deep = size // 2 - size // 8
    return Args("(" * deep + "()" * (size // 8) + ")" * (size - deep - 2 * (size // 8)))


def numbers(size: int) -> Args:
    rng = random.Random(size)
    return Args(*("1" + "".join(rng.choices("01", k=size - 1)) for _ in range(2)))


def shuffled(size: int) -> Args:
    return Args(random.Random(size).sample(range(size), size))


def formula(size: int) -> Args:
    """`size` operators, nested to the right, of which only the last lets a side be skipped."""
    starts = [("(1&", "(0|", "(!")[k % 3] for k in range(size - 1)]
    return Args("".join(starts) + "(0&(1|0))" + ")" * (size - 1))


def clauses(size: int) -> Args:
    """The first variable must be true, but it implies its own negation through the last two."""
    last, other = 2 * size - 2, max(2 * size - 4, 2)
    chain = [(0, 0), (1, last), (last + 1, other), (other + 1, 1)]
    return Args([*chain, *((2 * i, 2 * i + 2) for i in range(1, size - 2))], size)


def game(size: int) -> Args:
    """After some easy variables: for every x there is a y that differs, up to eight times."""
    easy = max(size - 16, 0)
    pairs = [(2 * i + sign, 2 * i + 2 + sign) for i in range(easy, size, 2) for sign in (0, 1)]
    others = [(2 * i + 1, 2 * i + 3) for i in range(easy)]
    return Args("E" * easy + "AE" * ((size - easy) // 2), pairs + others)


def maze(size: int) -> Args:
    edges = [*_tree(size), *(arc[::-1] for arc in _tree(size))]
    return Args(_matrix(size, edges), 0, size - 1, ReadOnceTape.coins(coins_needed(size)))


def repeat_word(size: int) -> str:
    return "a" + "b" * (size - 2) + "a"


def repeated(size: int) -> Args:
    return Args(*configuration_graph(REPEAT, repeat_word(size), 1, steps=size))


def arc_list(size: int) -> Args:
    return Args(_tree(size), size, 0, size - 1, *borrowed_for(size))


def tree_width(height: int) -> int:
    """Vectors grow with the height, as log n does, which is where the theorem bites."""
    return 8 + 2 * height


def quadratic_tree(height: int) -> Args:
    rng, width, p = random.Random(height), tree_width(height), tree_evaluation.P

    def terms() -> list[tuple[int, int, int]]:
        product = rng.randrange(1, p), rng.randrange(width), width + rng.randrange(width)
        return [product, (rng.randrange(1, p), rng.randrange(2 * width), -1)]

    nodes = [[terms() for _ in range(width)] for _ in range(2**height - 1)]
    leaves = [[rng.randrange(p) for _ in range(width)] for _ in range(2**height)]
    return Args(tree_evaluation.quadratic, nodes, leaves, 3, BorrowedTape.random(3 * width, p))


def table_tree(height: int) -> Args:
    rng = random.Random(height)

    def vectors(count: int) -> list[list[int]]:
        return [rng.choices((0, 1), k=2) for _ in range(count)]

    nodes, tape = (
        [vectors(16) for _ in range(2**height - 1)],
        BorrowedTape.random(6, tree_evaluation.P),
    )
    return Args(tree_evaluation.table, nodes, vectors(2**height), 6, tape)
