"""What `decide` returns, and how it is put in words."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal

from attrs import field, frozen

from logsquare.hypergraphs.hypergraph import Edge
from logsquare.hypergraphs.instance import Path
from logsquare.hypergraphs.vertices import Vertex
from logsquare.output.notebook import html_table
from logsquare.output.text import Rows, against_bound, count, show_path, show_set
from logsquare.released import with_later_fields

Reason = Literal["new-transversal", "not-a-transversal", "not-minimal"]


@with_later_fields
@frozen(kw_only=True)
class Decision:
    """Whether H = tr(G), why not, and what it took to find out.

    `witness` is None only for a dual pair: `()` is the empty transversal. `assignment` shows
    that two DNFs f and g are not dual, by f(x) = g(¬x). `reads` are of bits or of 64-bit
    words, as `read_unit` says. With `computed`, reads and peak were accounted, not run.
    `search` says which search decided, or is None if the preliminary checks did.
    """

    dual: bool
    reason: Reason | None
    witness: Edge | None
    path: Path | None
    engine: str
    n: int
    nodes: int
    depth: int
    reads: int
    peak_bits: int
    read_unit: str = field(repr=False)
    swapped: bool = field(repr=False)
    by_level: Mapping[int, int] = field(repr=False)
    by_register: Mapping[str, int] = field(repr=False)
    search: Literal["tree", "shallow"] | None = field(default="tree", repr=False)
    computed: bool = field(default=False, repr=False)
    assignment: Mapping[Vertex, bool] | None = field(default=None, repr=False)
    minimal_bits: int | None = field(default=None, repr=False)
    audit_bytes: int | None = field(default=None, repr=False)
    audit_doubt: str | None = field(default=None, repr=False)
    worker_bits: Mapping[str, int] | None = field(default=None, repr=False)
    coordinator_bits: int | None = field(default=None, repr=False)

    def _repr_html_(self) -> str:
        return html_table(headline(self), decision_rows(self))


def headline(result: Decision) -> str:
    return {
        None: "dual",
        "new-transversal": "not dual: G has a transversal that holds no edge of H",
        "not-a-transversal": "not dual: an edge of H is not a transversal of G",
        "not-minimal": "not dual: an edge of H is a transversal of G, but not a minimal one",
    }[result.reason]


def decision_rows(result: Decision) -> Rows:
    rows = []
    if result.witness is not None:
        rows.append(
            [
                "new transversal" if result.reason == "new-transversal" else "edge of H",
                show_set(result.witness),
            ]
        )
    if result.path is not None:
        rows.append(["path", show_path(result.path) + (" in T(H,G)" if result.swapped else "")])
    if result.assignment is not None:
        values = " ".join(f"{name}={int(value)}" for name, value in result.assignment.items())
        rows.append(["assignment", f"{values}  (here f(x) = g(¬x))"])
    how = " (computed, not run)" if result.computed else ""
    unit = "64-bit words" if result.read_unit == "word" else "bits"
    tree = "T(H,G)" if result.swapped else "T(G,H)"
    if result.search == "shallow":
        tree = "the shallow search" + " of H" * result.swapped
    elif result.search and result.engine == "shallow":
        how = ", past whose cap the paper's tree decided"
    rows += [
        ["engine", result.engine + how],
        ["searched", f"{result.nodes:,} nodes of {tree}, to depth {result.depth}"],
        ["tape reads", f"{count(result.reads)} {unit}"],
        ["peak memory", against_bound(result.peak_bits, result.n)],
    ]
    rows += [
        ["  worker", f"{bits:,} bits  ({name})"]
        for name, bits in (result.worker_bits or {}).items()
    ]
    if result.coordinator_bits is not None:
        rows.append(["  coordinator", f"{result.coordinator_bits:,} bits, apart"])
    if result.minimal_bits is not None:
        rows.append(["minimising", f"{result.minimal_bits:,} bits, apart: linear in |V|"])
    if result.audit_bytes is not None:
        doubt = f"; but {result.audit_doubt}" if result.audit_doubt else ""
        rows.append(["audit", f"{result.audit_bytes:,} bytes of Python objects{doubt}"])
    return rows
