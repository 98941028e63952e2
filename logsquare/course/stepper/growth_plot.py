"""The small plot on a page: each algorithm's space and time as n grows, and what that says."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

from logsquare.course.stepper.scenes.catalogue import contest_of
from logsquare.duality.engines.opening import literal_accountant
from logsquare.duality.search.question import Question, examine
from logsquare.experiments.function_points import silenced
from logsquare.experiments.points import crossover
from logsquare.hypergraphs.families import generate
from logsquare.hypergraphs.instance import Instance
from logsquare.metering.arguments import Args
from logsquare.metering.measurement import measure_on
from logsquare.metering.meter import Meter

_MATCHINGS = 2, 4, 6, 8, 10
_OWN_DOUBLINGS, _OWN_CELLS, _OWN_STEPS = 9, 1 << 14, 150_000


class Cost(NamedTuple):
    n: int
    bits: int
    time: int
    computed: bool = False
    borrowed: int = 0


@cache
def example_costs(name: str, size: int) -> dict[str, Cost]:
    """Time is reads and steps together."""
    contest, costs = contest_of(name), {}
    n, made = contest.n(size), contest.inputs(size)
    for engine in contest.entrants(size):
        run, seconds = contest.run(engine, made)
        time = run.reads + run.steps
        costs[engine] = Cost(n, run.peak_bits, time, seconds is None, run.borrowed_bits)
    return costs


@cache
def _matching_cost(engine: str, size: int) -> Cost:
    instance = Instance.of(*generate("matching", size))
    m = literal_accountant() if engine == "literal" else Meter()
    examine(Question(instance, engine), m)
    return Cost(instance.shape.n, m.peak, m.reads, engine == "literal")


def matching_costs(engines: Sequence[str]) -> list[dict[str, Cost]]:
    """Time is reads."""
    chosen = dict.fromkeys([*engines, "stored"])
    return [{e: _matching_cost(e, size) for e in chosen} for size in _MATCHINGS]


def own_costs(name: str, function: Callable[..., Any], given: Args) -> list[dict[str, Cost]]:
    """Run a function on its own inputs, ever more often repeated, until it fails or is slow."""
    costs, steps = list[dict[str, Cost]](), _OWN_STEPS
    for times in (2**k for k in range(_OWN_DOUBLINGS)):
        n, larger = _enlarged(given.args, times)
        if not n or (costs and n > _OWN_CELLS):
            break
        try:
            with silenced():
                made = Args(*larger, **given.kwargs)
                run = measure_on(Meter(budget=10**7), function, made, "python", steps)
        except Exception:  # A repeated input may be no input that the function expects.
            break
        costs.append({name: Cost(n, run.peak_bits, run.reads + run.steps)})
        steps -= run.steps
    return costs


def _enlarged(inputs: tuple[Any, ...], times: int) -> tuple[int, list[Any]]:
    """Repeat the longest sequences, a square matrix both ways. With none, raise the largest number.

    Return the size too: the cells of one of those, or that number.
    """
    plain = [x for x in inputs if type(x) in (str, bytes, list, tuple)]
    if not any(plain):
        top = max((x for x in inputs if type(x) is int), default=0)
        return max(top, 0) * times, [
            x * times if type(x) is int and x == top else x for x in inputs
        ]
    length, larger, n = max(map(len, plain)), [], 0
    for x in inputs:
        if type(x) in (str, bytes, list, tuple) and len(x) == length:
            nested = all(type(row) in (list, tuple) for row in x)
            across = times if nested and all(len(row) == length for row in x) else 1
            x = type(x)(row[:] * across for row in x * times) if nested else x * times
            n = max(n, sum(map(len, x)) if nested else len(x))
        larger.append(x)
    return n, larger


def growth(
    costs: Sequence[Mapping[str, Cost]], here: Mapping[str, Cost], main: str, family: str, time: str
) -> dict[str, Any]:
    """`main` is the engine that is set against `stored`, on the inputs of a `family`."""
    series = {e: [point[e] for point in costs if e in point] for e in costs[0]}
    both = [point for point in costs if main in point and "stored" in point]
    n = crossover((point[main].n, point[main].bits, point["stored"].bits) for point in both)
    throughout = n == min(cost.n for cost in costs[0].values())
    return {
        "series": series,
        "here": dict(here),
        "crossover": n,
        "throughout": throughout,
        "time": time,
        "family": family,
        "moral": _moral(here, main, n, family, throughout),
    }


def _moral(
    here: Mapping[str, Cost], main: str, n: int | None, family: str, throughout: bool
) -> str:
    if main not in here or "stored" not in here or main == "stored":
        return ""
    ours, theirs = here[main], here["stored"]
    ratio = ours.time / max(theirs.time, 1)
    time = f"takes {ratio:,.1f} times as long" if ratio > 1.05 else "takes no longer"
    borrows = f" It also borrows {ours.borrowed:,} bits, which it gives back." * bool(ours.borrowed)
    text = (
        f"On this input “{main}” holds {ours.bits:,} bits against {theirs.bits:,} for “stored”, "
        f"and {time}.{borrows}"
    )
    if ours.bits >= theirs.bits:
        text += (
            " Storing wins here because there is so little to store, while every open call and "
            "counter has its price."
        )
    if n is None:
        return f"{text} On {family}, it does not beat storing within the plot."
    if throughout:
        return f"{text} On {family}, it holds less at every plotted size."
    return f"{text} On {family}, it holds less from n\xa0=\xa0{n:,} on."
