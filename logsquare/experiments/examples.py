"""For each classic algorithm, an input of any size on which to sweep or explain it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from attrs import evolve, frozen

from logsquare import classics
from logsquare.classics.inputs import Answer
from logsquare.classics.reachability import reach
from logsquare.duality.families import generate
from logsquare.errors import InputError
from logsquare.machine import Meter

Run = Callable[[Meter], Answer[Any]]


@frozen
class Example:
    """`runs(size)` maps `bounded` and `stored` to a run. `accounted` allows a forecast."""

    about: str
    bound: str
    sizes: range
    runs: Callable[[int], Mapping[str, Run]]
    accounted: tuple[Callable[..., Any], ...] = ()


def _tree(size: int) -> list[tuple[int, int]]:
    return [(v // 2, v) for v in range(2, size + 1)]


def _savitch(size: int) -> Mapping[str, Run]:
    graph = _tree(size), 1, size
    return {
        "bounded": partial(classics.savitch, *graph),
        "stored": partial(classics.breadth_first, *graph),
    }


def _counting(size: int) -> Mapping[str, Run]:
    graph = [*_tree(size - 1), (size, 1)], 1, size
    proof = classics.prove_unreachable(*graph) or ""

    def stored(m: Meter) -> Answer[bool]:
        reached = classics.breadth_first(*graph, m)
        return evolve(reached, value=not reached.value)

    return {"bounded": partial(classics.verify_unreachable, *graph, proof), "stored": stored}


def _parity(size: int) -> Mapping[str, Run]:
    bits = "".join(str(j.bit_count() % 2) for j in range(1, size + 1))
    return {
        "bounded": partial(classics.parity, bits),
        "stored": partial(classics.parity_stored, bits),
    }


def _squaring(size: int) -> Mapping[str, Run]:
    runs: dict[str, Run] = {"bounded": partial(classics.squaring, "0" * size)}
    return runs | ({"stored": partial(classics.squaring_stored, "0" * size)} if size <= 4 else {})


def _labels(size: int) -> Mapping[str, Run]:
    G, H = map(list, generate("matching", size))
    case = G, H[:-1], [(v, None) for v in range(1, size, 2)]
    return {
        "bounded": partial(classics.check_labels, *case),
        "stored": partial(classics.check_labels_stored, *case),
    }


EXAMPLES = {
    "savitch": Example(
        "Savitch's algorithm: can the last vertex of a binary tree be reached from its root?",
        "log^2", range(2, 257), _savitch, (reach,),
    ),
    "counting": Example(
        "Inductive counting: checking a proof that the last vertex cannot be reached",
        "log", range(2, 257), _counting,
    ),
    "parity": Example(
        "Lemma 3.1: parity, by folding a string in half log n times",
        "log^2", range(1, 2**20 + 1), _parity
    ),
    "squaring": Example(
        "Why outputs must stay polynomial: squaring the length log n times",
        "log^2", range(1, 2**16 + 1), _squaring,
    ),
    "gottlob-malizia": Example(
        "Guess and check: the labels for a matching whose last transversal is missing",
        "log^2", range(2, 29, 2), _labels,
    ),
}  # fmt: skip


def check_size(name: str, size: int) -> None:
    sizes = EXAMPLES[name].sizes
    if size not in sizes:
        raise InputError(f"{name} has sizes {sizes[0]}, {sizes[1]}, … {sizes[-1]}, but not {size}")
