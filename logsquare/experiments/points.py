"""What a sweep records."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from attrs import evolve, field, frozen

from logsquare.experiments.bit_verdicts import WHOLE, judge_bits
from logsquare.experiments.grids import is_size, shown_setting, steepenings
from logsquare.experiments.proofs import Ceiling, doubt
from logsquare.experiments.verdicts import Verdict, severity
from logsquare.metering.bounds import evaluated, names_any, parse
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
    `parameters` has the further arguments, in a sweep over a grid of them.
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
    steps: int | None = field(default=None, repr=False)
    parameters: Mapping[str, Any] = field(factory=dict, repr=False)

    @property
    def curve(self) -> str:
        return self.engine + shown_setting(self.parameters)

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

    @property
    def parameters(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for point in self.points for name in point.parameters))

    def curves(self, *engines: str) -> dict[str, tuple[Point, ...]]:
        """Return the points of these engines, or of all, apart for each setting of the grid."""
        found: dict[str, tuple[Point, ...]] = {}
        for point in self.points:
            if not engines or point.engine in engines:
                found[point.curve] = *found.get(point.curve, ()), point
        return found

    def bound_at(self, point: Point) -> float:
        """Return the bound's value for a point. A parameter that it does not have counts as 1."""
        values = {name: point.parameters.get(name) for name in self.parameters}
        sizes = {name: x if is_size(x) and x else 1 for name, x in values.items()}
        return evaluated(self.bound, point.n, sizes)

    def judged(self, engine: str) -> tuple[Verdict, str | None]:
        """Return the verdict on one engine, and the register to blame if there is one.

        On a grid, that is the worst of the curves whose sizes can tell, unless the peak outruns
        the bound along a parameter. A size below a parameter is left out: s cells are not yet full.
        """
        points = self.of(engine)
        if not points[0].parameters:
            return self._judged_curve(points)
        grown = {
            name: [
                p for p in curve if p.n >= max(filter(is_size, p.parameters.values()), default=0)
            ]
            for name, curve in self.curves(engine).items()
        }
        curves = {name: self._judged_curve(curve or points[-1:]) for name, curve in grown.items()}
        told = [name for name in curves if curves[name][0].best_fit] or list(curves)
        worst = max(reversed(told), key=lambda name: severity(curves[name][0]))
        verdict, blamed = curves[worst]
        verdict = evolve(verdict, evidence=f"at {worst[len(engine) + 2 :]}, {verdict.evidence}")
        if names_any(self.bound, self.parameters):
            kept = (point for curve in grown.values() for point in curve)
            samples = [(p.parameters, p.n, p.peak_bits, self.bound_at(p)) for p in kept]
            others = [
                evolve(verdict, status=s, evidence=why, needed=None)
                for s, why in steepenings(samples)
            ]
            verdict = evolve(max([verdict, *others], key=severity), bound=self.bound)
        return verdict, blamed

    def _judged_curve(self, points: Sequence[Point]) -> tuple[Verdict, str | None]:
        """Judge the growth in n alone."""
        bound = parse(self.bound, self.parameters).name
        sizes = [point.n for point in points]
        peaks = [point.peak_bits for point in points]
        registers = [point.by_register or {WHOLE: point.peak_bits} for point in points]
        verdict, blamed = judge_bits(sizes, registers, bound)
        if verdict.passes() and points[-1].measure == "search" and peaks[-1] < max(peaks):
            evidence = "the search found less at the largest size than below it; give it more steps"
            verdict = evolve(verdict, status="inconclusive", evidence=evidence)
        if why := doubt([(point.n, point.ceiling) for point in points], bound):
            unproved = why if any(point.proved_bound for point in points) else None
            return evolve(verdict, proved=False, unproved=unproved), blamed
        if verdict.best_fit and not verdict.passes():
            evidence = f"the sizes alone would leave it {verdict.status}, but a proof settles it"
            verdict, blamed = (
                evolve(verdict, status="consistent", evidence=evidence, needed=None),
                None,
            )
        return evolve(verdict, proved=True), blamed

    @property
    def verdict(self) -> Verdict:
        """The worst verdict, leaving out `stored` when it is only there for comparison."""
        verdicts = self.verdicts
        judged = [v for engine, v in verdicts.items() if engine != "stored" or len(verdicts) == 1]
        return max(
            judged, key=severity, default=Verdict("inconclusive", self.bound, "there are no points")
        )

    @property
    def crossovers(self) -> dict[str, int | None]:
        """For each other engine, the n from which it stays below `stored`, if there is one."""
        stored = {point.label: point.peak_bits for point in self.of("stored")}
        rivals: dict[str, list[tuple[int, int, int]]] = {}
        for point in self.points:
            if point.engine != "stored" and point.label in stored and not self.parameters:
                peaks = point.n, point.peak_bits, stored[point.label]
                rivals.setdefault(point.engine, []).append(peaks)
        return {engine: crossover(peaks) for engine, peaks in rivals.items()}


def bound_named(text: str, parameters: Iterable[str]) -> str:
    """Return a bound as a sweep keeps it: as it was written, if it names a parameter."""
    names = list(parameters)
    if not names_any(text, names):
        return parse(text, names).name
    text = " ".join(text.split())
    return text[2:-1] if text.startswith("O(") and text.endswith(")") else text


def frontier(points: Iterable[Point], time: Callable[[Point], int]) -> list[Point]:
    """Return the points that no other beats in both bits and time, the fastest first."""
    best: list[Point] = []
    for point in sorted(points, key=lambda each: (time(each), each.peak_bits)):
        if not best or point.peak_bits < best[-1].peak_bits:
            best.append(point)
    return best


def crossover(peaks: Iterable[tuple[int, int, int]]) -> int | None:
    """Given each n with our bits and a rival's, return the n from which ours stay below."""
    found = None
    for n, ours, theirs in peaks:
        found = (found or n) if ours < theirs else None
    return found


__getattr__ = moved_from(__name__)
