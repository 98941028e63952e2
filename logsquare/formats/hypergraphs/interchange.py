"""Other tools' hypergraph formats: PACE and hMETIS `.hgr`, DIMACS CNF, AlgoRun JSON, and HIF."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from itertools import islice, takewhile
from typing import Any

from logsquare.errors import InputError
from logsquare.formats.text.decoding import TextFile, parse_json
from logsquare.hypergraphs.from_objects import looks_one_hot

Lines = Iterator[tuple[int, list[str]]]

_JSON_START = re.compile(r'\s*(\{\s*"[^"]*"\s*:|\[\s*\[|\[\s*\]\s*\Z|\{\s*\n\s*")')


def pace(text: TextFile) -> Iterator[list[str]]:
    """Read `p hs VERTICES EDGES`, and then one edge a line."""
    lines = _lines(text, "c")
    number, header = next(lines, (1, []))
    if header[:2] != ["p", "hs"] or len(header) != 4:
        raise text.error(number, "expected the PACE header `p hs VERTICES EDGES`")
    vertices, edges = _numbers(text, number, header[2:])
    yield from _edges(text, lines, vertices, edges, weights=0)
    _expect_lines(text, lines, 0)


def hmetis(text: TextFile) -> Iterator[list[str]]:
    """Read `EDGES VERTICES [FMT]`, and then one edge a line. Weights are passed over."""
    lines = _lines(text, "%")
    number, header = next(lines, (1, []))
    if len(header) < 2 or header[2:] not in ([], ["0"], ["1"], ["10"], ["11"]):
        raise text.error(number, "expected the hMETIS header `EDGES VERTICES [0|1|10|11]`")
    edges, vertices, style = [*_numbers(text, number, header), 0][:3]
    yield from _edges(text, lines, vertices, edges, weights=style % 10)
    _expect_lines(text, lines, vertices if style >= 10 else 0)


def cnf(text: TextFile) -> Iterator[list[str]]:
    """Read `p cnf VARIABLES CLAUSES`, and then clauses that end in 0. Each is an edge."""
    lines = _lines(text, "c")
    number, header = next(lines, (1, []))
    if header[:2] != ["p", "cnf"] or len(header) != 4:
        raise text.error(number, "expected the DIMACS header `p cnf VARIABLES CLAUSES`")
    variables, clauses = _numbers(text, number, header[2:])
    clause: list[str] = []
    read = 0
    for number, fields in takewhile(lambda line: line[1] != ["%"], lines):  # SATLIB ends in %.
        if negated := next((field for field in fields if field.startswith("-")), None):
            raise text.error(number, f"{negated[:40]} is a negation; DIMACS CNF must be monotone")
        for v in _numbers(text, number, fields):
            if v > variables:
                raise text.error(number, f"variable {v} is outside the header's 1 to {variables}")
            if v:
                clause.append(str(v))
            else:
                yield clause
                clause, read = [], read + 1
    if clause:
        yield clause
    if read + bool(clause) != clauses:
        found = f"there are {read + bool(clause)}; each ends in 0"
        raise InputError(f"{text.name}: the header promises {clauses} clauses, but {found}")


def is_json(text: TextFile) -> bool:
    """A first line `[]` may as well be the empty edge, in brackets."""
    start = "\n".join(islice(filter(str.strip, text.lines()), 3))
    return text.suffix == ".json" or bool(_JSON_START.match(start))


def from_json(text: TextFile, format: str | None = None) -> Iterator[list[str]]:
    """Read AlgoRun's `sets` or HIF's `incidences`. A bare list of lists will do for `sets`."""
    data = parse_json(text)
    if isinstance(data, list):
        if all(isinstance(row, list) for row in data) and looks_one_hot(data):
            raise InputError(f"{text.name}: these are rows of 0 and 1; list each set's names")
        data = {"sets": data}
    keys = {
        "algorun": ["sets"],
        "hif": ["incidences"],
        None: ["incidences", "sets", "transversals"],
    }[format]
    key = next((key for key in keys if isinstance(data, dict) and key in data), None)
    if key is None:
        raise InputError(f"{text.name}: the JSON has no key {' or '.join(map(repr, keys))}")
    if key != "incidences":
        for k, edge in enumerate(_list(text, data[key], key)):
            yield [_name(text, v, f"{key}[{k}]") for v in _list(text, edge, f"{key}[{k}]")]
        return
    edges: dict[tuple[type, str], list[str]] = {}
    for part in ("edges", "incidences"):
        for k, entry in enumerate(_list(text, data.get(part, []), part)):
            record = entry if isinstance(entry, dict) else {}
            name = _name(text, record.get("edge"), f"{part}[{k}].edge")
            edge = edges.setdefault((type(record["edge"]), name), [])
            if part == "incidences":
                edge.append(_name(text, record.get("node"), f"{part}[{k}].node"))
    yield from edges.values()


def _list(text: TextFile, value: Any, place: str) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{text.name}: {place} must be a list, not {repr(value)[:40]}")
    return value


def _name(text: TextFile, value: Any, place: str) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, str | int) or value == "":
        found = "nothing" if value is None else repr(value)[:40]
        raise InputError(f"{text.name}: {place} needs a name or an integer, but has {found}")
    return unicodedata.normalize("NFC", str(value))


def _lines(text: TextFile, comment: str) -> Lines:
    for number, line in enumerate(text.lines(), 1):
        fields = line.replace(",", " ").replace(";", " ").split()
        if fields and not fields[0].startswith((comment, "#")):
            yield number, fields


def _numbers(text: TextFile, number: int, fields: list[str]) -> list[int]:
    for field in fields:
        if not (field.isascii() and field.isdigit() and len(field) < 19):
            raise text.error(number, f"expected a whole number, found {field[:40]!r}")
    return list(map(int, fields))


def _edges(
    text: TextFile, lines: Lines, vertices: int, edges: int, weights: int
) -> Iterator[list[str]]:
    for read in range(edges):
        number, fields = next(lines, (0, []))
        if not number:
            raise InputError(
                f"{text.name}: the header promises {edges} edges, but there are {read}"
            )
        edge = _numbers(text, number, fields)[weights:]
        for v in edge:
            if not 1 <= v <= vertices:
                raise text.error(number, f"vertex {v} is outside the header's 1 to {vertices}")
        yield list(map(str, edge))


def _expect_lines(text: TextFile, lines: Lines, weights: int) -> None:
    read = 0
    for read, (number, fields) in enumerate(lines, 1):
        if read > weights:
            raise text.error(number, "there are more lines than the header promises")
        if len(fields) > 1:
            raise text.error(
                number, "expected one vertex weight; is the header's edge count right?"
            )
    if read < weights:
        raise InputError(f"{text.name}: expected {weights} vertex weights, but there are {read}")
