"""An engine that moves about the tree one step at a time, as `stored` and `compiled` do."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator

from logsquare.duality.engines.interface import Walker
from logsquare.duality.paper.marks import Mark
from logsquare.hypergraphs.instance import Path, Shape
from logsquare.machine import procedure
from logsquare.metering.meter import CALL_BITS, Meter, width


class Cursor(Walker):
    """It works on whole words or masks, whose sizes it reports to the meter itself."""

    def __init__(self, shape: Shape, meter: Meter) -> None:
        super().__init__(shape, meter)
        self.max_depth = shape.max_depth
        self._written = 0

    @abstractmethod
    def to_root(self) -> None:
        """Forget everything about the nodes on the path."""

    @abstractmethod
    def to_child(self, index: int) -> bool:
        """Prepare child `index` of the present node; if there is none, stay and say so."""

    @abstractmethod
    def to_parent(self) -> None:
        """Forget the present node. `path` has already lost its last index."""

    def to_sibling(self) -> bool:
        """Move to the next sibling; if there is none, move to the parent and say so."""
        index = self.path[-1] + 1
        self.up()
        return self.next(index)

    def next(self, index: int) -> bool:
        """Move to child `index` (Lemma 4.1). False is the paper's IMPOSSIBLE."""
        level = len(self.path) + 1
        if level > self.max_depth or not 1 <= index <= self.shape.max_children:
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

    def pathnode(self, path: Path, whole: bool = False) -> bool:
        """Move to the node labelled `path` (Lemma 4.2). False is the paper's WRONGPATH.

        After a wrong path, the cursor rests on the longest prefix that is a node.
        """
        self._erase(1)
        for level, index in enumerate(path[: self.max_depth], 1):
            if not 1 <= index <= self.shape.max_children:
                break
            self._write(level, index)
        return pathnode(self.meter, self, path, min(len(path), self.max_depth + 1))

    def advance(self, into: bool) -> bool:
        """Turn the descriptor like an odometer, to the next label in depth-first order."""
        if into and self.next(1):
            return True
        while self.path:
            if self.to_sibling():
                return True
        return False

    def walk(
        self, start: Path = (), stop: Path | None = None, whole: bool = False
    ) -> Iterator[tuple[Path, Mark]]:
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

    def children(self) -> int:
        """Count the children of the present node."""
        count = int(self.next(1))
        while count and self.to_sibling():
            count += 1
        return count

    def close(self) -> None:
        """Give back all that this engine keeps, so that another can use the meter."""
        for level in range(self.max_depth + 1):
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
def pathnode(m: Meter, engine: Cursor, path: Path, k: int) -> bool:
    """Reach a node from the root, by one `next` for each index of its descriptor.

    Holds one call and one length for each level, besides the descriptor.
    """
    m.hold("k", width(engine.shape.max_depth + 2))
    if k == 0:
        engine.path.clear()
        engine.to_root()
        return True
    if not pathnode(m, engine, path, k - 1):
        return False
    return engine.next(path[k - 1])
