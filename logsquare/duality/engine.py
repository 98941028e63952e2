"""What the four engines share: a cursor on T(G,H), `pathnode`, and the enumerator."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import ClassVar, NamedTuple

from logsquare.duality.checks import Flaw
from logsquare.duality.instance import Path, Shape
from logsquare.duality.rules import Mark
from logsquare.machine import Meter, procedure
from logsquare.machine.meter import CALL_BITS


class Leg(NamedTuple):
    """A stretch of a search: the nodes it visited, the deepest of them, and where it ended.

    `position` is the first descriptor not yet visited, or None when the range is used up.
    With `failed` it is the `fail` leaf, on which the cursor then rests.
    """

    nodes: int
    depth: int
    position: Path | None
    failed: bool = False


class Engine(ABC):
    """A cursor that rests on one node of the tree. Its label is `path`.

    An engine assumes that H is simple and meets every edge of G: see `flaw` and `nested`.
    """

    name: ClassVar[str]
    read_unit: ClassVar[str] = "bit"

    def __init__(self, shape: Shape, meter: Meter) -> None:
        self.shape = shape
        self.meter = meter
        self.path: list[int] = []
        self._written = 0

    @abstractmethod
    def flaw(self, minimal: bool) -> Flaw | None:
        """Return the first edge of H that is no transversal of G or, if asked, no minimal one."""

    @abstractmethod
    def nested(self) -> tuple[int, int] | None:
        """Return the first edge of H that lies inside another, and that other."""

    @abstractmethod
    def to_root(self) -> None:
        """Forget everything about the nodes on the path."""

    @abstractmethod
    def to_child(self, index: int) -> bool:
        """Prepare child `index` of the present node; if there is none, stay and say so."""

    @abstractmethod
    def to_parent(self) -> None:
        """Forget the present node. `path` has already lost its last index."""

    @abstractmethod
    def mark(self) -> Mark:
        """Return the mark of the present node."""

    @abstractmethod
    def S(self) -> Iterator[int]:
        """Write out the vertices of the present node."""

    @abstractmethod
    def t(self) -> Iterator[int]:
        """Write out the new transversal of the present node, which is marked `fail`."""

    def to_sibling(self) -> bool:
        """Move to the next sibling; if there is none, move to the parent and say so."""
        index = self.path[-1] + 1
        self.up()
        return self.next(index)

    def next(self, index: int) -> bool:
        """Move to child `index` (Lemma 4.1). False is the paper's IMPOSSIBLE."""
        level = len(self.path) + 1
        if level > self.shape.max_depth or not 1 <= index <= self.shape.max_children:
            return False
        self._write(level, index)
        if self.to_child(index):
            self.path.append(index)
            return True
        self._erase(level)
        return False

    def up(self) -> None:
        """Move to the parent."""
        self._erase(len(self.path))
        self.path.pop()
        self.to_parent()

    def pathnode(self, path: Path) -> bool:
        """Move to the node labelled `path` (Lemma 4.2). False is the paper's WRONGPATH.

        After a wrong path, the cursor rests on the longest prefix that is a node.
        """
        self._erase(1)
        for level, index in enumerate(path[: self.shape.max_depth], 1):
            if not 1 <= index <= self.shape.max_children:
                break
            self._write(level, index)
        return pathnode(self.meter, self, path, min(len(path), self.shape.max_depth + 1))

    def advance(self, into: bool) -> bool:
        """Turn the descriptor like an odometer, to the next label in depth-first order."""
        if into and self.next(1):
            return True
        while self.path:
            if self.to_sibling():
                return True
        return False

    def walk(self, start: Path = (), stop: Path | None = None) -> Iterator[tuple[Path, Mark]]:
        """Visit the nodes depth first, from `start` to before `stop`. Holds one descriptor."""
        self.meter.hold("enumerator (call)", CALL_BITS, level=0)
        try:
            found = self.pathnode(start) or self.advance(into=False)
            while found and (stop is None or tuple(self.path) < stop):
                mark = self.mark()
                yield tuple(self.path), mark
                found = self.advance(into=mark is Mark.NIL)
        finally:
            self.meter.hold("enumerator (call)", 0, level=0)

    def search(self, start: Path = (), stop: Path | None = None) -> Iterator[Leg]:
        """Walk until the first `fail` leaf, reporting often enough for progress and checkpoints."""
        for path, mark in self.walk(start, stop):
            if mark is Mark.FAIL:
                yield Leg(1, len(path), path, failed=True)
                return
            yield Leg(1, len(path), (*path, 1))
        yield Leg(0, 0, None)

    def children(self) -> int:
        """Count the children of the present node."""
        count = int(self.next(1))
        while count and self.to_sibling():
            count += 1
        return count

    def close(self) -> None:
        """Give back all that this engine keeps, so that another can use the meter."""
        for level in range(self.shape.max_depth + 1):
            self.meter.release(level)

    def _write(self, level: int, index: int) -> None:
        self.meter.keep(level, "descriptor", index, self.shape.max_children + 1)
        self._written = max(self._written, level)

    def _erase(self, level: int) -> None:
        """Free the descriptor, and whatever else is kept, from `level` down."""
        while self._written >= level:
            self.meter.release(self._written)
            self._written -= 1


@procedure
def pathnode(m: Meter, engine: Engine, path: Path, length: int) -> bool:
    """Reach a node from the root, by one `next` for each index of its descriptor.

    Holds one call and one length for each level, besides the descriptor.
    """
    k = m.let("k", length, engine.shape.max_depth + 2)
    if k == 0:
        engine.path.clear()
        engine.to_root()
        return True
    if not pathnode(m, engine, path, k - 1):
        return False
    return engine.next(path[k - 1])
