"""The classic algorithms by name, each beside its stored counterpart."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from attrs import frozen

from logsquare.classics import (
    arithmetic,
    brackets,
    catalytic,
    configurations,
    gottlob_malizia,
    inductive_counting,
    iteration,
    quantifiers,
    sorting,
    tree_evaluation,
    two_sat,
    walks,
)
from logsquare.classics.inputs import Adjacency
from logsquare.classics.reachability import connected, explore, reach
from logsquare.errors import InputError
from logsquare.experiments import classic_inputs as inputs
from logsquare.experiments.function_points import Contest, Function


@frozen
class Example:
    """Its functions are called `bounded` and `stored`, and must give the same answers.

    If `bounded` has a parameter that trades space for time, `traded` is the bound that names it.
    """

    bound: str
    sizes: range
    contest: Contest
    traded: str | None = None


def not_reached(arcs: Adjacency, source: int, target: int) -> bool:
    """Search breadth first, which needs no proof."""
    return not explore(arcs, source, target)


def _squared(size: int) -> int:
    return size * size


def _twice(size: int) -> int:
    return 2 * size


def _matching_bits(size: int) -> int:
    return size * (size // 2 + (1 << size // 2) - 1)


def _pair_bits(size: int) -> int:
    """The bits of about `size` pairs of numbers below 2 · `size`."""
    return 2 * size * size.bit_length()


def _formula_length(size: int) -> int:
    return len(inputs.formula(size).args[0])


def _quadratic_bits(height: int) -> int:
    width = inputs.tree_width(height)
    return width * (3 << height) + width * ((1 << height) - 1) * 2 * (3 + 2 * width.bit_length())


def _table_bits(height: int) -> int:
    return (2 << height) + 32 * ((1 << height) - 1)


EXAMPLES: dict[str, Example] = {}


def _add(
    name: str,
    bounded: Function,
    stored: Function,
    make: Callable[[int], object],
    bound: str,
    sizes: range,
    stored_takes: int | None = None,
    traded: str | None = None,
    **contest: Any,
) -> None:
    functions = {"bounded": bounded, "stored": stored}
    takes = {} if stored_takes is None else {"stored": stored_takes}
    made = Contest(subject=name, functions=functions, inputs=make, takes=takes, **contest)
    EXAMPLES[name] = Example(bound, sizes, made, traded)


_LONG = range(1, 2**20 + 1)
_STAGES = iteration.last_bit, iteration.last_bit_stored

_add("parentheses", brackets.balanced, brackets.balanced_stored, inputs.parentheses, "log", _LONG)
_add("addition", arithmetic.add, arithmetic.add_stored, inputs.numbers, "log", _LONG, n=_twice)
_add(
    "multiplication",
    arithmetic.multiply,
    arithmetic.multiply_stored,
    inputs.numbers,
    "log",
    range(1, 1025),
    n=_twice,
)
_add(
    "formula",
    brackets.evaluate_formula,
    brackets.evaluate_formula_stored,
    inputs.formula,
    "log",
    range(1, 2**14 + 1),
    n=_formula_length,
)
_add("parity", *_STAGES, inputs.folds, "log^2", _LONG)
_add("squaring", *_STAGES, inputs.squarings, "log^2", range(1, 2**16 + 1), largest={"stored": 4})
_add(
    "munro-paterson",
    sorting.sort_in_passes,
    sorting.sort_stored,
    inputs.shuffled,
    "log",
    range(1, 2**14 + 1),
    traded="s log n",
)
_add(
    "savitch",
    reach,
    explore,
    inputs.broom,
    "log^2",
    range(2, 257),
    3,
    n=_squared,
    accounted=(reach,),
)
_add(
    "2sat",
    two_sat.satisfiable,
    two_sat.satisfiable_stored,
    inputs.clauses,
    "log^2",
    range(2, 129),
    n=_pair_bits,
)
_add(
    "counting",
    inductive_counting.verify,
    not_reached,
    inputs.unreachable,
    "log",
    range(2, 257),
    3,
    n=_squared,
)
_add("random-walk", walks.random_walk, explore, inputs.maze, "log", range(2, 129), 3, n=_squared)
_add(
    "turing",
    configurations.accepts,
    configurations.accepts_stored,
    inputs.repeated,
    "log^2",
    range(2, 15),
    6,
    accounted=(connected,),
)
_add(
    "tqbf",
    quantifiers.tqbf,
    quantifiers.tqbf_stored,
    inputs.game,
    "n",
    range(2, 257, 2),
    n=_pair_bits,
    largest={"stored": 18},
)
_add(
    "gottlob-malizia",
    gottlob_malizia.witness,
    gottlob_malizia.witness_stored,
    inputs.labels,
    "log^2",
    range(2, 29, 2),
    n=_matching_bits,
)
_add(
    "catalytic",
    catalytic.catalytic_reach,
    catalytic.breadth_first,
    inputs.arc_list,
    "log",
    range(2, 4097),
    4,
    n=_pair_bits,
)
_add(
    "cook-mertz",
    tree_evaluation.cook_mertz,
    tree_evaluation.evaluate,
    inputs.quadratic_tree,
    "log",
    range(1, 9),
    3,
    n=_quadratic_bits,
)
_add(
    "cook-mertz-tables",
    tree_evaluation.cook_mertz,
    tree_evaluation.evaluate_tables,
    inputs.table_tree,
    "log n log log n",
    range(1, 7),
    3,
    n=_table_bits,
)


def check_size(name: str, size: int) -> None:
    sizes = EXAMPLES[name].sizes
    if size not in sizes:
        raise InputError(f"{name} has sizes {sizes[0]}, {sizes[1]}, … {sizes[-1]}, but not {size}")
