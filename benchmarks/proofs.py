"""The prover: what it proves, how near its numbers lie, and that no run exceeds them."""

import contextlib
import random
import sys
from collections import Counter
from functools import partial
from pathlib import Path

from hypothesis import strategies as st

import logsquare
from benchmarks import corpus
from benchmarks.common import right, target, timed
from logsquare.duality.engines.metered import ENUMERATORS
from logsquare.experiments.classics import EXAMPLES
from logsquare.experiments.worst_case import Search
from logsquare.hypergraphs.instance import Instance
from logsquare.metering import Held

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))
from proofs.checking import exceeds, varied
from proofs.students import STUDENTS
from proofs.traps import TRAPS

LARGEST = {"formula": 4096, "parity": 2**16, "savitch": 256, "2sat": 8, "counting": 128}
LARGEST |= {"random-walk": 64, "turing": 14, "gottlob-malizia": 24, "catalytic": 512}
LARGEST |= {"parentheses": 2**20, "addition": 2**16, "multiplication": 256}
"""For each classic, a size near the largest that runs within a minute."""


def the_paper() -> None:
    for name, enumerator in ENUMERATORS.items():
        I = Instance.of([[1]], [[1]]).input
        proof, took = timed(partial(logsquare.prove, enumerator, I, Held([]), None))
        right(f"{name} is proved O(log² n), in {took:.1f} s", proof.bound == "log^2")


def classics() -> None:
    proved = 0
    for name, example in EXAMPLES.items():
        function, make = example.contest.functions["bounded"], example.contest.inputs
        proof = logsquare.prove(function, *make(example.sizes[2]).args)
        if not proof.within(example.bound):
            print(f"  {name}: {proof.reason}")
            continue
        proved += 1
        made = make(LARGEST[name])
        run, n = example.contest.run("bounded", made)[0], proof.size(*made.args)
        figures = f"{name} {LARGEST[name]}: proved {proof.bits(n):,} ÷ measured {run.peak_bits:,}"
        target(figures, proof.bits(n) / run.peak_bits, most=4)
        right(
            "  no input that the search found exceeds it", _searched(proof, function, make(6).args)
        )
    target("classics that are proved in their class", proved, least=12)


def _searched(proof, function: object, inputs: tuple) -> bool:
    """Climb toward the input of this shape that comes nearest to the proved number."""

    def score(drawn: tuple, steps: int) -> tuple[int, int]:
        with contextlib.suppress(Exception):
            run = logsquare.measure(function, *drawn, max_steps=3000)
            return 1000 * run.peak_bits // proof.bits(proof.size(*drawn)), run.steps
        return 2000 * exceeds(proof, function, drawn), 3000

    strategy = st.randoms(use_true_random=False).map(lambda rng: varied(inputs, rng))
    return not exceeds(proof, function, Search(steps=600_000).climb(strategy, score))


def programs() -> None:
    proofs = [
        (x, *timed(partial(logsquare.prove, x.function, *x.inputs(8)))) for x in STUDENTS + TRAPS
    ]
    within = [proof.within(case.bound) for case, proof, _ in proofs]
    share = sum(within[: len(STUDENTS)]) / len(STUDENTS)
    target(f"share proved of {len(STUDENTS)} students' programs", share, least=0.8)
    right(f"none of {len(TRAPS)} traps is proved too small", not any(within[len(STUDENTS) :]))
    target("seconds for the slowest of these", max(took for *_, took in proofs), most=3)


def others() -> None:
    """Each function of the corpus is run on its recorded inputs, and on others of their shapes."""
    counts, wrong, rng = Counter[str](), [], random.Random(0)
    for name in *corpus.PACKAGES, *corpus.STANDARD.split():
        for module in dict.fromkeys(corpus.modules_of(name)):
            for function, calls in corpus.recorded(module).items():
                args, named = calls[0]
                try:
                    proof = logsquare.prove(partial(function, **named), *args)
                except logsquare.InputError:
                    continue
                counts[proof.bound or "not proved"] += 1
                if "could not follow" in (proof.reason or ""):
                    wrong.append(f"{function.__qualname__}: {proof.reason}")
                for inputs in (
                    (args, *(varied(args, rng, size) for size in (2, 9, 9, 60, 200)))
                    if proof
                    else ()
                ):
                    with corpus.quietly(60):
                        if exceeds(proof, partial(function, **named), inputs, 20_000):
                            wrong.append(f"{function.__qualname__}{inputs!r:.200}")
    print(dict(counts.most_common()))
    right(f"no run of the corpus exceeds its proof, but for {wrong or 'none'}", not wrong)


def main(data: Path | None) -> None:
    the_paper()
    programs()
    others()
    classics()
