"""Dicts and sets in native code. A set is never gone through, since its order is Python's own."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from logsquare.metering.native.kinds import VIEW, Family, Uncovered
from logsquare.metering.native.lists import Lists
from logsquare.metering.native.memory import Field
from logsquare.metering.native.runtime.blocks import Word
from logsquare.metering.native.writer import Value, of_family

_VIEWS = {"keys": (0,), "values": (1,), "items": (0, 1)}


def is_table(value: Value) -> bool:
    return any(kind.table for kind in value.type)


class Tables(Lists):
    def table(self, value: Value, use: str, *pythons: type) -> Value:
        return self.narrow(value, lambda k: k.table and k.python in (pythons or (dict, set)), use)

    def build_table(self, python: type, origin: Hashable, items: Sequence[Value]) -> Value:
        self.unit.note("heap", self.function)
        made = self.value(self.run("new_table", "%m"), self.kinds.heap(python, origin))
        for k in range(0, len(items), 2 if python is dict else 1):
            if python is dict and k:  # Python charges a display only for the keys that last.
                again = self.test("sge", self.find(made, items[k]), 0)
                self.stop_if(again, "a key is given twice")
            self.store(made, *items[k : k + 1 + (python is dict)])
        return made

    def find(self, table: Value, key: Value) -> Word:
        return self.run("look_up", "%m", table.word, key.word, key.tag)

    def store(self, table: Value, key: Value, value: Value | None = None) -> None:
        self.admit(table, key, 0)
        if value is not None:
            self.admit(table, value, 1)
        self.meter("check")
        self.run("store", "%m", table.word, key.word, key.tag, *(value or (0, 0))[:2])

    def half(self, table: Value, place: Word, half: int) -> Value:
        """Take the key, or with 1 the value, of the pair at some place."""
        kinds = set().union(*(kind.items[half] for kind in table.type))
        return self.stored_at(table, self.op("add", place, half), kinds)

    def present(self, table: Value, key: Value) -> Word:
        self.stop_if(self.test("slt", place := self.find(table, key), 0), "a key is missing")
        return place

    def take_out(self, table: Value, place: Word) -> None:
        self.unit.note("heap", self.function)
        self.meter("check")
        self.run("take_out", "%m", table.word, place)

    def table_method(self, name: str, owner: Value, given: list[Value]) -> Value:
        none = self.value(0, self.kinds.none)
        match name, given:
            case "add", [key]:
                self.store(self.table(owner, ".add", set), key)
            case "remove", [key]:
                self.take_out(owner := self.table(owner, ".remove", set), self.present(owner, key))
            case "discard", [key]:
                place = self.find(owner := self.table(owner, ".discard", set), key)
                with self.when(self.test("sge", place, 0)):
                    self.take_out(owner, place)
            case "get" | "pop" | "setdefault", [key, *default] if len(default) < 2:
                return self._looked_up(name, self.table(owner, f".{name}", dict), key, default)
            case "keys" | "values" | "items", []:
                owner = self.table(owner, f".{name}", dict)
                kind = self.kinds.view(_VIEWS[name], frozenset(owner.type))
                view = self.value(self.run("new", "%m"), kind)
                self.unit.note("nests")
                self.run("append", "%m", view.word, owner.word, owner.tag)
                self.run("charge", "%m", view.word, -1)  # It has no cell, and only points.
                return view
            case _:
                raise Uncovered(f".{name}()")
        return none

    def _looked_up(self, name: str, table: Value, key: Value, default: list[Value]) -> Value:
        other = [*default, self.value(0, self.kinds.none)][0]
        place = self.present(table, key) if name == "pop" and not default else self.find(table, key)

        def found() -> Value:
            value = self.half(table, place, 1)
            if name == "pop":
                self.take_out(table, place)
            return value

        def missing() -> Value:
            if name == "setdefault":
                self.store(table, key, other)
            return other

        if name == "pop" and not default:
            return found()
        result = self.one_of((self.test("sge", place, 0), found), ("true", missing))
        for argument in [key, *default] * (name == "get"):
            self.scan(argument)
        return result

    def viewed(self, items: Value) -> tuple[Value, tuple[int, ...]]:
        """Return the dict that a loop goes through, and which halves of each pair it takes."""
        views = {kind.value for kind in of_family(items.type, Family.HEAP) if kind.python is VIEW}
        if not views:
            return self.table(items, "a loop", dict), (0,)
        if len(views) > 1:
            raise Uncovered("a loop over several kinds of view")
        view = self.narrow(items, lambda kind: kind.python is VIEW, "a loop")
        return self.stored_at(view, 0, set().union(*(k.items[0] for k in view.type))), views.pop()

    def changes(self, table: Value) -> str:
        return self.header(table, Field.CHANGES)
