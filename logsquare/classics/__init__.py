"""Other space-bounded algorithms, in plain Python, with stored counterparts."""

from logsquare.classics.gottlob_malizia import (
    check_labels,
    check_labels_stored,
    guess_labels,
)
from logsquare.classics.inductive_counting import prove_unreachable, verify_unreachable
from logsquare.classics.iteration import parity, parity_stored, squaring, squaring_stored
from logsquare.classics.reachability import breadth_first, savitch

__all__ = [
    "breadth_first",
    "check_labels",
    "check_labels_stored",
    "guess_labels",
    "parity",
    "parity_stored",
    "prove_unreachable",
    "savitch",
    "squaring",
    "squaring_stored",
    "verify_unreachable",
]
