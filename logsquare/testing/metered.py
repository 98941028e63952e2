"""The check of a function's metered bits, which tell O(1) from O(log n) from O(log² n)."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial

from attrs import evolve, frozen

from logsquare.errors import InputError
from logsquare.experiments.bit_verdicts import judge_bits
from logsquare.experiments.function_points import Contest, name_of, seeded
from logsquare.experiments.points import Point
from logsquare.experiments.proofs import ceiling_of, doubt
from logsquare.experiments.verdicts import Bound, Verdict, judge_limit
from logsquare.testing.caps import Caps, Stopped
from logsquare.testing.isolation import Isolator


@frozen
class BitsReport:
    """The peak at each size, and the verdict. `register` grew most, if it is not "consistent"."""

    function: str
    sizes: tuple[int, ...]
    peak_bits: tuple[int, ...]
    verdict: Verdict
    register: str | None
    caveats: tuple[str, ...] = ()

    def __str__(self) -> str:
        lines = [f"{self.function}: {self.verdict}"]
        lines += [f"What grew: `{self.register}`"] * bool(self.register)
        rows = zip(self.sizes, self.peak_bits, strict=True)
        return "\n".join([*lines, *(f"n = {n:>9,}: {bits:,} bits" for n, bits in rows)])


def check_bits(
    func: Callable[..., object],
    inputs: Callable[[int], object],
    sizes: tuple[int, ...],
    bound: Bound | None,
    limit: int | str | None,
    in_place: bool,
    proved: bool,
    caps: Caps,
) -> BitsReport:
    ceiling = re.fullmatch(r"(\d{1,20})(?: ?bits?)?", str(limit).strip())
    if limit is not None and not ceiling:
        raise InputError(f"with unit='bits', a limit is written like '200 bits', not {limit!r}")
    name = name_of(func) + " (extra bits)" * in_place
    contest = Contest(
        subject=name, functions={name: func}, inputs=inputs, in_place=in_place, proves=proved
    )
    points: list[Point] = []
    for n in sizes:
        try:
            points += Isolator("here").run(partial(contest, n), caps)[0]
        except Stopped as stop:
            verdict = Verdict("violated", "cap", f"at n = {n:,} {stop}")
            peaks = tuple(point.peak_bits for point in points)
            return BitsReport(name, sizes[: len(peaks)], peaks, verdict, None)
    verdicts, register = [], None
    if bound is not None:
        verdict, register = judge_bits(sizes, [point.by_register for point in points], bound)
        verdicts.append(_with_proof(verdict, points, contest, bound) if proved else verdict)
    if ceiling:
        peak, n = max((point.peak_bits, point.n) for point in points)
        limited = judge_limit(peak, "bits", n, int(ceiling[1]))
        verdicts.insert(limited.passes(), limited)
    return BitsReport(name, sizes, tuple(p.peak_bits for p in points), verdicts[0], register)


def _with_proof(verdict: Verdict, points: list[Point], contest: Contest, bound: Bound) -> Verdict:
    """A proof is needed as well as the measurements, since an assert can make one trivial."""
    why = doubt([(point.n, point.ceiling) for point in points], bound)
    if bare := next((point for point in points if not point.proved_bound), None):
        with seeded(f"{contest.search.seed} {bare.size}"):
            made = contest.inputs(bare.size) if bare.input is None else bare.input
        why = ceiling_of(contest.functions[bare.engine], made)[1] or why
    return evolve(verdict, proved=not why, unproved=why)
