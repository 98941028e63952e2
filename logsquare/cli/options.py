"""Arguments and options that several commands share."""

from __future__ import annotations

import os
from typing import Annotated

from typer import Argument, Option

from logsquare.duality.hypergraph import Hypergraph
from logsquare.formats.hypergraphs import FORMATS, read_hypergraph

_HYPERGRAPH = "A hypergraph file, a packed tape, or a DNF such as 'a&b | c'."

G = Annotated[str, Argument(metavar="G", help=_HYPERGRAPH)]
H = Annotated[str, Argument(metavar="H", help="The same, for the transversals claimed for G.")]
Descriptor = Annotated[str, Argument(metavar="PATH", help="A path descriptor: 3.1.2, or root.")]
Engine = Annotated[str, Option(help="auto, literal, pinned, compiled or stored.")]
Swap = Annotated[bool, Option("--swap", help="Use T(H,G); G must be simple.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Format = Annotated[str | None, Option(help=f"Override detection: {', '.join(FORMATS)}.")]
Encoding = Annotated[str | None, Option(help="For files that are not Unicode, such as cp1252.")]
Budget = Annotated[int | None, Option(min=0, metavar="BITS", help="Stop before holding more.")]
MaxReads = Annotated[int | None, Option(min=0, help="Stop after this many tape reads.")]
Jobs = Annotated[int, Option(min=1, help="Use this many local cores.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler.")]
Limit = Annotated[
    int | None, Option(min=0, help="Stop, with exit code 3, after this many results.")
]
Known = Annotated[
    str | None, Option(metavar="FILE", help="Do not enumerate: decide if this list is complete.")
]
Header = Annotated[
    bool | None, Option("--header/--no-header", help="Is the first row names? Guessed by default.")
]
Separator = Annotated[str | None, Option(help="One character, or tab. Guessed by default.")]


def listed(values: list[str] | None) -> list[str]:
    """Flatten an option that may be repeated, or given with commas."""
    return [name.strip() for names in values or () for name in names.split(",")]


def load(source: str, format: str | None, encoding: str | None) -> Hypergraph:
    """Read a file, or take the argument itself for a formula."""
    formula = format == "dnf" or any(sign in source for sign in "&|∧∨!¬")
    if formula and not os.path.exists(source) and "/" not in source:
        return Hypergraph.of(source, f"the formula {source!r}")
    return read_hypergraph(source, format=format, encoding=encoding)


def load_pair(
    g: str, h: str, format: str | None, encoding: str | None
) -> tuple[Hypergraph, Hypergraph]:
    first = load(g, format, encoding)
    return first, first if h == g else load(h, format, encoding)
