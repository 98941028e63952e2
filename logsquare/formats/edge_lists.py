"""Edge lists: one set of names on each line."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from logsquare.duality.vertices import Vertex
from logsquare.formats.files import TextFile

_SPECIAL = re.compile(r'["#{}]')
_TOKEN = re.compile(r'"((?:[^"]|"")*)"(?![^\s,;#}])|([^\s,;#{}"][^\s,;#{}]*)|([#{}"])')
_PLAIN = re.compile(r'[^\s,;#{}"&|∧∨%\[][^\s,;#{}&|∧∨]*')
_SEPARATOR_HINT = re.compile(r"sep=.\s*")


def numbered_sets(text: TextFile) -> Iterator[tuple[int, list[str]]]:
    """Yield the number and the names of each line that holds a set."""
    for number, line in enumerate(text.lines(), 1):
        if number == 1 and _SEPARATOR_HINT.fullmatch(line):
            continue
        if _SPECIAL.search(line):
            if (names := split_names(line, text, number)) is not None:
                yield number, names
        elif names := line.replace(",", " ").replace(";", " ").split():
            yield number, names


def split_names(line: str, text: TextFile, number: int) -> list[str] | None:
    """Split a line that may have quotes, braces or a comment. None means that it is blank."""
    names, shape = [], ""
    for quoted, plain, sign in _TOKEN.findall(line):
        if sign == "#":
            break
        if sign == '"':
            raise text.error(number, "a quoted name is not closed")
        if sign:
            shape += sign
        elif name := plain or quoted.replace('""', '"'):
            names.append(name)
            shape += "n"
    if not re.fullmatch(r"n*|\{n*\}", shape):
        raise text.error(number, "braces must enclose the whole line; write one set on each line")
    return names if shape else None


def quote(vertex: Vertex) -> str:
    """Write a name so that it is read back as one name."""
    name = " ".join(str(vertex).splitlines())
    return name if _PLAIN.fullmatch(name) else '"' + name.replace('"', '""') + '"'


def edge_line(edge: Iterable[Vertex]) -> str:
    return " ".join(map(quote, edge)) or "{}"
