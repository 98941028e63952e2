"""How the integers of one path relate: linear forms over symbols, and the ranges known for them.

A symbol stands for one value that was once computed. So a fact about it stays true for good.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

from logsquare.metering.proof.amounts import (
    ANY,
    ENDLESS,
    Amount,
    Range,
    at_most,
    bit_length,
    lesser,
    number,
)

Terms = tuple[tuple[int, int], ...]
"""Each symbol with its factor, in order."""

_symbols = itertools.count()


class Form(NamedTuple):
    terms: Terms = ()
    constant: int = 0

    @staticmethod
    def fresh() -> Form:
        return Form(((next(_symbols), 1),))

    @property
    def symbols(self) -> set[int]:
        return {symbol for symbol, _ in self.terms}

    def length(self) -> Form:
        """Return the symbol for the length of what this symbol stands for."""
        return Form(((~self.terms[0][0], 1),))

    def plus(self, other: Form | int, times: int = 1) -> Form:
        if isinstance(other, int):
            return Form(self.terms, self.constant + other * times)
        total = dict(self.terms)
        for symbol, factor in other.terms:
            total[symbol] = total.get(symbol, 0) + factor * times
        terms = tuple(sorted(term for term in total.items() if term[1]))
        return Form(terms, self.constant + other.constant * times)

    def scaled(self, factor: int) -> Form:
        return Form().plus(self, factor)

    def replaced(self, forms: Mapping[int, Form]) -> Form:
        result = Form((), self.constant)
        for symbol, factor in self.terms:
            result = result.plus(forms.get(symbol, Form(((symbol, 1),))), factor)
        return result


@lru_cache(1 << 12)
def _reduced(terms: Terms) -> tuple[Terms, int]:
    """Take out the common factor, with the sign that makes the first term positive."""
    common = math.gcd(*(factor for _, factor in terms)) * (1 if terms[0][1] > 0 else -1)
    return tuple((symbol, factor // common) for symbol, factor in terms), common


def _floor(amount: Amount, divisor: int) -> Amount:
    known = amount.constant
    return amount.over(divisor) if known is None else number(known // divisor)


class Known:
    """`ranges` holds for some sums of symbols. `smaller` has, for a product or a power, a form
    that does not exceed it, or its bit length."""

    __slots__ = ("ranges", "smaller")

    def __init__(self, ranges: Mapping[Terms, Range] | None = None) -> None:
        self.ranges = dict(ranges or {})
        self.smaller: dict[Terms, tuple[Form, bool]] = {}

    def copy(self) -> Known:
        copy = Known(self.ranges)
        copy.smaller = self.smaller
        return copy

    def range(self, form: Form) -> Range:
        total = start = Range.of(form.constant, form.constant)
        for symbol, factor in form.terms:
            total = total.plus(self.ranges.get(((symbol, 1),), ANY).scaled(factor))
        if len(form.terms) > 1:
            terms, common = _reduced(form.terms)
            total = total.mixed(self.ranges.get(terms, ANY).scaled(common).plus(start), lesser)
        return total

    def above(self, form: Form, depth: int = 2) -> Amount:
        """Bound a form, with up to `depth` known sums subtracted from it to cancel a symbol."""
        best, factors = self.range(form).above, dict(form.terms)
        for terms, known in self.ranges.items() if depth else ():
            for symbol, theirs in terms if len(terms) > 1 else ():
                times = factors.get(symbol, 0) * (1 if theirs > 0 else -1)
                if times and (part := known.scaled(times).above) is not ENDLESS:
                    rest = form.scaled(abs(theirs)).plus(Form(terms), -times)
                    best = lesser(best, _floor(self.above(rest, depth - 1) + part, abs(theirs)))
        return best

    def proves(self, form: Form, most: int) -> bool:
        """Is the form sure to be no more than this?"""
        return any(at_most(self.above(form, depth), number(most)) for depth in (0, 2, 3))

    def note(self, form: Form, within: Range) -> bool:
        """Record that a form lies within a range. False means that it cannot."""
        if within != ANY and form.terms:
            terms, common = _reduced(form.terms)
            rest = within.plus(Range.of(-form.constant, -form.constant)).scaled(
                common // abs(common)
            )
            rest = Range(*(_floor(side, abs(common)) for side in rest))
            self.ranges[terms] = self.ranges.get(terms, ANY).mixed(rest, lesser)
        return not self.range(form).mixed(within, lesser).is_empty

    def assume(self, form: Form, within: Range) -> bool:
        """Like `note`, and draw the consequence for each symbol."""
        possible = self.note(form, within)
        for term in form.terms:
            if len(form.terms) > 1:
                others = self.range(Form((term,)).plus(form, -1))
                possible &= self.note(Form((term,)), within.plus(others))
            if (key := ((term[0], 1),)) in self.smaller:
                (inner, logarithm), most = self.smaller[key], self.range(Form(key)).above
                possible &= self.assume(
                    inner, Range(ENDLESS, bit_length(most) if logarithm else most)
                )
        return possible

    def joined(self, other: Known) -> Known:
        both, theirs = self.copy(), other.ranges
        both.ranges = {
            terms: mine if mine is theirs[terms] else mine.mixed(theirs[terms])
            for terms, mine in self.ranges.items()
            if terms in theirs
        }
        return both

    def mapped(self, change: Callable[[Amount], Amount]) -> Known:
        changed = self.copy()
        changed.ranges = {terms: Range(*map(change, each)) for terms, each in self.ranges.items()}
        return changed

    def about(self, symbols: Iterable[int]) -> tuple[set[int], Known]:
        """Return the symbols that are related to these, and what is known of them all."""
        related, count = set(symbols), -1
        while count < len(related):
            count = len(related)
            kept = {t: r for t, r in self.ranges.items() if any(s in related for s, _ in t)}
            related.update(symbol for terms in kept for symbol, _ in terms)
        return related, Known(kept)
