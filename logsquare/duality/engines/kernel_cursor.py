"""A cursor whose whole state lies in one small workspace, on which a kernel works."""

from __future__ import annotations

from array import array
from collections.abc import Iterator
from typing import ClassVar

from logsquare.duality.engines.cursor import Cursor
from logsquare.duality.engines.interface import Leg
from logsquare.duality.engines.kernels import workspace as ws
from logsquare.duality.engines.kernels.loading import kernel
from logsquare.duality.paper.marks import Mark
from logsquare.hypergraphs.instance import Instance, Path, Shape
from logsquare.metering.meter import Meter
from logsquare.metering.native.memory import address_of

FUEL = 1 << 24
"""The words that the kernel reads before it returns to Python: some milliseconds of work."""

_MARKS = {ws.INNER: Mark.NIL, ws.DONE: Mark.DONE, ws.FAIL: Mark.FAIL}


class KernelCursor(Cursor):
    """Keeps a fixed header and scratch block, and `level_words` words a level."""

    read_unit = "word"
    module: ClassVar[str]
    level_words: ClassVar[int]

    def __init__(self, shape: Shape, meter: Meter, max_depth: int) -> None:
        super().__init__(shape, meter)
        self.memory = array("q", bytes(8 * ws.words(self.level_words, 0)))
        self.max_depth = 0
        meter.hold("header", 64 * ws.SCRATCH, level=0)
        meter.hold("scratch block", 64 * ws.SCRATCH_WORDS, level=0)
        meter.hold("pins of the root", 64 * self.level_words, level=0)
        self.deepen(max_depth)
        self.memory[ws.VERTICES] = shape.vertices
        self._run = kernel(self.module)
        self._mark: Mark | None = None

    def deepen(self, max_depth: int) -> None:
        """Make room for more levels."""
        self.meter.hold_each("pins", 64 * self.level_words, self.max_depth + 1, max_depth + 1)
        self.memory += array("q", bytes(8 * self.level_words * (max_depth - self.max_depth)))
        self.memory[ws.MAX_DEPTH] = self.max_depth = max_depth
        self._address = self.memory.buffer_info()[0]

    def load(self, instance: Instance) -> None:
        self._instance = instance  # The kernel has only the addresses of its buffers.
        g_columns, h_columns = instance.columns
        self.memory[: ws.VERTICES] = array(
            "q",
            [
                *(address_of(instance.G.rows), address_of(g_columns), self.shape.g_edges),
                *(address_of(instance.H.rows), address_of(h_columns), self.shape.h_edges),
                address_of(instance.root_row),
            ],
        )

    def pathnode(self, path: Path, whole: bool = False) -> bool:
        self.path.clear()
        self.to_root()
        return all(map(self.next, path))

    def to_root(self) -> None:
        self.memory[ws.DEPTH], self._mark = 0, None

    def to_child(self, index: int) -> bool:
        if self.mark() is not Mark.NIL:
            return False
        if self._pin(len(self.path), ws.INDEX) > index:
            self._call(ws.REWIND)
        if self._finish(ws.SKIP, index) == ws.EXHAUSTED:
            self._call(ws.REWIND)
            return False
        self.memory[ws.DEPTH] += 1
        self._mark = None
        return True

    def to_parent(self) -> None:
        self.memory[ws.DEPTH] -= 1
        self._mark = Mark.NIL

    def children(self) -> int:
        if self.mark() is not Mark.NIL:
            return 0
        self._finish(ws.SKIP, self.shape.max_children + 1)
        count = self._pin(len(self.path), ws.INDEX)
        self._call(ws.REWIND)
        return count

    def mark(self) -> Mark:
        if self._mark is None:
            self._mark = _MARKS[self._call(ws.CLASSIFY)]
        return self._mark

    def search(self, start: Path = (), stop: Path | None = None) -> Iterator[Leg]:
        if not self._begin(start, stop):
            yield Leg(0, 0, None)
            return
        while (leg := self._leg(self._call(ws.WALK), stop)).position is not None:
            if leg.failed:
                break
            yield leg
        yield leg

    def _begin(self, start: Path, stop: Path | None) -> bool:
        """Stand on the first node of a range, if it has one."""
        found = self.pathnode(start) or self.advance(into=False)
        if not found or (stop is not None and tuple(self.path) >= stop):
            return False
        self.memory[ws.STOP_LENGTH] = ws.NO_STOP if stop is None else len(stop)
        for k, index in enumerate((stop or ())[: self.max_depth + 1]):
            self.memory[ws.LEVELS + self.level_words * k + ws.STOP] = index
        self.memory[ws.FRESH], self.memory[ws.DEEPEST] = 1, 0
        return True

    def _leg(self, answer: int, stop: Path | None) -> Leg:
        nodes, deepest = self.memory[ws.NODES], self.memory[ws.DEEPEST]
        if answer == ws.EXHAUSTED:
            return Leg(nodes, deepest, None)
        self.path[:] = self._pins(ws.INDEX)
        if answer == ws.REACHED:
            self._mark = Mark.FAIL
            return Leg(nodes, deepest, tuple(self.path), failed=True)
        position = tuple(self.path)
        if not self.memory[ws.FRESH]:
            position += (self._pin(len(position), ws.INDEX) + 1,)
        # An empty range would begin where the next one does, and the ledger could not tell them.
        return Leg(nodes, deepest, position if stop is None or position < stop else None)

    def _pin(self, depth: int, field: int) -> int:
        return self.memory[ws.LEVELS + self.level_words * depth + field]

    def _pins(self, field: int) -> array[int]:
        end = ws.LEVELS + self.level_words * self.memory[ws.DEPTH]
        return self.memory[ws.LEVELS + field : end : self.level_words]

    def _call(self, operation: int, argument: int = 0) -> int:
        m, memory = self.meter, self.memory
        memory[ws.READS] = 0
        memory[ws.FUEL] = (
            FUEL if m.max_reads is None else max(1, min(FUEL, m.max_reads + 1 - m.reads))
        )
        answer = self._run(self._address, operation, argument)
        m.count_reads(memory[ws.READS])
        return answer

    def _finish(self, operation: int, argument: int = 0) -> int:
        while (answer := self._call(operation, argument)) == ws.PAUSED:
            pass
        return answer

    def _write(self, level: int, index: int) -> None:
        """Charge nothing more: the descriptor lies in the workspace."""
