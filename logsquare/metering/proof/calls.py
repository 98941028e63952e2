"""Calls, from the caller's side: what the callee is handed and pays for, and what comes back."""

from __future__ import annotations

import ast
import itertools
from abc import abstractmethod
from collections.abc import Hashable
from functools import lru_cache
from typing import Any, NamedTuple

from attrs import evolve

from logsquare.metering import code
from logsquare.metering.code import Function, Variable
from logsquare.metering.library import stand_in
from logsquare.metering.proof.amounts import ENDLESS, ZERO, Range
from logsquare.metering.proof.bills import Bill
from logsquare.metering.proof.context import Ledger, Lessons, Round
from logsquare.metering.proof.invariants import Move
from logsquare.metering.proof.linear import Form
from logsquare.metering.proof.state import State, mixed
from logsquare.metering.proof.statements import RESULT, YIELDS, Statements, moved
from logsquare.metering.proof.values import (
    BIT,
    FALSE,
    NONE,
    NOTHING,
    Closure,
    Facts,
    Lazy,
    Literal,
    Place,
    Site,
    Unproved,
    Value,
    integer,
    one_of,
    union,
)
from logsquare.metering.tapes import Matrix

WRITTEN: Place = None, "written"
"""Its things are the places that the callee has changed for its caller."""
_DEAR, _LONG = 100, 4000
"""The statements that make a call dear to follow, and a proof long."""


class Paid(NamedTuple):
    """The place, among those that a call starts with, of an argument that it must pay for."""

    parameter: Variable


class Gap(NamedTuple):
    """The place of the difference of two arguments."""

    upper: Variable
    lower: Variable


class Summary(NamedTuple):
    """How a call ends, what it did, and what it costs. It holds under its `premises`."""

    ending: Facts
    ledger: Ledger
    symbols: dict[Place, Form]
    bill: Bill
    premises: list[object]


