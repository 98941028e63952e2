"""Reading a running frame: its variables, and the temporaries on its value stack.

Python offers no way to see the stack, where the list in `for v in list(range(n))` lives. On
CPython 3.11 to 3.14 it is read, never written, through `ctypes`. Elsewhere `READABLE` is
false, and only named variables are seen.
"""

from __future__ import annotations

import ctypes
import dis
import sys
import sysconfig
from collections.abc import Iterator
from types import CodeType, FrameType
from typing import Any

TEMPORARY = "<temporary>"

_TAGGED = sys.version_info >= (3, 14)
_DATA, _STACK_TOP, _SLOTS = 24, 64, 80 if _TAGGED else 72
_ENDS = {"RETURN_VALUE", "RETURN_CONST", "RAISE_VARARGS", "RERAISE"}
_ALWAYS_JUMPS = {"JUMP_FORWARD", "JUMP_BACKWARD", "JUMP_BACKWARD_NO_INTERRUPT"}


def _data(frame: FrameType) -> int:
    return ctypes.c_size_t.from_address(id(frame) + _DATA).value


def _layout_is_known(probe: object) -> bool:
    if sys.implementation.name != "cpython" or not (3, 11) <= sys.version_info < (3, 15):
        return False
    if sysconfig.get_config_var("Py_GIL_DISABLED") or object.__basicsize__ != 16:
        return False
    return ctypes.c_size_t.from_address(_data(sys._getframe()) + _SLOTS).value & ~1 == id(probe)


READABLE = _layout_is_known(object())


class _TaggedFrame:
    """A frame of 3.14, which marks a borrowed value in its low bit, and keeps a stack pointer."""

    __slots__ = ("_pointer", "_start", "_words")

    def __init__(self, frame: FrameType, words: Any) -> None:
        self._start = _data(frame) + _SLOTS
        self._words = words.from_address(self._start)
        self._pointer = ctypes.c_size_t.from_address(_data(frame) + _STACK_TOP)

    @property
    def value(self) -> int:
        return (self._pointer.value - self._start) >> 3

    def __getitem__(self, slot: int) -> object:
        word = self._words[slot]
        if word < 4 or word & 2:  # An empty slot, or a bare number of the interpreter's own.
            raise ValueError
        return ctypes.cast(word & ~1, ctypes.py_object).value


class Layout:
    """Where the frames of one code object keep their values."""

    def __init__(self, code: CodeType) -> None:
        cells = [name for name in code.co_cellvars if name not in code.co_varnames]
        self.names = (*code.co_varnames, *cells, *code.co_freevars)
        self.size = len(self.names) + code.co_stacksize
        self._array = (ctypes.c_size_t if _TAGGED else ctypes.py_object) * (self.size + 1)
        # 3.12 and 3.13 do not record the height of the stack for a tracer.
        self.heights = (
            _heights(code) if READABLE and (3, 12) <= sys.version_info < (3, 14) else None
        )

    def slots(self, frame: FrameType) -> Any:
        """Return the variables and then the stack. An empty slot raises ValueError."""
        if _TAGGED:
            return _TaggedFrame(frame, self._array)
        return self._array.from_address(_data(frame) + _SLOTS)

    def recorded_top(self, frame: FrameType) -> Any:
        """Return the frame's own count of slots in use, which is −1 while it is inside C code."""
        if _TAGGED:
            return _TaggedFrame(frame, self._array)
        return ctypes.c_int.from_address(_data(frame) + _STACK_TOP)

    def values(self, frame: FrameType, top: int | None = None) -> Iterator[tuple[int, str, object]]:
        """Yield each slot, name and value. `top` is the count of slots in use, if it is known."""
        if not READABLE:
            yield from ((0, name, value) for name, value in frame.f_locals.items())
            return
        slots, named = self.slots(frame), len(self.names)
        top = self.recorded_top(frame).value if top is None else top
        for k in range(top if named <= top <= self.size else named):
            try:
                yield k, self.names[k] if k < named else TEMPORARY, slots[k]
            except ValueError:
                continue


def _heights(code: CodeType) -> dict[int, int]:
    """Return the height of the stack before each instruction, or nothing if it does not add up."""
    program = list(dis.get_instructions(code))
    index = {instruction.offset: k for k, instruction in enumerate(program)}
    handlers = dis.Bytecode(code).exception_entries  # type: ignore[attr-defined]
    todo = [(0, 0), *((entry.target, entry.depth + 1 + entry.lasti) for entry in handlers)]
    heights: dict[int, int] = {}
    while todo:
        offset, height = todo.pop()
        if offset in heights:
            if heights[offset] != height:
                return {}
            continue
        if not 0 <= height <= code.co_stacksize:
            return {}
        heights[offset] = height
        step = program[index[offset]]
        if step.opcode in dis.hasjrel:
            todo.append((step.argval, height + dis.stack_effect(step.opcode, step.arg, jump=True)))
        if step.opname not in _ENDS | _ALWAYS_JUMPS and index[offset] + 1 < len(program):
            effect = dis.stack_effect(step.opcode, step.arg, jump=False)
            if step.opname == "RETURN_GENERATOR":  # The first `send` pushes a value.
                effect = 1
            todo.append((program[index[offset] + 1].offset, height + effect))
    return heights
