"""For each classic: its scene, the size at which its trade shows, and the sizes to plot."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from attrs import evolve

from logsquare.course.stepper.scenes import borrowing, graphs, hypergraphs, sorting, strings
from logsquare.course.stepper.scenes.drawing import Scene
from logsquare.experiments.classic_inputs import REPEAT, repeat_word
from logsquare.experiments.classics import EXAMPLES
from logsquare.experiments.function_points import Contest


class Staging(NamedTuple):
    """`scene` takes the algorithm's own inputs. A page may have other `inputs` than the sweep."""

    scene: Callable[..., Scene]
    size: int
    plotted: tuple[int, ...]
    largest: int = 64
    inputs: Callable[[int], object] | None = None


def _repeat(rules: Any, accepting: Any, word: Any, *others: Any) -> Scene:
    return graphs.turing(REPEAT, repeat_word(len(word) - 2), rules, accepting, word, *others)


_DOUBLING = 2, 4, 8, 16, 32, 64

STAGINGS = {
    "parentheses": Staging(strings.parentheses, 32, (*_DOUBLING, 256, 1024), 256),
    "addition": Staging(strings.addition, 16, (*_DOUBLING, 256, 1024)),
    "multiplication": Staging(strings.multiplication, 8, _DOUBLING[:-1]),
    "formula": Staging(strings.formula, 8, (*_DOUBLING, 128)),
    "parity": Staging(strings.parity, 256, (*_DOUBLING, 128, 256, 1024, 4096), 512),
    "squaring": Staging(strings.squaring, 4, (2, 3, 4, 8, 16, 32, 64)),
    "munro-paterson": Staging(sorting.passes, 32, (*_DOUBLING, 128, 256)),
    "savitch": Staging(graphs.savitch, 16, (2, 4, 8, 12, 16, 32), inputs=graphs.false_starts),
    "2sat": Staging(graphs.two_sat, 4, (2, 3, 4, 8, 16), 16),
    "counting": Staging(graphs.counting, 16, (*_DOUBLING, 12)),
    "random-walk": Staging(graphs.random_walk, 16, _DOUBLING),
    "turing": Staging(_repeat, 3, (2, 3, 4), 6),
    "tqbf": Staging(strings.tqbf, 6, (2, 4, 6, 8, 10, 12), 12),
    "gottlob-malizia": Staging(hypergraphs.labels, 8, (2, 4, 6, 8, 10, 12), 28),
    "catalytic": Staging(
        borrowing.catalytic, 24, (4, 8, 16, 24, 32, 64), inputs=borrowing.lent_words
    ),
    "cook-mertz": Staging(borrowing.cook_mertz, 2, (1, 2, 3, 4, 5), 4),
    "cook-mertz-tables": Staging(borrowing.cook_mertz, 1, (1, 2, 3, 4), 4),
}


def contest_of(name: str) -> Contest:
    """Return a classic on the inputs of its page. A long run is computed, where it can be."""
    contest = EXAMPLES[name].contest
    return evolve(contest, inputs=STAGINGS[name].inputs or contest.inputs, affordable=20_000)
