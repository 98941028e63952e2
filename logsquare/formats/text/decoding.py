"""A user's file as text, whatever its encoding and line endings."""

from __future__ import annotations

import codecs
import json
import os
import re
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from logsquare.errors import InputError, InputWarning
from logsquare.formats.text.unpacking import MAX_TEXT_BYTES, Opened, open_input
from logsquare.output.files import FilePath

_CHUNK = 1 << 16
_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_CONTROL_BYTES = bytes([*range(0x09), *range(0x0E, 0x1A), *range(0x1B, 0x20)])
_INVISIBLE = re.compile("[\ufeff\u200b\x1a]")


class TextFile:
    """A text file of known encoding, which can be read more than once."""

    def __init__(self, opened: Opened, fallback: str | None) -> None:
        self.name, self._file, self.sheet = opened
        self._encoding = self._detect(fallback)

    @property
    def suffix(self) -> str:
        return os.path.splitext(self.name.lower().removesuffix(".gz"))[1]

    def pieces(self) -> Iterator[str]:
        """Yield the text from the start, as it is but for its line endings.

        CR CR LF is one ending: on Windows, Python's `csv` writes it unless told `newline=""`.
        """
        decoder, held, at = codecs.getincrementaldecoder(self._encoding)(), "", 0
        while True:
            self._file.seek(at)
            chunk = self._file.read(_CHUNK)
            text = held + decoder.decode(chunk, final=not chunk)
            end = len(text.removesuffix("\r").removesuffix("\r") if chunk else text)
            text, held = text[:end], text[end:]
            if "\r" in text:
                text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
            yield text
            if not chunk:
                return
            at += len(chunk)

    def lines(self) -> Iterator[str]:
        """Yield the lines from the start, `cleaned`, and without their endings."""
        held: list[str] = []
        for piece in self.pieces():
            first, *others = piece.split("\n")
            held.append(first)
            if others:
                yield cleaned("".join(held))
                held = [others.pop()]
                plain = piece.isascii() and "\x1a" not in piece
                yield from others if plain else map(cleaned, others)
        if last := "".join(held):
            yield cleaned(last)

    def read(self) -> str:
        return cleaned("".join(self.pieces()))

    def error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.name}, line {line}: {cause}")

    def _detect(self, fallback: str | None) -> str:
        self._file.seek(0)
        head = self._file.read(_CHUNK)
        marked = next((name for bom, name in _BOMS if head.startswith(bom)), None)
        for name, high, low in ("utf-16-le", 1, 0), ("utf-16-be", 0, 1):
            if not marked and 4 * head[high::2].count(0) > len(head) > 16 * head[low::2].count(0):
                marked = name
        if not marked and b"\0" in head:
            raise InputError(f"{self.name} is a binary file, not text")
        fault = self._fault(marked or "utf-8")
        if fault is None:
            return marked or "utf-8"
        if marked:
            raise self.error(fault[0], f"{fault[1]} is not valid {marked}; the file is damaged")
        if self._is_partly_utf8() and fallback is None:
            cause = f"{fault[1]} is not UTF-8, but other lines are; mend it, or give --encoding"
            raise self.error(fault[0], cause)
        if second := self._fault(fallback or "cp1252"):
            cause = f"{second[1]} is neither UTF-8 nor {fallback or 'Windows-1252'}; see --encoding"
            raise self.error(second[0], cause)
        if fallback is None:
            doubt = f"{fault[1]} is not UTF-8, so it was read as Windows-1252 (see --encoding)"
            warnings.warn(str(self.error(fault[0], doubt)), InputWarning, stacklevel=2)
        return fallback or "cp1252"

    def _is_partly_utf8(self) -> bool:
        """Is a whole line UTF-8 and not ASCII? Then one name could be read in two ways."""
        self._file.seek(0)
        return any(
            not line.isascii() and "\ufffd" not in line.decode("utf-8", "replace")
            for line in self._file
        )

    def _fault(self, encoding: str) -> tuple[int, str] | None:
        """Return the line and value of the first byte that `encoding` cannot read."""
        self._file.seek(0)
        decoder, line = codecs.getincrementaldecoder(encoding)(), 1
        while True:
            chunk = self._file.read(_CHUNK)
            try:
                text = decoder.decode(chunk, final=not chunk)
            except UnicodeDecodeError as error:
                line += error.object.count(b"\n", 0, error.start)
                return line, f"byte 0x{error.object[error.start]:02X}"
            except UnicodeError:
                return line, "the start of the file"
            suspect = len(chunk.translate(None, _CONTROL_BYTES)) < len(chunk)
            if suspect and (control := _CONTROL.search(text)):
                line += text.count("\n", 0, control.start())
                raise self.error(line, f"control character {control[0]!r}; is this a binary file?")
            if not chunk:
                return None
            line += text.count("\n")


def cleaned(text: str) -> str:
    """Return text in NFC, with plain spaces and no invisible marks."""
    if text.isascii() and "\x1a" not in text:
        return text
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text).replace("\xa0", " "))


def as_text(
    opened: Opened, encoding: str | None, *, limited: bool = True, hint: str = ""
) -> TextFile:
    """Read an open file as text. `encoding` applies only if it is neither UTF-8 nor marked."""
    size = os.fstat(opened.file.fileno()).st_size
    if limited and size > MAX_TEXT_BYTES:
        limit = f"the limit for a text file is {MAX_TEXT_BYTES >> 20} MiB"
        raise InputError(f"{opened.name} has {size / 2**20:,.0f} MiB; {limit}{hint}")
    try:
        b"\0\0\0\0".decode(encoding or "utf-8", "ignore")
    except (LookupError, UnicodeError):
        raise InputError(f"no text encoding is called {encoding!r}") from None
    return TextFile(opened, encoding)


@contextmanager
def open_text(
    path: FilePath, encoding: str | None = None, sheet: str | None = None
) -> Iterator[TextFile]:
    with open_input(path, sheet) as opened:
        yield as_text(opened, encoding)


def parse_json(text: TextFile) -> Any:
    try:
        return json.loads(text.read())
    except json.JSONDecodeError as error:
        raise text.error(error.lineno, f"not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise InputError(
            f"{text.name}: the JSON is nested too deeply, or a number too long"
        ) from None
