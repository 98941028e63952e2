"""Ranges that hold at every turn of a loop or level of a recursion, and how many those can be.

Both are guessed and then checked. Only the checks need be trusted: `_covers` and `_ranked`.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from functools import partial, reduce
from typing import NamedTuple, TypeVar

from logsquare.metering.proof.amounts import (
    ENDLESS,
    ZERO,
    Amount,
    at_most,
    bit_length,
    larger,
    positive,
    variable,
)
from logsquare.metering.proof.linear import Form, Known
from logsquare.metering.proof.state import mapped, mixed
from logsquare.metering.proof.values import Facts, Place, Unproved

T = TypeVar("T")

_MOST_ROUNDS, _MOST_MOVING = 12, 8
_GUESSES = ("stays", "adds", "adds", "adds", "multiplies", "adds", "adds", "gives up", "gives up")


def settle(start: Facts, run: Callable[[Facts], tuple[Facts, T]], t: int) -> tuple[Facts, T]:
    """Find ranges that hold at each turn t, and return them with what `run` found under them.

    Given the ranges at one turn, `run` returns ranges that hold at the next, and at the first.
    """
    head, finite = start, start
    for round_ in range(_MOST_ROUNDS):
        needed, found = run(head)
        if _covers(head, needed):
            break
        head = mixed(head, needed, _widened if round_ else larger)
        finite = mixed(finite, needed, lambda a, _: a) if round_ else head
    else:
        raise Unproved("no ranges were found that hold at every turn; keep fewer kinds of value")
    if head == finite:
        return head, found
    # Tests in the loop bound some of what was widened. The rest may be bounded by the turns.
    guess = mixed(needed, finite, lambda a, b: b if a is ENDLESS else a)
    for manner in _GUESSES:
        needed, better = run(guess := mapped(guess, Amount.rising))
        if _covers(mapped(guess, lambda a: a.next_turn(t)), needed):
            return guess, better
        guess = mixed(guess, needed, partial(_guessed, manner, t))
    return head, found


def _covers(ranges: Facts, needed: Facts) -> bool:
    return mixed(ranges, needed) == ranges


def _widened(old: Amount, new: Amount) -> Amount:
    return old if at_most(new, old) else ENDLESS


def _guessed(manner: str, t: int, old: Amount, new: Amount) -> Amount:
    if at_most(new, later := old.next_turn(t)):
        return old
    if new is ENDLESS or later is ENDLESS or manner == "gives up":
        return ENDLESS
    if manner == "stays":
        return larger(old, new)
    if manner == "adds":
        return old + variable(t) * positive(new + later * -1)
    ratio = -(-new.at(1 << 20, 999) // max(old.at(1 << 20, 999), 1))
    first = positive(larger(old, new).after({t: ZERO})) + 1
    return reduce(Amount.__mul__, [variable(t + 1)] * min(ratio.bit_length(), 30), first)


class Move(NamedTuple):
    """One way from a turn to the next: what is known there, and the new form of each integer."""

    known: Known
    forms: dict[Place, Form]


class Rank(NamedTuple):
    """Why there are no more than so many turns: this sum of places falls, halves or doubles."""

    turns: Amount
    places: tuple[tuple[Place, int], ...] = ()
    manner: str = ""


def most_turns(symbols: dict[Place, Form], moves: list[Move], own: tuple[int, ...]) -> Rank:
    """Bound the moves that can follow one another. The bound must not use the counters `own`."""
    if not moves:
        return Rank(ZERO)
    moving = [
        place
        for place, symbol in symbols.items()
        if all(place in move.forms for move in moves)
        and any(move.forms[place] != symbol for move in moves)
    ]
    signed = [(place, sign) for place in moving[:_MOST_MOVING] for sign in (1, -1)]
    pairs = (pair for pair in itertools.combinations(signed, 2) if pair[0][0] != pair[1][0])
    ranks = [
        rank
        for places in [*zip(signed), *pairs]
        for rank in _ranked(places, symbols, moves)
        if not any(map(rank.turns.uses, own))
    ]
    return min(
        ranks,
        key=lambda rank: (rank.turns.degrees, rank.turns.at(1 << 20, 20)),
        default=Rank(ENDLESS),
    )


def _ranked(
    places: tuple[tuple[Place, int], ...], symbols: dict[Place, Form], moves: list[Move]
) -> Iterator[Rank]:
    def total(forms: dict[Place, Form]) -> Form:
        return reduce(lambda form, each: form.plus(forms[each[0]], each[1]), places, Form())

    def always(new: int, old: int, most: int) -> bool:
        """Does every move keep `new` times the next sum, less `old` times this one, so low?"""
        return all(m.known.proves(total(m.forms).scaled(new).plus(g, -old), most) for m in moves)

    g = total(symbols)
    if not always(1, 1, -1):
        return
    above, below = (reduce(larger, (m.known.above(g.scaled(s)) for m in moves)) for s in (1, -1))
    yield Rank(positive(above + below + 1), places, "falls")
    if at_most(below, ZERO) and always(2, 1, 2):
        yield Rank(bit_length(above) + (1 if always(2, 1, 0) else 3), places, "halves")
    if at_most(above, ZERO) and always(1, 2, 0):
        yield Rank(bit_length(below) + 1, places, "doubles")
