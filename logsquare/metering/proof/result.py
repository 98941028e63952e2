"""`prove`, and the proof that it returns."""

from __future__ import annotations

import linecache
import sys
from collections import deque
from collections.abc import Callable, Hashable
from fractions import Fraction
from types import FunctionType
from typing import Any

from attrs import field, frozen

from logsquare.errors import InputError, Unmeterable
from logsquare.metering import bounds, library
from logsquare.metering.arguments import Args, arguments_of
from logsquare.metering.code import Function, Statement
from logsquare.metering.execution import FLOAT_BITS, constant_bits
from logsquare.metering.front import load
from logsquare.metering.front.program import Program
from logsquare.metering.inputs import Held, Inputs
from logsquare.metering.measurement import unbound
from logsquare.metering.proof import argument
from logsquare.metering.proof.amounts import L, N, Range
from logsquare.metering.proof.bills import UNBOUNDED, Bill, Cost, Prices, Weigher, cost
from logsquare.metering.proof.containers import MUTABLE
from logsquare.metering.proof.context import Activation, Again, Lessons, Line
from logsquare.metering.proof.liveness import Liveness
from logsquare.metering.proof.recursion import Prover
from logsquare.metering.proof.shapes import INTEGER, Shapes, size_of
from logsquare.metering.proof.state import State
from logsquare.metering.proof.values import (
    NONE,
    NOTHING,
    Closure,
    Frame,
    Part,
    Unproved,
    Value,
    one_of,
)

_MOST_WORK_TO_REPEAT = 3000
_FAULT = "the prover could not follow this"
_HELD = one_of("Held")
_HELD_IS_SHORT = "the list that is held from the start has at most log n numbers"


@frozen(kw_only=True)
class Proof:
    """A bound on `measure`'s `peak_bits`, for every input of some shape; or why none was found.

    n is `size` of the input. `assumptions` has the asserts that the proof leans on.
    """

    name: str
    bound: str | None = None
    reason: str | None = None
    assumptions: tuple[str, ...] = ()
    argument: tuple[str, ...] = field(default=(), repr=False)
    _formula: tuple[Cost, Prices] | None = field(default=None, repr=False, eq=False)

    @property
    def proved(self) -> bool:
        return self.bound is not None

    def __bool__(self) -> bool:
        return self.proved

    def bits(self, n: int) -> int:
        """Return a number of bits that no run on an input of size n exceeds."""
        if self._formula is None:
            raise InputError(f"{self.name} is not proved, so no number is known: {self.reason}")
        if not isinstance(n, int) or n < 0:
            raise InputError(f"n must be a whole number from 0 up, not {n!r}")
        total, prices = self._formula
        return prices.bits(total, max(n, 2))

    def within(self, bound: str) -> bool:
        """Is it proved to be in this class?"""
        wanted = bounds.parse(bound)
        return self.bound is not None and bounds.parse(self.bound) <= wanted

    @staticmethod
    def size(*inputs: Any) -> int:
        """Return n: the largest of 2, the cells in the inputs, and their integers' magnitudes."""
        return size_of(inputs)

    def lines(self, n: int = 4096) -> list[str]:
        """Return the argument, which ends in the bits at this n."""
        if self.bound is None:
            return [f"{self.name}: not proved. {self.reason}"]
        steps = [*self.argument, *(f"assuming {each}" for each in self.assumptions)]
        steps.append(f"in all, at most {self.bits(n):,} bits at n = {n:,}")
        return [
            f"{self.name}: proved {argument.big_o(bounds.parse(self.bound))}",
            *(f"  {x}" for x in steps),
        ]

    def __str__(self) -> str:
        return "\n".join(self.lines())

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


def prove(func: Callable[..., Any], *examples: Any) -> Proof:
    """Bound the bits of `func` on all inputs of the examples' shapes, without running it.

    >>> def palindrome(x):
    ...     return all(x[j] == x[-1 - j] for j in range(len(x) // 2))
    >>> proof = prove(palindrome, "0110")
    >>> proof.bound, proof.bits(4096), proof.within("log^2")
    ('log', 33, True)

    What no rule covers is "not proved", with a `reason`. `notes/proof.md` has the rules.
    """
    return proof_for(func, Args(*examples))


def proof_for(func: Callable[..., Any], made: object) -> Proof:
    """Like `prove`, on one input or on `Args`. A proof is remembered with its program."""
    function, examples = unbound(func, arguments_of(made))
    name = getattr(function, "__name__", None) or getattr(
        getattr(function, "func", None), "__name__", "it"
    )
    try:
        if not isinstance(function, FunctionType):
            raise Unproved(
                "only a function written in Python, with its arguments in order, is proved"
            )
        program = load(function, *Inputs(examples).functions)
        shapes = Shapes(program.functions)
        given = tuple(_HELD if isinstance(x, Held) else shapes.of([x]) for x in examples)
        held = [x.items for x in examples if isinstance(x, Held)]
        if any(
            len(items) > size_of(examples).bit_length() or {*map(type, items)} - {int}
            for items in held
        ):
            raise Unproved(f"it is not so that {_HELD_IS_SHORT}")
    except (Unproved, Unmeterable) as why:
        return Proof(name=name, reason=str(why))
    key: Hashable = Proof, given
    if key not in program.built:
        program.built[key] = _Attempt(
            program, program.functions[function], given, shapes.nesting
        ).proof()
    return program.built[key]  # type: ignore[no-any-return]


