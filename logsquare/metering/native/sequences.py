"""Lists, tuples, inputs and tapes in native code, and the tests that any value can be put to."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from contextlib import contextmanager

from logsquare.metering.native.kinds import Family, Kind, Type, Uncovered
from logsquare.metering.native.memory import At, Field
from logsquare.metering.native.numbers import Numbers
from logsquare.metering.native.writer import NOT_FOR_ARRAYS, Value, Word, of_family, ordered
from logsquare.metering.tapes import BorrowedTape

_STORABLE = Family.NUMBER, Family.CHARACTER, Family.SYMBOL, Family.FIXED


def _atomic(kind: Kind) -> bool:
    """Are two values of such kinds equal just when their words are, and both are numbers or not?"""
    text = kind.family is Family.FIXED and kind.python is str and not kind.counted
    return text or kind.family in (Family.NUMBER, Family.CHARACTER, Family.SYMBOL)


class Sequences(Numbers):
    def bits(self, value: Value) -> tuple[Word, Word]:
        """Return what a value costs by itself: its width, and 1 if it is a negative integer."""
        varies = any(kind.bits is None and not kind.sequence for kind in value.type)
        own = self.width(value.word) if varies else 0
        parts = any(kind.bits is None and kind.sequence for kind in value.type)
        part = self.load(self.at("%m", At.PART_BITS), fixed=True) if parts else 0
        width = self.by_kind(
            value, lambda kind: (part if kind.sequence else own) if kind.bits is None else kind.bits
        )
        if self.kinds.int not in value.type:
            return width, 0
        sign = self.op("lshr", value.word, 63)
        return width, self.choose(self.has(value, {self.kinds.int}), sign, 0)

    def truth(self, value: Value) -> str:
        if isinstance(value.word, int) and value.type <= {self.kinds.int, self.kinds.bool}:
            return "true" if value.word else "false"
        sized = {kind for kind in value.type if kind.sequence and not kind.by_place}
        length = self.cell(self.name("length"))
        if any(kind.counted for kind in sized):
            self.unit.note(NOT_FOR_ARRAYS)
        if sized:
            with self.when(self.has(value, sized)):
                self.put(length, self.header(value._replace(type=sized), Field.LENGTH))

        def word(kind: Kind) -> Word:
            if kind.family is Family.NUMBER:
                return value.word
            if kind.sequence:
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
        if all(kind.sequence and kind.python is not str for kind in kinds):
            return self._same_items(left, right)
        texts = {kind.python for kind in kinds if issubclass(kind.python, str)}
        if not all(map(_atomic, kinds)) or len(texts) > 1:
            raise Uncovered("== between these values")
        numbers = {kind for kind in kinds if kind.numeric}
        both = self.either([self.has(left, numbers), self.has(right, numbers)], "and")
        alike = (
            "true"
            if kinds == numbers
            else self.either([both, self.test("eq", left.tag, right.tag)])
        )
        return self.either([alike, self.test("eq", left.word, right.word)], "and")

    def contains(self, item: Value, container: Value) -> str:
        container = self.narrow(container, lambda kind: kind.sequence and not kind.counted, "`in`")
        if any(kind.python is str for kind in container.type):
            item = self.character(item, "`in`")
        found = self.cell(self.name("found"))
        self.put(found, 0)
        with self.places(container) as k, self.when(self.equal(item, self.cell_at(container, k))):
            self.put(found, 1)
        return self.test("ne", self.load(found), 0)

    def sequence(self, value: Value, use: str) -> Value:
        return self.narrow(value, lambda kind: kind.sequence, use)

    def list(self, value: Value, use: str) -> Value:
        return self.narrow(value, lambda k: k.family is Family.HEAP and k.python is list, use)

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
        fixed = not any(k.family is Family.HEAP or k.python is BorrowedTape for k in sequence.type)

        def part(field: Field) -> str:
            return self.load(self.at(self.header(sequence, field, "ptr"), place), fixed)

        item = self.typed(part(Field.WORDS), kinds, lambda: part(Field.TAGS))
        if counted := {kind for kind in sequence.type if kind.counted}:
            cells = {kind for kind in kinds if not kind.sequence}
            is_read = self.either([self.has(sequence, counted), self.has(item, cells)], "and")
            self.add(self.at("%m", At.READS), self.choose(is_read, 1, 0))
        return item

    def item(self, sequence: Value, index: Value) -> Value:
        sequence = self.narrow(sequence, lambda k: k.sequence and k.python is not frozenset, "[]")
        return self.cell_at(sequence, self._place(sequence, index, "a[b]"))

    def field(self, record: Value, name: str) -> Value:
        record = self.narrow(record, lambda k: name in getattr(k.python, "_fields", ()), f".{name}")
        places = {kind.python._fields.index(name) for kind in record.type}  # type: ignore[attr-defined]
        if len(places) > 1:
            raise Uncovered(f".{name} of several classes")
        return self.cell_at(record, places.pop())

    def unpack(self, sequence: Value, count: int) -> Iterator[Value]:
        sequence = self.sequence(sequence, "unpacking")
        wrong = self.test("ne", self.length(sequence), count)
        self.stop_if(wrong, "unpacking failed", f"[{'_, ' * count}] = a", sequence)
        return (self.cell_at(sequence, place) for place in range(count))

    @contextmanager
    def places(self, sequence: Value) -> Iterator[str]:
        """Loop over the places of a sequence, as a built-in does: in no steps, but burning fuel."""
        counter = self.cell(self.name("place"))
        self.put(counter, 0)
        self.do(f"call void @burn(ptr %m, i64 {self.op('shl', self.length(sequence), 6)})")
        with self.repeating() as done:
            place = self.load(counter)
            self.leave_if(self.test("sge", place, self.length(sequence)), done)
            self.put(counter, self.op("add", place, 1))
            yield place

    def build(self, kind: Kind, items: Iterator[Value] | tuple[Value, ...]) -> Value:
        made = self.value(
            self.let(f"ptrtoint ptr {self.let('call ptr @new(ptr %m)')} to i64"), kind
        )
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

    def append(self, sequence: Value, item: Value, position: int = 0) -> None:
        self._admit(sequence, item, position)
        target = self.pointer(sequence.word)
        self.do(f"call void @append(ptr %m, ptr {target}, i64 {item.word}, i64 {item.tag})")
        self._charge(sequence, self._cost(item))
        if inner := of_family(item.type, Family.HEAP):
            self.unit.note("nests")
            with self.when(self.has(item, inner)):
                pointers = f"ptr {target}, i64 {position}, ptr {self.pointer(item.word)}"
                self.do(f"call void @nest(ptr %m, {pointers})")

    def pop(self, sequence: Value) -> Value:
        length = self.length(sequence)
        self.stop_if(self.test("eq", length, 0), "a list is empty", "a.pop()", sequence)
        last = self.op("sub", length, 1)
        item = self.cell_at(sequence, last)
        self.meter("check")
        self.put(self.at(self.pointer(sequence.word), Field.LENGTH), last)
        self._charge(sequence, self.op("sub", 0, self._cost(item)))
        return item

    def set_item(self, sequence: Value, index: Value, item: Value) -> None:
        if any(kind.python is BorrowedTape for kind in sequence.type):
            self._write(sequence, index, self.number(item, "a borrowed cell"))
            return
        sequence = self.list(sequence, "assignment")
        self._admit(sequence, item, 0)
        place = self._place(sequence, index, "a[b] = 0")
        change = self.op("sub", self._cost(item), self._cost(self.cell_at(sequence, place)))
        self.meter("check")
        target = self.pointer(sequence.word)
        self.do(f"call void @put(ptr {target}, i64 {place}, i64 {item.word}, i64 {item.tag})")
        self._charge(sequence, change)

    def _write(self, tape: Value, index: Value, item: Value) -> None:
        tape = self.narrow(tape, lambda kind: kind.python is BorrowedTape, "assignment")
        place = self._place(tape, index, "a[b] = 0")
        too_wide = self.test("uge", item.word, self.header(tape, Field.COUNT))
        self.stop_if(too_wide, "a value does not fit a borrowed cell")
        self.put(self.at(self.header(tape, Field.WORDS, "ptr"), place), item.word)

    def repeat(self, items: Value, times: Value, origin: Hashable) -> Value:
        left, result = self.cell(self.name("times")), self.build(self.kinds.list(origin), ())
        total = self.checked("*", times.word, self.length(items))
        self.stop_if(self.test("sgt", total, 1 << 27), "a list is very long")
        self.put(left, self.choose(self.test("eq", total, 0), 0, times.word))
        with self.repeating() as done:
            self.leave_if(self.test("sle", self.load(left), 0), done)
            self.add(left, -1)
            with self.places(items) as place:
                self.append(result, self.cell_at(items, place))
        return result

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

    def _place(self, sequence: Value, index: Value, source: str) -> Word:
        index, length = self.number(index, "an index"), self.length(sequence)
        place: Word = index.word
        if isinstance(place, int) and isinstance(length, int) and -length <= place < length:
            return place % length
        if not isinstance(place, int) or place < 0:
            place = self.op("add", place, self.choose(self.test("slt", place, 0), length, 0))
        self.stop_if(self.test("uge", place, length), "an index is wrong", source, sequence, index)
        return place

    def _admit(self, sequence: Value, item: Value, position: int) -> None:
        nests = position < 63 and all(kind.by_place for kind in sequence.type)
        allowed = of_family(item.type, *_STORABLE, *[Family.HEAP] * nests)
        if strange := ordered(item.type - allowed):
            raise Uncovered(f"{strange[0].family.value} inside a {'tuple' if nests else 'list'}")
        for kind in sequence.type:
            self.unit.grow(kind.items[position], item.type)

    def _cost(self, item: Value) -> str:
        return self.op("add", self.op("add", *self.bits(item)), 1)

    def _charge(self, sequence: Value, bits: Word) -> None:
        self.do(f"call void @charge(ptr %m, ptr {self.pointer(sequence.word)}, i64 {bits})")

    def _same_items(self, left: Value, right: Value) -> str:
        kinds = left.type | right.type
        families = {tuple if issubclass(kind.python, tuple) else kind.python for kind in kinds}
        if any(kind.counted for kind in kinds) or families not in ({tuple}, {list}):
            raise Uncovered("== between these values")
        same = self.cell(self.name("same"))
        self.put(same, 0)
        with self.when(self.test("eq", self.length(left), self.length(right))):
            self.put(same, 1)
            with self.places(left) as place:
                pair = self.cell_at(left, place), self.cell_at(right, place)
                if not all(map(_atomic, pair[0].type | pair[1].type)):
                    raise Uncovered("== between nested tuples")
                with self.when(self.negated(self.equal(*pair))):
                    self.put(same, 0)
        return self.test("ne", self.load(same), 0)
