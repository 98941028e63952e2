"""Reading a hypergraph in whatever format it has, and writing or packing one."""

from __future__ import annotations

import os
import re
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import islice
from pathlib import Path
from typing import Unpack

from attrs import evolve

from logsquare.errors import InputError, InputWarning
from logsquare.formats.hypergraphs import interchange
from logsquare.formats.hypergraphs.tape import MAGIC, read_tape, write_tape
from logsquare.formats.sets.reader import read_sets
from logsquare.formats.text.cells import bare
from logsquare.formats.text.decoding import TextFile, as_text
from logsquare.formats.text.guesses import Hints, Reading
from logsquare.formats.text.notation import edge_line
from logsquare.formats.text.unpacking import MAX_STREAMED_BYTES, MAX_TEXT_BYTES, Opened, open_input
from logsquare.hypergraphs import families
from logsquare.hypergraphs.dnf import terms_of
from logsquare.hypergraphs.hypergraph import Edges, Hypergraph, mask_of, members
from logsquare.hypergraphs.vertices import in_order, vertex_named
from logsquare.output.files import FilePath, atomic

_READERS: dict[str, Callable[[TextFile], Iterator[list[str]]]] = {
    "pace": interchange.pace,
    "hmetis": interchange.hmetis,
    "cnf": interchange.cnf,
    "algorun": partial(interchange.from_json, format="algorun"),
    "hif": partial(interchange.from_json, format="hif"),
    "json": interchange.from_json,
}
FORMATS = ("edges", "dnf", "cnf", "pace", "hmetis", "algorun", "hif", "tape")

_MAX_TAPE_CELLS = 1 << 36
_OPERATOR = re.compile("[&|∧∨]")


def read_hypergraph(
    path: FilePath,
    *,
    format: str | None = None,
    encoding: str | None = None,
    **hints: Unpack[Hints],
) -> Hypergraph:
    """Read an edge list, a DNF, DIMACS CNF, PACE, hMETIS, AlgoRun, HIF or a packed tape.

    The format is told from the content unless it is given. Names that are integers become `int`.
    """
    with open_input(path, hints.get("sheet")) as opened:
        return hypergraph_in(opened, format, encoding, hints)


def hypergraph_in(
    opened: Opened, format: str | None, encoding: str | None, hints: Hints
) -> Hypergraph:
    if is_tape(opened, format):
        return read_tape(opened.name, opened.file)
    text = as_text(opened, encoding, hint="; `logsquare pack` streams it into a tape")
    reading = Reading(text, hints)
    graph = _parse(reading, format, format or _detect(reading))
    if not graph and not graph.from_formula:
        message = f"{text.name} has no edges, and was read as the empty hypergraph"
        warnings.warn(message, InputWarning, stacklevel=3)
    return evolve(graph, notes=reading.notes())


def pack(
    source: FilePath,
    target: FilePath,
    *,
    format: str | None = None,
    encoding: str | None = None,
    **hints: Unpack[Hints],
) -> Hypergraph:
    """Stream a hypergraph file into a packed tape, and return the tape, mapped."""
    if os.path.exists(target) and os.path.exists(source) and os.path.samefile(source, target):
        raise InputError(f"{target} is the source itself; give the tape another name")
    with open_input(source, hints.get("sheet"), MAX_STREAMED_BYTES) as opened:
        if is_tape(opened, format):
            raise InputError(f"{opened.name} is already a packed tape")
        reading = Reading(as_text(opened, encoding, limited=False), hints)
        found = format or _detect(reading)
        if found in ("edges", "pace", "hmetis", "cnf"):
            _stream(reading, format, found, target)
        elif os.fstat(opened.file.fileno()).st_size > MAX_TEXT_BYTES:
            raise InputError(f"{opened.name}: JSON and DNF cannot be streamed; the limit is 64 MiB")
        else:
            graph = _parse(reading, format, found)
            write_tape(target, graph.vertices, graph.masks(), distinct=True)
    return evolve(read_hypergraph(target), notes=reading.notes())


def _stream(reading: Reading, given: str | None, format: str, target: FilePath) -> None:
    """Read the file twice: for its names, and then for its edges."""
    names: set[str] = set()
    for lines, edge in enumerate(_edges(reading, given, format), 1):
        names.update(edge)
        if lines * len(names) > _MAX_TAPE_CELLS:
            raise InputError(f"{reading.text.name}: a tape holds at most {_MAX_TAPE_CELLS:,} cells")
    vertices = in_order(map(vertex_named, names))
    index = {str(vertex): v for v, vertex in enumerate(vertices)}.__getitem__
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        edges = _edges(Reading(reading.text, reading.hints), given, format)
        write_tape(target, vertices, (mask_of(map(index, e), len(vertices)) for e in edges))


