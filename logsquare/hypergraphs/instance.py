"""A pair (G, H) over one table of vertices, and the view of it that the rules read."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterable
from enum import Enum
from functools import cached_property, partial
from typing import NamedTuple

from attrs import frozen

from logsquare.hypergraphs.hypergraph import Buffer, Edge, Edges, Hypergraph, mask_of
from logsquare.hypergraphs.vertices import in_order
from logsquare.metering.tapes import Matrix

Path = tuple[int, ...]


@frozen
class Shape:
    """The sizes of an instance, which fix the range of every register."""

    vertices: int
    g_edges: int
    h_edges: int

    @property
    def n(self) -> int:
        """The bits of the two incidence matrices."""
        return self.vertices * (self.g_edges + self.h_edges)

    @property
    def max_depth(self) -> int:
        """⌊log |H|⌋, by Proposition 2.1."""
        return max(self.h_edges.bit_length() - 1, 0)

    @property
    def max_children(self) -> int:
        """|V|·|G|, by Proposition 2.1."""
        return self.vertices * max(self.g_edges, 1)


class Part(Enum):
    """The two kinds of bit in a node: is a vertex in S, and is an edge of H inside S?"""

    S = 0
    H_S = 1


S, H_S = Part.S, Part.H_S
Node = Callable[[Part, int], int]
Bits = Callable[[int, int], int]


def everything(part: Part, j: int) -> int:
    """The root holds every vertex, and so every edge."""
    return True


def vertices_of_g(in_G: Bits, H: Bits, vertices: int, part: Part, j: int) -> int:
    """The root holds the vertices of G, and H has others.

    Holds one vertex.
    """
    return in_G(0, j) if part is S else all(in_G(0, v) for v in range(vertices) if H(j, v))


class Input(NamedTuple):
    """An instance as the rules read it: `G(e, v)` and `H(h, v)` are tapes, or lazy functions."""

    vertices: int
    g_edges: int
    h_edges: int
    G: Bits
    H: Bits
    root: Node = everything


@frozen(eq=False, slots=False)
class Instance:
    """G and H on the input tape. `root` is the mask of V(G)."""

    G: Hypergraph
    H: Hypergraph
    root: int

    @classmethod
    def of(cls, G: Edges | str, H: Edges | str) -> Instance:
        """Number the vertices of both hypergraphs alike."""
        g = Hypergraph.of(G, "G")
        h = g if H is G else Hypergraph.of(H, "H")
        if g.vertices == h.vertices:
            return cls(g, h, (1 << len(g.vertices)) - 1)
        from logsquare.hypergraphs.matrices import renumbered

        own = set(g.vertices)
        vertices = in_order(own.union(h.vertices))
        g, h = (x if x.vertices == vertices else renumbered(x, vertices) for x in (g, h))
        return cls(g, h, mask_of((v for v, x in enumerate(vertices) if x in own), len(vertices)))

    @cached_property
    def shape(self) -> Shape:
        return Shape(len(self.G.vertices), len(self.G), len(self.H))

    @cached_property
    def swapped(self) -> Instance:
        """The instance of T(H,G), whose root is still V(G)."""
        return Instance(self.H, self.G, self.root)

    @cached_property
    def root_row(self) -> bytes:
        return self.root.to_bytes(8 * self.G.words, "little")

    @cached_property
    def columns(self) -> tuple[Buffer, Buffer]:
        """G and H by columns: the other half of the tape that `compiled` reads."""
        from logsquare.hypergraphs.matrices import columns_of

        return columns_of(self.G), columns_of(self.H)

    @cached_property
    def masks(self) -> tuple[list[int], list[int], list[int], list[int]]:
        """The tape as `stored` reads it: the rows of G and H, then their columns."""
        from logsquare.hypergraphs.matrices import column_masks

        G, H = self.G, self.H
        return list(G.masks()), list(H.masks()), column_masks(G), column_masks(H)

    def digest(self) -> str:
        """Return a SHA-256 of the names and both matrices, whatever file format they came in."""
        head = repr(([str(v) for v in self.G.vertices], len(self.G), len(self.H)))
        digest = hashlib.sha256(head.encode("utf-8", "backslashreplace"))
        digest.update(self.G.rows)
        digest.update(self.H.rows)
        return digest.hexdigest()

    def names(self, positions: Iterable[int]) -> Edge:
        return tuple(self.G.vertices[v] for v in positions)

    @cached_property
    def input(self) -> Input:
        size, H = self.shape.vertices, self.H.tape("H")
        I = Input(size, len(self.G), len(self.H), self.G.tape("G"), H)
        if self.root.bit_count() == size:
            return I
        in_G = Matrix("V(G)", self.root_row, 1, size, size)
        return I._replace(root=partial(vertices_of_g, in_G, H, size))

    def __reduce__(self) -> tuple[type[Instance], tuple[object, ...]]:
        return Instance, (self.G, self.H, self.root)
