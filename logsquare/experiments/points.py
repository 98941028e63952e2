"""What a sweep records."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from attrs import evolve, field, frozen

from logsquare.experiments.bit_verdicts import judge_bits
from logsquare.experiments.proofs import Ceiling, doubt
from logsquare.experiments.verdicts import Verdict, judge, severity
from logsquare.metering.meter import DECLARED
from logsquare.released import moved_from, with_later_fields


@with_later_fields
@frozen(kw_only=True)
class Point:
    """One engine on one input.

    `measure` is `decide` for the whole decision, `pathnode` for the deepest path found,
    `run` for a function, or `search` for the highest peak found, whose `input` is then kept.
    A `computed` point was accounted rather than run, and has no time.
    `audit_bytes` is None where the audit would have taken too long. `counting` is the version
    of the rules by which the bits were counted. `borrowed_bits` are not in the peak. For a Turing
    machine the `unit` of the peak is cells, and the reads are its steps.

    If the code is proved, `proved_bits` is the proof's number for this input, at its own n.
    """

    engine: str
    size: int
    label: str
    n: int
    depth: int
    measure: str
    computed: bool
    peak_bits: int
    by_level: Mapping[int, int]
    audit_bytes: int | None
    reads: int
    read_unit: str
    seconds: float | None
    counting: int = DECLARED
    by_register: Mapping[str, int] = field(factory=dict, repr=False)
    input: Any = field(default=None, repr=False, eq=False)
    borrowed_bits: int = field(default=0, repr=False)
    unit: str = field(default="bits", repr=False)
    proved_bound: str | None = field(default=None, repr=False)
    proved_n: int | None = field(default=None, repr=False)
    proved_bits: int | None = field(default=None, repr=False)

    @property
    def ceiling(self) -> Ceiling:
        return Ceiling(self.proved_bound, self.proved_n, self.proved_bits)


@frozen
class Measurements:
    """Points in order of engine and n. `complete` is false if the sweep was interrupted."""

    subject: str
    bound: str
    points: tuple[Point, ...]
    complete: bool = True

    @property
    def engines(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(point.engine for point in self.points))

    @property
    def unit(self) -> str:
        return self.points[0].unit if self.points else "bits"

    def of(self, engine: str) -> tuple[Point, ...]:
        return tuple(point for point in self.points if point.engine == engine)

    @property
    def verdicts(self) -> dict[str, Verdict]:
        """The verdict on each engine's peak bits."""
        return {engine: self.judged(engine)[0] for engine in self.engines}

    def judged(self, engine: str) -> tuple[Verdict, str | None]:
        """Return the verdict on one engine, and the register to blame if there is one."""
        points = self.of(engine)
        sizes = [point.n for point in points]
        peaks = [point.peak_bits for point in points]
        if all(point.by_register for point in points):
            verdict, blamed = judge_bits(sizes, [point.by_register for point in points], self.bound)
        else:
            verdict, blamed = judge(sizes, peaks, self.bound), None
        if verdict.passes() and points[-1].measure == "search" and peaks[-1] < max(peaks):
            evidence = "the search found less at the largest size than below it; give it more steps"
            verdict = evolve(verdict, status="inconclusive", evidence=evidence)
        why = doubt([(point.n, point.ceiling) for point in points], self.bound)
        return evolve(
            verdict, proved=not why, unproved=why if any(p.proved_bound for p in points) else None
        ), blamed

    @property
    def verdict(self) -> Verdict:
        """The worst verdict, leaving out `stored` when it is only there for comparison."""
        verdicts = self.verdicts
        judged = [v for engine, v in verdicts.items() if engine != "stored" or len(verdicts) == 1]
        return max(judged, key=severity, default=judge([], [], self.bound))

    @property
    def crossovers(self) -> dict[str, int | None]:
        """For each other engine, the n from which it stays below `stored`, if there is one."""
        stored = {point.label: point.peak_bits for point in self.of("stored")}
        rivals: dict[str, list[tuple[int, int, int]]] = {}
        for point in self.points:
            if point.engine != "stored" and point.label in stored:
                peaks = point.n, point.peak_bits, stored[point.label]
                rivals.setdefault(point.engine, []).append(peaks)
        return {engine: crossover(peaks) for engine, peaks in rivals.items()}


def crossover(peaks: Iterable[tuple[int, int, int]]) -> int | None:
    """Given each n with our bits and a rival's, return the n from which ours stay below."""
    found = None
    for n, ours, theirs in peaks:
        found = (found or n) if ours < theirs else None
    return found


__getattr__ = moved_from(__name__)
