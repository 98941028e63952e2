"""One rule for each operation of the checked code, and for each built-in that runs as it is."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator, Sequence
from enum import Enum
from types import FunctionType, GeneratorType
from typing import Any

from logsquare.metering.library import primitives
from logsquare.metering.proof import numbers, texts
from logsquare.metering.proof.amounts import ZERO, Range, positive
from logsquare.metering.proof.containers import MUTABLE, Containers, kinds_of, text_of
from logsquare.metering.proof.numbers import arithmetic, may_hold
from logsquare.metering.proof.state import State
from logsquare.metering.proof.values import (
    BIT,
    FALSE,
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
from logsquare.metering.tapes import ReadOnceTape

Outcomes = Iterator[tuple[State, bool]]
"""The paths on which a test may come out either way."""

RELATIONS = "==", "!=", "<", "<=", ">", ">="
_SIGNS = "+", "-", "*", "/", "//", "%", "**", "<<", ">>", "&", "|", "^"
_DISPLAYS: dict[str, type] = {"tuple": tuple, "list": list, "set": set}


class Operations(Containers):
    def tested(self, state: State, operation: str, *operands: Value) -> Outcomes | None:
        """Split the path at a test. Return None if the operation is no test."""
        a, b = [*operands, NOTHING, NOTHING][:2]
        if operation in ("truth", "not"):
            return ((s, true == (operation == "truth")) for s, true in self.truth(state, a))
        if operation in ("is", "is not") or (operation in ("==", "!=") and b.plain == NONE):
            wanted = operation in ("is", "==")
            return ((path, same == wanted) for path, same in self._identical(state, a, b))
        if operation == "isinstance":
            return self._instance(state, a, b)
        if operation in RELATIONS:
            self._scan(state, a, b)
            paths = (state.copy(), True), (state, False)
            return ((s, outcome) for s, outcome in paths if may_hold(s, operation, a, b, outcome))
        return None

    def truth(self, state: State, value: Value) -> Outcomes:
        if value.is_integer and value.whole and (only := value.whole.only) is not None:
            yield state, only != 0
            return
        for true in True, False:
            if value.whole:
                whole, path = Value(value.whole, form=value.form), state.copy()
                path.narrow(whole)
                if may_hold(path, "!=", whole, FALSE, true):
                    yield path, true
            things = frozenset(x for x in value.things if true in _truths(x))
            if (rest := value._replace(whole=None, things=things)).exists:
                (path := state.copy()).narrow(rest)
                sized = all(type(x) in (Part, Site) and x.kind is not Lazy for x in things)
                sized &= rest.real is None
                if not sized or may_hold(
                    path, "!=", path.named(self.length(path, rest)), FALSE, true
                ):
                    yield path, true

    def _split(self, state: State, *kinds: tuple[Value, bool]) -> Outcomes:
        for value, outcome in kinds:
            if value.exists:
                (path := state.copy()).narrow(value)
                yield path, outcome

    def _identical(self, state: State, a: Value, b: Value) -> Outcomes:
        if b.plain != Value(things=b.things) or not all(map(_is_unique, b.things)):
            return self._split(state, (a, True), (a, False))
        same = Value(things=a.things & b.things, form=a.form)
        other = a._replace(things=a.things - b.things) if len(b.things) == 1 else a
        return self._split(state, (same, True), (other, False))

    def _instance(self, state: State, value: Value, classes: Value) -> Outcomes:
        fields = [x for part in classes.each(Part) for x in part.fields or [NOTHING]] or [classes]
        wanted = tuple(each.value for field in fields for each in field.each(Literal))
        exact = all(len(field.things) == 1 for field in (classes, *fields))
        if not exact or sum(type(kind) in (type, type(Enum)) for kind in wanted) < len(fields):
            return self._split(state, (value, True), (value, False))

        def those(fit: bool) -> Value:
            def may(*kinds: type) -> bool:
                return any(issubclass(kind, wanted) == fit for kind in kinds)

            things = frozenset(thing for thing in value.things if may(*_classes(thing)))
            whole, real = (
                value.whole if may(int, bool) else None,
                value.real if may(float) else None,
            )
            return Value(whole, real, value.text if may(str) else None, things, value.form)

        return self._split(state, (those(True), True), (those(False), False))

    def computed(self, state: State, operation: str, *operands: Value) -> Value:
        """Return the result of an operation. What would raise an error adds nothing to it."""
        word, _, detail = operation.partition(" ")
        if operation == "copy":
            return operands[0]
        if operation == "item":
            return self.item(state, *operands)
        if operation == "len":
            return self.length(state, operands[0])
        if operation == "given":
            return TRUE if self.is_fixed(operands[0]) else BIT
        if word == "field":
            return self._field(operands[0], detail)
        self._scan(state, *operands)
        return self.leave_loose(self._made(state, operation, operands), "result")

    def _made(self, state: State, operation: str, operands: Sequence[Value]) -> Value:
        word, _, detail = operation.partition(" ")
        match word, detail, operands:
            case (sign, "", [a, b]) if sign.removesuffix("=") in _SIGNS:
                return self._binary(state, sign, a, b)
            case ("add", "up", [a, b]):
                self.sums_floats |= bool(a.real or b.real)
                return self._binary(state, "+", a, b)
            case ("added", "up", [total]):
                return total
            case ("unary", sign, [a]):
                return arithmetic(
                    state, "+" if sign == "+" else "-", integer(*[-(sign == "~")] * 2), a
                )
            case ("in", "", [_, b]) | ("not", "in", [_, b]):
                self.drained(state, b)
                return BIT
            case ("slice", "", _):
                return self.sliced(state, *operands)
            case ("set", "item", _):
                return self.set_item(state, *operands)
            case ("delete", "item", [owner, _]):
                self.change(state, owner, Range.of(-1, -1))
                return NONE
            case ("tuple", "", _):
                return self.make(state, tuple, integer(len(operands), len(operands)), operands)
            case ("list" | "set", "", _):
                length = integer(len(operands) if word == "list" else 0, len(operands))
                return self.make(state, _DISPLAYS[word], length, items=union(operands))
            case ("dict", "", _):
                keys, values = union(operands[::2]), union(operands[1::2])
                return self.make(
                    state, dict, integer(0, len(operands) // 2), items=keys, values=values
                )
            case ("concatenate", "", _):
                return Value(text=sum((text_of(each) or ZERO for each in operands), ZERO))
            case ("method", name, [owner, *given]):
                return self._method(state, name, owner, given)
            case ("apply", "", [function, *given]):
                return union(
                    self.applied(state, each.value, given) for each in function.each(Literal)
                )
        raise Unproved(
            _ADVICE.get(word, f"no rule covers `{operation}`; write it out in simpler steps")
        )

    def is_fixed(self, value: Value) -> bool:
        """Is it sure to be an input, whose length and fields can be found again for nothing?"""
        parts = [part for part in value.each(Part) if part.given]
        only = len(parts) == len(value.things) and value.plain == Value(things=value.things)
        return only and not self.lessons.writes_input

    def _scan(self, state: State, *operands: Value) -> None:
        """A built-in that goes through an input keeps its place there, and perhaps a count."""
        if any(each.each(Part) for each in operands):
            key, scans = (self.statement, "scan"), self.ledger.scans
            lengths = (
                Value(self.count(state, each)) for each in operands if not each.each(Literal)
            )
            parts = (Value(part.length) for each in operands for part in each.each(Part))
            scans[key] = union([scans.get(key, NOTHING), *lengths, *parts])

    def _field(self, owner: Value, name: str) -> Value:
        fields = [
            field
            for part in owner.each(Part)
            for own, field in zip(
                getattr(part.record, "_fields", ()), part.fields or (), strict=False
            )
            if own == name
        ]
        if len(fields) < len(owner.things - NONE.things) or owner.number or owner.text is not None:
            raise Unproved(f"no rule covers .{name}; use plain variables, or write it out")
        return union(fields)

    def _binary(self, state: State, sign: str, a: Value, b: Value) -> Value:
        plain = sign.removesuffix("=")
        found = [arithmetic(state, plain, a, b)]
        if plain != sign and kinds_of(a) & {*MUTABLE, bytearray}:
            if sign not in ("+=", "|=") or kinds_of(a) - {*MUTABLE}:
                raise Unproved(f"no rule covers {sign} on this container; write it out")
            self.extend(state, a, b)
            found.append(Value(things=a.things))
        elif plain == "*":
            for items, times in (a, b), (b, a):
                if kinds_of(items) and times.whole:
                    length = self.count(state, items).times(times.whole)
                    found.append(self.copied(state, [items], Range(ZERO, positive(length.above))))
        elif plain == "%" and kinds_of(a):
            raise Unproved("no rule covers formatting with %; use an f-string")
        elif kinds_of(a) and kinds_of(b):
            if Lazy in kinds_of(b):
                raise Unproved("no rule covers arithmetic on a view; make it a set first")
            found.append(self.joined(state, [a, b]))
        return union(found)

    def _method(self, state: State, name: str, owner: Value, given: list[Value]) -> Value:
        found = [numbers.method(name, owner.whole)] if owner.whole else []
        if (length := text_of(owner)) is not None:
            pieces = self.drained(state, given[0]) if name == "join" and given else NOTHING
            counts = [self.count(state, each).above for each in given]
            result = texts.method(name, length, counts, text_of(pieces) or ZERO)
            if name == "split":
                result = self.make(state, list, Value(Range(ZERO, length + 1)), items=result)
            found.append(result)
        if Literal(ReadOnceTape.read) in owner.things and name == "read":
            top = arithmetic(state, "<<", TRUE, given[0] if given else TRUE).whole
            found += [Value(top and Range(ZERO, top.above + -1)), NONE]
        others = (x for x in owner.things if type(x) in (Part, Site) and x.kind is not str)
        if (rest := one_of(*others)).exists:
            if kinds_of(rest) & {bytes, bytearray} and name not in ("count", "index"):
                raise Unproved(f"no rule covers .{name}() of bytes; use a string")
            found.append(self.container_method(state, name, rest, *given))
        return union(found)

    def applied(self, state: State, function: Any, given: Sequence[Value]) -> Value:
        """Apply a function that only looks at its arguments."""
        a, b = [*given, NOTHING, NOTHING][:2]
        rule = numbers.FUNCTIONS.get(function) or texts.FUNCTIONS.get(function)
        if rule and not _takes(rule, len(given) + (function in numbers.FUNCTIONS)):
            raise Unproved(f"no rule covers {function.__name__}() with {len(given)} arguments")
        if function in numbers.FUNCTIONS:
            if function in (min, max) and not all(x.number and not kinds_of(x) for x in given):
                return union(given).plain
            return numbers.FUNCTIONS[function](state, *given)
        if function in texts.FUNCTIONS:
            return texts.FUNCTIONS[function](*(x._replace(text=text_of(x)) for x in given))
        if function in _FIXED:
            return _FIXED[function]
        if function is len:
            return self.length(state, a)
        if function is divmod:
            both = [state.named(arithmetic(state, sign, a, b)) for sign in ("//", "%")]
            return self.make(state, tuple, integer(2, 2), both)
        if function is range:
            return self._range(state, *given)
        if function is type and len(given) == 1:
            kinds = [kind for thing in a.things for kind in _classes(thing)]
            kinds += [int, bool] * bool(a.whole) + [float] * bool(a.real)
            return one_of(*map(Literal, kinds + [str] * (a.text is not None)))
        if function is primitives.become and len(a.things) == 1:
            kind, items = a.each(Literal)[0].value, self.part(state, b, "items")
            length = Value(Range(ZERO, self.count(state, b).above))
            return self.make(state, kind, length, items=items, holds=union(given[2:]))
        if function is primitives.arrange:
            self.change(state, a, Range.of(0, 0))
            return NONE
        if function is primitives.reversible and not kinds_of(a) & {dict, Lazy}:
            return a
        name = getattr(function, "__name__", function)
        raise Unproved(f"no rule covers {name}() here; write it out in plain arithmetic")

    def _range(self, state: State, *bounds: Value) -> Value:
        start, stop, step = [*[FALSE] * (len(bounds) == 1), *bounds, TRUE][:3]
        if not (start.whole and stop.whole and step.whole):
            return NOTHING
        turns, items = numbers.counted(state, start, stop, step)
        length, held = Value(Range(ZERO, turns)), union([start, stop, step])
        return self.make(state, range, length, items=Value(items), holds=held)


_FIXED: dict[Callable[..., Any], Value] = {
    **dict.fromkeys([primitives.has_own, primitives.makes_its_iterator], FALSE),
    **{primitives.of_nothing: NOTHING, bool: BIT, callable: BIT, print: NONE},
}
"""These give the same whatever they are given, since no value here has code of its own."""

_ADVICE = {
    **dict.fromkeys(
        ["outer", "rebind"],
        "a global that changes, or is not defined, has no bound; pass it as an argument",
    ),
    **dict.fromkeys(["assign", "unassign", "new"], "no rule covers objects; use plain variables"),
    "module": "no rule covers an import inside a function; move it to the top",
    "chain": "no rule covers * in a list or a call; use +",
}


def _truths(thing: Any) -> tuple[bool, ...]:
    if type(thing) is Literal:
        return (bool(thing.value),)
    fields = getattr(thing, "arity", None)
    return (
        (True,)
        if type(thing) is Closure
        else (bool(fields),)
        if fields is not None
        else (True, False)
    )


def _is_unique(thing: Any) -> bool:
    """Does it stand for one object?"""
    if type(thing) is Closure:
        return thing.function.outer is None and not thing.supplied
    return type(thing) is Literal and not isinstance(thing.value, FunctionType)


def _classes(thing: Any) -> tuple[type, ...]:
    if type(thing) is Closure:
        return (FunctionType,)
    if type(thing) is Literal:
        return (type(thing.value),)
    if thing.kind is Lazy and thing.origin == "view":
        return type({}.keys()), type({}.values()), type({}.items())
    return (GeneratorType if thing.kind is Lazy else getattr(thing, "record", None) or thing.kind,)


def _takes(rule: Callable[..., Value], count: int) -> bool:
    try:
        return bool(inspect.signature(rule).bind(*range(count)))
    except TypeError:
        return False
