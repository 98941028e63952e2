"""The verdict of the walk over objects, which is exact enough to name a variable."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from itertools import pairwise

from attrs import evolve

from logsquare.audit import Audit
from logsquare.audit.frames import TEMPORARY
from logsquare.audit.watcher import FRAMES, Holder
from logsquare.experiments.verdicts import Bound, Verdict, judge

Series = tuple[int, ...]

_SLACK = 8
_SUM_SLACK = 128
_HOLDER_SLACK = 512
_DRIFT_FROM = 2048
_MANY_FALLS = 4
_LARGE = 1 << 16
_THREAD_DRIFT = 1 << 13


class Objects:
    """The audits of one function, by size."""

    def __init__(self, audits: Mapping[int, Audit[object]]) -> None:
        self.sizes, self._audits = tuple(audits), list(audits.values())
        holders = dict.fromkeys(holder for each in self._audits for holder in each.holders)
        self.series = {
            holder: tuple(
                e.holders[holder].used if holder in e.holders else 0 for e in self._audits
            )
            for holder in holders
        }

    def judged(
        self, bound: Bound, capped: Callable[[Series], bool]
    ) -> tuple[Verdict, Holder | None]:
        """Return the verdict, and who grew most. What drifts, or is `capped`, counts as level."""
        ns, used = self.sizes, tuple(each.used_bytes for each in self._audits)
        verdict, broken = _judge_holders(ns, used, self.series, bound)
        if verdict.status != "consistent" and verdict.best_fit is not None:
            level = self._drifts, self._is_ragged, lambda _, ys: capped(ys)
            settled = [h for h, ys in self.series.items() if any(rule(h, ys) for rule in level)]
            if settled:
                moving = {h: ys for h, ys in self.series.items() if h not in settled}
                rest = tuple(sum(ys[k] for ys in moving.values()) for k in range(len(ns)))
                verdict, broken = _judge_holders(ns, rest, moving, bound)
                name = max(
                    settled, key=lambda h: max(self.series[h]) - min(self.series[h])
                ).variable
                verdict = evolve(
                    verdict, evidence=f"`{name}` levels off; for the rest, {verdict.evidence}"
                )
                broken = broken or list(moving)
        if verdict.status == "inconclusive" and used[-1] - used[0] > _LARGE:
            # Bytes in use jump where strings outgrow a word. Pympler's own figure does not.
            occupied = judge(ns, [each.peak_bytes for each in self._audits], bound)
            if occupied.passes() and occupied.best_fit not in ("1", None):
                verdict = evolve(occupied, evidence=f"by the peak bytes, {occupied.evidence}")
        return verdict, self._most_grown(broken or list(self.series))

    def _drifts(self, holder: Holder, ys: Series) -> bool:
        """Is its rise small and not speeding up, as with a buffer that fills unevenly?"""
        if len(ys) < 3 or min(ys) == max(ys):
            return False
        rises = [b - a for a, b in pairwise(ys)]
        if holder.variable == TEMPORARY and sum(map(bool, rises)) == 1 and max(ys) <= _HOLDER_SLACK:
            return True  # A branch that only larger inputs take.
        speeds_up = min(rises) >= 0 and rises[-1] >= 2.5 * rises[-2] > 0
        if any(each.threads for each in self._audits) and sum(rises[-2:]) <= _THREAD_DRIFT:
            return True
        small = ys[-1] > _DRIFT_FROM and max(ys[-2:]) - max(ys[:-2]) <= ys[-1] / 8
        return small and not speeds_up

    def _is_ragged(self, holder: Holder, ys: Series) -> bool:
        """Does it hold small things in turn, or the longest yet, such as lines of random length?

        Its peak creeps up by chance. True growth, even that of log n, adds as much at
        each doubling as at the one before.
        """
        held = self._audits[-1].holders.get(holder)
        if not held or holder.variable == FRAMES or len(ys) < 4:
            return False
        steps = zip(pairwise(self.sizes), pairwise(ys), strict=True)
        rates = [(z - y) / math.log(m / n) for (n, m), (y, z) in steps]
        even = all(0 < 0.75 * earlier <= later for earlier, later in pairwise(rates))
        records = sum(map(bool, rates[:-1])) > 1 and rates[-1] <= 1.5 * max(rates[:-1])
        if even or not (records or held.falls >= _MANY_FALLS):
            return False
        return ys[-1] - min(ys) <= _DRIFT_FROM and ys[-1] <= 1.75 * max(ys[:-1])

    def _most_grown(self, holders: list[Holder]) -> Holder | None:
        """Prefer a variable to the temporary that it came from."""

        def growth(holder: Holder) -> int:
            rise = max(self.series[holder][-1] - self.series[holder][0], 0)
            return rise * (1 if holder.variable.startswith(("<", ".")) else 2)

        return max(filter(growth, holders), key=growth, default=None)


def has_stopped(ys: Series, confirmed: bool) -> bool:
    """Did it hardly grow in its last step? A small series may only be between two of its steps."""
    before = max(ys[:-1])
    if before > _DRIFT_FROM:
        return min(ys) < max(ys) and ys[-1] - before <= before / 16
    return confirmed and min(ys) < max(ys) and ys[-1] <= before


def _judge_holders(
    ns: Series, used: Series, series: dict[Holder, Series], bound: Bound
) -> tuple[Verdict, list[Holder]]:
    """Judge the peak, and name the variables that break the bound by themselves.

    A constant peak in one phase of a call stands above the growth of another phase, and so hides
    or distorts it. The sum of each variable's own peak is of the same class and has no phases.
    """
    verdict = judge(ns, used, bound, slack=_SLACK)
    broken = [
        holder
        for holder, ys in series.items()
        if ys[-1] > _HOLDER_SLACK and judge(ns, ys, bound, slack=_HOLDER_SLACK).status == "violated"
    ]
    sums = [sum(ys[k] for ys in series.values()) for k in range(len(ns))]
    summed = judge(ns, sums, bound, slack=_SUM_SLACK if verdict.passes() else _SLACK)
    if broken and verdict.status != "violated":
        verdict = judge(ns, series[broken[0]], bound, slack=_HOLDER_SLACK)
        verdict = evolve(verdict, evidence=f"for `{broken[0].variable}` alone, {verdict.evidence}")
    elif not broken and summed.status not in (verdict.status, "inconclusive"):
        verdict = evolve(summed, evidence=f"with each variable at its own peak, {summed.evidence}")
    return verdict, broken
