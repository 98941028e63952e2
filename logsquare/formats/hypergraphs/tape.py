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
from typing import IO, TYPE_CHECKING, Any

from logsquare.errors import InputError
from logsquare.hypergraphs.hypergraph import Buffer, Hypergraph, words_for
from logsquare.hypergraphs.vertices import Vertex
from logsquare.output.files import FilePath, atomic

if TYPE_CHECKING:
    from numpy.typing import NDArray

MAGIC = b"\x89LSQTAPE"
VERSION = 1

_HEADER = struct.Struct("<8sQQQQ24x")  # magic, version, vertices, edges, bytes of names
_DIGEST_BYTES = 32
_PIECE_BYTES = 1 << 20


def read_tape(path: FilePath, file: IO[bytes]) -> Hypergraph:
    """Map a tape, after checking its version, its length, its digest, and that it is consistent."""
    from logsquare.hypergraphs.matrices import column_bytes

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
        whole = len(set(map(str, names))) == len(names) == vertices
    except (ValueError, TypeError, RecursionError):
        whole = False
    if not whole or hashlib.sha256(view[:end]).digest() != view[end:]:
        raise InputError(f"{path}: the tape is damaged: its digest does not match; pack it again")
    rows, columns = view[rows_at : rows_at + row_bytes], view[columns_at:end]
    if cause := _inconsistency(names, rows, columns):
        raise InputError(f"{path}: the tape is inconsistent: {cause}; pack it again")
    return Hypergraph(tuple(names), rows, columns)


def _inconsistency(names: list[Vertex], rows: Buffer, columns: Buffer) -> str | None:
    """Check all that the engines rely on, a piece at a time."""
    import numpy as np

    from logsquare.hypergraphs.matrices import column_pieces

    if not isinstance(names, list) or not {*map(type, names)} <= {str, int}:
        return "its names are not all strings and integers"
    table = np.frombuffer(rows, "<u8").reshape(-1, words_for(len(names)))
    used = np.bitwise_or.reduce(table, axis=0).astype("<u8").tobytes()
    if int.from_bytes(used, "little") >> len(names):
        return "a row has bits past the last vertex"
    at = 0
    for piece in column_pieces(rows, len(names)):
        if bytes(columns[at : (at := at + len(piece))]) != piece:
            return "its rows and its columns disagree"
    return "an edge is repeated" if next(_repeats(table), None) is not None else None


def write_tape(
    path: FilePath, vertices: Sequence[Vertex], masks: Iterable[int], *, distinct: bool = False
) -> None:
    """Stream edges into a tape. Unless they are known to be `distinct`, repeats are dropped."""
    from logsquare.hypergraphs.matrices import column_pieces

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


def _repeats(table: NDArray[Any]) -> Iterator[int]:
    """Yield the rows that equal an earlier one.

    Their hashes are sorted in a temporary file, so that this takes no private memory.
    """
    import numpy as np

    if len(table) < 2:
        return
    random = np.random.default_rng()
    keys = random.integers(0, 1 << 64, table.shape[1], np.uint64)
    index_bits, step = np.uint64(len(table).bit_length()), 1 + _PIECE_BYTES // 8 // table[0].nbytes
    with tempfile.TemporaryFile() as file:
        tagged = np.memmap(file, np.uint64, "w+", shape=len(table))
        for start, stop in _pieces(len(table), step):
            hashes = _mixed(table[start:stop] + keys).sum(axis=1, dtype=np.uint64)
            rows = np.arange(start, start + len(hashes), dtype=np.uint64)
            tagged[start:stop] = hashes << index_bits | rows
        tagged.sort()
        alike: set[bytes] = set()
        last, low = -2, (1 << int(index_bits)) - 1
        for start, stop in _pieces(len(table) - 1, step):
            hashes = tagged[start : stop + 1] >> index_bits
            for k in (start + np.flatnonzero(hashes[1:] == hashes[:-1])).tolist():
                if k != last + 1:
                    alike = {table[int(tagged[k]) & low].tobytes()}
                row, last = int(tagged[k + 1]) & low, k
                if table[row].tobytes() in alike:
                    yield row
                alike.add(table[row].tobytes())


def _mixed(words: NDArray[Any]) -> NDArray[Any]:
    for factor in 0x9E3779B97F4A7C15, 0xD1342543DE82EF95:
        words = (words ^ words >> words.dtype.type(32)) * words.dtype.type(factor)
    words ^= words >> words.dtype.type(32)
    return words


def _drop_repeats(rows: Buffer, size: int) -> int:
    """Move the first copy of each row to the front, and count them. Holds a byte an edge."""
    import numpy as np

    table = np.frombuffer(rows, "<u8").reshape(-1, size // 8)
    keep = np.ones(len(table), bool)
    for row in _repeats(table):
        keep[row] = False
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
