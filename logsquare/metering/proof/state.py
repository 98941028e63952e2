"""What holds at one point of the program, on some of the paths that lead there."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from functools import reduce

from logsquare.metering.code import Temporary, Variable
from logsquare.metering.proof.amounts import Amount, Mix, larger, lesser
from logsquare.metering.proof.linear import Form, Known
from logsquare.metering.proof.values import NOTHING, Closure, Facts, Owner, Place, Site, Value

_MOST_PATHS = 6


class State:
    """A place that is missing has no value yet, so a path that reads it ends in an error."""

    __slots__ = ("known", "places")

    def __init__(self, places: Facts | None = None, known: Known | None = None) -> None:
        self.places, self.known = places or {}, known or Known()

    def copy(self) -> State:
        return State(dict(self.places), self.known.copy())

    def read(self, place: Place) -> Value:
        return self.current(self.places.get(place, NOTHING))

    def current(self, value: Value) -> Value:
        """Narrow a value by what the tests since have shown."""
        if value.whole is None or value.form is None or not value.form.terms:
            return value
        whole = value.whole.mixed(self.known.range(value.form), lesser)
        return value if whole == value.whole else Value(whole, *value[1:])

    def named(self, value: Value) -> Value:
        if value.form is not None:
            return value
        if value.is_integer and value.whole and (only := value.whole.only) is not None:
            return value._replace(form=Form((), only))
        form = Form.fresh()
        if value.whole:
            self.known.ranges[form.terms] = value.whole
        return Value(*value[:4], form)

    def narrow(self, value: Value) -> None:
        """Keep only these kinds, wherever this very value is held."""
        for place, held in self.places.items() if value.form and value.form.terms else ():
            if held.form == value.form:
                text = None if value.text is None else held.text
                kinds = value.whole and held.whole, value.real and held.real, text
                self.places[place] = Value(*kinds, held.things & value.things, held.form)

    def facts(self, places: Iterable[Place]) -> Facts:
        """Return the ranges of some places, without their relations."""
        return {place: self.read(place).plain for place in places if place in self.places}

    def open(self, facts: Facts) -> dict[Place, Form]:
        """Give these places any values within their ranges, and return the symbol for each."""
        forms = {place: Form.fresh() for place in facts}
        for place, value in facts.items():
            self.places[place] = Value(*value[:4], forms[place])
            if value.whole:
                self.known.ranges[forms[place].terms] = value.whole
        return forms

    def reached(self, values: Iterable[Value]) -> set[Owner]:
        """Return the containers and the calls that these values lead to."""
        found: set[Owner] = set()
        while new := owners_in(values) - found:
            found |= new
            values = [value for (owner, _), value in self.places.items() if owner in new]
        return found

    def keep(self, live: Collection[object], handed: Collection[Owner]) -> None:
        """Forget the variables that are not read again, and the containers that only they hold."""
        roots = {
            (owner, name): value
            for (owner, name), value in self.places.items()
            if (type(owner) is not Site or owner in handed)
            and (owner or name in live or type(name) not in (Variable, Temporary))
        }
        if len(roots) < len(self.places) and (owners := self.reached(roots.values())):
            roots |= {place: value for place, value in self.places.items() if place[0] in owners}
        self.places = roots

    def mapped(self, change: Callable[[Amount], Amount]) -> State:
        return State(mapped(self.places, change), self.known.mapped(change))

    def joined(self, other: State) -> State:
        both = State({}, self.known.joined(other.known))
        for place in self.places | other.places:
            mine, theirs = self.read(place), other.read(place)
            if mine.exists and theirs.exists:
                both.places[place] = both.named(mine.mixed(theirs))
            else:
                both.places[place] = both.named((mine if mine.exists else theirs).plain)
        return both


def owners_in(values: Iterable[Value]) -> set[Owner]:
    things = [thing for value in values for thing in value.things]
    frames = (frame for thing in things if type(thing) is Closure for frame in thing.frames)
    return {*frames, *(thing for thing in things if type(thing) is Site)}


def mapped(facts: Facts, change: Callable[[Amount], Amount]) -> Facts:
    return {place: value.mapped(change) for place, value in facts.items()}


def mixed(old: Facts, new: Facts, mix: Mix = larger) -> Facts:
    return old | {p: old[p].mixed(value, mix) if p in old else value for p, value in new.items()}


def fewer(states: list[State]) -> list[State]:
    """Join the paths that hold the same integers, and more of them if there are too many."""

    def same(state: State, kinds: tuple[type, ...]) -> frozenset[object]:
        return frozenset(
            (place, value.whole and value.form, type(place[1]) is Temporary and value.things)
            for place, value in state.places.items()
            if type(place[1]) in kinds
        )

    for kinds in (Variable, Temporary, str), (Temporary,), ():
        groups: dict[object, list[State]] = {}
        for state in states:
            groups.setdefault(same(state, kinds), []).append(state)
        if len(groups) <= _MOST_PATHS:
            break
    return [reduce(State.joined, group) for group in groups.values()]
