"""Other space-bounded algorithms, in plain Python, each with a counterpart that stores.

Read `reachability.py` first. `notes/classics.md` lists them all.
"""

from logsquare.classics.arithmetic import add, multiply
from logsquare.classics.brackets import balanced, evaluate_formula
from logsquare.classics.catalytic import borrowed_for, catalytic_reach
from logsquare.classics.configurations import accepts, configuration_graph
from logsquare.classics.gottlob_malizia import check_labels, check_labels_stored, guess_labels
from logsquare.classics.inductive_counting import prove_unreachable, verify_unreachable
from logsquare.classics.iteration import parity, parity_stored, squaring, squaring_stored
from logsquare.classics.quantifiers import tqbf
from logsquare.classics.reachability import breadth_first, savitch
from logsquare.classics.sorting import sort_in_passes
from logsquare.classics.tree_evaluation import cook_mertz, quadratic
from logsquare.classics.two_sat import satisfiable
from logsquare.classics.walks import random_walk

__all__ = [
    "accepts",
    "add",
    "balanced",
    "borrowed_for",
    "breadth_first",
    "catalytic_reach",
    "check_labels",
    "check_labels_stored",
    "configuration_graph",
    "cook_mertz",
    "evaluate_formula",
    "guess_labels",
    "multiply",
    "parity",
    "parity_stored",
    "prove_unreachable",
    "quadratic",
    "random_walk",
    "satisfiable",
    "savitch",
    "sort_in_passes",
    "squaring",
    "squaring_stored",
    "tqbf",
    "verify_unreachable",
]
