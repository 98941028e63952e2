"""The lengths of the strings that methods and built-ins make, and the numbers read from strings."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any

from logsquare.metering.proof.amounts import (
    ANY,
    ONE,
    ZERO,
    Amount,
    Range,
    at_most,
    bit_length,
    power,
)
from logsquare.metering.proof.values import (
    BIT,
    CHARACTER,
    NONE,
    Part,
    Unproved,
    Value,
    integer,
    union,
)

_LONGEST_FLOAT, _LONGEST_CASE = 24, 3


def method(name: str, length: Amount, given: list[Amount], piece: Amount) -> Value:
    """`given` has the arguments' lengths. For `join`, no `piece` is longer than that."""
    if name.startswith("is") or name.endswith("swith"):
        return BIT
    if name in ("find", "rfind", "index", "count"):
        return Value(Range(ONE if name.endswith("find") else ZERO, length + 1))
    if name.endswith("strip") or name == "split":
        return Value(text=length)
    if name in ("lower", "upper"):
        return Value(text=length * _LONGEST_CASE)
    if name == "replace" and given[1:]:
        return Value(text=length + (length + 1) * given[1])
    if name == "join" and given:
        return Value(text=given[0] * (length + piece))
    raise Unproved(f"no rule covers .{name}() of a string; write it out as a loop")


def _written(value: Value | None = None, form: Value | None = None, /, *more: Value) -> Value:
    """An integer has no more digits than bits; a sign, `0b` or `False` adds at most five."""
    if value is None:
        return CHARACTER
    if more or (form and form.plain != Value(text=ZERO)) or not _is_simple(value):
        raise Unproved("no rule covers the text of this value; write only numbers and strings")
    digits = None if value.whole is None else bit_length(value.whole.magnitude) + 5
    short = (
        Value(text=ZERO + _LONGEST_FLOAT) if value.real or value.things & NONE.things else Value()
    )
    return union([Value(text=value.text), Value(text=digits), short])


def _is_simple(value: Value) -> bool:
    return all(type(x) is Part and x.kind is str for x in value.things - NONE.things)


def _read(value: Value | None = None, base: Value | None = None, /) -> Value:
    if value is None:
        return integer(0, 0)
    if not _is_simple(value):
        raise Unproved("no rule covers int() of this value; convert only numbers and strings")
    found = [Value(value.whole, form=value.form if value.is_integer else None)]
    found += [Value(value.real)] * bool(value.real)
    if value.text is not None:
        radix = 10 if base is None else (base.whole and base.whole.only) or 36
        most = power(radix, value.text) + -1
        found.append(Value(Range(ZERO if at_most(value.text, ONE) else most, most)))
    return union(found)


FUNCTIONS: dict[Any, Callable[..., Value]] = {
    **dict.fromkeys([str, format, bin, oct, hex], _written),
    int: _read,
    float: lambda value=None: Value(real=ANY),
    ord: lambda value: integer(0, sys.maxunicode),
    chr: lambda value: CHARACTER,
}
