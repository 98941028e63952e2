"""From a path to plain bytes that can be read twice: pipes, gzip and workbooks are unpacked."""

from __future__ import annotations

import os
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import IO, NamedTuple

from logsquare.errors import InputError
from logsquare.output.files import FilePath

MAX_TEXT_BYTES = 64 << 20
MAX_STREAMED_BYTES = 16 << 30

_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"
_FOREIGN = {
    b"BZh91AY": "compressed with bzip2",
    b"\xfd7zXZ": "compressed with xz",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard",
    b"PAR1\x15": "a Parquet file",
    b"ARROW1\0": "an Arrow file",
    b"\xd0\xcf\x11\xe0": "an old or encrypted Office file, such as .xls",
    b"SQLite format 3": "an SQLite database",
    b"%PDF-": "a PDF",
    b"{\\rtf": "rich text (RTF)",
}


class Opened(NamedTuple):
    """`sheet` names the sheet, if `file` is one of a workbook's, written out as CSV."""

    name: str
    file: IO[bytes]
    sheet: str | None = None


@contextmanager
def open_input(
    path: FilePath, sheet: str | None = None, limit: int = MAX_TEXT_BYTES
) -> Iterator[Opened]:
    """Open a file, or standard input for `-`. What must be copied may have `limit` bytes."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not a {type(path).__name__}")
    name = "standard input" if path == "-" else os.fspath(path)
    with ExitStack() as stack:

        def copy(pieces: Iterable[bytes]) -> IO[bytes]:
            import tempfile

            spool = stack.enter_context(tempfile.TemporaryFile())
            for piece in pieces:
                spool.write(piece)
                if spool.tell() > limit:
                    raise InputError(f"{name} brings more than the limit of {limit >> 20:,} MiB")
            spool.seek(0)
            return spool

        try:
            if path == "-":
                file = copy(_standard_input())
            else:
                file = stack.enter_context(open(path, "rb"))
                if not stat.S_ISREG(os.fstat(file.fileno()).st_mode):
                    file = copy(_pieces(file))
            if _head(file).startswith(_GZIP):
                file = copy(_gunzipped(name, file))
            if _head(file).startswith(_ZIP):
                from logsquare.formats.text.workbooks import sheet_as_csv

                sheet, lines = sheet_as_csv(name, file, sheet)
                file = copy(lines)
            else:
                sheet = None
            if (head := _head(file)).startswith(tuple(_FOREIGN)):
                kind = next(kind for magic, kind in _FOREIGN.items() if head.startswith(magic))
                raise InputError(f"{name} is {kind}; save it as text, gzip or .xlsx")
        except OSError as error:
            cause = "it is a directory" if os.path.isdir(path) else error.strerror
            raise InputError(f"cannot read {name}: {cause}") from None
        yield Opened(name, file, sheet)


def _head(file: IO[bytes]) -> bytes:
    head = file.read(16)
    file.seek(0)
    return head


def _pieces(file: IO[bytes]) -> Iterator[bytes]:
    return iter(partial(file.read, 1 << 16), b"")


def _standard_input() -> Iterator[bytes]:
    if sys.stdin is None or sys.stdin.closed or not hasattr(sys.stdin, "buffer"):
        raise InputError("standard input is closed or already read; `-` can stand for one file")
    yield from _pieces(sys.stdin.buffer)
    sys.stdin.close()


def _gunzipped(name: str, file: IO[bytes]) -> Iterator[bytes]:
    import gzip
    import zlib

    try:
        with gzip.open(file) as unpacked:
            yield from iter(partial(unpacked.read, 1 << 16), b"")
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{name}: the gzip file is damaged: {error}") from None
