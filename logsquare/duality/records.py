"""The nodes and edges of the tree, as they are written to the output."""

from __future__ import annotations

from attrs import field, frozen

from logsquare.drawn import Drawn
from logsquare.duality.hypergraph import Edge
from logsquare.duality.instance import Path
from logsquare.duality.marks import Mark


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
