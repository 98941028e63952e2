"""Running functions, or the engines, over inputs of growing size."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, wait
from itertools import product
from typing import Any

from attrs import evolve, fields_dict

from logsquare.duality.engines.opening import ENGINES
from logsquare.duality.search.pools import Workers
from logsquare.errors import InputError
from logsquare.experiments.classics import EXAMPLES, check_size
from logsquare.experiments.engine_points import AFFORDABLE_READS, DUAL_PAIRS, Measurer
from logsquare.experiments.function_points import Contest, Function, name_of
from logsquare.experiments.grids import settings_of, taken_by
from logsquare.experiments.machine_points import unit_of
from logsquare.experiments.points import Point, bound_named
from logsquare.experiments.result import Sweep
from logsquare.experiments.verdicts import checked_sizes
from logsquare.experiments.worst_case import SEARCH_STEPS, Search
from logsquare.hypergraphs import families
from logsquare.hypergraphs.hypergraph import Edges
from logsquare.hypergraphs.instance import Instance

Subject = (
    str | Function | Sequence[Function] | Mapping[str, Function] | Mapping[str, tuple[Edges, Edges]]
)
Job = Callable[..., list[Point]]


def sweep(
    subject: Subject,
    sizes: Iterable[int] = (),
    *,
    inputs: Callable[[int], object] | None = None,
    engines: Iterable[str] | None = None,
    bound: str | None = None,
    over: Mapping[str, Iterable[Any]] | None = None,
    in_place: bool = False,
    measure: str = "auto",
    audit: bool = True,
    prove: bool = True,
    affordable: int = AFFORDABLE_READS,
    seed: int = 0,
    search_steps: int = SEARCH_STEPS,
    jobs: int = 1,
    scheduler: str | None = None,
    on_point: Callable[[Sweep], None] | None = None,
) -> Sweep:
    """Measure functions, a classic or a family at each size, or each of some named pairs (G, H).

    A function, or each of several, is given `inputs(size)`. A Turing machine counts as one, and
    is measured in cells. If that is a Hypothesis strategy, the
    input with the highest peak is searched for, from `seed` and within `search_steps`. With
    `in_place`, it is the extra bits that are judged. With `prove`, a proof is sought too.
    `over` gives values for further arguments, by name, and the `bound` may name those.

    For the engines, with `measure="auto"`, `decide` is measured if it ends within `affordable` bit
    reads or the like, and `pathnode` otherwise. `on_point` is given the sweep so far.

    >>> def ones(x):
    ...     return sum(symbol == "1" for symbol in x)
    >>> sweep(ones, [8, 64, 512, 4096], inputs=lambda n: "1" * n, bound="log").verdict.status
    'consistent'
    """
    if measure not in ("auto", "decide", "pathnode"):
        raise InputError(f"measure must be auto, decide or pathnode, not {measure!r}")
    steps, search = checked_sizes(sizes), Search(seed, search_steps)
    workers = Workers(jobs, scheduler)
    settings = settings_of(over, fields_dict(Point))
    contest, proven = _contest(subject, steps, inputs, bool(over))
    if in_place and inputs is None:
        raise InputError("in_place is for your own functions; the others never write to an input")
    job: Job
    if contest is not None:
        name, chosen = contest.subject, _chosen(engines, list(contest.functions), contest.subject)
        entered = {each: contest.functions[each] for each in chosen}
        if in_place:
            entered = {f"{each} (extra bits)": function for each, function in entered.items()}
            chosen = list(entered)
        job = evolve(
            contest,
            in_place=in_place,
            proves=prove,
            functions=entered,
            affordable=affordable,
            search=search,
            remote=workers.parallel,
        )
        tasks: list[tuple[Any, ...]] = list(product(steps, settings))
        for parameter in settings[0]:
            if not any(taken_by(each, {parameter: 0}) for each in entered.values()):
                raise InputError(f"{name} has no parameter called {parameter}")
    elif over:
        raise InputError("over is for functions; the engines have no further parameters")
    else:
        name, pairs = _instances(subject, steps)
        usual = ("literal", "pinned") if name == DUAL_PAIRS else ENGINES
        chosen = _chosen(engines or usual, ENGINES, name)
        job = Measurer(name, pairs, measure, audit, affordable, search, prove)
        tasks = [(engine, size) for size in range(len(pairs)) or steps for engine in chosen]
    if not tasks:
        raise InputError("there is nothing to sweep: give some sizes, or some pairs")
    if bound is None and proven is None:
        raise InputError("give the bound to judge the growth by, such as 'log' or 'log^2'")
    result = Sweep(name, bound_named(bound or proven or "", settings[0]), (), complete=False)

    def order(point: Point) -> tuple[Any, ...]:
        place = next(k for k, x in enumerate(settings) if point.parameters.items() <= x.items())
        return chosen.index(point.engine), place, point.n, point.label

    for found in _measure(job, tasks, workers):
        # A function that lacks a parameter is run for each value of it, but is shown once.
        shown = {order(point): point for point in (*found, *result.points)}
        points = [shown[key] for key in sorted(shown)]
        result = evolve(result, points=tuple(points))
        if on_point and found:
            on_point(result)
    return evolve(result, complete=True)


def _contest(
    subject: Any, sizes: list[int], inputs: Callable[[int], object] | None, grid: bool
) -> tuple[Contest | None, str | None]:
    """Return the contest, if the subject is plain functions, and its proven bound if it has one."""
    functions = _functions(subject)
    if functions:
        if not callable(inputs):
            raise InputError("give inputs: a function that makes the input of each size")
        if len(set(map(unit_of, functions.values()))) > 1:
            raise InputError(
                "a machine is measured in cells and a function in bits; sweep each alone"
            )
        name = " and ".join(functions)
        return Contest(subject=name, functions=functions, inputs=inputs), None
    if inputs is not None:
        raise InputError("inputs are for your own functions; a family or a classic has its own")
    if isinstance(subject, str) and subject in EXAMPLES:
        for size in sizes:
            check_size(subject, size)
        example = EXAMPLES[subject]
        return example.contest, (grid and example.traded) or example.bound
    return None, "log^2"


def _functions(subject: Any) -> dict[str, Function]:
    if isinstance(subject, str):
        return {}
    if isinstance(subject, Mapping):
        named = {str(name): each for name, each in subject.items()}
        return named if any(map(callable, named.values())) else {}
    listed = list(subject) if isinstance(subject, list | tuple) else [subject]
    named = {name_of(each): each for each in listed}
    if not listed or not all(map(callable, listed)):
        raise InputError(f"cannot sweep {subject!r:.80}: give a function, a name, or named pairs")
    if len(named) < len(listed):
        raise InputError("two functions have the same name; name them in a dict")
    return named


def _instances(subject: Any, sizes: list[int]) -> tuple[str, tuple[tuple[str, Instance], ...]]:
    if not isinstance(subject, str):
        return "files", tuple((label, Instance.of(*pair)) for label, pair in subject.items())
    if subject != DUAL_PAIRS and subject not in families.FAMILIES:
        choices = ", ".join([*families.FAMILIES, DUAL_PAIRS, *EXAMPLES])
        raise InputError(f"no family or classic is called {subject!r}; choose from {choices}")
    for size in sizes:
        if subject != DUAL_PAIRS:
            families.sides(subject, size)
        elif not 8 <= size <= 100_000:
            raise InputError(f"the size of {DUAL_PAIRS} is n, from 8 to 100,000 bits, not {size}")
    return subject, ()


def _chosen(engines: Iterable[str] | None, known: Sequence[str], subject: str) -> list[str]:
    chosen = list(dict.fromkeys([engines] if isinstance(engines, str) else engines or known))
    if strange := [engine for engine in chosen if engine not in known]:
        raise InputError(f"{subject} has no engine {strange[0]!r}; choose from {', '.join(known)}")
    return chosen


def _measure(job: Job, tasks: list[tuple[Any, ...]], workers: Workers) -> Iterator[list[Point]]:
    if not workers.parallel:
        yield from (job(*task) for task in tasks)
        return
    with workers.open(job, threads=False) as pool:
        flying = {pool.submit(*task) for task in tasks}
        while flying:
            done, flying = wait(flying, timeout=1, return_when=FIRST_COMPLETED)
            yield from (future.result() for future in done)
            pool.check()
