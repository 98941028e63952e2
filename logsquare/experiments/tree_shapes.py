"""The paper's own quantities: each tree's depth and breadth, beside Proposition 2.1's bounds."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import islice
from pathlib import Path
from typing import Any

from attrs import asdict, frozen

from logsquare.duality.engines.opening import open_cursor, require_tree
from logsquare.errors import InputError
from logsquare.experiments.verdicts import checked_sizes
from logsquare.hypergraphs.families import generate, sides
from logsquare.hypergraphs.hypergraph import Edges
from logsquare.hypergraphs.instance import Instance
from logsquare.metering.meter import Unmetered
from logsquare.output.files import FilePath, csv_text, write_text
from logsquare.output.notebook import html_table
from logsquare.output.text import Rows

MAX_NODES = 500_000


@frozen
class TreeShape:
    """Unless the tree was walked `whole`, `depth` and `children` are those of its first `nodes`."""

    label: str
    n: int
    nodes: int
    whole: bool
    depth: int
    depth_bound: int
    children: int
    children_bound: int


@frozen
class TreeShapes:
    """The depth is at most ⌊log |H|⌋, and a node has at most |V|·|G| children."""

    subject: str
    points: tuple[TreeShape, ...]

    def table(self) -> list[dict[str, Any]]:
        """Return a row for each tree, as `pandas.DataFrame` takes them."""
        return list(map(asdict, self.points))

    def save(self, path: FilePath) -> None:
        """Write a `.csv` table, or a `.png`, `.svg` or `.pdf` plot."""
        suffix, rows = Path(path).suffix.lower(), self.table()
        if suffix == ".csv":
            write_text(path, csv_text([rows[0], *(row.values() for row in rows)]))
        elif suffix in (".png", ".svg", ".pdf"):
            from logsquare.experiments.plots import save_figure, shapes_figure

            save_figure(shapes_figure(self.subject, rows), path)
        else:
            raise InputError(f"{path}: the shapes of trees are saved as .csv, .png, .svg or .pdf")

    def rows(self) -> Rows:
        rows = [["input", "n", "nodes", "depth", "⌊log |H|⌋", "most children", "|V|·|G|"]]
        for p in self.points:
            more = "" if p.whole else "≥ "
            seen = (f"{more}{value:,}" for value in (p.nodes, p.depth, p.children))
            nodes, depth, children = seen
            rows.append(
                [
                    p.label,
                    f"{p.n:,}",
                    nodes,
                    depth,
                    str(p.depth_bound),
                    children,
                    f"{p.children_bound:,}",
                ]
            )
        return rows

    def _repr_html_(self) -> str:
        return html_table(self.subject, self.rows())


def sweep_trees(
    subject: str | Mapping[str, tuple[Edges, Edges]],
    sizes: Iterable[int] = (),
    *,
    max_nodes: int = MAX_NODES,
) -> TreeShapes:
    """Walk the tree of a family at each size, or of each of some named pairs (G, H).

    >>> [(p.depth, p.depth_bound, p.children) for p in sweep_trees("matching", [4, 6]).points]
    [(2, 2, 2), (3, 3, 2)]
    """
    if isinstance(subject, str):
        steps = checked_sizes(sizes)
        for size in steps:
            sides(subject, size)
        pairs: Iterable[Any] = ((f"{subject} {size}", generate(subject, size)) for size in steps)
    else:
        pairs = subject.items()
    points = [_shape(label, Instance.of(*pair), max_nodes) for label, pair in pairs]
    if not points:
        raise InputError("there is nothing to sweep: give some sizes, or some pairs")
    name = subject if isinstance(subject, str) else "files"
    return TreeShapes(name, tuple(sorted(points, key=lambda point: point.n)))


def _shape(label: str, instance: Instance, max_nodes: int) -> TreeShape:
    cursor, shape = open_cursor("stored", instance, Unmetered()), instance.shape
    require_tree(cursor, instance)
    walk, nodes, depth, children = cursor.walk(), 0, 0, 0
    for path, _ in islice(walk, max_nodes):
        nodes, depth, children = nodes + 1, max(depth, len(path)), max(children, *path[-1:], 0)
    whole = next(walk, None) is None
    return TreeShape(
        label, shape.n, nodes, whole, depth, shape.max_depth, children, shape.max_children
    )
