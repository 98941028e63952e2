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
    """Return the title and the lines of the wanted sheet, or of the first that is not empty."""
    with _refusing(name):
        parts = zipfile.ZipFile(file).infolist()
        if not any(part.filename == "xl/workbook.xml" for part in parts):
            raise InputError(f"{name} is a zip archive, but no .xlsx workbook; unpack it")
        if sum(part.file_size for part in parts) > _MAX_UNPACKED_BYTES:
            limit = f"the limit of {_MAX_UNPACKED_BYTES >> 20} MiB"
            raise InputError(f"{name} unpacks to more than {limit}; save it as CSV")
        book = openpyxl.load_workbook(file, read_only=True)
        titles = [s.title for s in book.worksheets if any(map(any, _rows(s)))]
        if wanted is not None and wanted not in titles:
            raise InputError(f"{name} has no filled sheet {wanted!r}; it has {titles}")
        if not titles:
            raise InputError(f"{name} has no filled sheet")
        title = wanted or titles[0]
        rows = list(_rows(book[title]))
        if any(cell.startswith("=") for row in rows for cell in row):
            values = openpyxl.load_workbook(file, read_only=True, data_only=True)
            rows = _computed(name, rows, list(_rows(values[title])))
    if wanted is None and len(titles) > 1:
        doubt = f"{name}: of the sheets {titles}, the first was read (--sheet names another)"
        warnings.warn(doubt, InputWarning, stacklevel=2)
    width = max(map(len, rows))
    lines = (",".join(map(_quoted, row)) + "," * (width - max(len(row), 1)) for row in rows)
    return title, [f"{line}\n".encode() for line in lines]


def _rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # The size that a file declares is often wrong.
    for values in sheet.iter_rows(values_only=True):
        row = list(map(_text, values))
        while row and not row[-1]:
            row.pop()
        yield row


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value)


def _quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"' if any(c in cell for c in ',"\r\n') else cell


def _computed(name: str, formulas: list[list[str]], values: list[list[str]]) -> list[list[str]]:
    results = (
        row[c : c + 1] not in ([], [""])
        for cells, row in zip(formulas, values, strict=True)
        for c, cell in enumerate(cells)
        if cell.startswith("=")
    )
    if not any(results):
        raise InputError(f"{name} has formulas without results; save it from a spreadsheet")
    return values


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
