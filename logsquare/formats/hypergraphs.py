"""Reading a hypergraph in whatever format it has, and writing or packing one."""

from __future__ import annotations

import os
import re
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from itertools import islice
from pathlib import Path

from logsquare.duality import families
from logsquare.duality.hypergraph import Edges, Hypergraph, mask_of, members
from logsquare.duality.vertices import in_order, vertex_named
from logsquare.errors import InputError, InputWarning
from logsquare.formats import interchange
from logsquare.formats.edge_lists import edge_line, numbered_sets
from logsquare.formats.files import MAX_TEXT_BYTES, TextFile, as_text, open_input
from logsquare.formats.tape import MAGIC, read_tape, write_tape
from logsquare.storage import FilePath, atomic

_READERS: dict[str, Callable[[TextFile], Iterator[list[str]]]] = {
    "edges": lambda text: (names for _, names in numbered_sets(text)),
    "pace": interchange.pace,
    "hmetis": interchange.hmetis,
    "algorun": partial(interchange.from_json, format="algorun"),
    "hif": partial(interchange.from_json, format="hif"),
    "json": interchange.from_json,
}
FORMATS = ("edges", "dnf", "pace", "hmetis", "algorun", "hif", "tape")

_MAX_TAPE_CELLS = 1 << 36
_JSON_START = re.compile(r'\s*(\{\s*"[^"]*"\s*:|\[\s*[\[\]]|\{\s*\n\s*")')
_OPERATOR = re.compile(r'^(?:[^"#]|"[^"]*")*?[&|∧∨]')


def read_hypergraph(
    path: FilePath, *, format: str | None = None, encoding: str | None = None
) -> Hypergraph:
    """Read an edge list, a DNF, PACE, hMETIS, AlgoRun, HIF or a packed tape.

    The format is told from the content unless it is given. Names that are integers become `int`.
    """
    with open_input(path) as file:
        if _is_tape(path, file.read(len(MAGIC)), format):
            return read_tape(path, file)
        text = as_text(path, file, encoding, hint="; `logsquare pack` streams it into a tape")
        graph = _parse(text, format or _detect(text))
    if not graph and not graph.from_formula:
        message = f"{path} has no edges, and was read as the empty hypergraph"
        warnings.warn(message, InputWarning, stacklevel=2)
    return graph


def pack(
    source: FilePath, target: FilePath, *, format: str | None = None, encoding: str | None = None
) -> Hypergraph:
    """Stream a hypergraph file into a packed tape, and return the tape, mapped."""
    if os.path.exists(target) and os.path.exists(source) and os.path.samefile(source, target):
        raise InputError(f"{target} is the source itself; give the tape another name")
    with open_input(source) as file:
        if _is_tape(source, file.read(len(MAGIC)), format):
            raise InputError(f"{source} is already a packed tape")
        text = as_text(source, file, encoding, limited=False)
        format = format or _detect(text)
        if format in ("edges", "pace", "hmetis"):
            names: set[str] = set()
            for lines, edge in enumerate(_READERS[format](text), 1):
                names.update(edge)
                if lines * len(names) > _MAX_TAPE_CELLS:
                    raise InputError(f"{source}: a tape holds at most {_MAX_TAPE_CELLS:,} cells")
            vertices = in_order(map(vertex_named, names))
            index = {str(vertex): v for v, vertex in enumerate(vertices)}.__getitem__
            masks = (mask_of(map(index, e), len(vertices)) for e in _READERS[format](text))
            write_tape(target, vertices, masks)
        elif os.fstat(file.fileno()).st_size > MAX_TEXT_BYTES:
            raise InputError(f"{source}: JSON and DNF cannot be streamed; the limit is 64 MiB")
        else:
            graph = _parse(text, format)
            write_tape(target, graph.vertices, graph.masks(), distinct=True)
    return read_hypergraph(target)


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


def _parse(text: TextFile, format: str) -> Hypergraph:
    if format == "dnf":
        return Hypergraph.of(text.read(), text.name)
    vertex = cache(vertex_named)
    return Hypergraph.of((map(vertex, edge) for edge in _READERS[format](text)), text.name)


def _is_tape(path: FilePath, head: bytes, format: str | None) -> bool:
    if format not in (None, *FORMATS):
        raise InputError(f"no format is called {format!r}; choose from {', '.join(FORMATS)}")
    named = format == "tape" or (format is None and Path(path).suffix == ".tape")
    return named or (bool(head) and MAGIC.startswith(head))


def _detect(text: TextFile) -> str:
    suffix = Path(text.name).suffix.lower()
    head = list(islice(_meaningful(text.lines()), 1000))
    if _JSON_START.match("".join(head[:3])) or suffix == ".json":
        return "json"
    body = next((line for line in head if not line.lstrip().startswith("c")), "")
    if re.match(r"\s*p[\s,;]+(hs|ds)[\s,;]+\d", body):
        return "pace"
    if suffix == ".hgr" or (head and head[0].lstrip().startswith("%")):
        return "hmetis"
    if suffix == ".dnf" or any(map(_has_operator, head)):
        return "dnf"
    if head and _fits_hmetis(text):
        doubt = f"{text.name}: line 1 could be an edge or an hMETIS header"
        if suffix not in (".dat", ".txt", ".csv"):
            raise InputError(f"{doubt}; say which with --format edges or --format hmetis")
        message = f"{doubt}; it was read as an edge (--format hmetis says otherwise)"
        warnings.warn(message, InputWarning, stacklevel=3)
    return "edges"


def _meaningful(lines: Iterable[str]) -> Iterator[str]:
    return (line for line in lines if line.strip() and not line.lstrip().startswith("#"))


def _has_operator(line: str) -> bool:
    return any(sign in line for sign in "&|∧∨") and bool(_OPERATOR.match(line))


def _fits_hmetis(text: TextFile) -> bool:
    try:
        return bool(deque(interchange.hmetis(text), maxlen=1))
    except InputError:
        return False
