"""One sheet of an .xlsx workbook as CSV, whose line numbers are the sheet's row numbers."""

from __future__ import annotations

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import openpyxl

from logsquare.errors import InputError, InputWarning

_MAX_UNPACKED_BYTES = 256 << 20


def sheet_as_csv(name: str, file: IO[bytes], wanted: str | None) -> tuple[str, list[bytes]]:
    """Return the title and lines of the wanted sheet, or of the first visible one with cells."""
    with _refusing(name):
        parts = zipfile.ZipFile(file).infolist()
        if not any(part.filename == "xl/workbook.xml" for part in parts):
            raise InputError(f"{name} is a zip archive, but no .xlsx workbook; unpack it")
        if sum(part.file_size for part in parts) > _MAX_UNPACKED_BYTES:
            limit = f"the limit of {_MAX_UNPACKED_BYTES >> 20} MiB"
            raise InputError(f"{name} unpacks to more than {limit}; save it as CSV")
        book = openpyxl.load_workbook(file, read_only=True)
        filled = [
            s for s in book.worksheets if any(_text(c.value) for row in _cells(s) for c in row)
        ]
        titles = [sheet.title for sheet in filled]
        visible = [sheet.title for sheet in filled if sheet.sheet_state == "visible"] or titles
        if wanted is not None and wanted not in titles:
            raise InputError(f"{name} has no filled sheet {wanted!r}; it has {titles}")
        if not titles:
            raise InputError(f"{name} has no filled sheet")
        title = wanted or visible[0]
        sheet = list(_cells(book[title]))
        if formulas := {c.coordinate for row in sheet for c in row if c.data_type == "f"}:
            sheet = list(
                _cells(openpyxl.load_workbook(file, read_only=True, data_only=True)[title])
            )
            _check_results(name, sheet, formulas)
        rows = list(map(_texts, sheet))
    if wanted is None and len(visible) > 1:
        doubt = f"{name}: of the sheets {visible}, the first was read (--sheet names another)"
        warnings.warn(doubt, InputWarning, stacklevel=2)
    width = max(map(len, rows))
    lines = (",".join(map(_quoted, row)) + "," * (width - max(len(row), 1)) for row in rows)
    return title, [f"{line}\n".encode() for line in lines]


def _cells(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # The size that a file declares is often wrong.
    yield from sheet.iter_rows()


def _texts(cells: Any) -> list[str]:
    row = [_text(cell.value) for cell in cells]
    while row and not row[-1]:
        row.pop()
    return row


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value)


def _quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"' if any(c in cell for c in ',"\r\n') else cell


def _check_results(name: str, sheet: list[Any], formulas: set[str]) -> None:
    """A result that is empty text has the type of text. One that was never stored has none."""
    empty = (c for row in sheet for c in row if c.value is None and c.data_type not in ("s", "str"))
    if lacking := [at for c in empty if (at := getattr(c, "coordinate", "")) in formulas]:
        cause = f"{len(lacking):,} formulas without results, the first in {lacking[0]}"
        raise InputError(f"{name} has {cause}; open it in a spreadsheet, and save it")


@contextmanager
def _refusing(name: str) -> Iterator[None]:
    """openpyxl warns of styles that it drops, and fails on a damaged file in many ways."""
    with warnings.catch_warnings(action="ignore"):
        try:
            yield
        except (InputError, MemoryError):
            raise
        except Exception as error:
            raise InputError(f"{name} is a damaged zip archive or workbook: {error}") from None
