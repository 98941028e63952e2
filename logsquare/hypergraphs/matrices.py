"""Work on a whole incidence matrix, which prepares the input before any measured run."""

from __future__ import annotations

import mmap
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from attrs import evolve

from logsquare.hypergraphs.hypergraph import Buffer, Hypergraph, members, words_for
from logsquare.hypergraphs.vertices import Vertex

BLOCK_EDGES = 512
BLOCK_BYTES = BLOCK_EDGES // 8

_PIECE_CELLS = 1 << 20
_SMALL_CELLS = 1 << 16
"""Up to this size, plain Python is done long before NumPy would be imported."""
_MEMORY_BYTES = 1 << 22


def column_bytes(vertices: int, edges: int) -> int:
    """Return the size of the matrix by columns."""
    return -(-edges // BLOCK_EDGES) * vertices * BLOCK_BYTES


def column_pieces(rows: Buffer, vertices: int) -> Iterator[bytes]:
    """Yield the matrix by columns: for each block of 512 edges, 8 words for each vertex."""
    stride = 64 * words_for(vertices)
    if len(rows) * 8 <= _SMALL_CELLS:
        for start in range(0, len(rows), BLOCK_BYTES * stride):
            block = rows[start : start + BLOCK_BYTES * stride]
            digits = f"{int.from_bytes(block, 'little'):0{8 * len(block)}b}"
            columns = (int(digits[stride - 1 - v :: stride], 2) for v in range(vertices))
            yield b"".join(column.to_bytes(BLOCK_BYTES, "little") for column in columns)
        return
    import numpy as np

    for cells in _cells(rows, vertices) if vertices else ():
        padded = np.zeros((-(-len(cells) // BLOCK_EDGES) * BLOCK_EDGES, vertices), np.uint8)
        padded[: len(cells)] = cells
        blocks = padded.reshape(-1, BLOCK_EDGES, vertices).transpose(0, 2, 1)
        yield np.packbits(np.ascontiguousarray(blocks), axis=2, bitorder="little").tobytes()


def columns_of(graph: Hypergraph) -> Buffer:
    """Return the matrix by columns, from the packed tape if there is one."""
    if graph.columns is not None:
        return graph.columns
    count = len(graph.vertices)
    return _spool(column_pieces(graph.rows, count), column_bytes(count, len(graph)))


def column_masks(graph: Hypergraph) -> list[int]:
    """Return, for each vertex, the mask of the edges that hold it."""
    count = len(graph.vertices)
    if not count or not len(graph):
        return [0] * count
    import numpy as np

    blocks = np.frombuffer(columns_of(graph), np.uint8).reshape(-1, count, BLOCK_BYTES)
    return [int.from_bytes(blocks[:, v].tobytes(), "little") for v in range(count)]


def renumbered(graph: Hypergraph, vertices: Sequence[Vertex]) -> Hypergraph:
    """Return the same edges over a table of vertices that includes the graph's own."""
    index = {vertex: v for v, vertex in enumerate(vertices)}
    places = [index[vertex] for vertex in graph.vertices]
    words = words_for(len(vertices))

    def pieces() -> Iterator[bytes]:
        if 64 * words * len(graph) <= _SMALL_CELLS:
            masks = (sum(1 << places[v] for v in members(mask)) for mask in graph.masks())
            yield from (mask.to_bytes(8 * words, "little") for mask in masks)
            return
        import numpy as np

        for cells in _cells(graph.rows, len(places), len(vertices)):
            wide = np.zeros((len(cells), 64 * words), np.uint8)
            wide[:, places] = cells
            yield np.packbits(wide, axis=1, bitorder="little").tobytes()

    rows = _spool(pieces(), 8 * words * len(graph))
    return Hypergraph(tuple(vertices), rows, from_formula=graph.from_formula)


def _cells(rows: Buffer, vertices: int, widened: int = 0) -> Iterator[Any]:
    """Yield the rows one byte a cell, a whole number of blocks at a time."""
    import numpy as np

    table = np.frombuffer(rows, np.uint8).reshape(-1, 8 * words_for(vertices))
    step = BLOCK_EDGES * max(1, _PIECE_CELLS // (BLOCK_EDGES * max(vertices, widened, 64)))
    for start in range(0, len(table), step):
        yield np.unpackbits(table[start : start + step], axis=1, count=vertices, bitorder="little")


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
    sizes, columns = [mask.bit_count() for mask in G.masks()], column_masks(G)
    largest, kept = max(sizes), (1 << len(G)) - 1
    for e in sorted(range(len(G)), key=sizes.__getitem__)[:tries]:
        if sizes[e] == largest:
            break
        outer = kept ^ 1 << e if kept >> e & 1 else 0
        for v in members(G.mask(e)) if outer else ():
            if not (outer := outer & columns[v]):
                break
        kept ^= outer
    if kept.bit_count() == len(G):
        return G
    rows = Hypergraph.of_masks(G.vertices, map(G.mask, members(kept))).rows
    return evolve(G, rows=rows, columns=None)
