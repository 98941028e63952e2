"""What every engine can do with T(G,H)."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import ClassVar, Literal, NamedTuple

from logsquare.duality.paper.marks import Mark
from logsquare.hypergraphs.instance import Path, Shape
from logsquare.metering.meter import Meter


class Flaw(NamedTuple):
    """Edge h of H is no minimal transversal: it misses an edge of G, or can spare a vertex."""

    h: int
    missed: int | None = None
    spare: int | None = None


class Leg(NamedTuple):
    """A stretch of a search: the nodes it visited, the deepest of them, and where it ended.

    `position` is the first descriptor not yet visited, or None when the range is used up.
    With `failed` it is the `fail` leaf, on which the cursor then rests.
    """

    nodes: int
    depth: int
    position: Path | None
    failed: bool = False


class Walker(ABC):
    """It rests on one node of a search tree, whose label is `path`."""

    name: str
    read_unit: ClassVar[str] = "bit"
    searches: ClassVar[Literal["tree", "shallow"]] = "tree"

    def __init__(self, shape: Shape, meter: Meter) -> None:
        self.shape = shape
        self.meter = meter
        self.path: list[int] = []

    @abstractmethod
    def pathnode(self, path: Path, whole: bool = False) -> bool:
        """Move to the node labelled `path`, if there is one. `whole` says that S will be wanted."""

    @abstractmethod
    def walk(
        self, start: Path = (), stop: Path | None = None, whole: bool = False
    ) -> Iterator[tuple[Path, Mark]]:
        """Visit the nodes depth first, from `start` to before `stop`."""

    @abstractmethod
    def children(self) -> int:
        """Count the children of the present node."""

    @abstractmethod
    def mark(self) -> Mark:
        """Return the mark of the present node."""

    @abstractmethod
    def S(self) -> Iterator[int]:
        """Write out the vertices of the present node."""

    @abstractmethod
    def t(self) -> Iterator[int]:
        """Write out the new transversal of the present node, which is marked `fail`."""

    def search(self, start: Path = (), stop: Path | None = None) -> Iterator[Leg]:
        """Walk until the first `fail` leaf, reporting often enough for progress and checkpoints."""
        for path, mark in self.walk(start, stop):
            if mark is Mark.FAIL:
                yield Leg(1, len(path), path, failed=True)
                return
            yield Leg(1, len(path), (*path, 1))
        yield Leg(0, 0, None)

    def close(self) -> None:  # noqa: B027
        """Give back all that this engine keeps, so that another can use the meter."""


class Engine(Walker):
    """It walks T(G,H), assuming that H is simple and meets every edge of G, which it can check."""

    @abstractmethod
    def flaw(self, minimal: bool) -> Flaw | None:
        """Return the first edge of H that is no transversal of G or, if asked, no minimal one."""

    @abstractmethod
    def nested(self) -> tuple[int, int] | None:
        """Return the first edge of H that lies inside another, and that other."""


def witness_at(cursor: Walker, swapped: bool) -> Iterator[int]:
    """Write out the new transversal of G at a `fail` leaf: t, or in T(H,G) its complement."""
    if not swapped:
        yield from cursor.t()
        return
    gap = 0
    for v in cursor.t():
        yield from range(gap, v)
        gap = v + 1
    yield from range(gap, cursor.shape.vertices)
