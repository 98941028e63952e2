"""For each classic algorithm, an input of any size on which to sweep or explain it."""

from __future__ import annotations

from attrs import frozen

from logsquare.arguments import Args
from logsquare.classics import gottlob_malizia, inductive_counting, iteration
from logsquare.classics.inputs import Adjacency, numbered
from logsquare.classics.reachability import explore, reach
from logsquare.duality.families import generate
from logsquare.errors import InputError
from logsquare.experiments.contests import Contest
from logsquare.machine import Meter, ReadOnceTape
from logsquare.metering import Held


@frozen
class Example:
    """Its functions are called `bounded` and `stored`, and must give the same answers."""

    about: str
    bound: str
    sizes: range
    contest: Contest


def _tree(size: int) -> list[tuple[int, int]]:
    return [(v // 2, v) for v in range(2, size + 1)]


def _reachable(size: int) -> Args:
    return Args(*numbered(_tree(size), 1, size), (size - 1).bit_length())


def reached(arcs: Adjacency, source: int, target: int, k: int) -> bool:
    """Search breadth first, which needs no limit on the length of a path."""
    return explore(arcs, source, target)


def _unreachable(size: int) -> Args:
    graph = [*_tree(size - 1), (size, 1)], 1, size
    proof = inductive_counting.prove_unreachable(*graph) or ""
    return Args(*numbered(*graph), ReadOnceTape(Meter(), proof))


def not_reached(arcs: Adjacency, source: int, target: int, proof: ReadOnceTape) -> bool:
    """Search breadth first, which needs no proof."""
    return not explore(arcs, source, target)


def _folds(size: int) -> Args:
    bits = [j.bit_count() % 2 for j in range(1, size + 1)]
    return Args(iteration.fold, iteration.halved, bits, (size - 1).bit_length())


def _squarings(size: int) -> Args:
    return Args(iteration.square, iteration.squared, [0] * size, (size - 1).bit_length())


def _labels(size: int) -> Args:
    G, H = map(list, generate("matching", size))
    names, g, h = gottlob_malizia.matrices(G, H[:-1])
    return Args(size, g, h, Held([names.index(v) for v in range(1, size, 2)]))


def _squared(size: int) -> int:
    return size * size


def _matching_bits(size: int) -> int:
    return size * (size // 2 + (1 << size // 2) - 1)


_STAGES = {"bounded": iteration.last_bit, "stored": iteration.last_bit_stored}

EXAMPLES = {
    each.contest.subject: each
    for each in (
        Example(
            "Savitch's algorithm: can the last vertex of a binary tree be reached from its root?",
            "log^2",
            range(2, 257),
            Contest(
                subject="savitch",
                functions={"bounded": reach, "stored": reached},
                inputs=_reachable,
                n=_squared,
                accounted=(reach,),
            ),
        ),
        Example(
            "Inductive counting: checking a proof that the last vertex cannot be reached",
            "log",
            range(2, 257),
            Contest(
                subject="counting",
                functions={"bounded": inductive_counting.verify, "stored": not_reached},
                inputs=_unreachable,
                n=_squared,
            ),
        ),
        Example(
            "Lemma 3.1: parity, by folding a string in half log n times",
            "log^2",
            range(1, 2**20 + 1),
            Contest(subject="parity", functions=_STAGES, inputs=_folds),
        ),
        Example(
            "Why outputs must stay polynomial: squaring the length log n times",
            "log^2",
            range(1, 2**16 + 1),
            Contest(
                subject="squaring", functions=_STAGES, inputs=_squarings, largest={"stored": 4}
            ),
        ),
        Example(
            "Guess and check: the labels for a matching whose last transversal is missing",
            "log^2",
            range(2, 29, 2),
            Contest(
                subject="gottlob-malizia",
                functions={
                    "bounded": gottlob_malizia.witness,
                    "stored": gottlob_malizia.witness_stored,
                },
                inputs=_labels,
                n=_matching_bits,
            ),
        ),
    )
}


def check_size(name: str, size: int) -> None:
    sizes = EXAMPLES[name].sizes
    if size not in sizes:
        raise InputError(f"{name} has sizes {sizes[0]}, {sizes[1]}, … {sizes[-1]}, but not {size}")
