"""The packed tape: one hypergraph by rows and by columns, to be mapped read-only.

Version 1, little-endian, with each part padded to 64 bytes: the header; the vertex names as
a JSON list; the rows; the columns. The last 32 bytes are the SHA-256 of all before them.
"""

from __future__ import annotations

import hashlib
import json
import mmap
import os
import struct
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import IO

from logsquare.duality.hypergraph import Buffer, Hypergraph, words_for
from logsquare.duality.vertices import Vertex
from logsquare.errors import InputError
from logsquare.storage import FilePath, atomic

MAGIC = b"\x89LSQTAPE"
VERSION = 1

_HEADER = struct.Struct("<8sQQQQ24x")  # magic, version, vertices, edges, bytes of names
_DIGEST_BYTES = 32
_PIECE_BYTES = 1 << 20


def read_tape(path: FilePath, file: IO[bytes]) -> Hypergraph:
    """Map a tape, after checking its version, its length and its digest."""
    from logsquare.duality.matrices import column_bytes

    size = os.fstat(file.fileno()).st_size
    file.seek(0)
    header = file.read(_HEADER.size)
    if not header.startswith(MAGIC):
        raise InputError(f"{path} is not a logsquare tape; `logsquare pack` makes one")
    if len(header) < _HEADER.size:
        raise InputError(f"{path}: the tape is truncated within its header")
    _, version, vertices, edges, name_bytes = _HEADER.unpack(header)
    if version != VERSION:
        raise InputError(f"{path} is a tape of version {version}; this release reads {VERSION}")
    row_bytes = 8 * words_for(vertices) * edges
    rows_at = _HEADER.size + _padded(name_bytes)
    columns_at = rows_at + _padded(row_bytes)
    end = columns_at + column_bytes(vertices, edges)
    if size != end + _DIGEST_BYTES:
        fault = "truncated" if size < end + _DIGEST_BYTES else "damaged"
        raise InputError(
            f"{path}: the tape is {fault}: {size:,} bytes, not {end + _DIGEST_BYTES:,}"
        )
    view = memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
    try:
        names = json.loads(bytes(view[_HEADER.size : _HEADER.size + name_bytes]))
        whole = len(set(names)) == len(names) == vertices
    except (ValueError, TypeError):
        whole = False
    if not whole or hashlib.sha256(view[:end]).digest() != view[end:]:
        raise InputError(f"{path}: the tape is damaged: its digest does not match; pack it again")
    return Hypergraph(tuple(names), view[rows_at : rows_at + row_bytes], view[columns_at:end])


def write_tape(
    path: FilePath, vertices: Sequence[Vertex], masks: Iterable[int], *, distinct: bool = False
) -> None:
    """Stream edges into a tape. Unless they are known to be `distinct`, repeats are dropped."""
    from logsquare.duality.matrices import column_pieces

    size, source = 8 * words_for(len(vertices)), iter(masks)
    with atomic(path) as file, tempfile.TemporaryFile(dir=os.path.dirname(file.name)) as spool:
        while piece := [
            m.to_bytes(size, "little") for m in islice(source, 1 + _PIECE_BYTES // size)
        ]:
            spool.write(b"".join(piece))
        spool.flush()
        rows: Buffer = memoryview(mmap.mmap(spool.fileno(), 0)) if spool.tell() else b""
        if not distinct and rows:
            rows = rows[: size * _drop_repeats(rows, size)]
        names = json.dumps(list(vertices)).encode()
        header = _HEADER.pack(MAGIC, VERSION, len(vertices), len(rows) // size, len(names))
        parts: list[Buffer] = [header, names, bytes(-len(names) % 64), rows, bytes(-len(rows) % 64)]
        digest = hashlib.sha256()
        for part in chain(parts, column_pieces(rows, len(vertices))):
            digest.update(part)
            file.write(part)
        file.write(digest.digest())


def _drop_repeats(rows: Buffer, size: int) -> int:
    """Move the first copy of each row to the front, and count them. Holds 25 bytes an edge."""
    import numpy as np

    table = np.frombuffer(rows, np.uint8).reshape(-1, size)

    def row(e: int) -> bytes:
        return bytes(rows[e * size : (e + 1) * size])

    hashes = np.fromiter((hash(row(e)) for e in range(len(table))), np.int64, len(table))
    order = np.argsort(hashes, kind="stable")
    hashes = hashes[order]
    keep = np.ones(len(table), bool)
    alike: set[bytes] = set()
    last = -2
    for k in map(int, np.flatnonzero(hashes[1:] == hashes[:-1])):
        if k != last + 1:
            alike = {row(order[k])}
        keep[order[k + 1]] = row(order[k + 1]) not in alike
        alike.add(row(order[k + 1]))
        last = k
    kept = 0
    for start, stop in _pieces(len(table), 1 + _PIECE_BYTES // size):
        piece = table[start:stop][keep[start:stop]]
        table[kept : kept + len(piece)] = piece
        kept += len(piece)
    return kept


def _pieces(count: int, step: int) -> Iterator[tuple[int, int]]:
    return ((start, start + step) for start in range(0, count, step))


def _padded(size: int) -> int:
    return size + -size % 64
