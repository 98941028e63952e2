"""A proof in words: each variable's range and each recursion's depth, or what has no bound."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from fractions import Fraction

from logsquare.metering import code, library
from logsquare.metering.bounds import Growth
from logsquare.metering.code import Function
from logsquare.metering.proof.amounts import ENDLESS, Amount, Range
from logsquare.metering.proof.bills import UNBOUNDED, Bill, Cost, Prices, Row
from logsquare.metering.proof.invariants import Rank
from logsquare.metering.proof.values import NOTHING, Closure, Facts, Lazy, Part, Site, Value, union

_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_KINDS: dict[type, str] = {str: "string", bytes: "byte string"}
_RANK = "let an integer fall or halve on every path to this call, and test or assert its range"
_GUARD = "test it against a bound as it grows, or assert one"


def where(function: Function, line: int) -> str:
    file = os.path.basename(function.file)
    in_a_cell = not file.endswith(".py") or file[:-3].isdigit()
    return f"line {line} of {'its cell' if in_a_cell else file}"


def big_o(growth: Growth) -> str:
    raised = re.sub(r"\^(\d+)", lambda power: power[1].translate(_RAISED), growth.shown)
    return f"O({raised})"


def shown(amount: Amount) -> str:
    """Write a polynomial. `log n` is the bit length of n."""

    def term(monomial: tuple[int, ...], factor: int) -> str:
        powers = ((form, monomial.count(v)) for v, form in enumerate(["n{}", "log{} n"]))
        parts = [form.format(str(k).translate(_RAISED) * (k > 1)) for form, k in powers if k]
        size = (
            f"{abs(factor):,}"
            if abs(factor) < 10**9
            else f"2{str(factor.bit_length()).translate(_RAISED)}"
        )
        return ("+ " if factor > 0 else "− ") + " ".join(
            [size] * (size != "1" or not parts) + parts
        )

    terms = sorted(amount, key=lambda each: (-each[0].count(0), -len(each[0])))
    text = " ".join(term(*each) for each in terms) or "0"
    return text.removeprefix("+ ") if text[0] != "−" else "−" + text[2:]


def _bills(bill: Bill) -> list[Bill]:
    found = {bill: None}
    for each in (todo := [bill]):
        todo += (callee for callee in each.callees if callee not in found)
        found |= dict.fromkeys(each.callees)
    return list(found)


def lines(bill: Bill, prices: Prices, given: tuple[Value, ...]) -> tuple[str, ...]:
    """Say what the proof is about, and for each function what it holds and how deep it goes."""
    names = [each.name for each in bill.function.parameters]
    shapes = [f"{name} is {_shape(value)}" for name, value in zip(names, given, strict=False)]
    said = [f"for all inputs in which {', '.join(shapes)}"] if shapes else []
    by_function: dict[Function, list[Bill]] = {}
    for each in _bills(bill):
        by_function.setdefault(each.function, []).append(each)
    seen: dict[Cost, object] = {}
    for function, bills in by_function.items():
        held: dict[str, tuple[Value, Facts]] = {}
        for each in bills:
            for row in (row for row in each.rows if row.name):
                held[row.name] = held.get(row.name, [NOTHING])[0].mixed(row.value), each.ever
        ranges = [text for name, x in held.items() if (text := _range(name, *x, prices))]
        dearest = max(bills, key=lambda each: prices.powers(each.bits, seen))
        if ranges or dearest.depth or function is bill.function:
            growth = big_o(Growth(*map(Fraction, prices.powers(dearest.bits, seen))))
            parts = [
                ", ".join(ranges) or "no number",
                *([_depth(dearest.depth, prices)] if dearest.depth else []),
            ]
            said.append(
                f"{function.name}: {'; '.join(filter(None, parts))}; {growth} with its calls"
            )
    return tuple(said)


def _shape(value: Value, several: bool = False) -> str:
    def word(one: str) -> str:
        return f"{one}s" if several else f"{'an' if one[0] in 'aeiouI' else 'a'} {one}"

    words = [word("integer")] * bool(value.whole) + [word("float")] * bool(value.real)
    for thing in value.things:
        if type(thing) is Part and thing.kind in (list, tuple, set, frozenset) and not thing.record:
            words.append(f"{word(thing.kind.__name__)} of {_shape(thing.items, True)}")
        elif type(thing) is Part:
            words.append(word(_KINDS.get(thing.kind) or (thing.record or thing.kind).__name__))
        elif type(thing) is Closure:
            words.append(thing.function.name)
        else:
            kept = getattr(thing, "value", "a list that is held")
            words.append(word(kept.__qualname__.partition(".")[0]) if callable(kept) else str(kept))
    return " or ".join(sorted(set(words)))


def _range(name: str, value: Value, ever: Facts, prices: Prices) -> str:
    def most(amount: Amount) -> str:
        return shown(amount.after(prices.limits))

    def between(name: str, whole: Range) -> str:
        least = shown(whole.below.after(prices.limits) * -1)
        return (
            f"{name} = {least}"
            if least == most(whole.above)
            else f"{least} ≤ {name} ≤ {most(whole.above)}"
        )

    said = [between(name, value.whole)] if value.whole else []
    said += [f"{name} is a float"] * bool(value.real)
    if value.text is not None:
        said.append(
            f"{name} is a character"
            if most(value.text) == "1"
            else f"len({name}) ≤ {most(value.text)}"
        )
    sites = [site for site in value.each(Site) if site.kind not in (Lazy, range)]
    length, items = (
        union(ever.get((s, x), NOTHING) for s in sites).whole for x in ("length", "items")
    )
    if length and not all(site.arity for site in sites):
        said.append(f"len({name}) ≤ {most(length.above)}")
    return ", ".join([*said, between(f"{name}[·]", items)] if items else said)


def _depth(rank: Rank, prices: Prices) -> str:
    signs = [sign * (-1 if rank.manner == "doubles" else 1) for _, sign in rank.places]
    names = [getattr(name, "name", "a length") for (_, name), _ in rank.places]
    manner = "rises" if max(signs) < 0 and rank.manner == "falls" else rank.manner
    terms = sorted(zip(signs, names, strict=True), reverse=True)
    sum_ = (" + " if len(set(signs)) == 1 else " − ").join(name for _, name in terms)
    return f"at most {shown(rank.turns.after(prices.limits) + 1)} levels, since {sum_} {manner}"


def why_not(bill: Bill, prices: Prices) -> str:
    """Name the first thing that has no bound, in the user's own code if there is one there."""
    faults = [(each, fault) for each in _bills(bill) for fault in _faults(each, prices)]
    faults.sort(key=lambda each: (each[1][0], each[0].function.file.startswith(library.FOLDER)))
    if not faults:
        return f"{where(bill.function, bill.function.node.lineno)}: its bound has too high a power"
    each, (_, line, cause) = faults[0]
    return f"{where(each.function, line)}: {cause}"


