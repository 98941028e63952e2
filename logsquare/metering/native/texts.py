"""Strings that native code makes. One of a single character is that character, as in Python."""

from __future__ import annotations

from logsquare.metering.native.kinds import Family, Kind, Uncovered
from logsquare.metering.native.memory import Field
from logsquare.metering.native.tables import Tables
from logsquare.metering.native.writer import Value


def _is_text(kind: Kind) -> bool:
    return kind.python is str


def has_text(value: Value) -> bool:
    return any(map(_is_text, value.type))


class Texts(Tables):
    def string(self, value: Value, use: str) -> Value:
        return self.narrow(value, _is_text, use)

    def finished(self, made: Value) -> Value:
        """Return a new string. What is too short to be a container is not charged as one."""
        length = self.length(made)

        def character() -> Value:
            self.run("charge", "%m", made.word, self.op("sub", 0, self.header(made, Field.BITS)))
            return self.cell_at(made, 0)

        return self.one_of(
            (self.test("sgt", length, 1), lambda: made),
            (self.test("eq", length, 1), character),
            ("true", lambda: self.constant("")),
        )

    def joined_texts(self, *parts: Value, by_sign: bool = True) -> Value:
        """`+` gives back a string itself if the other is empty; `join` does if it is alone."""
        texts = [self.string(each, "+") for each in parts]
        cells = [self.sequence(each, "+") for each in texts]

        def fresh() -> Value:
            made = self.build(self.kinds.text)
            for each in cells:
                self.extend(made, each)
            return self.finished(made)

        if not by_sign:
            return texts[0] if len(texts) == 1 else fresh()
        result = self.one_of(
            (self.test("eq", self.length(cells[0]), 0), lambda: texts[1]),
            (self.test("eq", self.length(cells[1]), 0), lambda: texts[0]),
            ("true", fresh),
        )
        for each in texts:
            self.scan(each)
        return result

    def grown_text(self, old: Value, more: Value, held: str) -> Value:
        """`s += more`, where nothing else refers to s. It is charged as the copy it saves."""
        old, more = self.string(old, "+"), self.string(more, "+")
        own, cells = self.value(old.word, self.kinds.text), self.sequence(more, "+")
        alone = self.cell(self.name("alone"))
        self.put(alone, 0)
        plain = self.negated(self.has(more, {kind for kind in more.type if kind.counted}))
        mine = [self.has(old, {self.kinds.text}), self.test("eq", old.word, held), plain]
        with self.when(self.either([*mine, self.test("sgt", self.length(cells), 0)], "and")):
            self.put(alone, self.choose(self.test("eq", self.header(own, Field.COUNT), 1), 1, 0))

        def in_place() -> Value:
            before = self.header(own, Field.BITS)
            self.extend(own, cells)
            self.glance(before)
            return own

        return self.one_of(
            (self.test("ne", self.load(alone), 0), in_place),
            ("true", lambda: self.joined_texts(old, more)),
        )

    def text_slice(self, whole: Value, bounds: list[Value]) -> Value:
        cells = self.sequence(whole := self.string(whole, "a slice"), "a slice")
        _, count, step = places = self.slice_places(cells, bounds)

        def part() -> Value:
            with self.when(self.test("sgt", count, 0)):
                self.scan(whole, count)
            self.extend(made := self.build(self.kinds.text), cells, *places)
            return self.finished(made)

        same = [self.test("eq", count, self.length(cells)), self.test("eq", step, 1)]
        return self.one_of((self.either(same, "and"), lambda: whole), ("true", part))

    def repeated_text(self, text: Value, times: Value) -> Value:
        cells = self.sequence(text := self.string(text, "*"), "*")
        result = self.one_of(
            (self.test("eq", times.word, 1), lambda: text),
            ("true", lambda: self.finished(self.repeat(cells, times, self.kinds.text))),
        )
        self.scan(text)
        return result

    def written(self, value: Value) -> Value:
        """`str` or `format` of a string or an integer."""
        value = self.narrow(value, lambda kind: _is_text(kind) or kind is self.kinds.int, "str")

        def number() -> Value:
            self.unit.note("heap", self.function)
            made = self.run("digits", "%m", value.word, self.kinds.character.tag)
            return self.finished(self.value(made, self.kinds.text))

        self.scan(value)
        whole = self.has(value, {self.kinds.int})
        return self.one_of(
            (whole, number),
            ("true", lambda: self.string(value, "str")) if has_text(value) else ("false", number),
        )

    def join(self, between: Value, parts: Value) -> Value:
        if any(kind.counted for kind in between.type | parts.type):
            raise Uncovered(".join() of an input")
        between = self.sequence(self.string(between, ".join"), ".join")
        parts = self.narrow(parts, lambda k: k.family is Family.HEAP and k.python is list, ".join")

        def fresh() -> Value:
            made = self.build(self.kinds.text)
            with self.places(parts) as place:
                with self.when(self.test("sgt", place, 0)):
                    self.extend(made, between)
                self.extend(
                    made, self.sequence(self.string(self.cell_at(parts, place), ".join"), ".join")
                )
            return self.finished(made)

        alone = self.test("eq", self.length(parts), 1)
        return self.one_of(
            (alone, lambda: self.string(self.cell_at(parts, 0), ".join")), ("true", fresh)
        )
