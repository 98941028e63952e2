"""Known sets: whatever an enumeration printed, with or without --json, or any file of sets.

The data's own names settle every doubt: a reading that gives only those is the right one.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable
from typing import Any

from attrs import evolve

from logsquare.formats.hypergraphs import interchange
from logsquare.formats.hypergraphs.reader import hypergraph_in, is_tape
from logsquare.formats.sets.reader import read_sets
from logsquare.formats.tables.reader import table_in
from logsquare.formats.tables.table import Table
from logsquare.formats.text.decoding import TextFile, as_text, cleaned, open_text, parse_json
from logsquare.formats.text.guesses import Reading
from logsquare.formats.text.notation import split_names
from logsquare.formats.text.unpacking import open_input
from logsquare.hypergraphs.hypergraph import Hypergraph
from logsquare.output.files import FilePath, csv_text
from logsquare.output.text import printable

CLAIMS = {"frequent:": True, "infrequent:": False}
_LISTS = {"transversals": None, "keys": None, "maximal_frequent": True, "minimal_infrequent": False}

Claimed = list[tuple[bool | None, list[str]]]
"""Sets, each with its claim to be frequent or infrequent, if it makes one."""


def read_known(path: FilePath, names: Iterable[Hashable], encoding: str | None) -> Claimed:
    """Read sets of the given names, as text. A first word may be `frequent:` or `infrequent:`."""
    with open_text(path, encoding) as text:
        own = _own_output(text, set(map(str, names)))
        if own is not None:
            return own
        if interchange.is_json(text):
            return [(None, row) for row in interchange.from_json(text)]
        sets = read_sets(Reading(text, {}), baskets=False, plain=True)[1]
        return [_claimed(row, True) for row in sets]


def read_known_transversals(path: FilePath, G: Hypergraph, encoding: str | None) -> Hypergraph:
    vertices = {str(vertex): vertex for vertex in G.vertices}
    with open_input(path) as opened:
        if not is_tape(opened, None) and not opened.name.endswith(".hgr"):
            own = _own_output(as_text(opened, encoding), vertices)
            if own is not None and all(name in vertices for _, row in own for name in row):
                return Hypergraph.of_sets([[vertices[x] for x in row] for _, row in own], "H")
        return hypergraph_in(opened, None, encoding, {})


def read_known_table(
    path: FilePath, attributes: list[str], separator: str | None, encoding: str | None
) -> Table:
    """Read a table whose columns may be named as `armstrong` prints them."""
    with open_text(path, encoding) as text:
        if interchange.is_json(text) and isinstance(data := parse_json(text), dict):
            return Table.of(data.get("rows"), data.get("columns"))
        own = text.read().startswith(cleaned(header_line(attributes)) + "\n")
        separator = "," if own else separator
        table = table_in(
            Reading(text, {"header": True, "separator": separator, "skip": 0 if own else None})
        )
    return evolve(table, columns=tuple(attributes)) if own else table


def header_line(attributes: list[str]) -> str:
    return printable(csv_text([attributes])).removesuffix("\n")


def _own_output(text: TextFile, names: Collection[str]) -> Claimed | None:
    if interchange.is_json(text):
        data = parse_json(text)
        lists = [key for key in _LISTS if isinstance(data, dict) and _is_sets(data.get(key))]
        return [(_LISTS[key], row) for key in lists for row in data[key]] if lists else None
    found = []
    for line in text.lines():
        row = split_names(line)
        if row is None:
            return None
        if row:
            claim, row = _claimed(row, not line.lstrip().startswith('"'))
            row = [] if row == ["{}"] and '"' not in line else row
            if not all(name in names for name in row):
                return None
            found.append((claim, row))
    return found


def _claimed(row: list[str], may_claim: bool) -> tuple[bool | None, list[str]]:
    return (CLAIMS[row[0]], row[1:]) if may_claim and row and row[0] in CLAIMS else (None, row)


def _is_sets(value: Any) -> bool:
    return isinstance(value, list) and all(
        isinstance(row, list) and all(isinstance(name, str) for name in row) for row in value
    )
