"""Writing the values of one function, with their types, and the places where a run can stop."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from enum import Enum
from typing import NamedTuple

from logsquare.metering.code import Function
from logsquare.metering.native.kinds import Family, Kind, Kinds, Type, Uncovered
from logsquare.metering.native.layout import Layout
from logsquare.metering.native.memory import MAX_OUTPUTS, At, Field, Reason
from logsquare.metering.native.runtime.blocks import Blocks, Word
from logsquare.metering.native.runtime.lowering import typed

WRITES = "writes"
"""A fact about a program that may write to an input, and with a kind, to that one."""
NOT_FOR_ARRAYS = "it would treat NumPy's values as Python's"
"""A fact about a program that does something in which the two differ."""


class Unreached(Exception):
    """No value has been seen to come here, or only one on which Python would raise."""


class Value(NamedTuple):
    word: Word
    tag: Word
    type: Type


class Fault(NamedTuple):
    """A place where a run can stop. `source` is Python that raises the error, from values a, b, c.

    If there is none, or it raises nothing, the run starts again in Python for the given `cause`.
    """

    file: str
    line: int
    cause: str
    source: str = ""
    values: int = 0
    error: type[BaseException] | None = None


class Unit:
    """What is known of a whole program. It is written again until its types stop growing."""

    def __init__(self, kinds: Kinds, layout: Layout) -> None:
        self.kinds, self.layout = kinds, layout
        self.types: dict[Hashable, Type] = defaultdict(set)
        self.facts: set[Hashable] = set()
        self.functions: dict[Function, int] = {}
        self.constants: dict[int, int] = {}
        self.faults: list[Fault] = []
        self.refusals: list[tuple[str, str, int]] = []
        self.changed = False

    def grow(self, known: Type, more: Iterable[Kind]) -> None:
        before = len(known)
        known.update(more)
        self.changed |= len(known) > before

    def note(self, *fact: Hashable) -> None:
        self.changed |= fact not in self.facts
        self.facts.add(fact)

    def number(self, function: Function) -> int:
        self.changed |= function not in self.functions
        return self.functions.setdefault(function, len(self.functions))


def ordered(kinds: Iterable[Kind]) -> list[Kind]:
    return sorted(kinds, key=lambda kind: kind.tag)


def of_family(kinds: Type, *families: Family) -> Type:
    return {kind for kind in kinds if kind.family in families}


class Writer(Blocks):
    """`%m` is the run's context, `%frame` this call's record, and `%live` the bits of the stack."""

    def __init__(self, unit: Unit, function: Function) -> None:
        super().__init__()
        self.unit, self.kinds, self.function = unit, unit.kinds, function
        self.file, self.line = function.file, function.node.lineno
        self.origin: Hashable = None
        """The statement that is being written. The containers that it makes are of one kind."""
        self.scratch: list[str] = []

    def run(self, helper: str, *arguments: Word) -> str:
        """Call a function of the runtime."""
        return self.let(f"call i64 @{helper}({typed(list(arguments))})")

    def meter(self, helper: str) -> None:
        self.do(f"call void @{helper}(ptr %m, ptr %frame, i64 {self.load('%live')})")

    def glance(self, bits: Word) -> None:
        """Charge some bits for a moment."""
        live = self.op("add", self.load("%live"), bits)
        self.do(f"call void @check(ptr %m, ptr %frame, i64 {live})")

    def one_of(self, *choices: tuple[str, Callable[[], Value]]) -> Value:
        """Work out the first value whose test holds. One that is never reached adds no kind."""
        word, tag = (self.cell(self.name("choice")) for _ in range(2))
        kinds, left = set[Kind](), "true"
        for test, make in choices:
            taken = test if left == "true" else self.either([left, test], "and")
            with self.when(taken):
                try:
                    value = make() if "false" not in (left, test) else Value(0, 0, set())
                except Unreached:
                    self.stop_if("true", "a value is of an unusual kind")
                else:
                    self.put(word, value.word)
                    self.put(tag, value.tag)
                    kinds |= value.type
            left = "false" if test == "true" else self.either([left, self.negated(test)], "and")
        return self.typed(self.load(word), kinds, lambda: self.load(tag))

    def constant(self, value: object) -> Value:
        if callable(value) and not isinstance(value, Enum):
            raise Uncovered(f"{getattr(value, '__name__', 'an object')} as a value")
        word, kind = self.unit.layout.constant(value)
        if not kind.sequence:
            return self.value(word, kind)
        number = self.unit.constants.setdefault(word, len(self.unit.constants))
        table = self.load(self.at("%m", At.CONSTANTS), True, "ptr")
        return self.value(self.load(self.at(table, number), fixed=True), kind)

    def report(self, reason: Reason, detail: int, values: Iterable[Value]) -> None:
        """Hand control, and some values, to Python."""
        for k, value in enumerate(values):
            if k == MAX_OUTPUTS:
                raise Uncovered(f"more than {MAX_OUTPUTS} values at once")
            if of_family(
                value.type, Family.FUNCTION, Family.PARTIAL, Family.CERTIFICATE, Family.METHOD
            ):
                raise Uncovered("a function as a result")
            self.put(self.at("%m", At.VALUES + 2 * k), value.word)
            self.put(self.at("%m", At.VALUES + 2 * k + 1), value.tag)
        arguments = f"ptr %m, ptr %frame, i64 {self.load('%live')}, i64 {reason}, i64 {detail}"
        self.do(f"call preserve_mostcc void @report({arguments})")

    def stop_if(
        self,
        test: str,
        cause: str,
        source: str = "",
        *values: Value,
        error: type[BaseException] | None = None,
    ) -> None:
        if test != "false":
            with self.when(test, rare=True):
                self.report(Reason.FAULT, len(self.unit.faults), values)
                self.unit.faults.append(
                    Fault(self.file, self.line, cause, source, len(values), error)
                )
                self.do("unreachable")
                self.label(self.name("dead"))

    def value(self, word: Word, kind: Kind) -> Value:
        return Value(word, kind.tag, {kind})

    def integer(self, word: Word) -> Value:
        return self.value(word, self.kinds.int)

    def boolean(self, test: str) -> Value:
        word = {"true": 1, "false": 0}.get(test)
        return self.value(
            self.let(f"zext i1 {test} to i64") if word is None else word, self.kinds.bool
        )

    def typed(self, word: Word, kinds: Type, tag: Callable[[], Word]) -> Value:
        if not kinds:
            raise Unreached
        return Value(word, next(iter(kinds)).tag if len(kinds) == 1 else tag(), set(kinds))

    def has(self, value: Value, kinds: Type) -> str:
        """Test whether a value is of one of these kinds."""
        inside, outside = ordered(value.type & kinds), ordered(value.type - kinds)
        if len(inside) <= len(outside):
            return self.either([self.test("eq", value.tag, kind.tag) for kind in inside])
        return self.either([self.test("ne", value.tag, kind.tag) for kind in outside], "and")

    def narrow(self, value: Value, wanted: Callable[[Kind], bool], use: str) -> Value:
        """Go on only with the wanted kinds. Python takes over if the value is of another."""
        kinds = set(filter(wanted, value.type))
        if not kinds and value.type - {self.kinds.none}:
            raise Uncovered(f"{use} on {ordered(value.type - {self.kinds.none})[0].family.value}")
        if kinds and kinds != value.type:
            self.stop_if(self.negated(self.has(value, kinds)), f"{use} met an unusual value")
        return self.typed(value.word, kinds, lambda: value.tag)

    def by_kind(self, value: Value, word_for: Callable[[Kind], Word]) -> Word:
        """Choose a word by a value's kind. Each of the words is worked out."""
        words: dict[Word, Type] = defaultdict(set)
        for kind in ordered(value.type):
            words[word_for(kind)].add(kind)
        result, *others = words
        for word in others:
            result = self.choose(self.has(value, words[word]), word, result)
        return result

    def header(self, sequence: Value, field: Field, kind: str = "i64") -> str:
        return self.load(self.at(self.pointer(sequence.word), field), self.is_still(sequence), kind)

    def is_still(self, sequence: Value) -> bool:
        """Is it sure never to change?"""
        return not any(
            kind.family is Family.HEAP
            or kind is self.kinds.letter
            or (WRITES, kind) in self.unit.facts
            for kind in sequence.type
        )
