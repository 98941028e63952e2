"""The commands that write hypergraph files."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from logsquare.cli import options as o
from logsquare.cli.output import print_json, status
from logsquare.duality.families import FAMILIES
from logsquare.formats import hypergraphs


def generate(
    family: Annotated[str, Argument(help=f"One of {', '.join(FAMILIES)}.")],
    size: Annotated[int, Argument(help="The number of vertices.")],
    out: Annotated[str, Option(metavar="DIR", help="The folder for G.dat and H.dat.")],
    packed: Annotated[bool, Option("--packed", help="Write G.tape and H.tape instead.")] = False,
    json: o.Json = False,
) -> int:
    """Write a dual pair from a known family."""
    with status("writing"):
        written = hypergraphs.write_family(family, size, out, packed)
    if json:
        print_json({path.stem: {"path": str(path), "edges": edges} for path, edges in written})
    else:
        print("\n".join(f"{path}: {edges:,} edges" for path, edges in written))
    return 0


def pack(
    source: Annotated[str, Argument(help="A hypergraph file, of any size.")],
    target: Annotated[
        str | None, Argument(help="By default, SOURCE with the ending .tape.")
    ] = None,
    out: Annotated[str | None, Option("--out", "-o", help="The same as TARGET.")] = None,
    format: o.Format = None,
    encoding: o.Encoding = None,
    json: o.Json = False,
) -> int:
    """Stream a hypergraph into a packed tape, which any command maps in place of G or H."""
    path = target or out or str(Path(source).parent / f"{Path(source).stem}.tape")
    with status("packing"):
        tape = hypergraphs.pack(source, path, format=format, encoding=encoding)
    if json:
        print_json({"path": path, "vertices": len(tape.vertices), "edges": len(tape)})
    else:
        print(f"{path}: {len(tape.vertices):,} vertices, {len(tape):,} edges")
    return 0
