"""The `compiled` engine: `pinned` on words, with its whole state in one small workspace."""

from __future__ import annotations

from collections.abc import Iterator

from logsquare.duality.engines.interface import Engine, Flaw
from logsquare.duality.engines.kernel_cursor import KernelCursor
from logsquare.duality.engines.kernels import workspace as ws
from logsquare.hypergraphs.hypergraph import members, words_for
from logsquare.hypergraphs.instance import Instance
from logsquare.metering.meter import Meter

_WORD = (1 << 64) - 1


class CompiledEngine(KernelCursor, Engine):
    name = "compiled"
    module = "tree"
    level_words = ws.TREE_WORDS

    def __init__(self, instance: Instance, meter: Meter) -> None:
        super().__init__(instance.shape, meter, instance.shape.max_depth)
        self.load(instance)

    def flaw(self, minimal: bool) -> Flaw | None:
        answer = self._check(ws.FLAW, minimal)
        h, found = self.memory[ws.CURSOR], self.memory[ws.FOUND]
        if answer == ws.EXHAUSTED:
            return None
        return Flaw(h, missed=found) if answer == ws.MISSES else Flaw(h, spare=found)

    def nested(self) -> tuple[int, int] | None:
        if self._check(ws.NESTED) == ws.EXHAUSTED:
            return None
        return self.memory[ws.CURSOR], self.memory[ws.FOUND]

    def has_edge_over(self, size: int) -> bool:
        """Has H an edge with more vertices than this?"""
        return size < self.shape.vertices and self._check(ws.LARGER, size) != ws.EXHAUSTED

    def S(self) -> Iterator[int]:
        return self._write_out(ws.S_WORD)

    def t(self) -> Iterator[int]:
        self.mark()
        return self._write_out(ws.T_WORD)

    def _check(self, operation: int, argument: int = 0) -> int:
        self.memory[ws.CURSOR] = 0
        return self._finish(operation, argument)

    def _write_out(self, operation: int) -> Iterator[int]:
        for w in range(words_for(self.shape.vertices)):
            for v in members(self._call(operation, w) & _WORD):
                yield 64 * w + v
