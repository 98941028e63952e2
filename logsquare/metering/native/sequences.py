"""Reading sequences, inputs and tapes in native code, and the tests that apply to any value."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from logsquare.metering.native.floats import Floats, has_float
from logsquare.metering.native.kinds import VIEW, Family, Kind, Type, Uncovered
from logsquare.metering.native.memory import At, Field
from logsquare.metering.native.numbers import ORDERS
from logsquare.metering.native.runtime.blocks import Word
from logsquare.metering.native.writer import NOT_FOR_ARRAYS, WRITES, Value, ordered
from logsquare.metering.tapes import BorrowedTape

_RANGE_BITS = (0, 26), (26, 28), (54, 10)


def _atomic(kind: Kind) -> bool:
    """Are two values of such kinds equal just when their words are, and both are numbers or not?"""
    text = kind.family is Family.FIXED and kind.python is str and not kind.counted
    return text or kind.family in (Family.NUMBER, Family.CHARACTER, Family.SYMBOL)


class Sequences(Floats):
    def bits(self, value: Value) -> tuple[Word, Word]:
        """Return what a value costs by itself: its width, and 1 if it is a negative integer."""
        varies = any(kind.bits is None and not kind.sequence for kind in value.type)
        own = self.width(value.word) if varies else 0
        parts = any(kind.bits is None and kind.sequence for kind in value.type)
        part = self.load(self.at("%m", At.PART_BITS), fixed=True) if parts else 0
        ends: Word = 0
        for end in self.ends(value) if self.kinds.range in value.type else ():
            ends = self.op("add", ends, self.op("add", *self.bits(self.integer(end))))

        def width_of(kind: Kind) -> Word:
            if kind.bits is not None:
                return kind.bits
            return part if kind.sequence else ends if kind is self.kinds.range else own

        width = self.by_kind(value, width_of)
        if self.kinds.int not in value.type:
            return width, 0
        sign = self.op("lshr", value.word, 63)
        return width, self.choose(self.has(value, {self.kinds.int}), sign, 0)

    def range_of(self, bounds: list[Value]) -> Value:
        """A range is one word, with its start, stop and step side by side."""
        numbers = [self.number(each, "range").word for each in bounds]
        words = [*[0] * (len(numbers) == 1), *numbers, 1][:3]
        packed: Word = 0
        for word, (low, size) in zip(words, _RANGE_BITS, strict=True):
            packed = self.op(
                "or", packed, self.op("shl", self.op("and", word, (1 << size) - 1), low)
            )
        made = self.value(packed, self.kinds.range)
        lost = [self.test("ne", a, b) for a, b in zip(words, self.ends(made), strict=True)]
        self.stop_if(self.either([*lost, self.test("eq", words[2], 0)]), "a range is unusual")
        return made

    def ends(self, value: Value) -> list[Word]:
        tops = ((self.op("shl", value.word, 64 - low - size), size) for low, size in _RANGE_BITS)
        return [self.op("ashr", top, 64 - size) for top, size in tops]

    def truth(self, value: Value) -> str:
        if isinstance(value.word, int) and value.type <= {self.kinds.int, self.kinds.bool}:
            return "true" if value.word else "false"
        if any(kind.python is VIEW or kind is self.kinds.range for kind in value.type):
            raise Uncovered("a test of a range or a view")
        sized = {kind for kind in value.type if (kind.sequence or kind.table) and not kind.by_place}
        length = self.cell(self.name("length"))
        if any(kind.counted for kind in sized):
            self.unit.note(NOT_FOR_ARRAYS)
        if sized:
            with self.when(self.has(value, sized)):
                self.put(length, self.header(value._replace(type=sized), Field.LENGTH))

        def word(kind: Kind) -> Word:
            if kind.family is Family.NUMBER:
                return value.word
            if kind is self.kinds.float:
                return self.op("shl", value.word, 1)
            if kind.sequence or kind.table:
                return self.load(length) if kind in sized else len(kind.items[:1])
            return int(bool(kind.value)) if kind.family is Family.SYMBOL else 1

        return self.test("ne", self.by_kind(value, word), 0)

    def identical(self, left: Value, right: Value) -> str:
        def single(kind: Kind) -> bool:
            plain = kind.family is Family.FUNCTION and kind.value.outer is None
            return plain or kind.family is Family.SYMBOL or kind is self.kinds.bool

        if not any(all(map(single, side.type)) for side in (left, right)):
            raise Uncovered("`is` between these values")
        if not left.type & right.type:
            return "false"
        tests = [self.test("eq", left.tag, right.tag)]
        if self.kinds.bool in left.type & right.type:
            self.unit.note(NOT_FOR_ARRAYS)
            tests.append(self.test("eq", left.word, right.word))
        return self.either(tests, "and")

    def equal(self, left: Value, right: Value) -> str:
        kinds = left.type | right.type
        if {self.kinds.none} in (left.type, right.type):
            return self.identical(left, right)
        if has_float(left, right) and all(k.numeric or k is self.kinds.float for k in kinds):
            return self.mixed_order("==", left, right)
        texts = {kind.python for kind in kinds if issubclass(kind.python, str)}
        if not all(map(_atomic, kinds)) or len(texts) > 1:
            return self.test("eq", self._compared(left, right, 0), 0)
        numbers = {kind for kind in kinds if kind.numeric}
        both = self.either([self.has(left, numbers), self.has(right, numbers)], "and")
        alike = (
            "true"
            if kinds == numbers
            else self.either([both, self.test("eq", left.tag, right.tag)])
        )
        return self.either([alike, self.test("eq", left.word, right.word)], "and")

    def ordered(self, sign: str, left: Value, right: Value) -> str:
        kinds = left.type | right.type
        if any(kind.sequence for kind in kinds):
            return self.test(ORDERS[sign], self._compared(left, right, 1), 0)
        return (self.mixed_order if has_float(left, right) else self.order)(sign, left, right)

    def _compared(self, left: Value, right: Value, ordering: int) -> Word:
        """Comparing an input with a sequence reads it, which only Python counts."""
        for one, other in (left, right), (right, left):
            alike = {k for k in other.type if k.sequence or (ordering and k.python is str)}
            given = self.has(one, {kind for kind in one.type if kind.counted and kind.given})
            if given == "true" and self.has(other, alike) == "true":
                raise Uncovered("a comparison of a whole input")
            if given != "false":
                self.unit.note(NOT_FOR_ARRAYS)
                self.stop_if(
                    self.either([given, self.has(other, alike)], "and"), "an input is compared"
                )
        return self.run("compare", "%m", *left[:2], *right[:2], ordering)

    def contains(self, item: Value, container: Value) -> str:
        container = self.sequence(container, "`in`")
        if any(kind.python in (bytes, range) for kind in container.type):
            raise Uncovered("`in` on this sequence")
        if any(kind.python is str for kind in container.type):
            item = self.character(item, "`in`")
        if any(kind.python is frozenset for kind in container.type):
            self.run("hashed", "%m", item.word, item.tag)
        place = self.run("position", "%m", container.word, item.word, item.tag)
        found = self.test("sge", place, 0)
        if any(kind.counted for kind in container.type):
            self.unit.note(NOT_FOR_ARRAYS)
            if any(kind.python not in (str, list, tuple) for kind in container.type):
                raise Uncovered("`in` on this input")
            self.scan(
                container, self.choose(found, self.op("add", place, 1), self.length(container))
            )
        return found

    def is_unwritten(self, value: Value, blank: bool = False) -> str:
        """Is it an input that has not been written to, so that taking its cells is reading?"""
        given = self.has(value, {k for k in value.type if k.counted and (k.given or blank)})
        written = {kind for kind in value.type if (WRITES, kind) in self.unit.facts}
        if not written:
            return given
        account = self.cell(self.name("account"))
        self.put(account, 0)
        with self.when(self.has(value, written)):
            self.put(account, self.header(value._replace(type=written), Field.PARENT))
        return self.either([given, self.test("eq", self.load(account), 0)], "and")

    def count_reads(self, source: Value, count: Word) -> None:
        """So many items of a sequence are taken. Those that are parts of an input are no reads."""
        for kind in ordered(kind for kind in source.type if kind.counted):
            cells = {not item.sequence for items in kind.items for item in items}
            reading = self.either([self.has(source, {kind}), self.is_unwritten(source)], "and")
            if len(cells) > 1:
                self.stop_if(reading, "an input has both cells and rows")
            elif cells == {True}:
                self.add(self.at("%m", At.READS), self.choose(reading, count, 0))

    def scan(self, value: Value, count: Word | None = None) -> None:
        """If it is an input, a built-in goes through it, or so much of it, and keeps its place."""
        if inputs := {kind for kind in value.type if kind.counted and kind.given}:
            with self.when(self.is_unwritten(value)):
                length = self.header(value._replace(type=inputs), Field.LENGTH)
                self.glance(self.choose(self.test("eq", length, 0), 0, self.width(length)))
                self.count_reads(value, length if count is None else count)

    def sequence(self, value: Value, use: str) -> Value:
        """Return a value that has cells. A character is laid out as a string of one."""
        character, letter = self.kinds.character, self.kinds.letter
        value = self.narrow(value, lambda kind: kind.sequence or kind is character, use)
        if character not in value.type:
            return value
        self.scratch.append(room := self.name("%letter"))
        start, is_one = self.let(f"ptrtoint ptr {room} to i64"), self.has(value, {character})
        words = 1, self.op("add", start, 24), self.op("add", start, 32), value.word, character.tag
        for k, word in enumerate(words):
            self.put(self.at(room, k), word)
        word, tag = (
            self.choose(is_one, start, value.word),
            self.choose(is_one, letter.tag, value.tag),
        )
        return Value(word, tag, value.type - {character} | {letter})

    def length(self, sequence: Value) -> Word:
        sizes = {len(kind.items) if kind.by_place else None for kind in sequence.type}
        size = sizes.pop()
        return self.header(sequence, Field.LENGTH) if sizes or size is None else size

    def cell_at(self, sequence: Value, place: Word) -> Value:
        """Take an item from a place that is known to exist, and count the read if it is one."""
        kinds: Type = set()
        for kind in sequence.type:
            if kind.by_place and isinstance(place, int):
                kinds = kinds.union(*kind.items[place : place + 1])
            else:
                kinds = kinds.union(*kind.items)
        item = self.stored_at(sequence, place, kinds)
        if any(kind.counted for kind in sequence.type):
            cells = self.has(item, {kind for kind in kinds if not kind.sequence})
            is_read = self.either([self.is_unwritten(sequence, blank=True), cells], "and")
            self.add(self.at("%m", At.READS), self.choose(is_read, 1, 0))
        return item

    def stored_at(self, container: Value, place: Word, kinds: Type) -> Value:
        fixed = self.is_still(container) and not any(
            k.python is BorrowedTape for k in container.type
        )

        def part(field: Field) -> str:
            return self.load(self.at(self.header(container, field, "ptr"), place), fixed)

        return self.typed(part(Field.WORDS), kinds, lambda: part(Field.TAGS))

    def item(self, sequence: Value, index: Value) -> Value:
        sequence = self.narrow(
            self.sequence(sequence, "[]"), lambda k: k.python is not frozenset, "[]"
        )
        return self.cell_at(sequence, self.place(sequence, index, "a[b]"))

    def field(self, record: Value, name: str) -> Value:
        record = self.narrow(record, lambda k: name in getattr(k.python, "_fields", ()), f".{name}")
        places = {kind.python._fields.index(name) for kind in record.type}  # type: ignore[attr-defined]
        if len(places) > 1:
            raise Uncovered(f".{name} of several classes")
        return self.cell_at(record, places.pop())

    def unpack(self, sequence: Value, count: int) -> Iterator[Value]:
        sequence = self.sequence(sequence, "unpacking")
        wrong = self.test("ne", self.length(sequence), count)
        shown = (
            (f"[{'_, ' * count}] = a", sequence) if self.kinds.letter not in sequence.type else ()
        )
        self.stop_if(wrong, "unpacking failed", *shown)
        return (self.cell_at(sequence, place) for place in range(count))

    @contextmanager
    def places(self, sequence: Value) -> Iterator[str]:
        """Loop over the places of a sequence, as a built-in does: in no steps, but burning fuel."""
        counter = self.cell(self.name("place"))
        self.put(counter, 0)
        self.run("burn", "%m", self.op("shl", self.length(sequence), 6))
        with self.repeating() as done:
            place = self.load(counter)
            self.leave_if(self.test("sge", place, self.length(sequence)), done)
            self.put(counter, self.op("add", place, 1))
            yield place

    def matrix_bit(self, matrix: Value, row: Value, column: Value) -> Value:
        row, column, base = (
            self.number(row, "a row"),
            self.number(column, "a column"),
            self.pointer(matrix.word),
        )
        data, rows, columns, stride = (self.load(self.at(base, k), fixed=True) for k in range(4))
        outside = [self.test("uge", row.word, rows), self.test("uge", column.word, columns)]
        self.stop_if(self.either(outside), "a read is off the tape", "a(b, c)", matrix, row, column)
        return self.integer(
            self._bit(data, self.op("add", self.op("mul", row.word, stride), column.word))
        )

    def read_once(self, tape: Value, count: Value) -> Value:
        tape = self.narrow(tape, lambda kind: kind.family is Family.CERTIFICATE, ".read")
        wanted, base = self.number(count, ".read").word, self.pointer(tape.word)
        self.stop_if(self.test("ugt", wanted, 62), "too many bits are read at once")
        head, word = self.at(base, 2), self.cell(self.name("word"))
        end = self.op("add", self.load(head), wanted)
        enough = self.test("sle", end, self.load(self.at(base, 1)))
        self.put(word, 0)
        with self.when(enough), self.repeating() as done:
            self.leave_if(self.test("eq", self.load(head), end), done)
            bit = self._bit(self.load(base), self.load(head))
            self.put(word, self.op("or", self.op("shl", self.load(word), 1), bit))
            self.add(head, 1)
        tag = self.choose(enough, self.kinds.int.tag, self.kinds.none.tag)
        return Value(self.load(word), tag, {self.kinds.int, self.kinds.none})

    def _bit(self, data: str, position: Word) -> str:
        self.add(self.at("%m", At.READS), 1)
        offset = self.op("lshr", position, 3)
        address = self.let(f"getelementptr i8, ptr {self.pointer(data)}, i64 {offset}")
        byte = self.let(f"zext i8 {self.load(address, True, 'i8')} to i64")
        return self.op("and", self.op("lshr", byte, self.op("and", position, 7)), 1)

    def place(self, sequence: Value, index: Value, source: str) -> Word:
        index, length = self.number(index, "an index"), self.length(sequence)
        place: Word = index.word
        if isinstance(place, int) and isinstance(length, int) and -length <= place < length:
            return place % length
        if not isinstance(place, int) or place < 0:
            place = self.op("add", place, self.choose(self.test("slt", place, 0), length, 0))
        shown = (source, sequence, index) if self.kinds.letter not in sequence.type else ()
        self.stop_if(self.test("uge", place, length), "an index is wrong", *shown)
        return place
