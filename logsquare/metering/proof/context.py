"""The prover's lowest layer: reading and writing places, and the ledger of all that they held."""

from __future__ import annotations

from collections.abc import Collection, Hashable
from typing import Any, NamedTuple

from attrs import define, field

from logsquare.metering.code import Atom, Constant, Function, Statement, Variable
from logsquare.metering.proof.amounts import Amount
from logsquare.metering.proof.bills import Bill
from logsquare.metering.proof.invariants import Move
from logsquare.metering.proof.liveness import Liveness
from logsquare.metering.proof.shapes import Shapes
from logsquare.metering.proof.state import State, mixed
from logsquare.metering.proof.values import (
    Closure,
    Facts,
    Frame,
    Lazy,
    Owner,
    Place,
    Site,
    Unproved,
    Value,
    one_of,
)

Line = tuple[Function, int]


class Again(Exception):
    """The prover has learnt something that it needed from the start."""


class Round(NamedTuple):
    """A recursive call: the call that it comes round to, with what it hands that."""

    head: Frame
    entry: Facts
    move: Move
    line: int


@define
class Ledger:
    """What some code did: all that each place `ever` held, and what each statement left `loose`.

    `scans` has the lengths that built-ins went through. `stops` says if it raised StopIteration.
    """

    ever: Facts = field(factory=dict)
    loose: dict[Any, Value] = field(factory=dict)
    scans: dict[Any, Value] = field(factory=dict)
    written: set[Place] = field(factory=set)
    callees: dict[Bill, None] = field(factory=dict)
    rounds: list[Round] = field(factory=list)
    asserts: set[Line] = field(factory=set)
    stops: bool = False

    def add(self, other: Ledger) -> None:
        self.ever, self.loose = mixed(self.ever, other.ever), mixed(self.loose, other.loose)
        self.scans = mixed(self.scans, other.scans)
        self.written |= other.written
        self.callees |= other.callees
        self.rounds += other.rounds
        self.asserts |= other.asserts
        self.stops |= other.stops


@define(eq=False)
class Activation:
    """A call that is being followed. `frames` ends in its own; its caller is on `line`.

    A recursive call is `assumed` to end so.
    """

    frames: tuple[Frame, ...]
    handed: Collection[Owner]
    callables: frozenset[Closure]
    liveness: Liveness
    line: int = 0
    assumed: Facts = field(factory=dict)

    @property
    def frame(self) -> Frame:
        return self.frames[-1]

    @property
    def function(self) -> Function:
        return self.frame.function

    @property
    def premise(self) -> object:
        """All that a call which comes round to this one depends on."""
        return self.frames, self.handed, self.callables, self.assumed


@define
class Lessons:
    """What is carried from one try at a proof to the next."""

    writes_input: bool = False
    drains: set[Function] = field(factory=set)
    """These hand a generator to a built-in. While it runs, their temporaries are charged."""
    unchecked: set[Line] = field(factory=set)
    """The asserts that are to be done without."""


class Context:
    """`limits` has the most turns of each loop that has ended, by its counter."""

    def __init__(self, lessons: Lessons) -> None:
        self.lessons, self.ledger, self.constants = lessons, Ledger(), Shapes(None)
        self.stack: list[Activation] = []
        self.statement = Statement()
        self.limits: dict[int, Amount] = {}
        self.makers: set[Statement] = set()
        """Before these, the containers that are out of reach are dropped, to make room."""
        self.links = self.sums_floats = False
        self._constants: dict[Constant, Value] = {}

    @property
    def call(self) -> Activation:
        return self.stack[-1]

    def ended(self, amount: Amount) -> Amount:
        return amount.after(self.limits)

    def place(self, atom: Atom) -> Place:
        if type(atom) is Variable and atom.captured:
            return self.call.frames[atom.owner.depth], atom
        return None, atom

    def get(self, state: State, atom: Atom) -> Value:
        if not isinstance(atom, Constant):
            return state.read(self.place(atom))
        if atom not in self._constants:
            own = isinstance(atom.value, Function)
            self._constants[atom] = (
                one_of(Closure(atom.value)) if own else self.constants.of([atom.value])
            )
        return self._constants[atom]

    def put(self, state: State, place: Place, value: Value, charged: bool = True) -> None:
        if place[0] is not None:
            self._check_unread(state, place[0])
        state.places[place] = value = state.named(value)
        self.ledger.written.add(place)
        if charged:
            self.charge(place, value)

    def charge(self, place: Place, value: Value) -> None:
        ever, value = self.ledger.ever, value.plain
        ever[place] = ever[place].mixed(value) if place in ever else value

    def leave_loose(self, value: Value, what: Hashable = None) -> Value:
        key = self.statement, what
        self.ledger.loose[key] = self.ledger.loose.get(key, value).mixed(value).plain
        return value

    def tidy(self, state: State) -> None:
        """Drop what neither this statement nor a later one can reach."""
        live = self.call.liveness
        state.keep(live.before[self.statement] | live.after[self.statement], self.call.handed)

    def _check_unread(self, state: State, owner: Owner) -> None:
        """A generator is followed when it is made, so what it sees must not change afterwards."""

        def is_read() -> bool:
            lazy = (o for o, _ in state.places if type(o) is Site and o.kind is Lazy)
            return owner in state.reached([state.read((site, "holds")) for site in set(lazy)])

        if is_read():
            before = state.places
            self.tidy(state)
            read, state.places = is_read(), before
            if read:
                raise Unproved(
                    "this changes what an unfinished generator or view reads; loop over a range"
                )
