"""The variables of a native call, and what they are charged. It mirrors `python/worktape.py`."""

from __future__ import annotations

from collections.abc import Hashable

from logsquare.metering.code import Atom, Constant, Temporary, Variable
from logsquare.metering.library import FOLDER
from logsquare.metering.native.kinds import Family, Type, Uncovered
from logsquare.metering.native.memory import FRAME_BYTES, Field
from logsquare.metering.native.runtime.blocks import Word
from logsquare.metering.native.texts import Texts
from logsquare.metering.native.writer import Value, of_family


class Registers(Texts):
    """`%shared` holds the address of the outer call's, and then the variables that are captured."""

    @property
    def has_heap(self) -> bool:
        return ("heap", self.function) in self.unit.facts

    def type_of(self, place: Variable | Temporary) -> Type:
        key: Hashable = place if isinstance(place, Variable) else (self.function, place)
        return self.unit.types[key]

    def get(self, atom: Atom) -> Value:
        if isinstance(atom, Constant):
            return self.constant(atom.value)
        word, tag = self.cell("word", atom), self.cell("tag", atom)
        if isinstance(atom, Variable):
            if atom.owner is not self.function:
                word, tag = self._captured(atom)
            if atom not in atom.owner.parameters:
                self.stop_if(self.test("eq", self.load(tag), 0), f"{atom.name} has no value")
        return self.typed(self.load(word), self.type_of(atom), lambda: self.load(tag))

    def set(self, place: Variable | Temporary, value: Value) -> None:
        """Assign, without a charge."""
        self.unit.grow(self.type_of(place), value.type)
        if of_family(value.type, Family.HEAP):
            self.unit.note("heap", self.function)
        cells = [(self.cell("word", place), self.cell("tag", place))]
        if isinstance(place, Variable):
            if place.owner is not self.function:
                raise Uncovered("nonlocal")
            cells += [self._captured(place)] if place.captured else []
        for word, tag in cells:
            self.put(word, value.word)
            self.put(tag, value.tag)

    def charge(self, variable: Variable, value: Value) -> None:
        if self.kinds.sort in value.type:
            raise Uncovered("a method that is kept")
        self.unit.note("charged", variable)
        self.widen(variable, *self.bits(value))
        if of_family(self.type_of(variable), Family.HEAP):
            target = self.heap_pointer(value)
            if ("nests",) in self.unit.facts:
                self.widen(variable, self.run("pointing", "%m", target), 0)
            self._point(variable, target)

    def widen(self, variable: Variable, width: Word, sign: Word) -> None:
        self.unit.note("charged", variable)
        widths, signs = self.cell("width", variable), self.cell("sign", variable)
        before = self.op("add", self.load(widths), self.load(signs))
        self.put(widths, self.let(f"call i64 @llvm.smax.i64(i64 {self.load(widths)}, i64 {width})"))
        self.put(signs, self.op("or", self.load(signs), sign))
        self._show(variable, before, self.op("add", self.load(widths), self.load(signs)))

    def forget(self, variable: Variable) -> None:
        if ("charged", variable) not in self.unit.facts:
            return
        self.meter("check")
        widths, signs = self.cell("width", variable), self.cell("sign", variable)
        self._show(variable, self.op("add", self.load(widths), self.load(signs)), 0)
        self.put(widths, 0)
        self.put(signs, 0)
        if of_family(self.type_of(variable), Family.HEAP):
            self.run("disown", "%m", self.held(variable), self._frame(), self._register(variable))
            self._point(variable, 0)

    def leave(self, result: Value) -> None:
        """Return. A container that is the result stays, loose."""
        self.meter("check")
        if self.has_heap:
            kept = self.heap_pointer(result)
            exists = self.test("ne", kept, 0)
            with self.when(exists):
                self.add(self.at(self.pointer(kept), Field.COUNT), 1)
            self.meter("sweep")
            for variable in self.function.variables:
                if of_family(self.type_of(variable), Family.HEAP):
                    self.run("release", "%m", self.held(variable))
            if ("nests",) in self.unit.facts:
                self.meter("sweep")
            with self.when(exists):
                self.run("disown", "%m", kept, self._frame(), -1)
                self.run("loosen", "%m", kept)
        first = self.let(f"insertvalue {{i64, i64}} undef, i64 {result.word}, 0")
        self.do(
            f"ret {{i64, i64}} {self.let(f'insertvalue {{i64, i64}} {first}, i64 {result.tag}, 1')}"
        )

    def heap_pointer(self, value: Value) -> Word:
        return self.choose(self.has(value, of_family(value.type, Family.HEAP)), value.word, 0)

    def held(self, variable: Variable) -> str:
        """Return the container that a variable pays for, or 0."""
        return self.load(self.cell("held", variable))

    def _frame(self) -> str:
        return self.let("ptrtoint ptr %frame to i64")

    def _register(self, variable: Variable) -> int:
        return self.unit.functions.get(self.function, 0) << 32 | variable.slot

    def _point(self, variable: Variable, target: Word) -> None:
        passing = self.file.startswith(FOLDER) and variable in self.function.parameters
        frame = 0 if passing else self._frame()  # The library's name for it would say nothing.
        self.run("point", "%m", self.held(variable), target, frame, self._register(variable))
        self.put(self.cell("held", variable), target)

    def _show(self, variable: Variable, before: Word, after: Word) -> None:
        """Change a variable's bits, in the total and in the call's record."""
        self.add("%live", self.op("sub", after, before))
        address = self.let(f"getelementptr i8, ptr %frame, i64 {FRAME_BYTES + variable.slot}")
        self.do(f"store i8 {self.let(f'trunc i64 {after} to i8')}, ptr {address}")

    def _captured(self, variable: Variable) -> tuple[str, str]:
        base = "%shared" if variable.owner is self.function else "%outer"
        for _ in range(self.function.depth - variable.owner.depth - 1):
            base = self.load(base, kind="ptr")
        k = [each for each in variable.owner.variables if each.captured].index(variable)
        return self.at(base, 1 + 2 * k), self.at(base, 2 + 2 * k)