class Calls(Statements):
    def __init__(self, lessons: Lessons) -> None:
        super().__init__(lessons)
        self._summaries: dict[Hashable, list[Summary]] = {}
        self._dear: dict[Hashable, Facts] = {}

    @abstractmethod
    def follow(
        self,
        callee: Closure,
        entry: Facts,
        handed: set[Any],
        callables: frozenset[Closure],
        lazy: bool,
    ) -> Summary: ...

    def called(self, state: State, call: code.Call) -> list[tuple[State, Value]]:
        if any(each.starred for each in call.arguments):
            raise Unproved("no rule covers * in a call; name the arguments")
        given = [state.named(self.get(state, each.value)) for each in call.arguments]
        paths = []
        for callee in self.get(state, call.callee).things if all(x.exists for x in given) else ():
            path = state.copy()
            if type(callee) is Closure:
                result = self._call(path, callee, call, given)
            elif callee == Literal(Matrix.__call__):
                result = BIT
            elif type(callee) is Literal and callable(callee.value):
                if stand_in(callee.value) or any(each.keyword for each in call.arguments):
                    name = callee.value.__name__
                    raise Unproved(f"no rule covers this call of {name}; write it out")
                result = self.computed(path, "apply", one_of(callee), *given)
            else:
                continue
            paths.append((path, result))
        return paths

    def _call(self, state: State, callee: Closure, call: code.Call, given: list[Value]) -> Value:
        function, arguments = callee.function, call.arguments
        keys = [None] * len(callee.supplied) + [each.keyword for each in arguments]
        parameters, bound = self.bind(state, function, keys, [*callee.supplied, *given])
        paid = {each: bound[each] for each in (function.rest, function.options) if each}
        for parameter, argument in zip(parameters[len(callee.supplied) :], arguments, strict=True):
            whole = argument.whole and self.get(state, argument.whole)
            if argument.computed or (function.generator and argument.outlived):
                paid[parameter] = bound[parameter]
            elif whole:  # The length of an empty input is paid for after all.
                paid[parameter] = (
                    BIT if self.is_fixed(whole) and parameter not in paid else bound[parameter]
                )
        return self.leave_loose(
            self.enter(state, callee, bound, paid, function.generator), "result"
        )

    def bind(
        self, state: State, function: Function, keys: list[Any], given: list[Value]
    ) -> tuple[list[Any], dict[Variable, Value]]:
        """Return the parameter that takes each argument, and the value of each parameter."""
        named = {each.name: each for each in function.parameters[function.unnamed :]}
        ordered = itertools.chain(
            function.parameters[: function.positional], itertools.repeat(function.rest)
        )
        takers = [named.get(key) if key else next(ordered) for key in keys]
        defaults = {
            p: function.defaults[p.name] for p in function.parameters if p.name in function.defaults
        }
        pairs = list(zip(takers, given, strict=True))
        bound = {p: self.get(state, atom) for p, atom in defaults.items() if p not in takers}
        bound |= {p: value for p, value in pairs if p and p is not function.rest}
        if None in takers or len(bound) < len(function.parameters):
            raise Unproved(f"these arguments do not fit {function.name}")
        if function.rest:
            rest = [value for p, value in pairs if p is function.rest]
            bound[function.rest] = self.make(state, tuple, integer(len(rest), len(rest)), rest, "*")
        if function.options:
            bound[function.options] = self.make(state, dict, FALSE, None, "**")
        return takers, bound

    def enter(
        self, state: State, callee: Closure, bound: dict[Variable, Value],
        paid: dict[Variable, Value], lazy: bool,
    ) -> Value:  # fmt: skip
        """Follow a call, and bring its effects back. A `lazy` one makes a generator."""
        held = union([one_of(Closure(callee.function, callee.frames)), *bound.values()])
        handed = state.reached([held])
        inner = State({p: x for p, x in state.places.items() if p[0] in handed}, state.known)
        inner.places |= {(None, p): state.named(value) for p, value in bound.items()}
        entry = inner.facts(inner.places) | _gaps(inner, callee.function)
        entry |= {(None, Paid(parameter)): value.plain for parameter, value in paid.items()}
        entry |= {(site, x): NONE for site in handed if type(site) is Site for x in ("key", "cell")}
        callables = frozenset(x for value in entry.values() for x in value.each(Closure))
        move = moved(inner, inner.places)
        for head in self.stack[1:]:
            same = head.function is callee.function and head.callables == callables
            if same and head.frames[: len(callee.frames)] == callee.frames:
                if lazy or not handed <= {*head.handed}:
                    raise Unproved(
                        f"each level of {head.function.name} hands on a container, a closure or a "
                        "generator of its own; pass indices instead"
                    )
                self.ledger.rounds.append(Round(head.frame, entry, move, self.statement.line))
                return self._taken(state, head.assumed, handed)
        summary = self._recalled(callee, entry, handed, callables, lazy)
        self._account(summary, move, lazy)
        if not lazy:
            return self._taken(state, summary.ending, handed)
        items = self._taken(state, summary.ending, handed)
        length = Value(Range(ZERO, summary.ending[YIELDS].whole.above))  # type: ignore[union-attr]
        holds, bill = Value(things=held.things, text=held.text), one_of(summary.bill)
        return self.make(
            state, Lazy, length, None, callee.function, items=items, holds=holds, bill=bill
        )

    def _recalled(
        self,
        callee: Closure,
        entry: Facts,
        handed: set[Any],
        callables: frozenset[Closure],
        lazy: bool,
    ) -> Summary:
        """What holds for wider ranges holds for these. So in a long proof, a dear call is
        followed on all the ranges that it has been given so far, and seldom again."""
        endless = frozenset(
            (p, *(x is ENDLESS for x in v.bounds)) for p, v in entry.items() if ENDLESS in v.bounds
        )
        kind = callee.function, callee.frames, lazy, callables, frozenset(entry), endless
        shared = not any(each.counts for value in entry.values() for each in value.bounds)
        if shared and kind in self._dear:
            entry = self._dear[kind] = mixed(self._dear[kind], entry)
        known, work = self._summaries.setdefault((kind, frozenset(entry.items())), []), self.work
        now = [each.premise for each in self.stack]
        for summary in known:
            if all(premise in now for premise in summary.premises):
                return summary
        known.append(summary := self.follow(callee, entry, handed, callables, lazy))
        if shared and self.work - work > _DEAR and self.work > _LONG:
            self._dear[kind] = entry
        return summary

    def _account(self, summary: Summary, move: Move, lazy: bool) -> None:
        """Enter a call in its caller's ledger, with its recursive calls in the caller's terms."""
        theirs, ledger = summary.ledger, self.ledger
        if lazy and (theirs.rounds or theirs.written):
            raise Unproved(
                "this generator recurses, or changes what its caller can see; write a loop instead"
            )
        ledger.add(evolve(theirs, rounds=[], written=set(), stops=theirs.stops and not lazy))
        if not lazy:
            ledger.callees[summary.bill] = None
        forms = {
            s.terms[0][0]: move.forms[p] for p, s in summary.symbols.items() if p in move.forms
        }
        for each in theirs.rounds:
            known = move.known.copy()
            for terms, within in each.move.known.ranges.items():
                known.note(Form(terms).replaced(forms), within)
            moves = {place: form.replaced(forms) for place, form in each.move.forms.items()}
            ledger.rounds.append(each._replace(move=Move(known, moves)))

    def _taken(self, state: State, ending: Facts, handed: set[Any]) -> Value:
        """Apply what a call wrote, and adopt the containers that it made. Return its result."""
        new = {
            site: Site(site.kind, site.arity, self.call.frame, self.statement, _origin(site))
            for site, _ in ending
            if type(site) is Site and site not in handed
        }

        def renamed(value: Value) -> Value:
            return (
                value._replace(things=frozenset(new.get(x, x) for x in value.things))
                if new
                else value
            )

        for site, ours in new.items():
            parts = {name: renamed(x) for (owner, name), x in ending.items() if owner == site}
            self.fill(state, ours, parts)
        for place in ending.get(WRITTEN, NOTHING).things:
            if place[0] in handed and place in ending:
                self.put(state, place, renamed(ending[place]))
        return renamed(ending.get(RESULT, NOTHING))


def _origin(site: Site) -> Hashable:
    """Tell adopted containers apart by the statement that first made them."""
    return site.origin if isinstance(site.origin, _Made) else _Made(site.statement, site.origin)


class _Made(NamedTuple):
    statement: code.Statement | None
    origin: Hashable


def _gaps(state: State, function: Function) -> Facts:
    """A recursion may lean on one parameter's lying above another, if every call is seen to."""
    forms = moved(state, state.places).forms
    gaps: Facts = {}
    for a, b in itertools.permutations(function.parameters if _names_itself(function) else (), 2):
        known = (None, a) in forms and (None, b) in forms
        gap = known and forms[None, b].plus(forms[None, a], -1)
        least = next((c for c in (1, 0) if gap and state.known.proves(gap, -c)), None)
        gaps[None, Gap(a, b)] = Value(Range(ENDLESS if least is None else ZERO + -least, ENDLESS))
    return gaps


@lru_cache(1 << 10)
def _names_itself(function: Function) -> bool:
    return any(getattr(node, "id", None) == function.name for node in ast.walk(function.node))
