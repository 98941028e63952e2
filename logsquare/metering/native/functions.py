"""The statements of a checked function, as one LLVM function."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from logsquare.metering import code
from logsquare.metering.code import Block, Constant, Function, Variable
from logsquare.metering.meter import CALL_BITS
from logsquare.metering.native.calls import parameters_of
from logsquare.metering.native.kinds import Family, Overflow, Type, Uncovered
from logsquare.metering.native.memory import FRAME_BYTES, Field, Reason
from logsquare.metering.native.operations import Operations
from logsquare.metering.native.runtime.blocks import Word
from logsquare.metering.native.writer import Unit, Unreached, Value, of_family, ordered


class Statements(Operations):
    def __init__(self, unit: Unit, function: Function) -> None:
        super().__init__(unit, function)
        self._loops: list[tuple[str, str]] = []
        self._pairs: dict[code.Atom, list[Value]] = {}
        """The items of dicts that are unpacked at once, and so are never made."""

    def define(self, recursive: bool) -> str:
        function, number, facts = self.function, self.unit.number(self.function), self.unit.facts
        if recursive:
            self.do(f"call void @guard(ptr %m, ptr %frame, i64 {number})")
        for k, parameter in enumerate(parameters_of(function)):
            with self.attempt():
                value = self.typed(f"%word{k}", self.type_of(parameter), lambda: f"%tag{k}")  # noqa: B023
                self.set(parameter, value)
                if ("paid", parameter, "true") in facts:
                    with self.when(
                        f"%paid{k}" if ("paid", parameter, "false") in facts else "true"
                    ):
                        self.charge(parameter, value)
        self.meter("step")
        if ("sweeps", function) in facts:
            self.meter("sweep")
        self.block(function.body)
        own = (
            f"i64 %word{k}, i64 %tag{k}, i1 %paid{k}" for k in range(len(parameters_of(function)))
        )
        signature = ", ".join(["ptr noalias %m, ptr %caller, i64 %base, ptr %outer", *own])
        return self.text(f"internal fastcc {{i64, i64}} @f{number}({signature})", number, CALL_BITS)

    def text(self, heading: str, number: int, call_bits: int) -> str:
        variables = self.function.variables
        captured = [each for each in variables if each.captured]
        words = -(-(FRAME_BYTES + len(variables)) // 8)
        start = [
            f"%frame = alloca [{words} x i64]",
            f"%shared = alloca [{1 + 2 * len(captured)} x i64]",
            *(f"{cell} = alloca i64" for cell in ("%live", *self.cells.values())),
            *(f"{room} = alloca [5 x i64]" for room in self.scratch),
            *(f"store i64 0, ptr {cell}" for cell in self.cells.values()),
            f"%entered = add i64 %base, {call_bits}",
            "store i64 %entered, ptr %live",
            f"store [{words} x i64] zeroinitializer, ptr %frame",
            f"store [{1 + 2 * len(captured)} x i64] zeroinitializer, ptr %shared",
            "store ptr %caller, ptr %frame",
            "store ptr %outer, ptr %shared",
            "%number = getelementptr i64, ptr %frame, i64 1",
            f"store i32 {number}, ptr %number",
        ]
        lines = [*(f"  {line}" for line in start), *self.lines, "  unreachable"]
        return "\n".join([f"define {heading} nounwind {{", *lines, "}"])

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """What cannot be written stops the run. A refusal counts once the types are final."""
        try:
            yield
        except Uncovered as refusal:
            self.unit.refusals.append((str(refusal), self.file, self.line))
        except Overflow as overflow:
            self.stop_if("true", str(overflow))
        except Unreached:
            self.stop_if("true", "a value is of an unusual kind")

    def block(self, block: Block) -> None:
        for statement, self.following in zip(block, [*block[1:], None], strict=False):
            self.line, self.origin = statement.line, statement
            with self.attempt():
                self._statement(statement)

    def _statement(self, statement: code.Statement) -> None:
        match statement:
            case code.Compute(target):
                self.set(target, self.compute(statement))
            case code.Unpack(targets, source, None) if source in self._pairs:
                for target, item in zip(targets, self._pairs[source], strict=True):
                    self.set(target, item)
            case code.Unpack(targets, source, None):
                for target, item in zip(
                    targets, self.unpack(self.get(source), len(targets)), strict=True
                ):
                    self.set(target, item)
            case code.Unpack():
                raise Uncovered("unpacking with *")
            case code.Store(variable, atom):
                self._store(variable, self.get(atom))
            case code.Forget(variable):
                self.forget(variable)
            case code.Sweep() if self.has_heap:
                self.meter("sweep")
            case code.Call():
                self.call(statement)
            case code.Close(target, inner):
                word = self.let("ptrtoint ptr %shared to i64") if inner.closes else 0
                if not all(isinstance(each, Constant) for each in inner.defaults.values()):
                    raise Uncovered("a default that is not a constant")
                self.set(target, self.value(word, self.kinds.function(inner)))
            case code.If(test, body, orelse):
                self._if(self.known.get(test) or self.truth(self.get(test)), body, orelse)
            case code.While(before, test, body):
                with self.repeating() as done:
                    self.block(before)
                    self.leave_if(self.negated(self.truth(self.get(test))), done)
                    self._turn(body, done)
            case code.Count():
                self._count(statement)
            case code.Each():
                self._each(statement)
            case code.Jump(word):
                self.jump(self._loops[-1][word == "break"])
            case code.Return(atom):
                self._return(self.get(atom))
            case code.Yield(atoms, packed):
                self.report(Reason.OUTPUT, len(atoms) * packed, [self.get(atom) for atom in atoms])
            case code.Raise(kind, [], arguments) if kind:
                values = [self.get(atom) for atom in arguments]
                self.stop_if("true", "an exception", "raise error(*values)", *values, error=kind)
            case code.Raise():
                self.stop_if("true", "the message of an exception has to be worked out")
            case code.Refuse(cause):
                self.stop_if("true", cause)
            case code.Try() | code.Finally():
                raise Uncovered("try")

    def _store(self, variable: Variable, value: Value) -> None:
        self.set(variable, value)
        self.charge(variable, value)

    def _if(self, test: str, body: Block, orelse: Block) -> None:
        for taken, block in (test, body), (self.negated(test), orelse):
            if block and taken != "false":
                with self.when(taken):
                    self.block(block)

    def _return(self, result: Value) -> None:
        if self.function.generator:
            result = self.value(0, self.kinds.finished)
        if any(kind.value.closes for kind in of_family(result.type, Family.FUNCTION)):
            raise Uncovered("returning a closure")
        self.unit.grow(self.unit.types[self.function], result.type)
        self.leave(result)
        self.label(self.name("dead"))

    def _turn(self, body: Block, done: str, counts: bool = True) -> None:
        turned = self.name("turned")
        if counts:
            self.meter("step")
        self._loops.append((turned, done))
        self.block(body)
        self._loops.pop()
        self.do(f"br label %{turned}")
        self.label(turned)

    def _count(self, loop: code.Count) -> None:
        bounds = loop.start, loop.stop, loop.step
        start, stop, step = (self.number(self.get(atom), "range") for atom in bounds)
        self.stop_if(self.test("eq", step.word, 0), "a step is 0", "range(0, 0, a)", step)
        up, counter = self.test("sgt", step.word, 0), self.cell(self.name("counter"))
        low, high = (self.choose(up, a.word, b.word) for a, b in ((start, stop), (stop, start)))
        with self.when(self.test("slt", low, high)):
            span = self.op("sub", self.op("sub", high, low), 1)
            span = self.op("sub", span, self.op("urem", span, self.magnitude(step.word)))
            last = self.op("add", start.word, self.choose(up, span, self.op("sub", 0, span)))
            self.widen(loop.counter, *self.bits(self.integer(last)))
            self._store(loop.counter, start._replace(tag=self.kinds.int.tag, type={self.kinds.int}))
            self.put(counter, start.word)
            with self.repeating() as done:
                now = self.load(counter)
                self.set(loop.counter, self.integer(now))
                self._turn(loop.body, done)
                self.leave_if(self.test("eq", now, last), done)
                self.put(counter, self.op("add", now, step.word))

    def _each(self, loop: code.Each) -> None:
        items = self.get(loop.items)
        groups: dict[Callable[[code.Each, Value], None], Type] = {}
        for kind in ordered(items.type - {self.kinds.finished}):
            ranged = self._each_number if kind is self.kinds.range else self._each_cell
            groups.setdefault(self._each_key if kind.table else ranged, set()).add(kind)
        for walk, kinds in groups.items():
            with self.when(self.has(items, kinds)), self.attempt():
                walk(loop, self.typed(items.word, kinds, lambda: items.tag))

    def _each_number(self, loop: code.Each, numbers: Value) -> None:
        start, stop, step = self.ends(numbers)
        count = self.run("turns", start, stop, step)
        self._each_place(
            loop,
            lambda: count,
            lambda k: self.integer(self.op("add", start, self.op("mul", k, step))),
        )

    def _each_cell(self, loop: code.Each, items: Value) -> None:
        cells = self.narrow(
            self.sequence(items, "a loop"), lambda k: k.python is not frozenset, "a loop"
        )
        first, deques = self.length(cells), {kind for kind in cells.type if kind.python is deque}

        def length() -> Word:
            now = self.length(cells)
            if deques:
                changed = [self.test("ne", now, first), self.has(cells, deques)]
                self.stop_if(self.either(changed, "and"), "a deque changed in a loop")
            return now

        self._each_place(loop, length, partial(self.cell_at, cells))

    def _each_place(
        self, loop: code.Each, length: Callable[[], Word], item: Callable[[Word], Value]
    ) -> None:
        counter = self.cell(self.name("place"))
        self.put(counter, 0)
        with self.repeating() as done:
            place, size = self.load(counter), length()
            self.leave_if(self.test("sge", place, size), done)
            self.put(counter, self.op("add", place, 1))
            self.widen(loop.position, self.width(self.op("sub", size, 1)), 0)
            with self.attempt():
                self.set(loop.item, item(place))
                self._turn(loop.body, done, not loop.relays)

    def _each_key(self, loop: code.Each, items: Value) -> None:
        table, halves = self.viewed(items)
        first, counter, changes = loop.body[0], self.cell(self.name("place")), self.changes(table)
        if halves[1:] and not (
            type(first) is code.Unpack and len(first.targets) == 2 and first.starred is None
        ):
            raise Uncovered("the items of a dict, unless they are unpacked")
        self.put(counter, 0)
        with self.repeating() as done:
            self.stop_if(self.test("ne", self.changes(table), changes), "a dict changed in a loop")
            place = self.load(counter)
            self.leave_if(self.test("sge", place, self.header(table, Field.USED)), done)
            self.put(counter, self.op("add", place, 2))
            tag = self.load(self.at(self.header(table, Field.TAGS, "ptr"), place))
            with self.when(self.test("ne", tag, 0)), self.attempt():
                self.widen(
                    loop.position,
                    self.width(self.op("sub", self.header(table, Field.LENGTH), 1)),
                    0,
                )
                taken = [self.half(table, place, half) for half in halves]
                if taken[1:]:
                    self._pairs[loop.item] = taken
                else:
                    self.set(loop.item, taken[0])
                self._turn(loop.body, done, not loop.relays)
