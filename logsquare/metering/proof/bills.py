"""Adding up the bits, by the meter's rules: what a call holds, alone and with its callees."""

from __future__ import annotations

import ast
import math
from bisect import bisect
from collections.abc import Callable, Collection, Mapping
from enum import Enum
from typing import Any, NamedTuple

from attrs import define, field, frozen

from logsquare.metering.code import Function, Statement
from logsquare.metering.execution import FUNCTION_BITS, WORD_BITS, enum_bits
from logsquare.metering.proof.amounts import ENDLESS, ONE, ZERO, Amount, at_most, number
from logsquare.metering.proof.invariants import Rank
from logsquare.metering.proof.values import (
    NOTHING,
    Closure,
    Facts,
    Lazy,
    Literal,
    Owner,
    Site,
    Value,
)

CHARACTER_BITS = 21


@frozen(eq=False)
class Cost:
    """A number of bits, as a formula. `how` is one of:

    sum, max, product: of its parts;    amount: its one part, or 0 if that is negative;
    width: the bit length of its part;  wide: that, if it is more than a word, and otherwise 0;
    apart: its first part, at the prices that are its second;
    name, pointer, float: what one of those takes, which is settled when the proof ends.
    """

    how: str
    parts: tuple[Any, ...] = ()


def cost(how: str, *parts: Cost | Amount | int) -> Cost:
    amounts = (number(part) if isinstance(part, int) else part for part in parts)
    return Cost(how, tuple(Cost("amount", (x,)) if isinstance(x, Amount) else x for x in amounts))


NAME, POINTER, FLOAT = Cost("name"), Cost("pointer"), Cost("float")
Powers = tuple[float, int, int]
"""Of n, log n and log log n."""
UNBOUNDED: Powers = math.inf, 0, 0


@frozen
class Prices:
    """What a formula needs to be worked out: the most turns of each loop, and the three prices."""

    limits: Mapping[int, Amount]
    of: Mapping[str, Cost]

    def bits(self, total: Cost, n: int) -> int:
        rules: dict[str, Callable[[list[Any]], int]] = {
            **{"sum": sum, "max": lambda x: max(x, default=0), "product": math.prod},
            "amount": lambda x: max(x[0].at(n), 0),
            "width": lambda x: x[0].bit_length() or 1,
            "wide": lambda x: x[0].bit_length() * (x[0].bit_length() > WORD_BITS),
        }
        return int(self._folded(total, rules, {}))

    def powers(self, total: Cost, seen: dict[Cost, Any]) -> Powers:
        def logarithm(parts: list[Powers]) -> Powers:
            x = parts[0]
            return x if x[0] == math.inf else (0, 1, 0) if x[0] else (0, 0, int(any(x)))

        rules: dict[str, Callable[[list[Any]], Any]] = {
            **dict.fromkeys(["sum", "max"], lambda x: max(x, default=(0, 0, 0))),
            "product": lambda x: tuple(map(sum, zip(*x, strict=True))),
            "amount": lambda x: (*x[0].degrees, 0),
            **dict.fromkeys(["width", "wide"], logarithm),
        }
        return self._folded(total, rules, seen)  # type: ignore[no-any-return]

    def _folded(self, part: Cost | Amount, rules: Mapping[str, Any], seen: dict[Cost, Any]) -> Any:
        if isinstance(part, Amount):
            return part.after(self.limits)
        part = self.of.get(part.how, part)
        if part.how == "apart":
            return part.parts[1]._folded(part.parts[0], rules, {})
        if part not in seen:
            seen[part] = rules[part.how]([self._folded(x, rules, seen) for x in part.parts])
        return seen[part]


class Row(NamedTuple):
    """One thing that a call pays for: a variable, or without a name, what a statement makes."""

    name: str
    line: int
    value: Value
    bits: Cost


@define(eq=False)
class Bill:
    """`bits` is the most that a call holds with all that it calls, short of coming round to a
    recursion that was going on before it. `rounds` has, for each of those, the most up to there."""

    function: Function
    rows: list[Row]
    ever: Facts
    callees: list[Bill]
    bits: Cost
    rounds: dict[Any, Cost] = field(factory=dict)
    depth: Rank | None = None
    line: int = 0
    """If it is recursive, where it comes round."""


class Weigher:
    """Weighs values, given all that each container `ever` held. A caller pays for the `free`."""

    def __init__(self, ever: Facts, free: Collection[Owner]) -> None:
        self._ever, self._free = ever, free
        self._sizes: dict[Site, Cost] = {}

    def held(self, value: Value) -> Cost:
        """In a variable or a container: the widest that it may be, and all that it points at."""
        widths = [*map(_width, value.things), *[FLOAT] * bool(value.real)]
        widths += [] if value.text is None else [cost("sum", CHARACTER_BITS, POINTER)]
        widths += [cost("width", value.whole.magnitude)] if value.whole else []
        signed = value.whole is not None and not value.whole.at_least(0)
        return cost("sum", cost("max", *widths), signed, self._behind(value))

    def loose(self, value: Value) -> Cost:
        wide = cost("wide", value.whole.magnitude if value.whole else 0)
        return cost("sum", wide, self._behind(value))

    def _behind(self, value: Value) -> Cost:
        long = ZERO if value.text is None or at_most(value.text, ONE) else value.text
        return cost("sum", long * (CHARACTER_BITS + 1), *map(self._size, value.each(Site)))

    def _size(self, site: Site) -> Cost:
        def ever(name: object) -> Value:
            return self._ever.get((site, name), NOTHING)

        if site in self._free and not ever("many").exists and site.kind is not range:
            return cost("sum")
        if site not in self._sizes:
            self._sizes[site] = cost("sum", ENDLESS)  # If it is met again, it may hold itself.
            length = ever("length").whole
            fields = [self.held(ever(k)) for k in range(site.arity or 0)]
            parts = [
                cost("sum", 1, self.held(ever(x))) for x in ("items", "values") if ever(x).exists
            ]
            items = cost("product", length.above if length else 0, cost("sum", *parts))
            self._sizes[site] = cost(
                "sum",
                1,
                cost("sum", len(fields), *fields)
                if fields
                else 0
                if site.kind in (range, Lazy)
                else items,
                cost("product", 3 if site.kind is range else 1, self.held(ever("holds"))),
                cost("max", *(bill.bits for bill in ever("bill").things)),
            )
        return self._sizes[site]


def _width(thing: Any) -> Cost:
    if type(thing) is Literal:
        value = thing.value
        bits = (
            enum_bits(value) if isinstance(value, Enum) else 1 if value is None else FUNCTION_BITS
        )
        return cost("max", bits, NAME if callable(value) else 0)
    if type(thing) is Closure:
        return cost("sum", FUNCTION_BITS, POINTER)
    return cost("sum", cost("max", NAME, CHARACTER_BITS * (thing.kind in (str, bytes))), POINTER)


def by_statement(function: Function, loose: Mapping[Any, Cost]) -> list[Cost]:
    """Add up what each statement of the source makes, since that is freed when it ends."""
    nodes = list(ast.walk(function.node))
    inside = {
        line
        for node in nodes
        if isinstance(node, ast.expr)
        for line in range(node.lineno + 1, (node.end_lineno or 0) + 1)
    }
    starts = sorted({node.lineno for node in nodes if isinstance(node, ast.stmt)} - inside)
    groups: dict[int, list[Cost]] = {}
    statement: Statement
    for (statement, _), bits in loose.items():
        groups.setdefault(bisect(starts, statement.line), []).append(bits)
    return [cost("sum", *group) for group in groups.values()]
