"""Containers: making them, reading them and changing them."""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable, Sequence
from functools import reduce
from typing import Any

from logsquare.metering.proof.amounts import ONE, ZERO, Range, at_most, lesser, positive
from logsquare.metering.proof.context import Again, Context
from logsquare.metering.proof.numbers import arithmetic, may_hold
from logsquare.metering.proof.state import State
from logsquare.metering.proof.values import (
    CHARACTER,
    NONE,
    NOTHING,
    TRUE,
    Closure,
    Lazy,
    Literal,
    Part,
    Site,
    Unproved,
    Value,
    integer,
    one_of,
    union,
)
from logsquare.metering.tapes import BorrowedTape

MUTABLE = list, set, dict, deque
MANY = one_of(Literal(None))


class Containers(Context):
    def make(
        self, state: State, kind: type, length: Value, fields: Sequence[Value] | None = None,
        origin: Hashable = None, **parts: Value,
    ) -> Value:  # fmt: skip
        """Make a container of these `items`, `values` and so on, or a tuple of these `fields`."""
        arity = None if fields is None else len(fields)
        site = Site(kind, arity, self.call.frames[-1], self.statement, origin)
        named: dict[Hashable, Value] = {"length": length, "items": union(fields or ())}
        for name, value in (named | {**parts}).items():
            named[name] = value if name == "length" else value.plain
        self.fill(state, site, named | dict(enumerate(fields or ())))
        return self.leave_loose(one_of(site), origin)

    def fill(self, state: State, site: Site, parts: dict[Hashable, Value]) -> None:
        """If an earlier container from this site may still be reached, it has to stand for both."""
        self.makers.add(site.statement)
        many = (site, "length") in state.places
        for name, value in (parts | {"key": NONE, "cell": NONE}).items():
            if site.kind is not Lazy or site.origin == "view":
                self._link(value)
            both = union([state.read((site, name)), value]).plain if many else value
            state.places[site, name] = state.named(NONE if name == "key" else both)
            self.ledger.written.add((site, name))
            self.charge((site, name), value)
        if many:
            self.put(state, (site, "many"), MANY)

    def _link(self, item: Value) -> None:
        long = item.text is not None and not at_most(item.text, ONE)
        self.links |= long or any(type(thing) in (Site, Closure) for thing in item.things)

    def single(self, state: State, value: Value) -> Site | None:
        """Return the site, if the value can only be the one container that it stands for."""
        sites = value.each(Site)
        alone = len(sites) == len(value.things - NONE.things) == 1 and value.text is None
        return sites[0] if alone and (sites[0], "many") not in state.places else None

    def part(self, state: State, value: Value, name: str) -> Value:
        """Return the `items` of whatever a value may be, or its `values` if it is a dict."""
        found = [getattr(each, name) for each in value.each(Part)]
        found += [state.read((site, name)) for site in value.each(Site)]
        found += [CHARACTER] * (name == "items" and _own_text(value) is not None)
        return union(found).plain

    def length(self, state: State, value: Value) -> Value:
        if site := self.single(state, value):
            return state.read((site, "length"))
        found = [Value(each.length) for each in value.each(Part)]
        found += [state.read((site, "length")) for site in value.each(Site)]
        found += [] if (text := _own_text(value)) is None else [Value(Range(ZERO, text))]
        length = union(found).plain
        if (
            value.form
            and value.form.terms
            and length.whole
            and not (value.whole or value.each(Site))
        ):
            form = value.form.length()  # It cannot change, so it has one length.
            state.known.note(form, length.whole)
            return state.current(length._replace(form=form))
        return length

    def count(self, state: State, value: Value) -> Range:
        return self.length(state, value).whole or Range.of(0, 0)

    def drained(self, state: State, value: Value) -> Value:
        """Return the items that a built-in takes. Those of a generator, it may keep all at once."""
        items = self.part(state, value, "items")
        if any(site.kind is Lazy for site in value.each(Site)):
            if self.call.function not in self.lessons.drains:
                self.lessons.drains.add(self.call.function)
                raise Again
            length = Value(self.count(state, value))
            self.make(state, list, length, origin=("drained", value.things), items=items)
        return items

    def item(self, state: State, owner: Value, key: Value) -> Value:
        """An index that is taken lies within the length. The same cell twice is the same value."""
        things = [*owner.each(Part), *owner.each(Site)]
        site, index = self.single(state, owner), key.whole and key.whole.only
        if site and key.form and state.places[site, "key"].form == key.form:
            return state.read((site, "cell"))
        found = [CHARACTER] * (_own_text(owner) is not None)
        for thing in things:
            fields = self.fields(state, thing, site is not None)
            if fields is not None and isinstance(index, int):
                found += fields[index:][:1] if index >= -len(fields) else []
            else:
                found.append(self.part(state, one_of(thing), _indexed(thing.kind)))
        if key.whole and key.form and all(thing.kind is not dict for thing in things):
            most = self.count(state, owner).above
            if not state.known.assume(key.form, Range(most, most + -1)):
                return NOTHING
        cell = state.named(union(found))
        if site and key.form and site.kind in MUTABLE:
            state.places[site, "key"], state.places[site, "cell"] = key, cell
        return cell

    def fields(self, state: State, thing: Part | Site, single: bool) -> list[Value] | None:
        if isinstance(thing, Part):
            return None if thing.fields is None else list(thing.fields)
        fields = [state.read((thing, k)) for k in range(thing.arity or 0)]
        return None if thing.arity is None else [x if single else x.plain for x in fields]

    def unpack(self, state: State, source: Value, count: int) -> list[Value]:
        rows, single = [], self.single(state, source) is not None
        self.drained(state, source)
        for thing in [*source.each(Part), *source.each(Site)]:
            fields = self.fields(state, thing, single)
            rows.append(
                [self.part(state, one_of(thing), "items")] * count if fields is None else fields
            )
        rows += [[CHARACTER] * count] * (_own_text(source) is not None)
        return [union(row[k] for row in rows if len(row) == count) for k in range(count)]

    def sliced(self, state: State, owner: Value, start: Value, stop: Value, step: Value) -> Value:
        most = self.count(state, owner).above
        if step.things == NONE.things and not step.whole:
            first = integer(0, 0) if start.plain == NONE else start
            if first.is_integer and first.whole and at_most(first.whole.above + 1, ZERO):
                most = lesser(most, first.whole.below)
            elif first.is_integer and stop.is_integer and stop.whole and stop.whole.at_least(0):
                gap = state.current(arithmetic(state, "-", stop, first)).whole
                most = lesser(most, positive(gap.above)) if gap else most
        return self.copied(state, [owner], Range(ZERO, most))

    def copied(self, state: State, sources: list[Value], length: Range) -> Value:
        """Make a container of the first one's kind, with so many items of them all."""
        parts = {
            x: union(self.part(state, each, x) for each in sources) for x in ("items", "values")
        }
        made = [] if text_of(sources[0]) is None else [Value(text=length.above)]
        for kind in kinds_of(sources[0]) - {str}:
            if kind in (range, Lazy, bytes, bytearray) or deque in kinds_of(sources[0]):
                raise Unproved(f"no rule covers a copy of this {kind.__name__}; make it a list")
            kind = list if kind is BorrowedTape else kind
            made.append(self.make(state, kind, Value(length), None, kind, **parts))
        return union(made)

    def change(self, state: State, owner: Value, added: Range, **parts: Value) -> None:
        """Add so many items, or take some. Only a single container is sure to change."""
        for part in owner.each(Part):
            if part.kind in MUTABLE and part.given and not self.lessons.writes_input:
                self.lessons.writes_input = True
                raise Again
            if part.kind in (*MUTABLE, bytearray):
                raise Unproved("no rule covers this write to an input or a module's own; copy it")
        single = self.single(state, owner) is not None
        for site in (site for site in owner.each(Site) if site.kind in MUTABLE):
            self.put(state, (site, "key"), NONE, charged=False)
            for name, value in parts.items():
                self._link(value)
                self.put(state, (site, name), union([state.read((site, name)), value]).plain, False)
                self.charge((site, name), value)
            if added != Range.of(0, 0):
                self.put(state, (site, "length"), self._resized(state, site, added, single))

    def _resized(self, state: State, site: Site, added: Range, single: bool) -> Value:
        """A deque `holds` its maxlen, at which an item that is added drops another."""
        old, cap = state.read((site, "length")), state.read((site, "holds"))
        if single and not cap.whole:
            new = arithmetic(state, "+", old, state.named(Value(added)))
            may_hold(state, ">=", new, integer(0, 0), True)
            return state.current(new)
        most = (old.whole.above if old.whole else ZERO) + positive(added.above)
        return Value(
            Range(ZERO, lesser(most, cap.whole.above) if cap.is_integer and cap.whole else most)
        )

    def set_item(self, state: State, owner: Value, key: Value, value: Value) -> Value:
        if dict not in kinds_of(owner):
            self.change(state, owner, Range.of(0, 0), items=value)
            return NONE
        if len(kinds_of(owner)) > 1:
            raise Unproved("this may be a dict or a list; keep each in a variable of its own")
        site = self.single(state, owner)
        present = site and key.form and state.places[site, "key"].form == key.form
        self.change(state, owner, Range.of(0, 0 if present else 1), items=key, values=value)
        return NONE

    def extend(self, state: State, owner: Value, *sources: Value) -> Value:
        if dict in kinds_of(owner) and any(
            kinds_of(x) != {dict} and self.count(state, x).above for x in sources
        ):
            raise Unproved("no rule covers a dict made from pairs; assign each in a loop")
        counts = [self.count(state, source) for source in sources]
        added = reduce(Range.plus, counts, Range.of(0, 0))
        items = union(self.drained(state, source) for source in sources)
        values = union(self.part(state, source, "values") for source in sources)
        parts = {"items": items, "values": values} if dict in kinds_of(owner) else {"items": items}
        self.change(state, owner, Range(ZERO, added.above), **parts)
        return NONE

    def view(self, state: State, owner: Value, name: str) -> Value:
        keys, values = (self.part(state, owner, each) for each in ("items", "values"))
        items = keys if name == "keys" else values
        if name == "items" and keys.exists:
            items = self.make(state, tuple, integer(2, 2), [keys, values], "pair")
            self.put(state, (items.each(Site)[0], "many"), MANY)
        return self.make(
            state, Lazy, Value(self.count(state, owner)), None, "view", items=items, holds=owner
        )

    def container_method(self, state: State, name: str, owner: Value, *given: Value) -> Value:
        items, kinds = self.part(state, owner, "items"), kinds_of(owner)
        keyed = dict in kinds
        stored = union([self.part(state, owner, "values"), *[items] * (kinds != {dict})])
        match name, given:
            case ("append" | "appendleft" | "insert" | "add", (*_, item)):
                self.change(state, owner, Range.of(int(name != "add"), 1), items=item)
            case ("extend" | "extendleft" | "update", _):
                self.extend(state, owner, *given)
            case ("pop" | "popleft", _):
                self.change(state, owner, Range.of(-1, 0 if keyed else -1))
                return union([stored, *given[1:]]).plain
            case ("remove" | "discard", _):
                self.change(state, owner, Range.of(-1, -(name == "remove")))
            case ("clear" | "reverse" | "rotate" | "difference_update" | "intersection_update", _):
                kept = name in ("reverse", "rotate")
                self.drained(state, union(given))
                self.change(
                    state, owner, Range(ZERO if kept else self.count(state, owner).above, ZERO)
                )
            case ("get", (_, *default)):
                return union([stored, *(default or [NONE])]).plain
            case ("setdefault", (key, *default)):
                self.change(
                    state, owner, Range.of(0, 1), items=key, values=union(default or [NONE])
                )
                return self.part(state, owner, "values")
            case ("keys" | "values" | "items", ()):
                return self.view(state, owner, name)
            case ("count" | "index", _):
                return Value(Range(ZERO, self.count(state, owner).above))
            case ("issubset" | "issuperset" | "isdisjoint", (other,)):
                self.drained(state, other)
                return TRUE.mixed(integer(0, 0))
            case ("copy" | "union" | "intersection" | "difference" | "symmetric_difference", _):
                self.drained(state, union(given))
                return self.joined(state, [owner, *given])
            case _:
                raise Unproved(f"no rule covers .{name}() here; write it out as a loop")
        return NONE

    def joined(self, state: State, sources: list[Value]) -> Value:
        most = sum((self.count(state, source).above for source in sources), ZERO)
        return self.copied(state, sources, Range(ZERO, most))


def kinds_of(value: Value) -> set[Any]:
    """Return the kinds of container that a value may be."""
    kinds = {thing.kind for thing in value.things if type(thing) in (Part, Site)}
    return kinds if _own_text(value) is None else kinds | {str}


def _indexed(kind: type) -> str:
    return "values" if kind is dict else "items"


def _own_text(value: Value) -> Any:
    """A member of a StrEnum is a string too. A class can have items, for which there is no rule."""
    if any(isinstance(each.value, type) for each in value.each(Literal)):
        raise Unproved("no rule covers this use of a class")
    words = [len(x.value) for x in value.each(Literal) if isinstance(x.value, str)]
    return value.mixed(Value(text=ZERO + max(words))).text if words else value.text


def text_of(value: Value) -> Any:
    """Return the most characters of the strings that a value may be, or None."""
    parts = [Value(text=part.length.above) for part in value.each(Part) if part.kind is str]
    return union([Value(text=_own_text(value)), *parts]).text