def write_edges(path: FilePath, edges: Edges) -> None:
    with atomic(path) as file:
        file.writelines(f"{edge_line(edge)}\n".encode("utf-8", "replace") for edge in edges)


def write_family(family: str, size: int, folder: FilePath, packed: bool) -> list[tuple[Path, int]]:
    """Stream a family's G and H into a folder. Return each file with its number of edges."""
    pair = families.sides(family, size, _MAX_TAPE_CELLS if packed else 1 << 28)
    written = []
    for name, side in zip("GH", pair, strict=True):
        path = Path(folder, f"{name}.tape" if packed else f"{name}.dat")
        if packed:
            write_tape(path, range(1, size + 1), side.masks(), distinct=True)
        else:
            write_edges(path, (members(mask << 1) for mask in side.masks()))
        written.append((path, side.count))
    return written


def _edges(reading: Reading, given: str | None, format: str) -> Iterator[list[str]]:
    if format == "edges":
        return read_sets(reading, baskets=False, plain=given is not None)[1]
    if given is None:
        reading.take("JSON" if format == "json" else f"the format {format}", "--format")
    return _READERS[format](reading.text)


def _parse(reading: Reading, given: str | None, format: str) -> Hypergraph:
    name = reading.text.name
    if format == "dnf":
        if given is None:
            reading.take("the format dnf", "--format")
        return evolve(
            Hypergraph.of_sets(terms_of(reading.text.read(), name), name), from_formula=True
        )
    vertex = cache(vertex_named)
    return Hypergraph.of_sets([tuple(map(vertex, e)) for e in _edges(reading, given, format)], name)


def is_tape(opened: Opened, format: str | None) -> bool:
    if format not in (None, *FORMATS):
        raise InputError(f"no format is called {format!r}; choose from {', '.join(FORMATS)}")
    named = format == "tape" or (format is None and Path(opened.name).suffix == ".tape")
    opened.file.seek(0)
    head = opened.file.read(len(MAGIC))
    return named or (bool(head) and MAGIC.startswith(head))


def _detect(reading: Reading) -> str:
    text = reading.text
    if text.sheet or any(reading.hints.get(hint) for hint in ("layout", "separator", "skip")):
        return "edges"
    if interchange.is_json(text):
        return "json"
    lines = (line.strip() for line in text.lines())
    head = list(islice((line for line in lines if line and line[0] != "#"), 1000))
    body = next((line for line in head if not line.startswith("c")), "")
    if found := re.match(r"p[\s,;]+(hs|ds|cnf)[\s,;]+\d", body):
        return "cnf" if found[1] == "cnf" else "pace"
    if text.suffix == ".hgr":
        return "hmetis"
    if text.suffix == ".dnf" or _is_formula(head):
        return "dnf"
    if head and reading.hints.get("header") is None and _fits_hmetis(text):
        if head[0].startswith("%"):
            return "hmetis"
        doubt = f"{text.name}: line 1 could be an edge or an hMETIS header"
        weighted = head[0].split()[2:] not in ([], ["0"])
        if text.suffix not in (".dat", ".txt", ".csv") or (weighted and len(head) > 3):
            raise InputError(f"{doubt}; say which with --format edges or --format hmetis")
        if len(head) < 3 or weighted:  # Otherwise it is a line of counts, as any list may have.
            message = f"{doubt}; it was read as an edge (--format hmetis says otherwise)"
            warnings.warn(message, InputWarning, stacklevel=3)
    elif head and head[0].startswith("%") and not head[0].startswith("%%M"):
        first = next((line for line in head if line[0] != "%"), "")
        if re.fullmatch(r"\d+\s+\d+(\s+(0|1|10|11))?", first):
            return "hmetis"
    return "edges"


def _is_formula(head: list[str]) -> bool:
    """In a formula, operators join all names. In `R&D sales` and `a|b` above `c|d`, they do not."""
    if not _OPERATOR.search("".join(head)):
        return False
    lines = [bare(line).partition(" #")[0].strip().rstrip(",;") for line in head]
    text = "\n".join(lines)
    if not _OPERATOR.search(text) or re.search(r"[,;]|^[|+ :]*---", text, re.M):
        return False
    if re.search(r"[&∧∨]", text):
        apart = re.search(r"[^\s&|∧∨(!~¬][ \t]+[^\s&|∧∨)]", text)
        spaced = re.search(r"(^|[ )])[&∧∨]", text, re.M) and "\t" not in text
        return bool(spaced or not apart)
    return not re.search(r"[^\s|(]\s+[^\s|)]", text)


def _fits_hmetis(text: TextFile) -> bool:
    try:
        return bool(deque(interchange.hmetis(text), maxlen=1))
    except InputError:
        return False
