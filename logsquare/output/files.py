"""Writing a file so that it is never seen half written, and CSV so that its text stays text."""

from __future__ import annotations

import csv
import io
import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from logsquare.errors import InputError

FilePath = str | os.PathLike[str]


@contextmanager
def atomic(path: FilePath) -> Iterator[IO[bytes]]:
    """Write a file under another name, and put it in place only when it is whole."""
    target = Path(os.path.realpath(path))
    partial = target.parent / f".{target.name[:100]}.{secrets.token_hex(4)}.part"
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"cannot write {path}: it is not a regular file")
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with open(partial, "xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            os.replace(partial, target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def write_text(path: FilePath, text: str) -> None:
    with atomic(path) as file:
        file.write(text.encode("utf-8", "backslashreplace"))


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Write CSV. Text that a spreadsheet would run as a formula gets a leading `'`."""

    def safe(cell: object) -> object:
        risky = isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r"))
        return f"'{cell}" if risky else cell

    output = io.StringIO()
    csv.writer(output, lineterminator="\n").writerows(map(safe, row) for row in rows)
    return output.getvalue()
