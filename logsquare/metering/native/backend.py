"""One run of a program as native code."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any, NamedTuple

from logsquare.errors import Unmeterable
from logsquare.metering.code import Function
from logsquare.metering.execution import Supervision, Written, compiled_at
from logsquare.metering.front.program import Program
from logsquare.metering.inputs import Held, Inputs
from logsquare.metering.meter import Charge
from logsquare.metering.native import stack
from logsquare.metering.native.compiler import module_text
from logsquare.metering.native.kinds import Kinds, Overflow, Uncovered
from logsquare.metering.native.layout import Layout
from logsquare.metering.native.memory import MAX_INPUTS, At, Reason
from logsquare.metering.native.results import Values, function_at, holders
from logsquare.metering.native.writer import NOT_FOR_ARRAYS, WRITES, Fault, Unit

_TICK_STEPS = 1 << 21


class NotCompiled(Exception):
    """The program has not been compiled for inputs of these kinds."""


class Compiled(NamedTuple):
    unit: Unit
    functions: list[Function]
    constants: int
    code: Any


class NativeExecution:
    """Making one compiles the program, or raises `Unmeterable` or `Overflow`."""

    def __init__(
        self,
        program: Program,
        entry: Callable[..., Any],
        inputs: Inputs,
        supervision: Supervision,
        compiling: bool,
    ) -> None:
        if entry not in program.functions:
            raise Unmeterable("native code does not cover a call of anything but a function")
        function = program.functions[entry]
        place = function.file, function.node.lineno
        if not stack.available():
            raise Unmeterable("native code needs llvmlite, on 64-bit Linux with glibc", *place)
        if inputs.entangled:
            raise Overflow("one input is a part of another")
        self._layout = layout = Layout(Kinds(), program)
        try:
            if len(inputs.values) > MAX_INPUTS:
                raise Uncovered(f"more than {MAX_INPUTS} inputs")
            laid = []
            for layout.number, value in enumerate(inputs.values):
                held = isinstance(value, Held)
                laid.append(
                    layout.held(value) if held else layout.input(value, layout.number, inputs)
                )
        except Uncovered as refusal:
            raise Unmeterable(f"native code does not cover {refusal}", *place) from None
        key: Hashable = NativeExecution, layout.kinds.signature(), *(kind.tag for _, kind in laid)
        if key not in program.built:
            if not compiling:
                raise NotCompiled
            from logsquare.metering.native.jit import machine_code

            unit = Unit(layout.kinds, Layout(layout.kinds, program))
            text = module_text(unit, function, [kind for _, kind in laid])
            code = machine_code(text, lambda: text)
            constants = unit.layout.words(unit.constants)
            program.built[key] = Compiled(unit, list(unit.functions), constants, code)
        self._compiled: Compiled = program.built[key]
        if layout.has_arrays and (NOT_FOR_ARRAYS,) in self._compiled.unit.facts:
            raise Overflow(NOT_FOR_ARRAYS)
        self.loans = layout.loans
        self._laid = list(zip(laid, inputs.values, strict=True))
        self._supervision, self._part_bits = supervision, inputs.part_bits
        self._stack: stack.Stack | None = None
        self._charges: list[Charge] = []
        self.reads = self.steps = self.live = self.peak = 0
        self.value: Any = None
        self.written: Written | None = None
        self.streams = function.generator

    def outputs(self) -> Iterator[Any]:
        supervision, code = self._supervision, self._compiled.code
        self._stack = memory = stack.Stack(code.start, code.address("finish"))
        words = memory.words
        try:
            for k, ((word, _), _) in enumerate(self._laid):
                words[At.VALUES + k] = word
            words[At.BUDGET] = min(supervision.room, 1 << 62)
            words[At.PART_BITS], words[At.CONSTANTS] = self._part_bits, self._compiled.constants
            words[At.WRITES] = (WRITES,) in self._compiled.unit.facts
            alarm = supervision.alarm(0, _TICK_STEPS)
            words[At.FUEL] = alarm - 1
            while True:
                memory.resume()
                self.steps = alarm - 1 - words[At.FUEL] - words[At.BURNT]
                self.reads, self.live, self.peak = words[At.READS], words[At.LIVE], words[At.PEAK]
                reason, detail = words[At.REASON], words[At.DETAIL]
                if reason == Reason.OUTPUT:
                    values = self._values(memory, detail or 1)
                    yield tuple(values) if detail else values[0]
                elif reason == Reason.TICK:
                    supervision.tick(self)
                    alarm = supervision.alarm(self.steps, _TICK_STEPS)
                    words[At.FUEL], words[At.BURNT] = alarm - 1 - self.steps, 0
                elif reason == Reason.DONE:
                    self._ended(memory)
                    return
                else:
                    self._stop(memory, reason, detail)
        finally:
            self._charges, self._stack = list(self.charges()), None
            memory.close()

    def charges(self) -> Iterable[Charge]:
        if self._stack is None:
            return self._charges
        return holders(self._stack, self._compiled.functions, 0)

    def _stop(self, memory: stack.Stack, reason: int, detail: int) -> None:
        if reason == Reason.OVER_BUDGET:
            functions = self._compiled.functions
            name = function_at(memory, functions, detail).name if memory.at(detail) else "the run"
            raise self._supervision.over_budget(self.live, name)
        if reason == Reason.GIVEN_UP:
            raise Overflow("its containers grew too large, held themselves, or held unusual values")
        if reason == Reason.RECURSION:
            function = self._compiled.functions[detail]
            source = "raise RecursionError('maximum recursion depth exceeded')"
            fault = Fault(function.file, function.node.lineno, "", source)
        else:
            fault = self._compiled.unit.faults[detail]
        if not self._layout.has_arrays or reason == Reason.RECURSION:  # NumPy has its own errors.
            _raise(fault, self._values(memory, fault.values))
        raise Overflow(f"{fault.cause} at {fault.file}, line {fault.line}")

    def _values(self, memory: stack.Stack, count: int, value: Values | None = None) -> list[Any]:
        words = memory.words[At.VALUES : At.VALUES + 2 * count].tolist()
        return list(map(value or self._reader(memory), words[::2], words[1::2]))

    def _reader(self, memory: stack.Stack) -> Values:
        return Values(self._compiled.unit, self._layout, bool(memory.words[At.WRITTEN]))

    def _ended(self, memory: stack.Stack) -> None:
        value = self._reader(memory)
        self.value = self._values(memory, 1, value)[0]
        if memory.words[At.WRITTEN]:
            value = self._reader(memory)
            left = [
                value(word, kind.tag) if kind.counted else given
                for (word, kind), given in self._laid
            ]
            charges = holders(memory, self._compiled.functions, 1)
            self.written = Written(memory.words[At.EXTRA], charges, tuple(left))


def _raise(fault: Fault, values: list[Any]) -> None:
    """Have Python do what failed, at the user's own line, so that the error is Python's."""
    names = dict(zip("abc", values, strict=False))
    names |= {"values": values, "error": fault.error, "isqrt": math.isqrt}
    failing = compiled_at(fault.source, fault.file, [fault.line])
    exec(failing.replace(co_name="<native code>"), names)