def _faults(bill: Bill, prices: Prices) -> Iterator[tuple[int, int, str]]:
    """Yield each with its line, after a number that puts causes before their consequences."""
    name, seen = bill.function.name, dict[Cost, object]()
    flat = Prices(prices.limits, {**prices.of, "pointer": Cost("sum")})
    if bill.depth and bill.depth.turns.after(prices.limits) is ENDLESS:
        yield 0, bill.line, f"no bound was found on the depth of {name}; {_RANK}"
    for row in bill.rows:
        if flat.powers(row.bits, seen) >= UNBOUNDED:
            lazy = any(site.kind is Lazy for site in row.value.each(Site))
            what = f"{row.name} in {name}" if row.name else f"a value that {name} works out"
            size = "size" if row.value.things or row.value.text is not None else "range"
            yield (
                3 if lazy else 1 if row.name else 2,
                _line(bill, row),
                f"no bound was found on the {size} of {what}; {_GUARD}",
            )


def _line(bill: Bill, row: Row) -> int:
    """Return where the variable is last assigned to."""

    def stores(block: code.Block) -> Iterator[int]:
        for statement in block:
            variable = getattr(statement, "variable", None) or getattr(statement, "counter", None)
            if variable and variable.name == row.name and not isinstance(statement, code.Forget):
                yield statement.line
            for part in "before", "body", "orelse":
                yield from stores(getattr(statement, part, []))

    return row.line or max(stores(bill.function.body), default=bill.function.node.lineno)
