"""Reading a native run's memory: its values, and who held its peaks."""

from __future__ import annotations

import ctypes
import struct
from collections import Counter
from typing import Any

from logsquare.metering.code import Function
from logsquare.metering.execution import LOOSE
from logsquare.metering.meter import CALL_BITS, Charge
from logsquare.metering.native.kinds import VIEW, Family, Overflow
from logsquare.metering.native.layout import Layout
from logsquare.metering.native.memory import FRAME_BYTES, MOST_DEPTH, At, Field
from logsquare.metering.native.stack import Stack
from logsquare.metering.native.writer import Unit


def _words(address: int, count: int) -> list[int]:
    return memoryview(ctypes.string_at(address, 8 * count)).cast("q").tolist() if count else []


class Values:
    """Turns words into Python's values. What they share, the values share."""

    def __init__(self, unit: Unit, layout: Layout, written: bool) -> None:
        self._unit, self._layout, self._written = unit, layout, written
        self._made: dict[int, Any] = {}

    def __call__(self, word: int, tag: int, depth: int = 0) -> Any:
        kind = self._unit.kinds.by_tag[tag]
        if kind.family is Family.NUMBER:
            return kind.python(word)
        if kind.family is Family.FLOAT:
            return struct.unpack("d", struct.pack("q", word))[0]
        if kind.family is Family.SYMBOL:
            return kind.value
        if kind.family is Family.CHARACTER:
            return chr(word)
        if kind.family is Family.RANGE or kind.python is VIEW or depth > MOST_DEPTH:
            raise Overflow("its result is of an unusual kind")
        changed = self._written and kind.counted and issubclass(kind.python, list | tuple)
        if kind.family is not Family.HEAP and not changed:
            return (self._layout if word in self._layout.objects else self._unit.layout).objects[
                word
            ]
        if word not in self._made:
            self._made[word] = self._container(word, kind.python, kind.table, depth)
        return self._made[word]

    def _container(self, address: int, python: Any, table: bool, depth: int) -> Any:
        header = _words(address, Field.USED + 1 if table else Field.TAGS + 1)
        count = header[Field.USED if table else Field.LENGTH]
        items, tags = _words(header[Field.WORDS], count), _words(header[Field.TAGS], count)
        if python is str:
            return "".join(map(chr, items))
        if set(tags) != {self._unit.kinds.int.tag}:
            items = [
                self(word, tag, depth + 1) for word, tag in zip(items, tags, strict=True) if tag
            ]
        if python is dict:
            return dict(zip(items[::2], items[1::2], strict=True))
        return getattr(python, "_make", python)(items)


def function_at(memory: Stack, functions: list[Function], frame: int) -> Function:
    return functions[memory.at(frame, 1) & 0xFFFFFFFF]


def holders(memory: Stack, functions: list[Function], peak: int) -> list[Charge]:
    """Read the copy that was made at the peak, or with 1, at that of the extra bits."""
    words, frames = memory.words, []
    frame, copy = words[At.PEAK_FRAME + peak], words[At.STACK_COPY + peak]
    while frame and (caller := memory.at(frame + copy)):
        frames.append(frame)
        frame = caller
    charges: list[Charge] = []
    levels: dict[int, int] = {}
    level, seen = 0, set[Function]()
    for frame in reversed(frames):
        function = function_at(memory, functions, frame + copy)
        if function in seen:
            level, seen = level + 1, set()
        seen.add(function)
        levels[frame] = level
        widths = memory.bytes_at(frame + copy + FRAME_BYTES, len(function.variables))
        charges.append((level, f"{function.name} (call)", CALL_BITS))
        charges += [(level, function.register(k), bits) for k, bits in enumerate(widths) if bits]
    for (owner, register), bits in _named(memory.containers(peak)).items():
        if owner < 0:
            had = memory.at(words[At.ACCOUNTS - owner], Field.LENGTH) * peak
            charges += [(0, f"written input {-owner}", bits - had)] * (bits > had)
        elif owner:
            name = functions[register >> 32].register(register & 0xFFFFFFFF)
            charges.append((levels.get(owner, 0), name, bits))
    rest = words[At.EXTRA if peak else At.PEAK] - sum(bits for _, _, bits in charges)
    return charges + [(0, LOOSE, rest)] * bool(rest)


def _named(containers: dict[int, tuple[int, ...]]) -> Counter[tuple[int, int]]:
    """Add up the bits under each call and register. One with no name has its parent's."""
    totals, names = Counter[tuple[int, int]](), dict[int, tuple[int, int]]()
    for address, (bits, owner, register, parent) in containers.items():
        if bits:
            path = [address]
            while not owner and parent and parent not in names and len(path) <= len(containers):
                path.append(parent)
                _, owner, register, parent = containers[parent]
            name = (
                (owner, register * (owner > 0))
                if owner or not parent
                else names.get(parent, (0, 0))
            )
            names.update(dict.fromkeys(path, name))
            totals[name] += bits
    return totals
