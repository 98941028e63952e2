"""Running engines over inputs of growing size."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, wait

from attrs import evolve

from logsquare.duality import families
from logsquare.duality.engines import ENGINES
from logsquare.duality.hypergraph import Edges
from logsquare.duality.instance import Instance
from logsquare.errors import InputError
from logsquare.experiments.examples import EXAMPLES, check_size
from logsquare.experiments.growth import resolve
from logsquare.experiments.measurement import AFFORDABLE_READS, Measurer
from logsquare.experiments.points import Point
from logsquare.experiments.result import Sweep
from logsquare.search.pools import is_parallel, open_pool


def sweep(
    subject: str | Mapping[str, tuple[Edges, Edges]],
    sizes: Iterable[int] = (),
    *,
    engines: Iterable[str] | None = None,
    bound: str | None = None,
    measure: str = "auto",
    audit: bool = True,
    affordable: int = AFFORDABLE_READS,
    jobs: int = 1,
    scheduler: str | None = None,
    on_point: Callable[[Sweep], None] | None = None,
) -> Sweep:
    """Measure a family or a classic at each size, or each of a mapping of named pairs (G, H).

    With `measure="auto"`, `decide` is measured if it ends within `affordable` bit reads or the
    like, and `pathnode` otherwise. `on_point` is given the sweep so far after every point.

    >>> [point.depth for point in sweep("matching", [4, 6], engines=["pinned"]).points]
    [2, 3]
    """
    if measure not in ("auto", "decide", "pathnode"):
        raise InputError(f"measure must be auto, decide or pathnode, not {measure!r}")
    if isinstance(subject, str):
        name, pairs, steps = subject, [], _checked_sizes(subject, sizes)
    else:
        name, pairs = "files", [(label, Instance.of(*pair)) for label, pair in subject.items()]
        steps = list(range(len(pairs)))
    if not steps:
        raise InputError("there is nothing to sweep: give some sizes, or some pairs")
    known: Sequence[str] = ("bounded", "stored") if name in EXAMPLES else ENGINES
    chosen = list(dict.fromkeys([engines] if isinstance(engines, str) else engines or known))
    if strange := [engine for engine in chosen if engine not in known]:
        raise InputError(f"{name} has no engine {strange[0]!r}; choose from {', '.join(known)}")
    bound = resolve(bound or (EXAMPLES[name].bound if name in EXAMPLES else "log^2"))[0]
    job = Measurer(name, tuple(pairs), measure, audit, affordable)
    result = Sweep(name, bound, (), complete=False)
    for point in _measure(job, [(e, size) for size in steps for e in chosen], jobs, scheduler):
        if point is not None:
            points = sorted(
                (*result.points, point), key=lambda p: (chosen.index(p.engine), p.n, p.label)
            )
            result = evolve(result, points=tuple(points))
            if on_point:
                on_point(result)
    return evolve(result, complete=True)


def _checked_sizes(subject: str, sizes: Iterable[int]) -> list[int]:
    if subject not in EXAMPLES and subject not in families.FAMILIES:
        choices = ", ".join([*families.FAMILIES, *EXAMPLES])
        raise InputError(f"no family or classic is called {subject!r}; choose from {choices}")
    steps = sorted(set(sizes))
    for size in steps:
        (check_size if subject in EXAMPLES else families.sides)(subject, size)
    return steps


def _measure(
    job: Measurer, tasks: list[tuple[str, int]], jobs: int, scheduler: str | None
) -> Iterator[Point | None]:
    if not is_parallel(jobs, scheduler):
        yield from (job(*task) for task in tasks)
        return
    with open_pool(job, jobs, scheduler, threads=False) as pool:
        flying = {pool.submit(*task) for task in tasks}
        while flying:
            done, flying = wait(flying, timeout=1, return_when=FIRST_COMPLETED)
            yield from (future.result() for future in done)
            pool.check()
