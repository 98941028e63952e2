"""Calls: each is followed on what it can reach, and a recursion is settled as a loop is."""

from __future__ import annotations

import ast
import itertools
from collections.abc import Hashable, Iterable
from functools import cache, lru_cache, reduce
from typing import Any, NamedTuple

from attrs import evolve

from logsquare.metering import code
from logsquare.metering.code import Function, Variable
from logsquare.metering.meter import CALL_BITS
from logsquare.metering.proof.amounts import ENDLESS, ZERO, Range, positive
from logsquare.metering.proof.bills import Bill, Cost, Row, Weigher, by_statement, cost
from logsquare.metering.proof.containers import MANY, MUTABLE
from logsquare.metering.proof.context import Activation, Ledger, Lessons, Round
from logsquare.metering.proof.invariants import Move, Rank, most_turns, settle
from logsquare.metering.proof.linear import Form
from logsquare.metering.proof.liveness import Liveness
from logsquare.metering.proof.state import State, mapped, mixed
from logsquare.metering.proof.statements import RESULT, YIELDED, YIELDS, Exits, Statements, moved
from logsquare.metering.proof.values import (
    BIT,
    FALSE,
    NONE,
    NOTHING,
    Closure,
    Facts,
    Frame,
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

PAID: Place = None, "paid"
"""Its things are the parameters that the callee pays for."""
WRITTEN: Place = None, "written"
"""Its things are the places that the callee has changed for its caller."""
_MOST_NESTING, _DEAR, _LONG = 6, 100, 4000


class Summary(NamedTuple):
    """How a call ends, what it did, and what it costs. It holds under its `premises`."""

    ending: Facts
    ledger: Ledger
    symbols: dict[Place, Form]
    bill: Bill
    premises: list[object]


class Prover(Statements):
    def __init__(self, lessons: Lessons) -> None:
        super().__init__(lessons)
        self._summaries: dict[Hashable, list[Summary]] = {}
        self._dear: dict[Hashable, Facts] = {}
        self._liveness = cache(Liveness)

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
                if any(each.keyword for each in call.arguments):
                    raise Unproved(
                        "no rule covers a built-in's arguments by name; give them in order"
                    )
                result = self.computed(path, "apply", one_of(callee), *given)
            else:
                continue
            paths.append((path, result))
        return paths

    def _call(self, state: State, callee: Closure, call: code.Call, given: list[Value]) -> Value:
        function, arguments = callee.function, call.arguments
        keys = [None] * len(callee.supplied) + [each.keyword for each in arguments]
        parameters, bound = self.bind(state, function, keys, [*callee.supplied, *given])
        paid: list[Hashable] = [each for each in (function.rest, function.options) if each]
        for parameter, argument in zip(parameters[len(callee.supplied) :], arguments, strict=True):
            whole = argument.whole and self.get(state, argument.whole)
            if argument.computed or (function.generator and argument.outlived):
                paid.append(parameter)
            elif whole:  # The length of an empty input is paid for after all.
                paid.append((parameter, BIT) if self.is_fixed(whole) else parameter)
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
        paid: Iterable[Hashable], lazy: bool,
    ) -> Value:  # fmt: skip
        """Follow a call, and bring its effects back. A `lazy` one makes a generator."""
        held = union([one_of(Closure(callee.function, callee.frames)), *bound.values()])
        handed = state.reached([held])
        inner = State({p: x for p, x in state.places.items() if p[0] in handed}, state.known)
        inner.places |= {(None, p): state.named(value) for p, value in bound.items()}
        entry = inner.facts(inner.places) | _gaps(inner, callee.function) | {PAID: one_of(*paid)}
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
        endless = frozenset((p, *(x is ENDLESS for x in v.bounds)) for p, v in entry.items() if ENDLESS in v.bounds)
        kind = callee.function, callee.frames, lazy, callables, frozenset(entry), endless
        shared = not any(each.counts for value in entry.values() for each in value.bounds)
        if shared and kind in self._dear:
            entry = self._dear[kind] = mixed(self._dear[kind], entry)
        known, work = self._summaries.setdefault((kind, frozenset(entry.items())), []), self.work
        now = [each.premise for each in self.stack]
        for summary in known:
            if all(premise in now for premise in summary.premises):
                return summary
        known.append(summary := self._follow(callee, entry, handed, callables, lazy))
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

    def _follow(
        self,
        callee: Closure,
        entry: Facts,
        handed: set[Any],
        callables: frozenset[Closure],
        lazy: bool,
    ) -> Summary:
        """Assume how a recursive call ends, by its height h, and check that the call ends so."""
        function, caller = callee.function, (self.ledger, self.statement)
        nesting = sum(each.function is function for each in self.stack[1:])
        if nesting > _MOST_NESTING:
            raise Unproved(
                f"each call of {function.name} is given a new closure; pass numbers instead"
            )
        outer: Any = callee.frames or [None] * function.depth
        frames = *outer, Frame(function, nesting)
        own = Activation(frames, handed, callables, self._liveness(function), self.statement.line)
        self.stack.append(own)
        height = self.new_counter()

        def assuming(ending: Facts) -> tuple[Facts, tuple[Facts, Ledger, Any, Rank | None]]:
            own.assumed, t = ending, self.new_counter()
            _, (ended, ledger, symbols) = settle(
                entry, lambda at: self._run(at, entry, height, lazy), t
            )
            moves = [
                x.move._replace(known=x.move.known.mapped(self.ended))
                for x in ledger.rounds
                if x.head == own.frame
            ]
            rank = most_turns(symbols, moves, (t, height)) if moves else None
            self.limits[t] = rank.turns if rank else ZERO
            ended = mapped(ended, self.ended)
            return ended if rank else ending, (ended, ledger, symbols, rank)

        _, (ended, ledger, symbols, rank) = settle({}, assuming, height)
        self.limits[height] = rank.turns + 1 if rank else ZERO
        summary = self._summary(mapped(ended, self.ended) if rank else ended, ledger, symbols, rank)
        self.stack.pop()
        self.ledger, self.statement = caller
        return summary

    def _run(self, at: Facts, first: Facts, height: int, lazy: bool) -> tuple[Facts, Any]:
        """Go through the body once. Return what the next level may start with, and how it ends."""
        own, state, exits, self.ledger = self.call, State(), Exits(), Ledger()
        symbols = state.open(
            {place: x for place, x in at.items() if type(place[1]) is not tuple and place != PAID}
        )
        for (_, name), value in at.items():
            if type(name) is tuple and value.whole and all((None, p) in symbols for p in name):
                state.known.note(
                    symbols[None, name[0]].plus(symbols[None, name[1]], -1), value.whole
                )
        for place, value in list(state.places.items()):
            if place[0] is not None:
                self.charge(place, value) if type(place[0]) is Site else None
            elif isinstance(parameter := place[1], Variable):
                paid = parameter in at[PAID].things or parameter.captured
                self.put(state, self.place(parameter), value, paid)
                if (parameter, BIT) in at[PAID].things:
                    self.charge((None, (parameter,)), BIT)
        if lazy:
            self.put(state, YIELDS, FALSE)
        self.block(own.function.body, [state], exits)
        ledger, endless = self.ledger, {height: ENDLESS}
        later = (
            mapped(x.entry, lambda a: self.ended(a).after(endless))
            for x in ledger.rounds
            if x.head == own.frame
        )
        return reduce(mixed, later, first), (
            self._ending(exits.get("return", []), lazy),
            ledger,
            symbols,
        )

    def _ending(self, returns: list[State], lazy: bool) -> Facts:
        own, ever = self.call, self.ledger.ever
        if lazy:  # It need not end, so all that it ever yields is its result.
            returns = [State(mapped(ever | {RESULT: ever.get(YIELDED, NOTHING)}, self.ended))]
        written = {place for place in self.ledger.written if place[0] in own.handed}
        ending: Facts = {}
        for state in returns:
            kept = [state.read(p) for p in state.places if p[0] in own.handed or p == RESULT]
            owners = state.reached(kept) | {*own.handed}
            if own.frame in owners:
                raise Unproved(
                    f"a closure or a generator outlives {own.function.name}; use it there"
                )
            facts = state.facts(p for p in state.places if p[0] in owners or p in (RESULT, YIELDS))
            if lazy:
                new = [site for site in owners - {*own.handed} if type(site) is Site]
                if any(site.kind in (*MUTABLE, Lazy) for site in new):
                    raise Unproved(
                        f"{own.function.name} yields what may still change; yield tuples"
                    )
                facts |= {(site, "many"): MANY for site in new}
            ending = mixed(ending, facts | {WRITTEN: one_of(*written)})
        return ending

    def _summary(
        self, ending: Facts, ledger: Ledger, symbols: dict[Place, Form], rank: Rank | None
    ) -> Summary:
        own = self.call
        bill = self._bill(ledger, rank)
        returning = [each.move.forms for each in ledger.rounds if each.head == own.frame]
        steady = {p: s for p, s in symbols.items() if all(forms.get(p) == s for forms in returning)}
        rounds: dict[tuple[Frame, Hashable], Round] = {}
        for each in (each for each in ledger.rounds if each.head != own.frame):
            related, known = each.move.known.about(
                s for form in steady.values() for s in form.symbols
            )
            forms = {p: form for p, form in each.move.forms.items() if form.symbols & related}
            known = known.about(s for form in forms.values() for s in form.symbols)[1]
            key = each.head, frozenset(forms.items())
            old = rounds.get(key, each._replace(move=Move(known, forms)))
            move = Move(old.move.known.joined(known), forms)
            rounds[key] = old._replace(entry=mixed(old.entry, each.entry), move=move)
        written = {place for place in ledger.written if place[0] in own.handed}
        shared = {
            p: x for p, x in ledger.ever.items() if written and p[0] not in (None, own.frame)
        }
        outside = Ledger(
            shared,
            written=written,
            rounds=[*rounds.values()],
            asserts=ledger.asserts,
            stops=ledger.stops,
        )
        premises = [x.premise for x in self.stack if any(x.frame == head for head, _ in rounds)]
        return Summary(ending, outside, steady, bill, premises)

    def _bill(self, ledger: Ledger, rank: Rank | None) -> Bill:
        """A call holds its variables, what one statement leaves loose, and its dearest callee."""
        own, weigher = self.call, Weigher(ledger.ever, self.call.handed)
        rows = [
            Row(getattr(name, "name", ""), 0, value, weigher.held(value))
            for (owner, name), value in ledger.ever.items()
            if owner in (None, own.frame) and type(name) is not str
        ]
        held = cost("sum", CALL_BITS, *(row.bits for row in rows))
        loose = {key: weigher.loose(value) for key, value in ledger.loose.items()}
        rows += [Row("", key[0].line, ledger.loose[key], bits) for key, bits in loose.items()]
        for key, length in ledger.scans.items():
            loose[key] = cost(
                "product", 2, cost("width", positive((length.whole or Range.of(0, 0)).above))
            )
        held = cost("sum", held, cost("max", *by_statement(own.function, loose)))
        callees, ways = list(ledger.callees), dict[Frame, list[Cost]]()
        for head, bits in (way for callee in callees for way in callee.rounds.items()):
            ways.setdefault(head, []).append(bits)
        for each in ledger.rounds:
            ways.setdefault(each.head, [])
        rounds = {head: cost("sum", held, cost("max", *bits)) for head, bits in ways.items()}
        levels = cost("product", rank.turns, rounds.pop(own.frame)) if rank else cost("sum")
        bits = cost("sum", levels, held, cost("max", *(callee.bits for callee in callees)))
        rounds = {head: cost("sum", levels, each) for head, each in rounds.items()}
        lazy = [bill for (_, name), x in ledger.ever.items() if name == "bill" for bill in x.things]
        line = next((each.line for each in ledger.rounds if each.head == own.frame), 0)
        if any(own.frame in each.rounds for each in callees) and any(
            o in own.handed for o, _ in ledger.written
        ):
            raise Unproved("this recursion changes a container through a helper; call it directly")
        return Bill(own.function, rows, ledger.ever, callees + lazy, bits, rounds, rank, line)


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
        gaps[None, (a, b)] = Value(Range(ENDLESS if least is None else ZERO + -least, ENDLESS))
    return gaps


@lru_cache(1 << 10)
def _names_itself(function: Function) -> bool:
    return any(getattr(node, "id", None) == function.name for node in ast.walk(function.node))
