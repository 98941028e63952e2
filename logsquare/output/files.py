"""Writing a file so that it is never seen half written, and CSV so that its text stays text."""

from __future__ import annotations

import csv
import io
import os
import re
import secrets
import shutil
import stat
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from logsquare.errors import InputError

FilePath = str | os.PathLike[str]

_TRIES = 40


def cache_folder() -> Path:
    from platformdirs import user_cache_path

    return Path(os.environ.get("LOGSQUARE_CACHE") or user_cache_path("logsquare"))


def own_stream(path: FilePath) -> int | None:
    """Return the descriptor that a name such as `/dev/stdout` stands for."""
    name = os.path.abspath(path).replace("stdout", "fd/1").replace("stderr", "fd/2")
    found = re.fullmatch(r"/(?:dev|proc/self)/fd/(\d{1,9})", name)
    return int(found[1]) if found else None


@contextmanager
def atomic(path: FilePath) -> Iterator[IO[bytes]]:
    """Write a file under another name, and put it in place only when it is whole.

    It keeps the permissions of the file that it replaces. An open stream is added to.
    """
    stream = own_stream(path)
    try:
        with _replacing(path) if stream is None else _continuing(stream) as file:
            yield file
    except BrokenPipeError:
        raise
    except OSError as error:
        held = os.name == "nt" and isinstance(error, PermissionError) and os.path.isfile(path)
        hint = "; close it in any program that has it open" * held
        raise InputError(f"cannot write {path}: {error.strerror}{hint}") from None


@contextmanager
def _continuing(stream: int) -> Iterator[IO[bytes]]:
    with tempfile.TemporaryFile() as file, open(stream, "wb", closefd=False) as target:
        yield file
        sys.stdout.flush()
        file.seek(0)
        shutil.copyfileobj(file, target)


@contextmanager
def _replacing(path: FilePath) -> Iterator[IO[bytes]]:
    target = Path(os.path.realpath(path))
    partial = target.parent / f".{target.name[:32]}.{secrets.token_hex(4)}.part"
    old = target.stat() if target.exists() else None
    if old and not stat.S_ISREG(old.st_mode):
        raise InputError(f"cannot write {path}: it is not a regular file")
    target.parent.mkdir(parents=True, exist_ok=True)
    mode = 0o600 if old else 0o666
    try:
        with open(partial, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if old:
            _inherit(partial, old)
        _replace(partial, target)
    finally:
        partial.unlink(missing_ok=True)
    with suppress(OSError):  # Not every system lets a folder be opened, or synced.
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _replace(new: Path, old: Path) -> None:
    """Windows refuses while the old file is open, as it briefly is for any reader or scanner."""
    for _ in range(_TRIES if os.name == "nt" else 0):
        with suppress(PermissionError):
            return os.replace(new, old)
        time.sleep(0.05)
    return os.replace(new, old)


def _inherit(file: Path, old: os.stat_result) -> None:
    """If the group cannot be kept, the new one does not get its rights."""
    for owner in (old.st_uid, -1) if hasattr(os, "chown") else ():
        with suppress(OSError):
            os.chown(file, owner, old.st_gid)
    lost = stat.S_IRWXG * (file.stat().st_gid != old.st_gid)
    with suppress(PermissionError):  # Some file systems have no permissions.
        file.chmod(stat.S_IMODE(old.st_mode) & ~lost)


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
