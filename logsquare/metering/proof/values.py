"""What the prover holds in place of a value: all that it might be, on any input of size n."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from functools import reduce
from typing import Any, NamedTuple

from attrs import frozen

from logsquare.metering.code import Function, Statement
from logsquare.metering.proof.amounts import ONE, Amount, Mix, Range, larger
from logsquare.metering.proof.linear import Form


class Unproved(Exception):
    """What no rule covers, and what would help."""


class Value(NamedTuple):
    """It may be an integer, a float, a string of up to `text` characters, or one of `things`.

    `form` says which integer it is. Whatever else it is, two values of one form are the same.
    """

    whole: Range | None = None
    real: Range | None = None
    text: Amount | None = None
    things: frozenset[Any] = frozenset()
    form: Form | None = None

    @property
    def exists(self) -> bool:
        return bool(self.whole or self.real or self.things) or self.text is not None

    @property
    def is_integer(self) -> bool:
        return bool(self.whole) and not (self.real or self.things) and self.text is None

    @property
    def number(self) -> Range | None:
        return self.whole.mixed(self.real) if self.whole and self.real else self.whole or self.real

    @property
    def bounds(self) -> list[Amount]:
        return [
            *(self.whole or ()),
            *(self.real or ()),
            *([] if self.text is None else [self.text]),
        ]

    @property
    def plain(self) -> Value:
        return self if self.form is None else Value(*self[:4])

    def each(self, kind: type) -> list[Any]:
        return [thing for thing in self.things if type(thing) is kind]

    def mixed(self, other: Value, mix: Mix = larger) -> Value:
        """Return what is one or the other. `mix` makes one bound of two."""
        if self is other:
            return self
        return Value(
            _either(self.whole, other.whole, lambda a, b: a.mixed(b, mix)),
            _either(self.real, other.real, lambda a, b: a.mixed(b, mix)),
            _either(self.text, other.text, mix),
            self.things | other.things,
            self.form if self.form == other.form else None,
        )

    def mapped(self, change: Callable[[Amount], Amount]) -> Value:
        whole, real = (each and Range(*map(change, each)) for each in self[:2])
        return Value(whole, real, None if self.text is None else change(self.text), *self[3:])


NOTHING = Value()


def _either(a: Any, b: Any, both: Callable[[Any, Any], Any]) -> Any:
    return b if a is None else a if b is None else both(a, b)


def union(values: Iterable[Value]) -> Value:
    found = [value for value in values if value.exists]
    return reduce(Value.mixed, found) if found else NOTHING


def integer(lowest: int, highest: int | Amount) -> Value:
    return Value(Range.of(lowest, highest), form=Form((), lowest) if lowest == highest else None)


def one_of(*things: Hashable) -> Value:
    return Value(things=frozenset(things))


class Literal:
    """One of Python's own objects that holds nothing: None, a member of an enum, a class."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __eq__(self, other: object) -> bool:
        return type(other) is Literal and self.value is other.value

    def __hash__(self) -> int:
        return id(self.value)


@frozen(cache_hash=True)
class Part:
    """An input or a constant that has items, or a part of one. It is free, and never changes.

    A dict's `items` are its keys. `fields` has a tuple's items one by one, if they are known so,
    and `record` is its class if it is a named one.
    """

    kind: type
    length: Range
    items: Value
    values: Value = NOTHING
    fields: tuple[Value, ...] | None = None
    record: type | None = None
    given: bool = False


class Frame(NamedTuple):
    """A call that is going on: of which function, and inside how many others of it."""

    function: Function
    nesting: int


class Closure(NamedTuple):
    """A function, with the calls whose variables it sees, and what a `partial` supplies."""

    function: Function
    frames: tuple[Frame, ...] = ()
    supplied: tuple[Value, ...] = ()


class Site(NamedTuple):
    """The containers, or the generators, that one statement of one call makes or is handed back.

    The state has a place for their `length`, `items`, `values` and each of `arity` fields, for
    what else it `holds`, for a generator's `bill`, and one that says if there may be `many`.
    `key` and `cell` remember the last item that was read.
    """

    kind: type
    arity: int | None
    frame: Frame
    statement: Statement
    origin: Hashable = None


class Lazy:
    """The kind of a generator, and of a view of a dict: each reads what it holds only later."""


Owner = Frame | Site | None
Place = tuple[Owner, Hashable]
"""A variable or a temporary of the running call has no owner, unless a closure can see it."""
Facts = dict[Place, Value]

NONE = one_of(Literal(None))
FALSE, TRUE, BIT, CHARACTER = integer(0, 0), integer(1, 1), integer(0, 1), Value(text=ONE)
