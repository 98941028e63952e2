"""What every reader shares: an option for each guess, and one line that says what was taken."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from typing import Any, TypedDict, cast

from logsquare.errors import InputError, InputWarning
from logsquare.formats.text.decoding import TextFile

MAX_ROWS = 5_000_000
"""Of a table, or of transactions: these are held in memory as Python objects."""


class TableHints(TypedDict, total=False):
    """What the user says of a file. Whatever is absent or None is guessed."""

    skip: int | None
    sheet: str | None
    empty_rows: bool | None
    trim: bool | None


class MoreHints(TableHints, total=False):
    comments: bool | None
    id_columns: Iterable[str] | None
    item_column: str | None
    item_separator: str | None
    present: Iterable[str] | None
    missing: Iterable[str] | None


class Hints(MoreHints, total=False):
    separator: str | None
    header: bool | None
    layout: str | None
    letters: bool | None


class Reading:
    """One file being read. A guess is taken aloud, doubted with a warning, or refused."""

    def __init__(self, text: TextFile, hints: Mapping[str, Any]) -> None:
        if unknown := hints.keys() - Hints.__annotations__.keys():
            raise TypeError(f"a reader has no option {min(unknown)!r}")
        self.text, self.hints = text, cast(Hints, hints)
        self.taken = [] if text.sheet is None else [f"sheet {text.sheet!r} (--sheet)"]

    def listed(self, hint: str) -> list[str] | None:
        """Return a hint that may be one value or several."""
        given: Any = self.hints.get(hint)
        if given is None:
            return None
        several = isinstance(given, Iterable) and not isinstance(given, str)
        return list(map(str, given if several else [given]))

    def take(self, what: str, option: str) -> None:
        self.taken.append(f"{what} ({option})")

    def doubt(self, line: int, what: str, option: str) -> None:
        warnings.warn(f"{self.refusal(line, what)} ({option})", InputWarning, stacklevel=2)

    def refusal(self, line: int, cause: str) -> InputError:
        return self.text.error(line, cause)

    def notes(self) -> tuple[str, ...]:
        return (f"{self.text.name}: {', '.join(self.taken)}",) if self.taken else ()

    def check_rows(self, lines: int) -> None:
        if lines > MAX_ROWS + 1:
            raise InputError(f"{self.text.name} has {lines:,} lines; the limit is {MAX_ROWS:,}")


def shown(cells: Iterable[str]) -> str:
    """Quote a few cells for a message."""
    cells = list(cells)
    return ", ".join(repr(cell[:40]) for cell in cells[:4]) + ", …" * (len(cells) > 4)
