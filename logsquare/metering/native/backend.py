"""One run of a program as native code."""

from __future__ import annotations

import ctypes
import math
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any, NamedTuple

from logsquare.errors import Unmeterable
from logsquare.metering.code import Function
from logsquare.metering.execution import LOOSE, Supervision, Written, compiled_at
from logsquare.metering.front.program import Program
from logsquare.metering.inputs import Held, Inputs
from logsquare.metering.meter import CALL_BITS, Charge
from logsquare.metering.native import stack
from logsquare.metering.native.compiler import module_text
from logsquare.metering.native.kinds import Family, Kinds, Overflow, Uncovered
from logsquare.metering.native.memory import FRAME_BYTES, MAX_OUTPUTS, At, Field, Layout, Reason
from logsquare.metering.native.writer import NOT_FOR_ARRAYS, Fault, Unit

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
            raise Unmeterable("native code needs 64-bit Linux with the GNU C library", *place)
        if inputs.entangled:
            raise Overflow("one input is a part of another")
        self._layout = layout = Layout(Kinds(), program)
        try:
            if len(inputs.values) > 2 * MAX_OUTPUTS:
                raise Uncovered(f"more than {2 * MAX_OUTPUTS} inputs")
            laid = [
                layout.held(value) if isinstance(value, Held) else layout.input(value, k, inputs)
                for k, value in enumerate(inputs.values)
            ]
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
        self._arguments = [word for word, _ in laid]
        self._supervision, self._part_bits = supervision, inputs.part_bits
        self._stack: stack.Stack | None = None
        self._charges: list[Charge] = []
        self.reads = self.steps = self.live = self.peak = 0
        self.value: Any = None
        self.written: Written | None = None
        self.streams = function.generator

    def outputs(self) -> Iterator[Any]:
        supervision = self._supervision
        self._stack = memory = stack.Stack(self._compiled.code.start)
        words = memory.words
        try:
            for k, word in enumerate(self._arguments):
                words[At.VALUES + k] = word
            words[At.BUDGET] = min(supervision.room, 1 << 62)
            words[At.PART_BITS], words[At.CONSTANTS] = self._part_bits, self._compiled.constants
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
                    self.value = self._values(memory, 1)[0]
                    return
                else:
                    self._stop(memory, reason, detail)
        finally:
            self._charges, self._stack = list(self.charges()), None
            memory.close()

    def charges(self) -> Iterable[Charge]:
        """Read the copy of the stack and of the heap's headers that was made at the peak."""
        memory = self._stack
        if memory is None:
            return self._charges
        frames, frame = [], memory.words[At.PEAK_FRAME]
        while frame and (caller := memory.at(frame + memory.copy)):
            frames.append(frame)
            frame = caller
        charges: list[Charge] = []
        holders: dict[int, tuple[int, Function]] = {}
        level, seen = 0, set[Function]()
        for frame in reversed(frames):
            function = self._function(memory, frame + memory.copy)
            if function in seen:
                level, seen = level + 1, set()
            seen.add(function)
            holders[frame] = level, function
            widths = memory.bytes_at(frame + memory.copy + FRAME_BYTES, len(function.variables))
            charges.append((level, f"{function.name} (call)", CALL_BITS))
            charges += [
                (level, function.register(k), bits) for k, bits in enumerate(widths) if bits
            ]
        for header in memory.headers(memory.words[At.PEAK_NEXT], memory.copy):
            owner, bits = memory.at(header, Field.OWNER), memory.at(header, Field.BITS)
            if bits and owner in holders:
                level, function = holders[owner]
                charges.append((level, function.register(memory.at(header, Field.SLOT)), bits))
            elif bits:
                charges.append((0, LOOSE, bits))
        return charges

    def _function(self, memory: stack.Stack, frame: int) -> Function:
        return self._compiled.functions[memory.at(frame, 1) & 0xFFFFFFFF]

    def _stop(self, memory: stack.Stack, reason: int, detail: int) -> None:
        if reason == Reason.BUDGET:
            name = self._function(memory, detail).name if memory.at(detail) else "the run"
            raise self._supervision.over_budget(self.live, name)
        if reason == Reason.FULL:
            raise Overflow("its lists and tuples did not fit")
        if reason == Reason.RECURSION:
            function = self._compiled.functions[detail]
            source = "raise RecursionError('maximum recursion depth exceeded')"
            fault = Fault(function.file, function.node.lineno, "", source)
        else:
            fault = self._compiled.unit.faults[detail]
        if not self._layout.has_arrays or reason == Reason.RECURSION:  # NumPy has its own errors.
            _raise(fault, self._values(memory, fault.values))
        raise Overflow(f"{fault.cause} at {fault.file}, line {fault.line}")

    def _values(self, memory: stack.Stack, count: int) -> list[Any]:
        words = memory.words[At.VALUES : At.VALUES + 2 * count].tolist()
        return [
            self._value(memory, word, tag)
            for word, tag in zip(words[::2], words[1::2], strict=True)
        ]

    def _value(self, memory: stack.Stack, word: int, tag: int) -> Any:
        unit = self._compiled.unit
        kind = unit.kinds.by_tag[tag]
        if kind.family is Family.NUMBER:
            return kind.python(word)
        if kind.family is Family.SYMBOL:
            return kind.value
        if kind.family is Family.CHARACTER:
            return chr(word)
        if kind.family is not Family.HEAP:
            return (self._layout if word in self._layout.objects else unit.layout).objects[word]
        cells = ctypes.c_int64 * memory.at(word, Field.LENGTH)
        words, tags = (cells.from_address(memory.at(word, f))[:] for f in (Field.WORDS, Field.TAGS))
        items = [self._value(memory, *pair) for pair in zip(words, tags, strict=True)]
        return getattr(kind.python, "_make", kind.python)(items)


def _raise(fault: Fault, values: list[Any]) -> None:
    """Have Python do what failed, at the user's own line, so that the error is Python's."""
    names = dict(zip("abc", values, strict=False))
    names |= {"values": values, "error": fault.error, "isqrt": math.isqrt}
    failing = compiled_at(fault.source, fault.file, [fault.line])
    exec(failing.replace(co_name="<native code>"), names)
