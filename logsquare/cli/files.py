"""The commands that write hypergraph files."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from logsquare.cli import options as o
from logsquare.cli import sources
from logsquare.cli.output import print_json, say, status, tell_notes
from logsquare.errors import InputError
from logsquare.formats.hypergraphs import reader as hypergraph_files
from logsquare.hypergraphs.families import FAMILIES


def generate(
    family: Annotated[str, Argument(help=f"One of {', '.join(FAMILIES)}.")],
    size: Annotated[int, Argument(help="The number of vertices.")],
    out: Annotated[str, Option(metavar="DIR", help="The folder for G.dat and H.dat.")],
    packed: Annotated[bool, Option("--packed", help="Write G.tape and H.tape instead.")] = False,
    json: o.Json = False,
) -> int:
    """Write a dual pair from a known family."""
    with status("writing"):
        written = hypergraph_files.write_family(family, size, out, packed)
    if json:
        print_json({path.stem: {"path": str(path), "edges": edges} for path, edges in written})
    else:
        say("\n".join(f"{path}: {edges:,} edges" for path, edges in written))
    return 0


def pack(
    source: sources.Hypergraphs,
    file: Annotated[str, Argument(metavar="SOURCE", help="A hypergraph file, of any size.")],
    target: Annotated[
        str | None, Argument(help="By default, SOURCE with the ending .tape.")
    ] = None,
    out: Annotated[str | None, Option("--out", "-o", help="The same as TARGET.")] = None,
    json: o.Json = False,
) -> int:
    """Stream a hypergraph into a packed tape, which any command maps in place of G or H."""
    if file == "-" and not (target or out):
        raise InputError("standard input has no name; give the tape one")
    path = target or out or str(Path(file).parent / f"{Path(file.removesuffix('.gz')).stem}.tape")
    with status("packing"):
        tape = hypergraph_files.pack(file, path, **source.options)
    tell_notes(tape.notes)
    if json:
        print_json({"path": path, "vertices": len(tape.vertices), "edges": len(tape)})
    else:
        say(f"{path}: {len(tape.vertices):,} vertices, {len(tape):,} edges")
    return 0
