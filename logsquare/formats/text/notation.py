"""Our own notation for a set on a line: names apart by blanks, in quotes where they need it."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable

from logsquare.formats.text.cells import WIDE, Quoted, is_sign
from logsquare.formats.text.decoding import cleaned
from logsquare.hypergraphs.vertices import Vertex
from logsquare.output.text import printable

_TOKEN = re.compile(
    r"""\$(?P<escaped>"(?:[^"\\]|\\.)*+") | "(?P<quoted>(?:[^"]|"")*+)"(?![^\s,;#])
      | (?P<plain>[^\s,;"][^\s,;]*) | (?P<stray>")""",
    re.VERBOSE,
)
_UNSEEN = re.compile("[\t\n\u2028\u2029\ud800-\udfff]")
_PLAIN = re.compile(r"""(?![%@*\\]|//|sep=|-+$)[^\s,;#{}()\[\]"'&|∧∨<>→←↔⇒:]+""")


def split_names(line: str, remarks: bool = True) -> list[str] | None:
    """Split at blanks, commas and semicolons. None means that a quote is not closed."""
    if '"' not in line and "#" not in line:
        return line.replace(",", " ").replace(";", " ").split()
    names: list[str] = []
    for token in _TOKEN.finditer(line):
        if token["stray"]:
            return None
        if token["escaped"]:
            try:
                names.append(Quoted(json.loads(token["escaped"])))
            except ValueError:
                return None
        elif remarks and token[0][0] == "#":
            break
        elif name := token["plain"] or Quoted(token["quoted"].replace('""', '"')):
            names.append(name)
    return names


def quote(vertex: Vertex) -> str:
    """Write a name so that it is read back as one name, and is safe on a terminal."""
    name = str(vertex)
    if type(vertex) is int:
        return name
    if not name or _UNSEEN.search(name) or cleaned(printable(name)) != name:
        return "$" + json.dumps(name)
    plain = _PLAIN.fullmatch(name) and not is_sign(name) and set(name).isdisjoint(WIDE)
    return name if plain else '"' + name.replace('"', '""') + '"'


def edge_line(edge: Iterable[Vertex]) -> str:
    return " ".join(map(quote, edge)) or "{}"
