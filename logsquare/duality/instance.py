"""A pair (G, H) over one table of vertices, and the view of it that the rules read."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable
from functools import cached_property

from attrs import frozen

from logsquare.duality.hypergraph import Buffer, Edge, Edges, Hypergraph, mask_of
from logsquare.duality.vertices import in_order
from logsquare.machine import BitOracle, Meter, Tape
from logsquare.machine.tapes import Matrix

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


@frozen
class Input(Shape):
    """An instance as oracles: `G(e, v)`, `H(h, v)` and the root's S. They may be lazy."""

    G: Matrix
    H: Matrix
    root: BitOracle


class Everything(BitOracle):
    """The set of all vertices. Holds nothing and reads nothing."""

    __slots__ = ()

    def __getitem__(self, j: int) -> int:
        return 1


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
        from logsquare.duality.matrices import renumbered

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
        from logsquare.duality.matrices import columns_of

        return columns_of(self.G), columns_of(self.H)

    @cached_property
    def masks(self) -> tuple[list[int], list[int], list[int], list[int]]:
        """The tape as `stored` reads it: the rows of G and H, then their columns."""
        from logsquare.duality.matrices import column_masks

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

    def on(self, m: Meter) -> Input:
        """Return oracles whose reads `m` counts."""
        size, stride = self.shape.vertices, 64 * self.G.words
        root: BitOracle = Everything(m, size)
        if self.root.bit_count() < size:
            root = Tape.from_bytes(m, self.root_row, "V(G)")
            root.capacity = size
        G = Tape.from_bytes(m, self.G.rows, "G").matrix(stride)
        H = Tape.from_bytes(m, self.H.rows, "H").matrix(stride)
        return Input(size, len(self.G), len(self.H), G, H, root)

    def __reduce__(self) -> tuple[type[Instance], tuple[object, ...]]:
        return Instance, (self.G, self.H, self.root)
