"""Upper bounds, as polynomials with whole coefficients, and the ranges that two of them make.

The variables are n, its bit length L, and for each loop the turns t so far, with 2^t.
All that is known of them is that 2 ≤ L ≤ n and 0 ≤ t < 2^t.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar, cast

Monomial = tuple[int, ...]
"""Its variables, in order. 0 is n and 1 is L. From 2 on, an even one is a t, and the next 2^t."""

F = TypeVar("F", bound=Callable[..., Any])
_MOST_DEGREE, _MOST_TERMS, _MOST_BITS = 24, 40, 2048


def _remembered(function: F) -> F:
    return cast(F, lru_cache(1 << 13)(function))


class Amount(frozenset[tuple[Monomial, int]]):
    """A polynomial, as its terms; or ENDLESS, which bounds nothing."""

    @staticmethod
    def of(terms: Iterable[tuple[Monomial, int]]) -> Amount:
        total: Counter[Monomial] = Counter()
        for monomial, factor in terms:
            total[monomial] += factor
        large = any(len(m) > _MOST_DEGREE or c.bit_length() > _MOST_BITS for m, c in total.items())
        if large or len(total) > _MOST_TERMS:
            return ENDLESS
        return Amount(term for term in total.items() if term[1])

    def __add__(self, other: Amount | int) -> Amount:
        return _sum(self, number(other) if isinstance(other, int) else other)

    def __mul__(self, other: Amount | int) -> Amount:
        """Neither factor may be negative, unless both are exact."""
        return _product(self, number(other) if isinstance(other, int) else other)

    @property
    def constant(self) -> int | None:
        return None if any(m for m, _ in self) else sum(c for _, c in self)

    @property
    def counts(self) -> bool:
        """Does it depend on the turns of a loop?"""
        return any(m and m[-1] > 1 for m, _ in self)

    def uses(self, t: int) -> bool:
        return any(t in m or t + 1 in m for m, _ in self)

    @property
    def degrees(self) -> tuple[float, int]:
        """The powers of n and of L in the term that grows fastest."""
        if self is ENDLESS:
            return math.inf, 0
        return max(((m.count(0), m.count(1)) for m, c in self if c > 0), default=(0, 0))

    def at(self, n: int, turns: int = 0) -> int:
        values = n, n.bit_length(), turns, 1 << turns
        return sum(c * math.prod(values[v if v < 2 else 2 + v % 2] for v in m) for m, c in self)

    def over(self, divisor: int) -> Amount:
        """Bound the quotient, rounded up."""
        return self if self is ENDLESS else Amount.of((m, -(-c // divisor)) for m, c in self)

    def rising(self) -> Amount:
        """Drop the terms that fall as a loop turns."""
        if not self.counts:
            return self
        return Amount((m, c) for m, c in self if c > 0 or not m or m[-1] < 2)

    def next_turn(self, t: int) -> Amount:
        return _put(self, {t: variable(t) + 1, t + 1: variable(t + 1) * 2})

    def after(self, limits: Mapping[int, Amount]) -> Amount:
        """Bound it over all the turns of the loops that have ended, given their most turns."""
        while ended := {t for m, _ in self for v in m if (t := v - v % 2) in limits}:
            t = ended.pop()
            self = _put(self.rising(), {t: limits[t], t + 1: power(2, limits[t])})
        return self


ENDLESS = Amount([((-1,), 1)])


@_remembered
def number(value: int) -> Amount:
    return Amount([((), value)] if value else [])


def variable(index: int) -> Amount:
    return Amount([((index,), 1)])


ZERO, ONE, N, L = number(0), number(1), variable(0), variable(1)


@_remembered
def _sum(a: Amount, b: Amount) -> Amount:
    return ENDLESS if a is ENDLESS or b is ENDLESS else Amount.of([*a, *b])


@_remembered
def _product(a: Amount, b: Amount) -> Amount:
    if a is ENDLESS or b is ENDLESS:
        return ENDLESS if a and b else ZERO
    return Amount.of((tuple(sorted(m + k)), c * d) for m, c in a for k, d in b)


def _put(amount: Amount, values: Mapping[int, Amount]) -> Amount:
    if not any(v in values for m, _ in amount for v in m):
        return amount
    terms = (math.prod((values.get(v, variable(v)) for v in m), start=number(c)) for m, c in amount)
    return sum(terms, ZERO)


@_remembered
def at_most(a: Amount, b: Amount) -> bool:
    """Is a ≤ b for certain? So it is, if b − a has no negative term in n − L, L − 2 and so on."""
    if a is ENDLESS or b is ENDLESS:
        return b is ENDLESS
    if (room := b + a * -1) is ENDLESS:
        return False
    if all(c > 0 for _, c in room) or room.at(2) < 0:
        return room.at(2) >= 0
    shifts = {v: variable(v) + variable(v - 1) + 1 for m, _ in room for v in m if v > 1 and v % 2}
    room = _put(room, shifts | {0: N + L + 2, 1: L + 2})
    return room is not ENDLESS and all(c > 0 for _, c in room)


@_remembered
def larger(a: Amount, b: Amount) -> Amount:
    """Bound the maximum: by one of the two if possible, and otherwise term by term."""
    if at_most(b, a) or at_most(a, b):
        return a if at_most(b, a) else b
    mine, theirs = dict(a), dict(b)
    return Amount.of((m, max(mine.get(m, 0), theirs.get(m, 0))) for m in mine | theirs)


@_remembered
def lesser(old: Amount, new: Amount) -> Amount:
    """Choose between two bounds that both hold."""
    if at_most(new, old):
        return new
    return new if not (old.counts or new.counts) and new.degrees < old.degrees else old


def positive(amount: Amount) -> Amount:
    return larger(ZERO, amount)


def bit_length(amount: Amount) -> Amount:
    """Bound the bit length of a number from 0 up to this."""
    if amount is ENDLESS or amount.counts:
        return positive(amount)
    if (known := amount.constant) is not None:
        return number(max(known, 0).bit_length())
    terms = [(len(m), c) for m, c in amount if c > 0] or [(0, 0)]
    degree, total = max(terms)[0], sum(c for _, c in terms)
    return L * degree + (total - (degree > 0)).bit_length()


def power(base: int, exponent: Amount) -> Amount:
    """Bound base^exponent. That is a polynomial only if the exponent is linear in L and the t's."""
    result, bits = ONE, (base - 1).bit_length()
    for monomial, factor in positive(exponent):
        factor = max(factor, 0)
        if factor * bits > (_MOST_DEGREE if monomial else _MOST_BITS):
            return ENDLESS
        match monomial:
            case ():
                result *= base**factor
            case (1,):
                result = math.prod([N * 2] * (factor * bits), start=result)
            case (t,) if t > 1 and t % 2 == 0:
                result = math.prod([variable(t + 1)] * (factor * bits), start=result)
            case _ if factor * bits:
                return ENDLESS
    return result


