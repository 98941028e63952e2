"""Gottlob's algorithm under the paper's names. `notes/paper.md` maps each lemma to its code."""

from logsquare.duality.decomposition import decompose
from logsquare.duality.marks import Mark
from logsquare.duality.nodes import IMPOSSIBLE, WRONGPATH, Node, next, pathnode
from logsquare.duality.records import Link

__all__ = ["IMPOSSIBLE", "WRONGPATH", "Link", "Mark", "Node", "decompose", "next", "pathnode"]
