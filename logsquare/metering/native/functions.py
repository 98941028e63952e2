"""The statements of a checked function, as one LLVM function."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from logsquare.metering import code
from logsquare.metering.code import Block, Constant, Function, Variable
from logsquare.metering.library.primitives import Given, become
from logsquare.metering.meter import CALL_BITS
from logsquare.metering.native.calls import Calls
from logsquare.metering.native.kinds import Family, Overflow, Uncovered
from logsquare.metering.native.memory import FRAME_BYTES, Reason
from logsquare.metering.native.numbers import ORDERS
from logsquare.metering.native.writer import NOT_FOR_ARRAYS, Unit, Unreached, Value, of_family
from logsquare.metering.values import is_record

_ARITHMETIC = {"+", "-", "*", "//", "%", "**", "<<", ">>", "&", "|", "^"}
_NAMES = {"slice": "a slice", "concatenate": "a formatted string", "assign": "an attribute"}


class Statements(Calls):
    def __init__(self, unit: Unit, function: Function) -> None:
        super().__init__(unit, function)
        self._loops: list[tuple[str, str]] = []
        self._known: dict[code.Atom, str] = {}

    def define(self, recursive: bool) -> str:
        function, number, facts = self.function, self.unit.number(self.function), self.unit.facts
        if recursive:
            self.do(f"call void @guard(ptr %m, ptr %frame, i64 {number})")
        for k, parameter in enumerate(function.parameters):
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
        own = (f"i64 %word{k}, i64 %tag{k}, i1 %paid{k}" for k in range(len(function.parameters)))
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
        for statement in block:
            self.line = statement.line
            with self.attempt():
                self._statement(statement)

    def _statement(self, statement: code.Statement) -> None:
        match statement:
            case code.Compute(target):
                self.set(target, self._compute(statement))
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
                self._if(self._known.get(test) or self.truth(self.get(test)), body, orelse)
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
        if items.type == {self.kinds.finished}:
            return
        items = self.narrow(items, lambda k: k.sequence and k.python is not frozenset, "a loop")
        counter = self.cell(self.name("place"))
        self.put(counter, 0)
        with self.repeating() as done:
            place, length = self.load(counter), self.length(items)
            self.leave_if(self.test("sge", place, length), done)
            self.put(counter, self.op("add", place, 1))
            self.widen(loop.position, self.width(self.op("sub", length, 1)), 0)
            self.set(loop.item, self.cell_at(items, place))
            self._turn(loop.body, done, not loop.relays)

    def _compute(self, statement: code.Compute) -> Value:
        operation, atoms = statement.operation, statement.operands
        word, _, detail = operation.partition(" ")
        if word == "apply":
            assert isinstance(atoms[0], Constant)
            if atoms[0].value is become:
                raise Uncovered("this container")
            return self._apply(atoms[0].value, tuple(map(self.get, atoms[1:])), statement.keywords)
        if word == "isinstance":
            if not isinstance(atoms[1], Constant) or type(atoms[1].value) is not tuple:
                raise Uncovered("isinstance with a class that is not named")
            value, classes = self.get(atoms[0]), atoms[1].value
            self.unit.note(NOT_FOR_ARRAYS)
            return self.boolean(
                self.has(value, {k for k in value.type if issubclass(k.python, classes)})
            )
        if word in ("set", "dict", "module") and detail != "item":
            raise Uncovered(f"a {word}")
        if word in ("outer", "field") and len(atoms) == 2:  # Nothing here can assign to it.
            if atoms[1].value is Given.NOTHING:  # type: ignore[union-attr]
                raise Overflow("a name has no value")
            return self.get(atoms[1])
        if word == "rebind":
            raise Uncovered("global")
        operation = {"add up": "+", "added up": "copy"}.get(operation, operation)
        word, _, detail = operation.partition(" ")
        values = [self.get(atom) for atom in atoms]
        if (test := self._test(operation, values)) is not None:
            if operation == "given" and test in ("true", "false"):
                self._known[statement.target] = test
            return self.boolean(test)
        if operation == "*" and any(of_family(value.type, Family.HEAP) for value in values):
            items, times = values if of_family(values[0].type, Family.HEAP) else values[::-1]
            return self.repeat(self.list(items, "*"), self.number(times, "*"), statement)
        if operation.removesuffix("=") in _ARITHMETIC:
            return self.arithmetic(operation.removesuffix("="), *values)
        match word, detail, values:
            case "copy", _, [value]:
                return value
            case "unary", sign, [value]:
                return self.unary(sign, value)
            case "len", _, [value]:
                return self.integer(self.length(self.sequence(value, "len")))
            case "item", _, [sequence, index]:
                return self.item(sequence, index)
            case "field", name, [record]:
                return self.field(record, name)
            case "tuple", _, _:
                return self.build(self.kinds.tuple(tuple, len(values)), tuple(values))
            case "list", _, _:
                return self.build(self.kinds.list(statement), tuple(values))
            case "set", "item", [sequence, index, value]:
                self.set_item(sequence, index, value)
            case "method", "append", [sequence, value]:
                self.append(self.list(sequence, ".append"), value)
            case "method", "pop", [sequence]:
                return self.pop(self.list(sequence, ".pop"))
            case "method", "bit_length" | "bit_count", [value]:
                return self.bits_of(detail, value)
            case "method", "read", [tape, *count]:
                return self.read_once(tape, [*count, self.integer(1)][0])
            case _:
                raise Uncovered(f".{detail}()" if word == "method" else _NAMES.get(word, operation))
        return self.value(0, self.kinds.none)

    def _test(self, operation: str, values: list[Value]) -> str | None:
        tests: dict[str, Callable[..., str]] = {
            "truth": self.truth,
            "given": self.given,
            "==": self.equal,
            "is": self.identical,
            "in": self.contains,
        }
        opposites = {"not": "truth", "!=": "==", "is not": "is", "not in": "in"}
        if operation in opposites:
            return self.negated(tests[opposites[operation]](*values))
        if operation in ORDERS:
            return self.order(operation, *values)
        return tests[operation](*values) if operation in tests else None

    def _apply(self, function: Any, values: tuple[Value, ...], keywords: tuple[str, ...]) -> Value:
        if is_record(function):
            return self.record(function, values, keywords)
        if keywords:
            raise Uncovered(f"{function.__name__} with a keyword")
        if function is bool and len(values) == 1:
            return self.boolean(self.truth(values[0]))
        if function is divmod and len(values) == 2:
            a, b = (self.number(value, "divmod") for value in values)
            return self.build(self.kinds.tuple(tuple, 2), self.divide(a, b, "divmod(a, b)"))
        return self.built_in(function, list(values))
