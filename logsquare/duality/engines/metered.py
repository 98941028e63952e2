"""Running the enumerators of `literal` and `pinned`, which are plain Python, on a meter."""

from __future__ import annotations

from collections.abc import Generator, Hashable, Iterator
from contextlib import closing
from typing import Any

from logsquare.duality.engines import pinned
from logsquare.duality.engines.interface import Engine, Flaw
from logsquare.duality.paper import checks, literal
from logsquare.duality.paper.marks import Mark
from logsquare.duality.paper.rules import Output
from logsquare.hypergraphs.instance import Input, Path, Shape
from logsquare.machine import Accountant
from logsquare.metering import Held, Run, call, captured
from logsquare.metering.meter import Meter

ENUMERATORS = {"literal": literal.enumerator, "pinned": pinned.enumerator}


class MeteredEngine(Engine):
    """Holds nothing between runs but the output about the last node."""

    def __init__(self, name: str, I: Input, meter: Meter) -> None:
        super().__init__(Shape(I.vertices, I.g_edges, I.h_edges), meter)
        self.name, self.I = name, I
        self._mark = Mark.NIL
        self._wanted: Output | None = None
        self._output: dict[Output, list[int]] = {}

    def preload(self, backend: str) -> object:
        """Translate the source now, and return the result, for no clock or audit to count."""
        return (
            Run(self.meter, checks.flaws, self.I, True, backend=backend).prepare(),
            Run(
                self.meter, ENUMERATORS[self.name], self.I, Held([]), None, backend=backend
            ).prepare(),
        )

    def flaw(self, minimal: bool) -> Flaw | None:
        for flaw in Run(self.meter, checks.flaws, self.I, minimal):
            return Flaw(*flaw)
        return None

    def nested(self) -> tuple[int, int] | None:
        return call(self.meter, checks.first_nested, self.I)

    def pathnode(self, path: Path, whole: bool = False) -> bool:
        possible = all(1 <= index <= self.shape.max_children for index in path)
        if not possible or len(path) > self.shape.max_depth:
            return False
        return self._visit(path, Output.S if whole else None)

    def walk(
        self, start: Path = (), stop: Path | None = None, whole: bool = False
    ) -> Iterator[tuple[Path, Mark]]:
        # What follows an index that no node can have makes no difference to where the walk begins.
        most = (self.I.vertices + 1) * (self.I.g_edges + 1)
        last = next((k for k, index in enumerate(start) if index > most), len(start))
        start = start[: min(last, self.shape.max_depth) + 1]
        for path, is_node in self._descriptors(start, Output.S if whole else None):
            if stop is not None and path >= stop:
                return
            if is_node:
                yield path, self._mark

    def children(self) -> int:
        return sum(self._written(Output.CHILDREN))

    def mark(self) -> Mark:
        return self._mark

    def S(self) -> Iterator[int]:
        return self._written(Output.S)

    def t(self) -> Iterator[int]:
        return iter(self._output.get(Output.T, ()))

    def _written(self, wanted: Output) -> Iterator[int]:
        if self._wanted is not wanted:
            self._visit(tuple(self.path), wanted)
        return iter(self._output.get(wanted, ()))

    def _visit(self, path: Path, wanted: Output | None) -> bool:
        with closing(self._descriptors(path, wanted)) as descriptors:
            return next(descriptors, None) == (path, True)

    def _descriptors(self, start: Path, wanted: Output | None) -> Generator[tuple[Path, bool]]:
        """Run the enumerator, and rest on each node that it writes out."""
        output: dict[Output, list[int]] = {}
        for kind, value in Run(self.meter, ENUMERATORS[self.name], self.I, Held([*start]), wanted):
            if isinstance(kind, Mark):
                self.path, self._mark, self._wanted = value, kind, wanted
                self._output, output = output, {}
                yield tuple(value), True
            elif kind is Output.WRONGPATH:
                yield tuple(value), False
            else:
                output.setdefault(kind, []).append(value)


class LiteralAccountant(Accountant):
    """A meter on which `literal` computes each bit of each stage once."""

    def __init__(self, on_tick: Any = None) -> None:
        super().__init__(literal.attr, literal.next, literal.pathnode, on_tick=on_tick)
        self.key = self._key

    @staticmethod
    def _key(I: Input, *others: Any) -> Hashable:
        """A stage depends on the descriptor only down to its own depth."""
        if isinstance(others[0], list):
            path, k, *bit = others
            return *path[:k], None, *bit
        oracle, index = captured(others[0]), others[1]
        return *oracle.get("path", [])[: oracle.get("k", 1) - 1], index
