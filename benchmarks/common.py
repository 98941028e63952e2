"""Timing, targets, and the inputs and rivals that several benchmarks share."""

import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar

import logsquare
from logsquare.hypergraphs.hypergraph import Hypergraph

T = TypeVar("T")

HITMAN_SECONDS = 60


def seconds(work: Callable[[], object], repeats: int = 5, enough: float = 3) -> float:
    """Return the best of several runs; stop repeating once `enough` seconds are spent."""
    return in_turn(work, repeats=repeats, enough=enough)[0]


def in_turn(*works: Callable[[], object], repeats: int = 5, enough: float = 3) -> list[float]:
    """Time each as `seconds` does, but in turn, so that the machine's drift falls on all alike."""
    times: list[list[float]] = [[] for _ in works]
    for _ in range(repeats):
        for work, taken in zip(works, times, strict=True):
            if sum(taken) < enough:
                began = time.perf_counter()
                work()
                taken.append(time.perf_counter() - began)
    return list(map(min, times))


def target(
    what: str, value: float, *, least: float | None = None, most: float | None = None
) -> None:
    met = (least is None or value >= least) and (most is None or value <= most)
    aim = f"at least {least:g}" if least is not None else f"at most {most:g}"
    print(f"{'met   ' if met else 'MISSED'} {what}: {value:.3g} (target: {aim})", flush=True)


WRONG: list[str] = []


def right(claim: str, holds: bool) -> None:
    """A missed target is reported. A wrong answer also fails the run."""
    print(f"{'ok    ' if holds else 'WRONG '} {claim}", flush=True)
    if not holds:
        WRONG.append(claim)


def timed(work: Callable[[], T]) -> tuple[T, float]:
    began = time.perf_counter()
    return work(), time.perf_counter() - began


def pairs(data: Path | None) -> Iterator[tuple[str, Hypergraph, Hypergraph]]:
    for folder in sorted((data / "pairs").iterdir()) if data else ():
        G, H = (logsquare.read_hypergraph(folder / name) for name in ("G.dat", "H.dat"))
        yield folder.name, G, H


_hitman_times: dict[str, tuple[float, bool]] = {}


def hitman_seconds(name: str, G: Hypergraph, H: Hypergraph) -> tuple[float, bool]:
    """Time PySAT enumerating tr(G) and comparing it with H, by the faster of two methods.

    Also say whether it finished: if not, the time is a lower bound.
    """
    from pysat.examples.hitman import Hitman

    edges, expected = [list(edge) for edge in G], set(map(frozenset, H))

    def run(method: str, limit: float) -> tuple[float, bool]:
        began, found = time.perf_counter(), set()
        with Hitman(bootstrap_with=edges, htype=method) as hitman:
            for transversal in hitman.enumerate():
                found.add(frozenset(transversal))
                if time.perf_counter() - began > limit:
                    return time.perf_counter() - began, False
        assert found == expected
        return time.perf_counter() - began, True

    if name not in _hitman_times:
        best = run("lbx", HITMAN_SECONDS)
        again = ["sorted", "lbx", "lbx"] if best[0] < 1 else ["sorted"]
        _hitman_times[name] = min([best, *(r for m in again if (r := run(m, best[0]))[1])])
    return _hitman_times[name]
