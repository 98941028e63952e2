"""Lemmas 4.1 and 4.2 for users: `pathnode`, `next`, and nodes whose attributes are lazy.

>>> root = pathnode([[1, 2], [3, 4]], [[1, 3], [1, 4], [2, 3], [2, 4]], ())
>>> leaf = next(next(root, 1), 2)
>>> leaf.label, tuple(leaf.S), str(leaf.mark)
((1, 2), (1, 4), 'done')
>>> next(leaf, 1) is IMPOSSIBLE
True
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from enum import Enum
from typing import Literal

from attrs import field, frozen

from logsquare.duality.engines.interface import Engine
from logsquare.duality.engines.opening import (
    open_tree,
)
from logsquare.duality.paper.marks import Mark
from logsquare.errors import InputError
from logsquare.hypergraphs.hypergraph import Edge, Edges, mask_of, members
from logsquare.hypergraphs.instance import Instance, Path
from logsquare.hypergraphs.vertices import Vertex
from logsquare.metering.meter import Meter


class Absent(Enum):
    """The paper's two answers that are not nodes. Both are false."""

    IMPOSSIBLE = "impossible"
    WRONGPATH = "wrongpath"

    def __bool__(self) -> bool:
        return False


IMPOSSIBLE: Literal[Absent.IMPOSSIBLE] = Absent.IMPOSSIBLE
WRONGPATH: Literal[Absent.WRONGPATH] = Absent.WRONGPATH


def as_path(path: Iterable[int] | str) -> Path:
    """Read a descriptor given as numbers, as `3.1.2` or as `root`."""
    if isinstance(path, str):
        parts = [] if path.strip() == "root" else path.strip().split(".")
        if all(part.isascii() and part.isdigit() and len(part) < 100 for part in parts):
            return tuple(map(int, parts))
    else:
        path = tuple(path)
        if all(isinstance(index, int) for index in path):
            return path
    raise InputError(f"a path is `root` or child numbers such as 3.1.2, not {path!r}")


@frozen
class Node:
    """A node that is only its label. Each other attribute is recomputed when it is asked for."""

    label: Path
    _instance: Instance = field(repr=False)
    _cursor: Engine = field(repr=False, eq=False)

    @property
    def S(self) -> Iterator[Vertex]:
        return iter(self._instance.names(self._visit(whole=True).S()))

    @property
    def inst(self) -> tuple[Iterator[Edge], Iterator[Edge]]:
        """The edges of G^S, one for each edge of G, and those of H_S. Writing them out holds S."""
        instance = self._instance
        S = mask_of(self._visit(whole=True).S(), instance.shape.vertices)
        return (
            (instance.names(members(g & S)) for g in instance.G.masks()),
            (instance.names(members(h)) for h in instance.H.masks() if not h & ~S),
        )

    @property
    def mark(self) -> Mark:
        return self._visit().mark()

    @property
    def t(self) -> Iterator[Vertex]:
        cursor = self._visit()
        return iter(self._instance.names(cursor.t() if cursor.mark() is Mark.FAIL else ()))

    def _visit(self, whole: bool = False) -> Engine:
        self._cursor.pathnode(self.label, whole)
        return self._cursor


def pathnode(
    G: Edges | str,
    H: Edges | str,
    path: Iterable[int] | str,
    *,
    engine: str = "auto",
    meter: Meter | None = None,
) -> Node | Literal[Absent.WRONGPATH]:
    """Return the node of T(G,H) labelled `path`, or WRONGPATH (Lemma 4.2)."""
    label = as_path(path)
    instance, cursor = open_tree(G, H, engine, False, meter or Meter(), label)
    return Node(label, instance, cursor) if cursor.pathnode(label) else WRONGPATH


def next(node: Node, i: int) -> Node | Literal[Absent.IMPOSSIBLE]:
    """Return child i of `node`, counted from 1, or IMPOSSIBLE (Lemma 4.1)."""
    label, cursor = (*node.label, i), node._cursor
    return Node(label, node._instance, cursor) if cursor.pathnode(label) else IMPOSSIBLE
