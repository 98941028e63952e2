"""The name under which a test is kept in a baseline, from whichever folder pytest is run."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path, PurePosixPath


def key_for(file: Path, test: str, baseline: Path) -> str:
    """Name the test's file from the baseline's own folder."""
    try:
        place = os.path.relpath(file.resolve(), baseline.resolve().parent)
    except ValueError:  # They are on different drives.
        place = str(file.resolve())
    return f"{Path(place).as_posix()}::{test}"


def stored_key(keys: Iterable[str], file: Path, test: str, baseline: Path) -> str | None:
    """Find a test in a baseline, which may have been moved, or be of version 1.

    Version 1 named files from pytest's root folder, which depends on where pytest was run. So a
    key also matches if the file's path ends with it, unless it names another file that exists.
    """
    exact, parts, matches = key_for(file, test, baseline), file.resolve().parts, []
    for key in keys:
        place, _, name = key.partition("::")
        if key == exact:
            return key
        tail = tuple(part for part in PurePosixPath(place).parts if part != "..")
        other = (baseline.parent / place).is_file()
        if name == test and not other and parts[len(parts) - len(tail) :] == tail:
            matches.append((len(tail), key))
    return max(matches)[1] if matches else None
