"""One rule for each statement of the checked code."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import reduce

from logsquare.metering import code
from logsquare.metering.code import Block, Constant, Temporary
from logsquare.metering.proof import numbers
from logsquare.metering.proof.amounts import ENDLESS, ZERO, Amount, Range, positive
from logsquare.metering.proof.context import Ledger
from logsquare.metering.proof.invariants import Move, most_turns, settle
from logsquare.metering.proof.linear import Form
from logsquare.metering.proof.operations import Operations
from logsquare.metering.proof.state import State, fewer, mapped, mixed
from logsquare.metering.proof.values import (
    BIT,
    FALSE,
    TRUE,
    Closure,
    Facts,
    Lazy,
    Place,
    Site,
    Unproved,
    Value,
    integer,
    one_of,
)

RESULT: Place = None, "result"
YIELDED: Place = None, "yielded"
YIELDS: Place = None, "yields"
_ITEMS = "items", "values"
MOST_WORK = 120_000
"""The statements that one proof may follow."""

Exits = dict[str, list[State]]
"""The paths that left some code by `break`, `continue` or `return`."""
Turn = Callable[[State, Exits], list[State]]


class Statements(Operations, ABC):
    work = counted = 0

    @abstractmethod
    def called(self, state: State, call: code.Call) -> list[tuple[State, Value]]: ...

    def block(self, block: Block, states: list[State], exits: Exits) -> list[State]:
        """Follow some paths through a block, and return those that reach its end."""
        for statement in block:
            after: list[State] = []
            for state in states:
                self.work += 1
                self.statement = statement
                if statement in self.makers:
                    self.tidy(state)
                if self.work > MOST_WORK:
                    raise Unproved("the proof takes too long; prove the parts one by one")
                after += self._statement(state, statement, exits)
            if (
                len(states := after) > 1 and not isinstance(statement, code.Compute | code.Sweep)
            ) or len(states) > 12:
                for state in states:
                    state.keep(self.call.liveness.after[statement], self.call.handed)
                states = fewer(states)
        return states

    def _statement(self, state: State, statement: code.Statement, exits: Exits) -> list[State]:
        match statement:
            case code.Compute(target):
                return self._results(target, self._compute(state, statement))
            case code.Call(target):
                return self._results(target, self.called(state, statement))
            case code.Store(variable, atom):
                return self._store(state, variable, self.get(state, atom))
            case code.Unpack(targets, source, None):
                parts = self.unpack(state, self.get(state, source), len(targets))
                taken = [
                    self._results(t, [(state, x)]) for t, x in zip(targets, parts, strict=True)
                ]
                return [state] * all(taken)
            case code.Close(target, inner):
                if not all(isinstance(each, Constant) for each in inner.defaults.values()):
                    raise Unproved("no rule covers a default that is worked out; pass it instead")
                frames = self.call.frames if inner.closes else ()
                return self._results(target, [(state, one_of(Closure(inner, frames)))])
            case code.If():
                return self._branch(state, statement, exits)
            case code.While():
                return self._while(state, statement, exits)
            case code.Count():
                return self._count(state, statement, exits)
            case code.Each():
                return self._each(state, statement, exits)
            case code.Jump(word):
                exits.setdefault(word, []).append(state)
            case code.Return(value):
                if (result := self.get(state, value)).exists:
                    state.places[RESULT] = result
                    exits.setdefault("return", []).append(state)
            case code.Yield():
                return self._yield(state, statement)
            case code.Raise(kind, before) if kind is not None:
                self.ledger.stops |= issubclass(kind, StopIteration)
                self.block(before, [state], exits)
            case code.Try(body, _, handler, orelse) if _only_stops(handler):
                stopped, self.ledger.stops = self.ledger.stops, False
                states, self.statement = self.block(body, [state], exits), statement
                if self.ledger.stops:
                    raise Unproved(_ADVICE[code.Try])
                self.ledger.stops = stopped
                return self.block(orelse, states, exits)
            case code.Sweep() | code.Forget():
                return [state]
            case _:
                raise Unproved(getattr(statement, "cause", None) or _ADVICE[type(statement)])
        return []

    def _results(self, target: Temporary, paths: list[tuple[State, Value]]) -> list[State]:
        charged = self.call.function in self.lessons.drains
        paths = [(state, value) for state, value in paths if value.exists]
        for state, value in paths:
            self.put(state, (None, target), value, charged)
        return [state for state, _ in paths]

    def _store(self, state: State, variable: code.Variable, value: Value) -> list[State]:
        if value.whole and value.form and len(value.form.terms) > 1:
            sides = (state.known.above(value.form.scaled(sign)) for sign in (-1, 1))
            state.known.note(value.form, Range(*sides))
        self.put(state, self.place(variable), state.current(value))
        return [state] * value.exists

    def _compute(self, state: State, step: code.Compute) -> list[tuple[State, Value]]:
        operands = [state.named(self.get(state, atom)) for atom in step.operands]
        if not all(each.exists for each in operands):
            return []
        if step.keywords and getattr(step.operands[0], "value", None) is not print:
            raise Unproved("no rule covers a built-in's arguments by name; give them in order")
        if (paths := self.tested(state, step.operation, *operands)) is not None:
            return [(path, TRUE if outcome else FALSE) for path, outcome in paths]
        if step.operation == "given":  # The length of an empty input is stored after all.
            self.charge((None, step), BIT)
        result = self.computed(state, step.operation, *operands)
        if step.stored and step.operation not in ("<<", "**") and step.operation[-1] != "=":
            made = self.ledger.loose[step, "result"]
            self.ledger.loose[step, "result"] = made._replace(whole=None)
        return [(state, result)]

    def _branch(self, state: State, branch: code.If, exits: Exits) -> list[State]:
        paths = list(self.truth(state, state.named(self.get(state, branch.test))))
        taken, others = ([path for path, true in paths if true == way] for way in (True, False))
        if others and [getattr(each, "kind", None) for each in branch.orelse[-1:]] == [
            AssertionError
        ]:
            if (line := (self.call.function, branch.line)) in self.lessons.unchecked:
                return taken + others
            self.ledger.asserts.add(line)
        return self.block(branch.body, taken, exits) + self.block(branch.orelse, others, exits)

    def _yield(self, state: State, statement: code.Yield) -> list[State]:
        values = [self.get(state, atom) for atom in statement.values]
        if not all(value.exists for value in values):
            return []
        if YIELDS in state.places:  # What the outermost function yields is output.
            if statement.packed:
                values = [self.make(state, tuple, integer(len(values), len(values)), values)]
            self.charge(YIELDED, values[0])
            self.put(state, YIELDS, numbers.arithmetic(state, "+", state.read(YIELDS), TRUE))
        return [state]

    def _while(self, state: State, loop: code.While, exits: Exits) -> list[State]:
        def turn(head: State, inner: Exits) -> list[State]:
            going: list[State] = []
            for path in self.block(loop.before, [head], inner):
                for each, true in self.truth(path, path.named(self.get(path, loop.test))):
                    (going if true else inner.setdefault("break", [])).append(each)
            return self.block(loop.body, going, inner)

        return self._loop(state, loop, exits, turn, None)

    def _count(self, state: State, loop: code.Count, exits: Exits) -> list[State]:
        start, stop, step = bounds = [
            self.get(state, x) for x in (loop.start, loop.stop, loop.step)
        ]
        if not all(each.whole for each in bounds):
            return []
        turns, within = numbers.counted(state, *bounds)
        ends = [Value(each.whole, form=each.form) for each in (start, stop)]
        rising = step.whole is not None and step.whole.at_least(0)
        falling = step.whole is not None and step.whole.scaled(-1).at_least(0)
        signs = (">=", "<") if rising else ("<=", ">") if falling else ()

        def turn(head: State, inner: Exits) -> list[State]:
            inner["break"] = [head.copy()]
            counter = head.named(Value(within))
            for sign, end in zip(signs, ends, strict=False):
                if not numbers.may_hold(head, sign, counter, head.current(end), True):
                    return []
            return self.block(loop.body, self._store(head, loop.counter, counter), inner)

        return self._loop(state, loop, exits, turn, lambda _: turns)

    def _each(self, state: State, loop: code.Each, exits: Exits) -> list[State]:
        items = self.get(state, loop.items)
        kept: Place = None, f"items {id(loop)}"
        state.places[kept] = items

        def turn(head: State, inner: Exits) -> list[State]:
            inner["break"] = [head.copy()]
            if (
                not all(
                    type(x) is Site and x.kind is Lazy and x.origin != "view" for x in items.things
                )
                or items.text is not None
            ):
                self.charge(
                    (None, loop.position), Value(Range(ZERO, self.count(head, items).above))
                )
            item = self.part(head, items, "items")
            return self.block(loop.body, self._results(loop.item, [(head, item)]), inner)

        after = self._loop(state, loop, exits, turn, lambda head: self.count(head, items).above)
        for each in after:
            del each.places[kept]
        return after

    def _loop(
        self, state: State, loop: code.Statement, exits: Exits, turn: Turn,
        most: Callable[[State], Amount] | None,
    ) -> list[State]:  # fmt: skip
        """Settle the ranges of what changes. If the loop gives no `most` turns, find a rank."""
        live, handed, ledger = self.call.liveness.heads[loop], self.call.handed, self.ledger
        state.keep(live, handed)
        t = self.new_counter()

        def run(changed: Facts) -> tuple[Facts, tuple[State, dict[Place, Form], Exits, Ledger]]:
            head, inner, self.ledger = state.copy(), Exits(), Ledger()
            symbols = head.open(changed)
            self.statement = loop
            back = inner["continue"] = turn(head.copy(), inner) + inner.get("continue", [])
            places = set(changed)
            for each in back:
                each.keep(live, handed)
                places |= {
                    p
                    for p in self.ledger.written & each.places.keys()
                    if each.places[p] is not head.places.get(p)
                }
            # What stays as it was adds nothing. So of a container's items, only the new ones do.
            added = {p: x for p, x in self.ledger.ever.items() if p in places and p[1] in _ITEMS}
            ends = (
                each.facts(
                    p for p in places - added.keys() if each.read(p).form != symbols.get(p, ())
                )
                for each in back
            )
            needed = reduce(mixed, [*ends, mapped(added, self.ended)], state.facts(places))
            self.statement = loop
            return needed, (head, symbols, inner, self.ledger)

        ranges, (head, symbols, inner, own) = settle({}, run, t)
        ledger.add(own)
        self.ledger = ledger
        moves = [moved(each, symbols) for each in inner["continue"]]
        left, returned = inner.get("break", []), inner.get("return", [])
        for place, symbol in symbols.items():
            self._note_direction(state.read(place), place, symbol, moves, left)
        if any(each.uses(t) for value in ranges.values() for each in value.bounds):
            turns = most(head) if most else most_turns(symbols, moves, (t,)).turns
            self.limits[t] = ENDLESS if turns.uses(t) else positive(turns)
            left, returned = ([x.mapped(self.ended) for x in xs] for xs in (left, returned))
        exits.setdefault("return", []).extend(returned)
        return left

    def _note_direction(
        self, first: Value, place: Place, symbol: Form, moves: list[Move], left: list[State]
    ) -> None:
        """What never falls in a loop ends no lower than it began, and the other way round."""
        if first.is_integer and first.form and all(place in move.forms for move in moves):
            for sign in 1, -1:
                changes = ((m.known, m.forms[place].plus(symbol, -1).scaled(sign)) for m in moves)
                if all(known.proves(change, 0) for known, change in changes):
                    for each in left:
                        each.known.note(
                            symbol.plus(first.form, -1).scaled(sign), Range(ENDLESS, ZERO)
                        )

    def new_counter(self) -> int:
        self.counted += 2
        return self.counted


def moved(state: State, places: dict[Place, Form] | Facts) -> Move:
    values = ((place, state.read(place)) for place in places)
    return Move(state.known, {p: x.form for p, x in values if x.is_integer and x.form})


def _only_stops(handler: Block) -> bool:
    """Does it catch StopIteration alone, and raise all else again?"""
    match [each for each in handler if not isinstance(each, code.Forget | code.Sweep)]:
        case [code.Compute(_, "isinstance", [_, Constant(kinds)]), code.If(orelse=[code.Raise()])]:
            return bool(kinds == (StopIteration,))
    return False


_ADVICE: dict[type, str] = {
    code.Try: "no rule covers an exception that is caught; test for the case instead",
    code.Finally: "no rule covers finally or with; write the steps out",
    code.Raise: "no rule covers an exception of your own; raise a built-in one",
    code.Unpack: "no rule covers * in an assignment; take a slice",
}
