"""Calls, from the callee's side: following its body, settling its recursion, and its bill."""

from __future__ import annotations

from collections.abc import Hashable
from functools import cache, reduce
from typing import Any

from logsquare.metering.code import Variable
from logsquare.metering.meter import CALL_BITS
from logsquare.metering.proof.amounts import ENDLESS, ZERO, Range, positive
from logsquare.metering.proof.bills import Bill, Cost, Row, Weigher, by_statement, cost
from logsquare.metering.proof.calls import WRITTEN, Calls, Gap, Paid, Summary
from logsquare.metering.proof.containers import MANY, MUTABLE
from logsquare.metering.proof.context import Activation, Ledger, Lessons, Round
from logsquare.metering.proof.invariants import Move, Rank, most_turns, settle
from logsquare.metering.proof.linear import Form
from logsquare.metering.proof.liveness import Liveness
from logsquare.metering.proof.state import State, mapped, mixed
from logsquare.metering.proof.statements import RESULT, YIELDED, YIELDS, Exits
from logsquare.metering.proof.values import (
    BIT,
    FALSE,
    NOTHING,
    Closure,
    Facts,
    Frame,
    Lazy,
    Place,
    Site,
    Unproved,
    one_of,
)

_MOST_NESTING = 6


class Prover(Calls):
    def __init__(self, lessons: Lessons) -> None:
        super().__init__(lessons)
        self._liveness = cache(Liveness)

    def follow(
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
        symbols = state.open({p: x for p, x in at.items() if type(p[1]) not in (Paid, Gap)})
        for (owner, name), value in at.items():
            if isinstance(name, Gap) and value.whole:
                gap = symbols[None, name.upper].plus(symbols[None, name.lower], -1)
                state.known.note(gap, value.whole)
            elif isinstance(name, Paid):
                self.charge(
                    (None, name) if value == BIT.plain else self.place(name.parameter), value
                )
            elif type(owner) is Site:
                self.charge((owner, name), value)
            elif owner is None and isinstance(name, Variable):
                self.put(state, self.place(name), state.places[None, name], charged=False)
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
        shared = {p: x for p, x in ledger.ever.items() if written and p[0] not in (None, own.frame)}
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
