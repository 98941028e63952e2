"""Hypergraph duality. Read `paper/` first; `notes/paper.md` maps each lemma to its code.

`engines/` walk the paper's tree, `tree/` writes it out, and `search/` decides with it.
"""

from typing import TYPE_CHECKING

from logsquare.lazy import on_first_use

__all__ = ["IMPOSSIBLE", "WRONGPATH", "Link", "Mark", "Node", "decompose", "next", "pathnode"]

if TYPE_CHECKING:
    from logsquare.duality.paper.marks import Mark
    from logsquare.duality.tree.decomposition import decompose
    from logsquare.duality.tree.nodes import IMPOSSIBLE, WRONGPATH, Node, next, pathnode
    from logsquare.duality.tree.records import Link
else:
    __getattr__ = on_first_use(__name__)
