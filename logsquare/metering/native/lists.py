"""Making and changing lists, tuples and deques in native code, and writing to an input."""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable, Iterable

from logsquare.metering.native.kinds import Family, Kind, Uncovered
from logsquare.metering.native.memory import At, Field
from logsquare.metering.native.runtime.blocks import Word
from logsquare.metering.native.sequences import Sequences
from logsquare.metering.native.writer import NOT_FOR_ARRAYS, WRITES, Value, of_family, ordered
from logsquare.metering.tapes import BorrowedTape

_STORABLE = Family.NUMBER, Family.FLOAT, Family.CHARACTER, Family.SYMBOL, Family.FIXED, Family.HEAP
_FAR = 1 << 62


class Lists(Sequences):
    def build(self, kind: Kind, items: Iterable[Value] = ()) -> Value:
        self.unit.note("heap", self.function)
        made = self.value(self.run("new", "%m"), kind)
        for place, item in enumerate(items):
            self.append(made, item, place * kind.by_place)
        return made

    def record(self, python: type, operands: tuple[Value, ...], keywords: tuple[str, ...]) -> Value:
        names = python._fields  # type: ignore[attr-defined]
        given = dict(
            zip([*names[: len(operands) - len(keywords)], *keywords], operands, strict=False)
        )
        if len(operands) != len(names) or set(given) != set(names):
            raise Uncovered(f"a {python.__name__} that is not given every field")
        return self.build(self.kinds.tuple(python, len(names)), tuple(given[n] for n in names))

    def admit(self, container: Value, item: Value, position: int = 0) -> None:
        stored = of_family(item.type, *_STORABLE)
        if strange := ordered(item.type - stored):
            raise Uncovered(f"{strange[0].family.value} inside a container")
        if of_family(item.type, Family.HEAP):
            self.unit.note("nests")
            self.unit.note("heap", self.function)
        for kind in container.type:
            self.unit.grow(kind.items[position], item.type)

    def append(self, sequence: Value, item: Value, position: int = 0) -> None:
        self.admit(sequence, item, position)
        self.run("append", "%m", sequence.word, item.word, item.tag)

    def changing(self, value: Value, use: str, *pythons: type) -> Value:
        """Return a list that is about to change. An input is charged from its first write."""
        value = self.narrow(value, lambda kind: kind.python in (pythons or (list, deque)), use)
        if any(of_family(kind.items[0], Family.HEAP) for kind in value.type):
            self.unit.note("heap", self.function)
        if inputs := of_family(value.type, Family.FIXED):
            if any(kind.python is not list or not kind.counted for kind in inputs):
                raise Uncovered("a write to this input")
            for fact in (WRITES,), (NOT_FOR_ARRAYS,), *((WRITES, kind) for kind in inputs):
                self.unit.note(*fact)
            with self.when(self.is_unwritten(value), rare=True):
                self.scan(value)
                self.run("take_over", "%m", value.word)
        return value

    def set_item(self, sequence: Value, index: Value, item: Value) -> None:
        if any(kind.python is BorrowedTape for kind in sequence.type):
            self._write(sequence, index, self.number(item, "a borrowed cell"))
            return
        sequence = self.changing(sequence, "assignment")
        self.admit(sequence, item)
        place = self.place(sequence, index, "a[b] = 0")
        self.meter("check")
        self.run("replace", "%m", sequence.word, place, item.word, item.tag)

    def _write(self, tape: Value, index: Value, item: Value) -> None:
        tape = self.narrow(tape, lambda kind: kind.python is BorrowedTape, "assignment")
        place = self.place(tape, index, "a[b] = 0")
        too_wide = self.test("uge", item.word, self.header(tape, Field.COUNT))
        self.stop_if(too_wide, "a value does not fit a borrowed cell")
        self.put(self.at(self.header(tape, Field.WORDS, "ptr"), place), item.word)

    def pop(self, sequence: Value, index: Value, source: str) -> Value:
        item = self.cell_at(sequence, place := self.place(sequence, index, source))
        self.meter("check")
        self.run("delete", "%m", sequence.word, place)
        return item

    def extend(self, sequence: Value, source: Value, *places: Word) -> None:
        """Append all of another's items, or from a start so many, a step apart. None is read."""
        self.admit(sequence, Value(0, 0, set().union(*(x for k in source.type for x in k.items))))
        self.run("extend", "%m", sequence.word, source.word, *places or (0, self.length(source), 1))

    def list_method(self, name: str, owner: Value, given: list[Value]) -> Value:
        use, first = f".{name}", self.integer(0)
        match name, given:
            case "append", [item]:
                self.append(self.changing(owner, use), item)
            case ("appendleft", [item]) | ("insert", [_, item]):
                owner = self.changing(owner, use, deque if len(given) == 1 else list)
                self.admit(owner, item)
                place = self.number(given[0], use) if given[1:] else first
                self.run("insert", "%m", owner.word, place.word, item.word, item.tag)
            case "extend", [source]:
                owner, source = self.changing(owner, use), self.ordinary(source, use)
                self.count_reads(source, self.length(source))
                self.extend(owner, source)
            case "pop", []:
                return self.pop(self.changing(owner, use), self.integer(-1), "a.pop()")
            case "pop", [index]:
                return self.pop(self.changing(owner, use, list), index, "a.pop(b)")
            case "popleft", []:
                return self.pop(self.changing(owner, use, deque), first, "a.popleft()")
            case "reverse", []:
                self.run("reverse", "%m", self.changing(owner, use).word)
            case "copy", []:
                owner = self.narrow(owner, lambda kind: kind.python is list, use)
                self.scan(owner)
                return self.joined_lists(self.origin, owner, scanned=False)
            case "index" | "remove", [item]:
                own = self.narrow(
                    owner, lambda k: k.family is Family.HEAP and k.python is list, use
                )
                found = self.run("position", "%m", own.word, item.word, item.tag)
                self.stop_if(self.test("slt", found, 0), "an item is missing")
                if name == "index":
                    self.scan(item)
                    return self.integer(found)
                self.pop(own, self.integer(found), "")
            case _:
                raise Uncovered(f"{use}()")
        return self.value(0, self.kinds.none)

    def ordinary(self, value: Value, use: str) -> Value:
        """Return a sequence whose items can be copied in their order."""
        self.unit.note(NOT_FOR_ARRAYS)
        return self.narrow(self.sequence(value, use), lambda k: k.python is not frozenset, use)

    def joined_lists(self, origin: Hashable, *parts: Value, scanned: bool = True) -> Value:
        parts = tuple(self.narrow(each, lambda kind: kind.python is list, "+") for each in parts)
        made = self.build(self.kinds.heap(list, origin))
        for part in parts:
            self.extend(made, self.ordinary(part, "+"))
        for part in parts * scanned:
            self.scan(part)
        return made

    def repeat(self, items: Value, times: Value, kind: Kind) -> Value:
        self.unit.note("heap", self.function)
        made = self.value(self.run("repeated", "%m", items.word, times.word), kind)
        self.admit(made, Value(0, 0, set().union(*(k.items[0] for k in items.type))))
        if any(each.counted for each in items.type):
            self.unit.note(NOT_FOR_ARRAYS)
        return made

    def slice_places(self, sequence: Value, bounds: list[Value]) -> tuple[Word, Word, Word]:
        """Return where a slice starts, how many items it has, and its step."""

        def word(bound: Value, otherwise: Word) -> Word:
            bound = self.narrow(bound, lambda k: k.numeric or k is self.kinds.none, "a slice")
            return self.choose(self.has(bound, {self.kinds.none}), otherwise, bound.word)

        length, step = self.length(sequence), word(bounds[2], 1)
        self.stop_if(self.test("ugt", self.op("sub", self.magnitude(step), 1), _FAR), "a step is 0")
        up = self.test("sgt", step, 0)
        ends = self.choose(up, -_FAR, _FAR), self.choose(up, _FAR, -_FAR)
        start, stop = (
            self.run("end_of_slice", word(bound, end), length, step)
            for bound, end in zip(bounds[:2], ends, strict=True)
        )
        return start, self.run("turns", start, stop, step), step

    def list_slice(self, sequence: Value, bounds: list[Value]) -> Value:
        sequence = self.narrow(
            self.ordinary(sequence, "a slice"), lambda k: k.python is list, "a slice"
        )
        places = self.slice_places(sequence, bounds)
        self.scan(sequence, places[1])
        made = self.build(self.kinds.heap(list, self.origin))
        self.extend(made, sequence, *places)
        return made

    def arrange(self, items: Value, keys: Value, reverse: Value) -> None:
        items, keys = self.changing(items, "sorting", list), self.sequence(keys, "sorting")
        self.run("arrange", "%m", items.word, keys.word, self.choose(self.truth(reverse), -1, 1))

    def is_given(self, value: Value) -> str:
        """Is it an input whose length can be found again? None is, once any was written to."""
        given = self.has(value, {kind for kind in value.type if kind.given})
        if (WRITES,) not in self.unit.facts or given == "false":
            return given
        return self.either([given, self.test("eq", self.load(self.at("%m", At.WRITTEN)), 0)], "and")
