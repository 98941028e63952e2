"""A hypergraph as it lies on the input tape: its incidence matrix and its vertex names."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain

from attrs import evolve, field, frozen

from logsquare.errors import InputError
from logsquare.hypergraphs import from_objects
from logsquare.hypergraphs.dnf import terms_of
from logsquare.hypergraphs.vertices import Vertex, in_order
from logsquare.metering.tapes import Matrix

Edge = tuple[Vertex, ...]
Edges = Iterable[Iterable[Vertex]]
Buffer = bytes | memoryview

MAX_CELLS = 1 << 32
"""The largest incidence matrix, in bits, that is built in memory."""


def words_for(bits: int) -> int:
    """Return the 64-bit words of a row of `bits` bits; an empty row still takes one."""
    return max(1, -(-bits // 64))


def members(mask: int) -> list[int]:
    """Return the positions of the ones of `mask`, in order."""
    found = []
    if mask.bit_length() > 256:
        digits = bin(mask)
        last = len(digits) - 1
        at = digits.rfind("1")
        while at > 0:
            found.append(last - at)
            at = digits.rfind("1", 0, at)
        return found
    while mask:
        low = mask & -mask
        found.append(low.bit_length() - 1)
        mask ^= low
    return found


def mask_of(positions: Iterable[int], size: int) -> int:
    """Return the mask with ones at `positions`, all below `size`, in linear time."""
    data = bytearray(size // 8 + 1)
    for position in positions:
        data[position >> 3] |= 1 << (position & 7)
    return int.from_bytes(data, "little")


@frozen(eq=False, repr=False)
class Hypergraph:
    """Distinct edges in their input order. Iterating gives each as a tuple of vertices.

    Row e of `rows` has `words_for(len(vertices))` little-endian words, and bit v says
    whether edge e holds `vertices[v]`. `columns` is the same matrix in blocks of 512 edges,
    if a packed tape brought it. `notes` says how a file was read, if anything was guessed.
    """

    vertices: tuple[Vertex, ...]
    rows: Buffer
    columns: Buffer | None = None
    from_formula: bool = field(default=False, kw_only=True)
    notes: tuple[str, ...] = field(default=(), kw_only=True)

    @classmethod
    def of(cls, edges: Edges | str, name: str = "the hypergraph") -> Hypergraph:
        """Put plain edges, or a monotone DNF such as `"a&b | c"`, on a tape."""
        if isinstance(edges, Hypergraph):
            return edges
        from_objects.refuse_path(edges, name, "read_hypergraph", formula=True)
        if isinstance(edges, str):
            return evolve(cls.of_sets(terms_of(edges, name), name), from_formula=True)
        if (
            from_objects.frame_columns(edges) is not None
            or from_objects.one_hot(edges, name) is not None
        ):
            raise InputError(
                f"{name} is a table or an incidence matrix, whose edges could be its rows or its "
                "columns; pass the edges, as lists"
            )
        return cls.of_sets(from_objects.plain_sets(edges, name, none_is_name=True), name)

    @classmethod
    def of_sets(cls, sets: Sequence[Collection[Vertex]], name: str) -> Hypergraph:
        vertices = in_order(set(chain.from_iterable(sets)))
        if len(vertices) * len(sets) > MAX_CELLS:
            raise InputError(
                f"{name}: {len(vertices):,} vertices by {len(sets):,} edges is more than the "
                f"limit of {MAX_CELLS:,} cells in memory; `logsquare pack` allows more"
            )
        size = 8 * words_for(len(vertices))
        if size <= 64:
            bit = {vertex: 1 << v for v, vertex in enumerate(vertices)}.__getitem__
            masks = (
                m if (m := sum(map(bit, s))).bit_count() == len(s) else sum(map(bit, set(s)))
                for s in sets
            )
        else:
            index = {vertex: v for v, vertex in enumerate(vertices)}.__getitem__
            masks = (mask_of(map(index, s), len(vertices)) for s in sets)
        rows = dict.fromkeys(mask.to_bytes(size, "little") for mask in masks)
        return cls(vertices, b"".join(rows))

    @classmethod
    def of_masks(cls, vertices: Sequence[Vertex], masks: Iterable[int]) -> Hypergraph:
        size = 8 * words_for(len(vertices))
        return cls(tuple(vertices), b"".join(mask.to_bytes(size, "little") for mask in masks))

    @property
    def words(self) -> int:
        return words_for(len(self.vertices))

    def mask(self, e: int) -> int:
        size = 8 * self.words
        return int.from_bytes(self.rows[e * size : (e + 1) * size], "little")

    def masks(self) -> Iterator[int]:
        rows, size = self.rows, 8 * self.words
        return (int.from_bytes(rows[at : at + size], "little") for at in range(0, len(rows), size))

    def tape(self, name: str) -> Matrix:
        """Return the matrix as an input for a metered function."""
        return Matrix(name, self.rows, len(self), len(self.vertices), 64 * self.words)

    def __len__(self) -> int:
        return len(self.rows) // (8 * self.words)

    def __getitem__(self, e: int) -> Edge:
        return tuple(self.vertices[v] for v in members(self.mask(range(len(self))[e])))

    def __iter__(self) -> Iterator[Edge]:
        return map(self.__getitem__, range(len(self)))

    def __repr__(self) -> str:
        return f"<Hypergraph: {len(self.vertices):,} vertices, {len(self):,} edges>"

    def __reduce__(self) -> tuple[type[Hypergraph], tuple[object, ...]]:
        return Hypergraph, (self.vertices, bytes(self.rows))
