"""Writing the LLVM text of one function: words, branches, and values with their types."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from logsquare.metering.code import Function
from logsquare.metering.native.kinds import Family, Kind, Kinds, Type, Uncovered
from logsquare.metering.native.memory import MAX_OUTPUTS, At, Field, Layout, Reason

Word = str | int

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


class Writer:
    """`%m` is the run's context, `%frame` this call's record, and `%live` the bits of the stack."""

    def __init__(self, unit: Unit, file: str) -> None:
        self.unit, self.kinds, self.file = unit, unit.kinds, file
        self.line = 0
        self.lines: list[str] = []
        self.cells: dict[Hashable, str] = {}
        self._names = 0

    def name(self, prefix: str) -> str:
        self._names += 1
        return f"{prefix}{self._names}"

    def do(self, text: str) -> None:
        self.lines.append(f"  {text}")

    def let(self, text: str) -> str:
        name = self.name("%v")
        self.lines.append(f"  {name} = {text}")
        return name

    def label(self, name: str) -> None:
        self.lines.append(f"{name}:")

    def jump(self, label: str) -> None:
        """Leave the block. What is written next is never run, until a label."""
        self.do(f"br label %{label}")
        self.label(self.name("dead"))

    def op(self, operation: str, a: Word, b: Word) -> str:
        return self.let(f"{operation} i64 {a}, {b}")

    def test(self, relation: str, a: Word, b: Word) -> str:
        return self.let(f"icmp {relation} i64 {a}, {b}")

    def either(self, tests: Iterable[str], how: str = "or") -> str:
        result = "false" if how == "or" else "true"
        for k, test in enumerate(tests):
            result = self.let(f"{how} i1 {result}, {test}") if k else test
        return result

    def negated(self, test: str) -> str:
        return {"true": "false", "false": "true"}.get(test) or self.let(f"xor i1 {test}, true")

    def choose(self, test: str, a: Word, b: Word) -> Word:
        if test in ("true", "false") or a == b:
            return a if test == "true" else b
        return self.let(f"select i1 {test}, i64 {a}, i64 {b}")

    def pointer(self, word: Word) -> str:
        return self.let(f"inttoptr i64 {word} to ptr")

    def at(self, base: str, index: Word) -> str:
        return self.let(f"getelementptr i64, ptr {base}, i64 {index}")

    def load(self, address: str, fixed: bool = False, kind: str = "i64") -> str:
        return self.let(f"load {kind}, ptr {address}" + ", !invariant.load !0" * fixed)

    def put(self, address: str, word: Word) -> None:
        self.do(f"store i64 {word}, ptr {address}")

    def add(self, address: str, word: Word) -> None:
        self.do(f"call void @add(ptr {address}, i64 {word})")

    def cell(self, *key: Hashable) -> str:
        """Return the address of a word of this call, which starts at 0."""
        return self.cells.setdefault(key, f"%c{len(self.cells)}")

    def meter(self, helper: str) -> None:
        self.do(f"call void @{helper}(ptr %m, ptr %frame, i64 {self.load('%live')})")

    @contextmanager
    def when(self, test: str, rare: bool = False) -> Iterator[None]:
        then, after = self.name("then"), self.name("after")
        self.do(f"br i1 {test}, label %{then}, label %{after}" + ", !prof !1" * rare)
        self.label(then)
        try:
            yield
        finally:
            self.do(f"br label %{after}")
            self.label(after)

    @contextmanager
    def repeating(self) -> Iterator[str]:
        """Write a loop with no end but a jump to the label that is yielded."""
        again, done = self.name("again"), self.name("done")
        self.do(f"br label %{again}")
        self.label(again)
        try:
            yield done
        finally:
            self.do(f"br label %{again}")
            self.label(done)

    def leave_if(self, test: str, label: str) -> None:
        stay = self.name("stay")
        self.do(f"br i1 {test}, label %{label}, label %{stay}")
        self.label(stay)

    def report(self, reason: Reason, detail: int, values: Iterable[Value]) -> None:
        """Hand control, and some values, to Python."""
        for k, value in enumerate(values):
            if k == MAX_OUTPUTS:
                raise Uncovered(f"more than {MAX_OUTPUTS} values at once")
            if of_family(value.type, Family.FUNCTION, Family.PARTIAL, Family.CERTIFICATE):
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
        fixed = not of_family(sequence.type, Family.HEAP)
        return self.load(self.at(self.pointer(sequence.word), field), fixed, kind)