@frozen
class _Attempt:
    program: Program
    function: Function
    given: tuple[Value, ...]
    nesting: int
    lessons: Lessons = field(factory=Lessons)

    def proof(self) -> Proof:
        """An assert is left out of the assumptions if a quick proof does as well without it."""
        best, asserts, work = self._tried()
        for line in asserts if best and work < _MOST_WORK_TO_REPEAT else ():
            self.lessons.unchecked.add(line)
            if (other := self._tried()[0]).bound == best.bound:
                best = other
            else:
                self.lessons.unchecked.remove(line)
        return best

    def _tried(self) -> tuple[Proof, list[Line], int]:
        prover, name, limit = Prover(self.lessons), self.function.name, sys.getrecursionlimit()
        try:
            sys.setrecursionlimit(max(limit, 4000))
            bill, total = self._followed(prover)
            prices = self._prices(prover, total)
            powers = prices.powers(total, {})
        except Again:
            return self._tried()
        except Exception as why:
            cause = why if isinstance(why, Unproved) else f"{_FAULT}: {why!r}"
            return Proof(name=name, reason=f"{_place(prover)}: {cause}"), [], 0
        finally:
            sys.setrecursionlimit(limit)
        if powers >= UNBOUNDED or max(powers) > bounds.MAX_POWER:
            return Proof(name=name, reason=argument.why_not(bill, prices)), [], 0
        asserts = sorted(prover.ledger.asserts, key=lambda line: (line[0].file, line[1]))
        leaning = [
            f"{argument.where(f, line)}: {linecache.getline(f.file, line).strip()}"
            for f, line in asserts
        ]
        proof = Proof(
            name=name,
            bound=bounds.Growth(*map(Fraction, powers)).name,
            assumptions=(*leaning, *[_HELD_IS_SHORT] * (_HELD in self.given)),
            argument=argument.lines(bill, prices, self.given),
            formula=(total, prices),
        )
        return proof, asserts, prover.work

    def _followed(self, prover: Prover) -> tuple[Bill, Cost]:
        """Call the function from outside, where what is held or written to is paid for."""
        state, function = State(), self.function
        frames = (Frame(function, -1),)
        prover.stack.append(Activation(frames, (), frozenset(), Liveness(function)))
        prover.statement = Statement(line=function.node.lineno)
        given = [self._charged(prover, state, k) for k in range(len(self.given))]
        parameters, bound = prover.bind(state, function, [None] * len(given), given)
        held = [p for p, value in zip(parameters, self.given, strict=True) if value is _HELD]
        paid = {p: bound[p] for p in (function.rest, function.options, *held) if p}
        prover.leave_loose(prover.enter(state, Closure(function), bound, paid, False), "result")
        ledger = prover.ledger
        weigher = Weigher(ledger.ever, ())
        (bill,) = ledger.callees
        outside = [weigher.loose(value) for value in ledger.loose.values()]
        if self.lessons.writes_input:  # Until it is written to, built-ins scan it as an input.
            outside.append(cost("product", 2, cost("width", N)))
        return bill, cost("sum", bill.bits, *outside)

    def _charged(self, prover: Prover, state: State, k: int) -> Value:
        value = self.given[k]
        if value is _HELD:
            return prover.make(state, list, Value(Range.of(0, L)), None, k, items=INTEGER)
        mutable = [x for each in self.given for x in each.each(Part) if x.kind in MUTABLE]
        if self.lessons.writes_input and len(mutable) == 1 and mutable[0] in value.things:
            part = mutable[0]
            if not any(x.kind in MUTABLE for x in part.items.mixed(part.values).each(Part)):
                cap = INTEGER.mixed(NONE) if part.kind is deque else NOTHING
                parts = {"items": part.items, "values": part.values, "holds": cap}
                return prover.make(state, part.kind, Value(part.length), None, k, **parts)
        return value

    def _prices(self, prover: Prover, total: Cost) -> Prices:
        """A pointer says which container it is, and there are fewer of those than of bits."""
        names = max(len(self.given), prover.constants.parts)
        name = cost(
            "max",
            constant_bits(self.program),
            cost("width", names),
            cost("width", N * self.nesting),
        )
        prices = {"name": name, "float": cost("sum", FLOAT_BITS << prover.sums_floats)}
        prices["pointer"] = cost("sum")
        if prover.links:
            prices["pointer"] = cost(
                "width", Cost("apart", (total, Prices(prover.limits, dict(prices))))
            )
        return Prices(prover.limits, prices)


def _place(prover: Prover) -> str:
    """Name the line that is being followed, or the user's that led into the library."""
    function, line = prover.call.function, prover.statement.line
    for call in reversed(prover.stack[1:]):
        function = call.function
        if not function.file.startswith(library.FOLDER):
            break
        line = call.line
    return argument.where(function, line)