Mix = Callable[[Amount, Amount], Amount]


class Range(NamedTuple):
    """The numbers from −`below` to `above`."""

    below: Amount
    above: Amount

    @staticmethod
    @_remembered
    def of(lowest: int, highest: int | Amount) -> Range:
        return Range(number(-lowest), ZERO + highest)

    @property
    def magnitude(self) -> Amount:
        return positive(larger(self.below, self.above))

    @property
    def only(self) -> int | None:
        """The one number in it, if there is just one."""
        highest = self.above.constant
        return highest if highest is not None and self.below == number(-highest) else None

    @property
    def is_empty(self) -> bool:
        return at_most(self.below + self.above, number(-1))

    def at_least(self, lowest: int) -> bool:
        return at_most(self.below, number(-lowest))

    @_remembered
    def plus(self, other: Range) -> Range:
        return Range(self.below + other.below, self.above + other.above)

    @_remembered
    def scaled(self, factor: int) -> Range:
        below, above = self if factor >= 0 else self[::-1]
        return Range(below * abs(factor), above * abs(factor))

    @_remembered
    def times(self, other: Range) -> Range:
        if other.only is not None or self.only is not None:
            return other.scaled(self.only or 0) if other.only is None else self.scaled(other.only)
        down, up, less, more = map(positive, (*self, *other))
        below = larger(up * less, down * more)
        if self.at_least(1) and other.at_least(1):
            below = number(-1)
        return Range(below, larger(up * more, down * less))

    @_remembered
    def mixed(self, other: Range, mix: Mix = larger) -> Range:
        return Range(mix(self.below, other.below), mix(self.above, other.above))


ANY = Range(ENDLESS, ENDLESS)
