"""The range of the result of arithmetic, and what a comparison that holds says of its sides."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

from logsquare.metering.proof.amounts import (
    ANY,
    ENDLESS,
    ONE,
    ZERO,
    Amount,
    Range,
    at_most,
    bit_length,
    larger,
    lesser,
    number,
    positive,
    power,
)
from logsquare.metering.proof.linear import Form, Known
from logsquare.metering.proof.state import State
from logsquare.metering.proof.values import NONE, NOTHING, Unproved, Value, integer, union

_AT_MOST_0 = Range(ENDLESS, ZERO)
_MOST_EXPONENT = 64
_OPPOSITES = {"<": ">=", "<=": ">", "==": "!=", ">=": "<", ">": "<=", "!=": "=="}


def arithmetic(state: State, sign: str, a: Value, b: Value) -> Value:
    """Work on the numbers among two values."""
    if a.number is None or b.number is None:
        return NOTHING
    whole = NOTHING
    if a.whole and b.whole and sign != "/":
        exact = [Value(each.whole, form=None if each.real else each.form) for each in (a, b)]
        trial = state.copy() if a.real or b.real else state
        whole = _of_integers(trial, sign, *map(trial.named, exact))
    if a.real or b.real or sign == "/" or (sign == "**" and not b.number.at_least(0)):
        return Value(whole.whole, _of_floats(sign, a, b))
    return whole


def _of_integers(state: State, sign: str, a: Value, b: Value) -> Value:
    x, y, f, g, known = a.whole, b.whole, a.form, b.form, state.known
    assert x and y and f and g  # noqa: PT018
    if sign in ("<<", ">>") and y.only is not None and 0 <= y.only <= 4096:
        return _of_integers(state, "*" if sign == "<<" else "//", a, integer(*[1 << y.only] * 2))
    if sign in "+-":
        factor = 1 if sign == "+" else -1
        return Value(x.plus(y.scaled(factor)), form=f.plus(g, factor))
    if sign == "*" and (x.only is not None or y.only is not None):
        return Value(x.times(y), form=g.scaled(x.only or 0) if y.only is None else f.scaled(y.only))
    result = state.named(Value(_RANGES[sign](x, y)))
    assert result.form is not None
    _relate(known, sign, result.form, (x, f), (y, g))
    return result


def _relate(known: Known, sign: str, r: Form, a: tuple[Range, Form], b: tuple[Range, Form]) -> None:
    """Note how a result r that is not linear stands to its operands."""
    (x, f), (y, g) = a, b
    natural = x.at_least(0) and y.at_least(0)
    if sign == "//" and (divisor := y.only or 0) > 0:
        known.note(f.plus(r, -divisor), Range.of(0, divisor - 1))
    elif natural and sign in ("//", "%", ">>", "&"):
        known.note(r.scaled(2 if sign == "//" and y.at_least(2) else 1).plus(f, -1), _AT_MOST_0)
    if y.at_least(0) and sign in ("%", "&"):
        known.note(r.plus(g, -1).plus(int(sign == "%")), _AT_MOST_0)
    if (sign == "*" and (f == g or (natural and y.at_least(1)))) or (sign, y.only) == ("**", 2):
        known.smaller[r.terms] = f, False
    elif sign in ("<<", "**") and natural and x.at_least(1 if sign == "<<" else 2):
        known.smaller[r.terms] = g, True


def _quotient(x: Range, y: Range) -> Range:
    if (divisor := y.only or 0) > 0:
        highest = x.above.constant
        above = x.above.over(divisor) if highest is None else number(highest // divisor)
        return Range(x.below.over(divisor), above)
    return _with_zero(x) if y.at_least(0) else Range(x.magnitude, x.magnitude)


def _remainder(x: Range, y: Range) -> Range:
    below, above = (positive(side + -1) for side in y)
    return Range(below, lesser(above, x.above) if x.at_least(0) else above)


def _bitwise(x: Range, y: Range) -> Range:
    most = x.magnitude + y.magnitude
    if not (x.at_least(0) and y.at_least(0)):
        return Range(most, most)
    widest = larger(x.above, y.above).constant
    return Range(ZERO, most if widest is None else number((1 << widest.bit_length()) - 1))


def _masked(x: Range, y: Range) -> Range:
    masks = [each.above for each in (y, x) if each.at_least(0)]
    return Range(ZERO, lesser(masks[0], masks[-1])) if masks else _bitwise(x, y)


def _power(x: Range, y: Range) -> Range:
    base, exponent = larger(x.magnitude, ONE), y.above.constant
    most: Amount = ENDLESS
    if exponent is not None and exponent <= _MOST_EXPONENT:
        most = math.prod([base] * exponent, start=ONE)
    elif base.constant is not None:
        most = power(base.constant, y.above)
    return Range(number(-x.at_least(1)) if x.at_least(0) else most, most)


def _with_zero(x: Range) -> Range:
    return Range(*map(positive, x))


def _no_rule(x: Range, y: Range) -> Range:
    raise Unproved("no rule covers @")


_RANGES: dict[str, Callable[[Range, Range], Range]] = {
    **{"*": Range.times, "//": _quotient, "%": _remainder, "**": _power, "@": _no_rule},
    **{"&": _masked, "|": _bitwise, "^": _bitwise, ">>": lambda x, _: _with_zero(x)},
    "<<": lambda x, y: x.times(Range(number(-1), power(2, y.above))),
}


def _of_floats(sign: str, a: Value, b: Value) -> Range:
    """A float keeps a range only where it cannot overflow. Doubling that covers any rounding."""
    x, y = a.number, b.number
    assert x and y  # noqa: PT018
    if sign in ("+", "*") and x.magnitude.constant is not None and y.magnitude.constant is None:
        x, y = y, x
    if sign == "**" and b.real and not x.at_least(0):
        raise Unproved(
            "a power of a negative number may be complex; assert that it is not negative"
        )
    if sign in "+-" and at_most(y.magnitude, number(1 << 64)):
        found = _with_zero(x).plus(_with_zero(y).scaled(1 if sign == "+" else -1))
    elif (sign == "/" and (y.at_least(1) or not b.real)) or (
        sign == "*" and at_most(y.magnitude, ONE)
    ):
        found = _with_zero(x) if y.at_least(0) else Range(x.magnitude, x.magnitude)
    elif sign == "**" and x.at_least(0) and y.at_least(0) and at_most(y.above, ONE):
        found = Range(ZERO, larger(x.above, ONE))
    else:
        return ANY
    return found.scaled(2)


def may_hold(state: State, sign: str, a: Value, b: Value, outcome: bool) -> bool:
    """Assume that a comparison comes out so. False means that it cannot."""
    if not outcome:
        sign = _OPPOSITES[sign]
    if sign in (">", ">="):
        sign, a, b = sign.replace(">", "<"), b, a
    numeric = [not (each.things - NONE.things) and each.text is None for each in (a, b)]
    if sign == "!=" and not (a.is_integer and b.is_integer):
        return True
    if not (a.is_integer or b.is_integer or (sign != "==" and any(numeric))):
        return True
    if a.number is None or b.number is None:
        return False
    if a.real or b.real:  # A NaN makes every comparison false, and so says nothing.
        return not outcome or sign == "==" or _bounded_by_floats(state.known, a, b)
    assert a.form and b.form  # noqa: PT018
    known, gap = state.known, a.form.plus(b.form, -1)
    if sign == "!=":
        below, above = known.range(gap).mixed(a.number.plus(b.number.scaled(-1)), lesser)
        return known.assume(
            gap, Range(*(number(-1) if x == ZERO else ENDLESS for x in (below, above)))
        )
    within = Range(ZERO if sign == "==" else ENDLESS, number(-(sign == "<")))
    return (
        known.note(a.form, a.number)
        and known.note(b.form, b.number)
        and known.assume(a.form, b.number.plus(within))
        and known.assume(b.form, a.number.plus(within.scaled(-1)))
        and known.assume(gap, within)
    )


def _bounded_by_floats(known: Known, a: Value, b: Value) -> bool:
    if a.is_integer and a.form and b.number:
        return known.assume(a.form, Range(ENDLESS, b.number.above))
    if b.is_integer and b.form and a.number:
        return known.assume(b.form, Range(a.number.below, ENDLESS))
    return True


def counted(state: State, start: Value, stop: Value, step: Value) -> tuple[Amount, Range]:
    """Return the most turns of a loop over a range, and the range of its counter."""
    turns, numbers = ZERO, list[Range]()
    for sign in 1, -1:
        if step.whole and at_most(step.whole.scaled(sign).above, ZERO):
            continue
        first, last = (Value(each.whole, form=each.form) for each in (start, stop))
        gap = arithmetic(state, "-", *[last, first][::sign])
        assert gap.whole and gap.form and first.whole and last.whole  # noqa: PT018
        turns = larger(turns, lesser(gap.whole.above, state.known.above(gap.form)))
        below, above = first.whole.scaled(sign).below, last.whole.scaled(sign).above + -1
        numbers.append(Range(below, above).scaled(sign))
    return turns, reduce(Range.mixed, numbers or [Range.of(0, 0)])


def method(name: str, whole: Range) -> Value:
    bits = Value(Range(ZERO, bit_length(whole.magnitude)))
    return bits if name in ("bit_length", "bit_count") else NOTHING


def _extreme(sign: int, state: State, *given: Value) -> Value:
    """With 1, the least of some numbers, and with −1 the greatest."""
    both = union(given).plain
    if both.real or both.whole is None:
        return both
    ranges = [each.whole.scaled(sign) for each in given if each.whole]
    above = reduce(lesser, sorted((each.above for each in ranges), key=lambda most: most.counts))
    result = state.named(Value(Range(both.whole.scaled(sign).below, above).scaled(sign)))
    for each in given:
        if result.form and each.form:
            state.known.note(result.form.plus(each.form, -1).scaled(sign), _AT_MOST_0)
    return result


def _absolute(state: State, a: Value) -> Value:
    if a.is_integer and a.whole and a.whole.at_least(0):
        return a
    return Value(*(each and Range(ZERO, each.magnitude) for each in a[:2]))  # type: ignore[arg-type]


def _logarithm(state: State, a: Value, base: Value | None = None) -> Value:
    if a.number is None or (base and not (base.number and base.number.at_least(2))):
        return Value(real=ANY)
    return Value(real=Range(ENDLESS if a.real else ZERO, bit_length(a.number.magnitude) + 1))


def _pow(state: State, a: Value, b: Value, modulus: Value | None = None) -> Value:
    if modulus is not None and not modulus.is_integer:
        raise Unproved("no rule covers pow() with a modulus that may be no integer")
    return arithmetic(state, "%", Value(ANY), modulus) if modulus else arithmetic(state, "**", a, b)


def _most(*given: Value) -> Range:
    return Range(
        ZERO, reduce(larger, (each.number.magnitude for each in given if each.number), ZERO)
    )


_RULES: list[tuple[list[Any], Callable[..., Value]]] = [
    ([min], partial(_extreme, 1)),
    ([max], partial(_extreme, -1)),
    ([abs], _absolute),
    ([pow], _pow),
    ([math.floor, math.ceil, math.trunc, round], lambda _, a: Value(a.number)),
    ([math.gcd, math.isqrt], lambda _, *given: Value(_most(*given))),
    ([math.log, math.log2, math.log10], _logarithm),
    ([math.sqrt], lambda _, a: Value(real=_most(a, integer(1, 1)))),
]
FUNCTIONS = {function: rule for functions, rule in _RULES for function in functions}
"""Each rule takes the state and the arguments. With other arguments, a function has none."""
