"""Work on a whole incidence matrix, which prepares the input before any measured run."""

from __future__ import annotations

import mmap
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence

from attrs import evolve

from logsquare.hypergraphs.hypergraph import Buffer, Hypergraph, members, words_for
from logsquare.hypergraphs.vertices import Vertex

BLOCK_EDGES = 512
BLOCK_BYTES = BLOCK_EDGES // 8

_PIECE_BYTES = 1 << 18
_MEMORY_BYTES = 1 << 22


def column_bytes(vertices: int, edges: int) -> int:
    """Return the size of the matrix by columns."""
    return -(-edges // BLOCK_EDGES) * vertices * BLOCK_BYTES


def transposed(rows: bytes, width: int) -> list[bytes]:
    """Return the columns of a matrix of bits that has `width` bytes a row, and 8·k rows."""
    height = len(rows) // width // 8
    # Plane r has every eighth row, from row r on. Bit j of its bytes goes to bit r of plane j.
    planes = [
        int.from_bytes(b"".join(rows[r * width + b :: 8 * width] for b in range(width)), "little")
        for r in range(8)
    ]
    for step, pattern in (4, b"\x0f"), (2, b"\x33"), (1, b"\x55"):
        low = int.from_bytes(pattern * (width * height), "little")
        for r in (r for r in range(8) if not r & step):
            differ = (planes[r] >> step ^ planes[r + step]) & low
            planes[r] ^= differ << step
            planes[r + step] ^= differ
    turned = [plane.to_bytes(width * height, "little") for plane in planes]
    return [plane[b * height : (b + 1) * height] for b in range(width) for plane in turned]


def _columns(rows: Buffer, vertices: int, widened: int = 0) -> Iterator[list[bytes]]:
    """Yield the columns of a whole number of blocks at a time. The last is filled with zeros."""
    width = 8 * words_for(vertices)
    block = BLOCK_EDGES * width
    step = block * max(1, _PIECE_BYTES // (BLOCK_EDGES * max(width, widened)))
    for start in range(0, len(rows), step):
        piece = bytes(rows[start : start + step])
        yield transposed(piece + bytes(-len(piece) % block), width)[:vertices]


def column_pieces(rows: Buffer, vertices: int) -> Iterator[bytes]:
    """Yield the matrix by columns: for each block of 512 edges, 8 words for each vertex."""
    for columns in _columns(rows, vertices) if vertices else ():
        starts = range(0, len(columns[0]), BLOCK_BYTES)
        yield b"".join([column[at : at + BLOCK_BYTES] for at in starts for column in columns])


def columns_of(graph: Hypergraph) -> Buffer:
    """Return the matrix by columns, from the packed tape if there is one."""
    if graph.columns is not None:
        return graph.columns
    count = len(graph.vertices)
    return _spool(column_pieces(graph.rows, count), column_bytes(count, len(graph)))


def column_masks(graph: Hypergraph) -> list[int]:
    """Return, for each vertex, the mask of the edges that hold it."""
    count = len(graph.vertices)
    parts = zip([b""] * count, *_columns(graph.rows, count), strict=True)
    return [int.from_bytes(b"".join(column), "little") for column in parts]


def renumbered(graph: Hypergraph, vertices: Sequence[Vertex]) -> Hypergraph:
    """Return the same edges over a table of vertices that includes the graph's own."""
    index = {vertex: v for v, vertex in enumerate(vertices)}
    width = 8 * words_for(len(vertices))

    def pieces() -> Iterator[bytes]:
        left = len(graph)
        for columns in _columns(graph.rows, len(graph.vertices), width):
            height = len(columns[0]) if columns else BLOCK_BYTES
            wide = [bytes(height)] * (8 * width)
            for vertex, column in zip(graph.vertices, columns, strict=True):
                wide[index[vertex]] = column
            yield b"".join(transposed(b"".join(wide), height)[:left])
            left -= 8 * height

    rows = _spool(pieces(), width * len(graph))
    return Hypergraph(tuple(vertices), rows, from_formula=graph.from_formula)


def _spool(pieces: Iterable[bytes], size: int) -> Buffer:
    """Join pieces in page-aligned memory, or in a mapped temporary file if they are large."""
    if not size:
        return b""
    if size <= _MEMORY_BYTES:
        memory = mmap.mmap(-1, size)
        for piece in pieces:
            memory.write(piece)
        return memoryview(memory).toreadonly()
    import tempfile

    with tempfile.TemporaryFile() as file:
        file.writelines(pieces)
        file.flush()
        return memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))


def without_supersets(G: Hypergraph, tries: int | None = None) -> Hypergraph:
    """Keep the minimal edges, in linear space. The transversals stay, and the tree shrinks.

    With `tries`, drop the supersets of only so many edges, the smallest.
    """
    if len({mask.bit_count() for mask in G.masks()}) < 2:
        return G
    # With the large edges first, a set of those that are larger than some edge is a short mask.
    masks = sorted(G.masks(), key=int.bit_count, reverse=True)
    columns = column_masks(Hypergraph.of_masks(G.vertices, masks))
    sizes = [-mask.bit_count() for mask in masks]
    dropped: set[int] = set()
    size, larger = 1, 0
    for e in range(len(masks))[::-1][:tries]:
        if sizes[e] != size:
            size = sizes[e]
            larger = (larger or -1) & ((1 << bisect_left(sizes, size)) - 1)
        outer, left = larger, 0 if e in dropped else masks[e]
        while left and outer:
            v = left.bit_length() - 1
            outer &= columns[v]
            left ^= 1 << v
        if outer and e not in dropped:
            dropped.update(members(outer))
            larger ^= outer
        if not larger:
            break
    if not dropped:
        return G
    gone = {masks[e] for e in dropped}
    rows = Hypergraph.of_masks(G.vertices, (mask for mask in G.masks() if mask not in gone)).rows
    return evolve(G, rows=rows, columns=None)
