"""The `compiled` engine: `pinned` on words, with its whole state in one small workspace."""

from __future__ import annotations

from array import array
from collections.abc import Iterator

import numpy as np

from logsquare.duality.checks import Flaw
from logsquare.duality.compiled import workspace as ws
from logsquare.duality.compiled.loading import kernel
from logsquare.duality.cursor import Cursor
from logsquare.duality.engine import Leg
from logsquare.duality.hypergraph import Buffer, members, words_for
from logsquare.duality.instance import Instance, Path
from logsquare.duality.marks import MARKS, Mark
from logsquare.machine import Meter

_WORD = (1 << 64) - 1

FUEL = 1 << 24
"""The words that the kernel reads before it returns to Python: some milliseconds of work."""


def _address(buffer: Buffer) -> int:
    return int(np.frombuffer(buffer, np.uint8).ctypes.data)


class CompiledEngine(Cursor):
    """Keeps a fixed header and scratch block, and thirteen words a level."""

    name = "compiled"
    read_unit = "word"

    def __init__(self, instance: Instance, meter: Meter) -> None:
        shape = instance.shape
        super().__init__(shape, meter)
        self.memory = memory = array("q", bytes(8 * ws.words(shape)))
        meter.hold("header", 64 * ws.COUNTS, level=0)
        meter.hold("scratch block", 64 * (ws.LEVELS - ws.COUNTS), level=0)
        meter.hold("pins of the root", 64 * ws.LEVEL_WORDS, level=0)
        for level in range(1, shape.max_depth + 1):
            meter.hold("pins", 64 * ws.LEVEL_WORDS, level)
        self._run = kernel()
        self._instance = instance  # The kernel has only the addresses of its buffers.
        self._address = memory.buffer_info()[0]
        g_columns, h_columns = instance.columns
        memory[: ws.VERTICES + 1] = array(
            "q",
            [
                *(_address(instance.G.rows), _address(g_columns), shape.g_edges),
                *(_address(instance.H.rows), _address(h_columns), shape.h_edges),
                *(_address(instance.root_row), shape.vertices),
            ],
        )
        memory[ws.MAX_DEPTH] = shape.max_depth
        self._rule: int | None = None
        self._later: dict[bool, bytearray] = {}

    def flaw(self, minimal: bool) -> Flaw | None:
        self.memory[ws.CURSOR] = 0
        answer = self._finish(ws.FLAW, minimal)
        h, found = self.memory[ws.CURSOR], self.memory[ws.FOUND]
        if answer == ws.EXHAUSTED:
            return None
        return Flaw(h, missed=found) if answer == ws.MISSES else Flaw(h, spare=found)

    def nested(self) -> tuple[int, int] | None:
        self.memory[ws.CURSOR] = 0
        if self._finish(ws.NESTED) == ws.EXHAUSTED:
            return None
        return self.memory[ws.CURSOR], self.memory[ws.FOUND]

    def pathnode(self, path: Path, whole: bool = False) -> bool:
        self.path.clear()
        self.to_root()
        return all(map(self.next, path))

    def to_root(self) -> None:
        self.memory[ws.DEPTH], self._rule = 0, None

    def to_child(self, index: int) -> bool:
        if self.mark() is not Mark.NIL:
            return False
        if self._pin(len(self.path), ws.INDEX) > index:
            self._call(ws.REWIND)
        if self._finish(ws.SKIP, index) == ws.EXHAUSTED:
            self._call(ws.REWIND)
            return False
        self.memory[ws.DEPTH] += 1
        self._rule = None
        return True

    def to_parent(self) -> None:
        self.memory[ws.DEPTH] -= 1
        self._rule = self._pin(len(self.path), ws.RULE)

    def children(self) -> int:
        if self.mark() is not Mark.NIL:
            return 0
        self._finish(ws.SKIP, self.shape.max_children + 1)
        count = self._pin(len(self.path), ws.INDEX)
        self._call(ws.REWIND)
        return count

    def mark(self) -> Mark:
        if self._rule is None:
            self._rule = self._call(ws.CLASSIFY)
        return MARKS[self._rule]

    def S(self) -> Iterator[int]:
        return self._write_out(ws.S_WORD)

    def t(self) -> Iterator[int]:
        self.mark()
        return self._write_out(ws.T_WORD)

    def search(self, start: Path = (), stop: Path | None = None) -> Iterator[Leg]:
        for leg in self.leaves(start, stop):
            yield leg
            if leg.failed:
                return

    def leaves(self, start: Path = (), stop: Path | None = None) -> Iterator[Leg]:
        """Like `search`, but go on past each `fail` leaf."""
        memory = self.memory
        found = self.pathnode(start) or self.advance(into=False)
        if not found or (stop is not None and tuple(self.path) >= stop):
            yield Leg(0, 0, None)
            return
        memory[ws.STOP_LENGTH] = ws.NO_STOP if stop is None else len(stop)
        for k, index in enumerate((stop or ())[: self.shape.max_depth + 1]):
            memory[ws.LEVELS + ws.LEVEL_WORDS * k + ws.STOP] = index
        memory[ws.FRESH], memory[ws.DEEPEST] = 1, 0
        while (answer := self._call(ws.WALK)) != ws.EXHAUSTED:
            nodes, deepest, depth = memory[ws.NODES], memory[ws.DEEPEST], memory[ws.DEPTH]
            self.path[:] = memory[ws.LEVELS + ws.INDEX :: ws.LEVEL_WORDS][:depth]
            if answer == ws.REACHED:
                self._rule = self._pin(depth, ws.RULE)
                yield Leg(nodes, deepest, tuple(self.path), failed=True)
                memory[ws.DEPTH] -= 1
            elif memory[ws.FRESH]:
                yield Leg(nodes, deepest, tuple(self.path))
            else:
                yield Leg(nodes, deepest, (*self.path, self._pin(depth, ws.INDEX) + 1))
            if memory[ws.DEPTH] < 0:
                memory[ws.NODES] = 0
                break
        yield Leg(memory[ws.NODES], memory[ws.DEEPEST], None)

    def t_mask(self) -> int:
        """Return t whole, for an enumeration, which is not space-bounded."""
        words = range(words_for(self.shape.vertices))
        return sum((self._call(ws.T_WORD, w) & _WORD) << 64 * w for w in words)

    def pass_over(self, in_h: bool, columns: bytearray, edges: int) -> None:
        """Have `leaves` skip each t that is not new to these further edges of H, or of G."""
        at = ws.LATER_H_COLUMNS if in_h else ws.LATER_G_COLUMNS
        if self._later.get(in_h) is not columns:
            self._later[in_h], self.memory[at] = columns, _address(memoryview(columns))
        self.memory[at + 1] = edges

    def _pin(self, depth: int, field: int) -> int:
        return self.memory[ws.LEVELS + ws.LEVEL_WORDS * depth + field]

    def _call(self, operation: int, argument: int = 0) -> int:
        m = self.meter
        fuel = FUEL
        if m.max_reads is not None:
            fuel = max(1, min(fuel, m.max_reads + 1 - m.reads))
        answer = self._run(self._address, operation, argument, fuel)
        m.count_reads(self.memory[ws.READS])
        return answer

    def _finish(self, operation: int, argument: int = 0) -> int:
        while (answer := self._call(operation, argument)) == ws.PAUSED:
            pass
        return answer

    def _write_out(self, operation: int) -> Iterator[int]:
        for w in range(words_for(self.shape.vertices)):
            for v in members(self._call(operation, w) & _WORD):
                yield 64 * w + v

    def _write(self, level: int, index: int) -> None:
        """Charge nothing more: the descriptor lies in the workspace."""
