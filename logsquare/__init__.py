"""Space-bounded algorithms, run as their proofs describe them, with their memory measured.

The paper is in `duality/paper/`, and the meter in `metering/`. `notes/development.md` has the map.
Names are loaded on first use, so that importing the package or its pytest plugin costs nothing.
"""

from typing import TYPE_CHECKING

from logsquare import released
from logsquare.lazy import on_first_use

if TYPE_CHECKING:
    from logsquare import audit, classics, duality, experiments, machine, testing
    from logsquare.applications.armstrong import armstrong, check_armstrong
    from logsquare.applications.coteries import coterie
    from logsquare.applications.dualization import dualize
    from logsquare.applications.itemsets import check_itemsets, itemsets
    from logsquare.applications.keys import check_keys, keys
    from logsquare.course.grading.grades import grade
    from logsquare.course.stepper.explain import explain
    from logsquare.duality.search.decide import decide
    from logsquare.duality.search.estimates import estimate
    from logsquare.duality.search.question import forecast, new_transversal
    from logsquare.duality.search.result import Decision
    from logsquare.duality.tree.decomposition import check, node, tree
    from logsquare.errors import InputError, InputWarning, LimitReached, RegisterError, Unmeterable
    from logsquare.experiments.baselines import compare
    from logsquare.experiments.sweeps import sweep
    from logsquare.experiments.tree_shapes import sweep_trees
    from logsquare.formats.baskets import read_baskets
    from logsquare.formats.hypergraphs.reader import pack, read_hypergraph
    from logsquare.formats.machines.reader import read_machine
    from logsquare.formats.tables.reader import read_table
    from logsquare.hypergraphs.families import generate
    from logsquare.metering.arguments import Args
    from logsquare.metering.measurement import measure
    from logsquare.metering.proof.result import prove

__version__ = "0.1.0"


__all__ = [
    "Args",
    "Decision",
    "InputError",
    "InputWarning",
    "LimitReached",
    "RegisterError",
    "Unmeterable",
    "armstrong",
    "check",
    "check_armstrong",
    "check_itemsets",
    "check_keys",
    "compare",
    "coterie",
    "decide",
    "dualize",
    "estimate",
    "explain",
    "forecast",
    "generate",
    "grade",
    "itemsets",
    "keys",
    "measure",
    "new_transversal",
    "node",
    "pack",
    "prove",
    "read_baskets",
    "read_hypergraph",
    "read_machine",
    "read_table",
    "sweep",
    "sweep_trees",
    "tree",
]  # fmt: skip

if not TYPE_CHECKING:
    __getattr__ = on_first_use(__name__)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
