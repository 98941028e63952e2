"""The tree's nodes and edges as output: as values, as SVG, and streamed as text and DOT."""

from __future__ import annotations

import html
from collections.abc import Iterable, Iterator
from itertools import islice

from attrs import field, frozen

from logsquare.duality.paper.marks import Mark
from logsquare.hypergraphs.hypergraph import Edge
from logsquare.hypergraphs.instance import Path
from logsquare.output.notebook import Drawn
from logsquare.output.text import show_path, show_set


@frozen
class NodeRecord(Drawn):
    """A node as it was written to the output. `peak_bits` is the run's peak up to then."""

    path: Path
    S: Edge
    mark: Mark
    t: Edge
    peak_bits: int = field(eq=False)
    engine: str = field(eq=False)


@frozen
class Link:
    """An edge of the tree."""

    parent: Path
    child: Path


MAX_DRAWN = 200

_FILLS = {Mark.NIL: "#ffffff", Mark.DONE: "#d7e8f4", Mark.FAIL: "#ffd978"}


def describe(record: NodeRecord) -> str:
    t = f"  t = {show_set(record.t)}" if record.mark is Mark.FAIL else ""
    return f"{show_path(record.path)}  S = {show_set(record.S)}  {record.mark}{t}"


def text_lines(items: Iterable[NodeRecord | Link]) -> Iterator[str]:
    for item in items:
        if isinstance(item, Link):
            yield f"{show_path(item.parent)} -> {show_path(item.child)}"
        else:
            yield "  " * len(item.path) + describe(item)


def dot_lines(items: Iterable[NodeRecord | Link]) -> Iterator[str]:
    for k, record in enumerate(item for item in items if isinstance(item, NodeRecord)):
        if k == 0:
            yield "digraph T {\n  node [shape=box, style=filled];"
        parts = [show_path(record.path), f"S = {show_set(record.S)}", str(record.mark)]
        parts += [f"t = {show_set(record.t)}"] * (record.mark is Mark.FAIL)
        label = "\\n".join(map(_dot_text, parts))
        yield f'  "{parts[0]}" [label="{label}", fillcolor="{_FILLS[record.mark]}"];'
        if record.path:
            yield f'  "{show_path(record.path[:-1])}" -> "{parts[0]}";'
    yield "}"


def _dot_text(text: str) -> str:
    escaped = text.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
    return " ".join(escaped.splitlines())


def svg(records: Iterable[NodeRecord]) -> str:
    """Draw the tree on its side, so that each set has a line to be written on."""
    drawn = list(islice(records, MAX_DRAWN + 1))
    cut, drawn = len(drawn) > MAX_DRAWN, drawn[:MAX_DRAWN]
    labels = [describe(record)[:120] for record in drawn]
    rows: dict[Path, int] = {record.path: 14 + 24 * k for k, record in enumerate(drawn)}
    links, dots = [], []
    for record, label in zip(drawn, labels, strict=True):
        x, y = 12 + 26 * len(record.path), rows[record.path]
        if record.path:
            links.append(f"M{x - 26} {rows[record.path[:-1]]}V{y}H{x}")
        dots.append(
            f'<circle cx="{x}" cy="{y}" r="7" fill="{_FILLS[record.mark]}" stroke="#333"/>'
            f'<text x="{x + 13}" y="{y + 4}" xml:space="preserve">{html.escape(label)}</text>'
        )
    if cut:
        dots.append(f'<text x="5" y="{18 + 24 * len(drawn)}">… cut after {MAX_DRAWN} nodes</text>')
    width = max(
        40 + 26 * len(r.path) + 8 * len(text) for r, text in zip(drawn, labels, strict=True)
    )
    height = 24 * (len(drawn) + cut) + 6
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        'font-family="monospace" font-size="13" style="background:#fff">'
        f'<path d="{"".join(links)}" fill="none" stroke="#777"/>{"".join(dots)}</svg>'
    )
