"""Opening a user's file safely, and writing one atomically."""

from __future__ import annotations

import codecs
import io
import json
import os
import re
import stat
import tempfile
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import IO, Any

from logsquare.errors import InputError
from logsquare.storage import FilePath, atomic

MAX_TEXT_BYTES = 64 << 20

_CHUNK = 1 << 16
_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_INVISIBLE = re.compile("[\ufeff\u200b\x1a]")
_PACKAGED = {b"PK\x03\x04": "a zip archive or a workbook", b"\x1f\x8b": "compressed with gzip"}


class TextFile:
    """A text file of known encoding, which can be read more than once."""

    def __init__(self, name: str, file: IO[bytes], fallback: str | None) -> None:
        self.name = name
        self._file = file
        self._encoding = self._detect(fallback)

    def lines(self) -> Iterator[str]:
        """Yield the lines from the start, in NFC, each ending in a plain newline if in any."""
        self._file.seek(0)
        decoder = codecs.getincrementaldecoder(self._encoding)()
        newlines = io.IncrementalNewlineDecoder(decoder, translate=True)
        held: list[str] = []
        while True:
            chunk = self._file.read(_CHUNK)
            first, *others = newlines.decode(chunk, final=not chunk).split("\n")
            held.append(first)
            for start in others:
                yield _clean("".join(held)) + "\n"
                held = [start]
            if not chunk:
                break
        if last := "".join(held):
            yield _clean(last)

    def read(self) -> str:
        return "".join(self.lines())

    def error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.name}, line {line}: {cause}")

    def _detect(self, fallback: str | None) -> str:
        self._file.seek(0)
        head = self._file.read(_CHUNK)
        for magic, kind in _PACKAGED.items():
            if head.startswith(magic):
                raise InputError(f"{self.name} is {kind}, not text; unpack it or save it as text")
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
        if fallback is None:
            raise self.error(
                fault[0],
                f"{fault[1]} is not UTF-8; name the file's encoding, such as --encoding cp1252 "
                "for Western European Windows",
            )
        if fault := self._fault(fallback):
            raise self.error(fault[0], f"{fault[1]} is neither UTF-8 nor {fallback}")
        return fallback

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
            if control := _CONTROL.search(text):
                line += text.count("\n", 0, control.start())
                raise self.error(line, f"control character {control[0]!r}; is this a binary file?")
            if not chunk:
                return None
            line += text.count("\n")


def _clean(line: str) -> str:
    if line.isascii() and "\x1a" not in line:
        return line
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", line).replace("\xa0", " "))


@contextmanager
def open_input(path: FilePath) -> Iterator[IO[bytes]]:
    """Open a file for reading; a pipe is first copied, up to just past the size limit."""
    with ExitStack() as stack:
        try:
            file: IO[bytes] = stack.enter_context(open(path, "rb"))
            if not stat.S_ISREG(os.fstat(file.fileno()).st_mode):
                data = file.read(MAX_TEXT_BYTES + 1)
                if len(data) > MAX_TEXT_BYTES:
                    raise InputError(f"{path}: a pipe may bring at most {MAX_TEXT_BYTES >> 20} MiB")
                file = stack.enter_context(tempfile.TemporaryFile())
                file.write(data)
                file.seek(0)
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        yield file


def as_text(
    path: FilePath, file: IO[bytes], encoding: str | None, *, limited: bool = True, hint: str = ""
) -> TextFile:
    """Read an open file as text. `encoding` applies only if it is neither UTF-8 nor marked."""
    size = os.fstat(file.fileno()).st_size
    if limited and size > MAX_TEXT_BYTES:
        limit = f"the limit for a text file is {MAX_TEXT_BYTES >> 20} MiB"
        raise InputError(f"{path} has {size / 2**20:,.0f} MiB; {limit}{hint}")
    try:
        b"\0\0\0\0".decode(encoding or "utf-8", "ignore")
    except (LookupError, UnicodeError):
        raise InputError(f"no text encoding is called {encoding!r}") from None
    return TextFile(os.fspath(path), file, encoding)


@contextmanager
def open_text(path: FilePath, encoding: str | None = None) -> Iterator[TextFile]:
    with open_input(path) as file:
        yield as_text(path, file, encoding)


def write_text(path: FilePath, text: str) -> None:
    with atomic(path) as file:
        file.write(text.encode("utf-8", "backslashreplace"))


def parse_json(text: TextFile) -> Any:
    try:
        return json.loads(text.read())
    except json.JSONDecodeError as error:
        raise text.error(error.lineno, f"not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise InputError(
            f"{text.name}: the JSON is nested too deeply, or a number too long"
        ) from None


DOCUMENT_VERSION = 2
"""Of checkpoints, sweeps and baselines. Version 1 lacks `counting`, which is then 1."""


def write_document(path: FilePath, kind: str, body: Mapping[str, Any]) -> None:
    """Write one of our own JSON files, which all begin with their kind and version."""
    write_text(
        path,
        json.dumps({"format": f"logsquare-{kind}", "version": DOCUMENT_VERSION, **body}, indent=1)
        + "\n",
    )


def read_document(path: FilePath, *kinds: str) -> dict[str, Any]:
    """Read a file that `write_document` wrote, and refuse any other."""
    with open_text(path) as text:
        document = parse_json(text)
    what = " or ".join(kinds)
    if not isinstance(document, dict) or document.get("format") not in [
        f"logsquare-{k}" for k in kinds
    ]:
        raise InputError(f"{path} is not a logsquare {what} file")
    if document.get("version") not in range(1, DOCUMENT_VERSION + 1):
        raise InputError(
            f"{path} has format version {document.get('version')!r}; this release reads versions "
            f"1 to {DOCUMENT_VERSION}"
        )
    return document
