"""Cutting lines into cells at a separator, with quotes as in CSV."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cache

from logsquare.errors import InputError
from logsquare.formats.text.guesses import Reading

SEPARATORS = "\t;,|"
WIDE = "，、；،"
RARE = WIDE + ":^~¦"
"""Commas of other scripts, and other signs that part cells only in files with no usual one."""
SPACE, SPACES, NONE = " ", "  ", "\n"
"""Any blanks; two blanks or more, as between aligned columns; and no separator at all."""

NAMES = {
    "\t": "tabs",
    ";": "semicolons",
    ",": "commas",
    "|": "bars",
    SPACE: "spaces",
    SPACES: "aligned columns",
    NONE: "one column",
}

Line = tuple[int, str]
Record = tuple[int, list[str]]

_SPELLED = {"tab": "\t", "\\t": "\t", "space": SPACE, "aligned": SPACES, "none": NONE}
_NUMBER = re.compile(r"[+-]?(\d[\d.,]*|[.,]\d+)([eE][+-]?\d+)?")
_OPERATOR = re.compile(r"AND|OR|NOT|and|or|\$?\\[a-z]+\$?")
_INSIDE = r'(?:[^"]++|"")*+'
IN_QUOTES = rf'(?:\$"(?:[^"\\]|\\.)*+"|"{_INSIDE}")'
"""The pattern of a name in quotes, as in CSV or, after `$`, as in JSON."""
_QUOTED = re.compile(rf"(?<![^\s,;|({{\[$]){IN_QUOTES}(?![^\s,;|)}}\]#])")
_CLOSES = re.compile(rf'{_INSIDE}"')
_DECLARED = re.compile(r'"?sep=(.)"?[\s,;]*')
_TALLEST_CELL = 200


class Quoted(str):
    """A cell that stood in quotes, so that its blanks are meant."""

    __slots__ = ()


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def is_sign(name: str) -> bool:
    """Is this an operator or punctuation, which only quotes can make a name?"""
    signs = all(unicodedata.category(c) in ("Sm", "Sk", "Pd", "Po") for c in name)
    return not isinstance(name, Quoted) and (signs or bool(_OPERATOR.fullmatch(name)))


def bare(text: str) -> str:
    """Blot out what stands in quotes, and leave the signs between."""
    return _QUOTED.sub("Q", text) if '"' in text else text


def separator_named(name: str | None) -> str | None:
    if name is not None and name not in _SPELLED and (len(name) != 1 or name in '"\r\n'):
        raise InputError(f"a separator is one character, tab, space, aligned or none, not {name!r}")
    return _SPELLED.get(name or "", name)


def declared(first_line: str) -> str | None:
    """Return the separator of Excel's `sep=;` line."""
    found = _DECLARED.fullmatch(first_line)
    return found[1] if found else None


def separator_shown(separator: str) -> str:
    return NAMES.get(separator, f"the separator {separator!r}")


def split(line: str, separator: str) -> list[str]:
    """Cut a line that has no quotes."""
    if separator == SPACES:
        return re.split(r"[ \t]{2,}|\t", line.strip())
    return line.split() if separator == SPACE else line.split(separator)


def records(reading: Reading, lines: Iterable[Line], separator: str) -> Iterator[Record]:
    """Yield each row with the number of its first line. A quoted cell may span lines.

    Between tabs, most programs quote nothing. So there a quote is text if it is ill formed, or if
    it would join two lines that are each a whole row, unless an earlier row quoted all its cells.
    """
    source, returned, row, quoting = iter(lines), list[Line](), list[str](), False

    def following(line: str, taken: list[Line], width: int) -> Iterator[Line]:
        while more := returned.pop() if returned else next(source, None):
            taken.append(more)
            whole = more[1].count("\t") == line.count("\t") == width - 1 > 0 and not quoting
            if separator == "\t" and (whole or len(taken) > _TALLEST_CELL):
                return
            yield more

    while first := returned.pop() if returned else next(source, None):
        number, line = first
        if '"' not in line:
            row = split(line, separator)
        else:
            taken: list[Line] = []
            try:
                more = following(line, taken, len(row))
                row = _quoted_row(reading, number, line, more, separator)
                quoting = quoting or line == '"' + '"\t"'.join(row) + '"'
            except InputError:
                if separator != "\t":
                    raise
                row = split(line, separator)
                returned += reversed(taken)
        yield number, row


@cache
def _grammar(separator: str) -> tuple[re.Pattern[str], re.Pattern[str], re.Pattern[str]]:
    """Return the patterns of an opening quote, of a cell without one, and of a cell's end."""
    cut = {SPACE: r"\s++", SPACES: r"[ \t]{2,}+|\t"}.get(separator, re.escape(separator))
    padding = "" if separator in (SPACE, SPACES) else " *+"
    return (
        re.compile(f'{padding}"'),
        re.compile(f"(.*?)(?:({cut})|$)"),
        re.compile(f"{padding}(?:({cut})|$)"),
    )


def _quoted_row(
    reading: Reading, number: int, line: str, following: Iterator[Line], separator: str
) -> list[str]:
    opening, plain, ending = _grammar(separator)
    cells: list[str] = []
    trim = str.strip if separator in (SPACE, SPACES) else str
    line, at = trim(line), 0
    while True:
        if opened := opening.match(line, at):
            parts, at = [], opened.end()
            while not (closed := _CLOSES.match(line, at)):
                parts.append(line[at:])
                if (more := next(following, None)) is None:
                    raise reading.refusal(number, "a quoted name or cell is not closed")
                line, at = more[1], 0
            if not (end := ending.match(line, closed.end())):
                cause = 'a quote is unclosed or misplaced; within quotes, write a quote as ""'
                raise reading.refusal(number, cause)
            if parts and all(separator in part for part in [*parts, line]):
                what = f"a quoted cell takes in the next {len(parts)} line(s), which look like rows"
                reading.doubt(number, what, "put a stray quote in quotes, doubled")
            cells.append(Quoted("\n".join([*parts, closed[0][:-1]]).replace('""', '"')))
        else:
            end = plain.match(line, at)
            assert end is not None
            cells.append(end[1])
        if end[end.re.groups] is None or (at := end.end()) > len(line):
            return cells
