"""Measuring a function with both instruments, at larger sizes where its growth is in doubt."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from attrs import evolve, frozen

from logsquare.audit import Audit
from logsquare.audit.watcher import TRACING_OFF, Holder
from logsquare.experiments.verdicts import Bound, Verdict, judge_limit, severity
from logsquare.testing.isolation import Isolator, Stopped
from logsquare.testing.object_verdict import Objects, Series, has_stopped
from logsquare.testing.probes import Probed, Subject
from logsquare.testing.process_peak import MIB, Sample, Usage
from logsquare.testing.process_verdict import NOISE, PLENTY, Peaks
from logsquare.testing.report import Culprit, SpaceReport

_STEP = 4
_CALM_SECONDS = 0.2
"""With nothing in doubt, sizes grow until a call takes this long."""
_EVENTS_A_SECOND = 600_000
_MOST_BYTES = 2048 * MIB


@frozen
class Plan:
    """`seconds` and `max_size` bound the sizes that are added."""

    sizes: tuple[int, ...]
    bound: Bound | None
    limit: int | None
    max_size: int
    seconds: float
    isolate: bool


class Examination:
    def __init__(self, subject: Subject, plan: Plan) -> None:
        self._subject, self._plan = subject, plan
        self._isolator = Isolator()
        self._audits: dict[int, Probed[Audit[object]]] = {}
        self._usages: dict[int, Probed[Usage]] = {}
        self._peaks: dict[int, int] = {}
        self._notes: list[str] = []
        self._caveats: list[str] = []
        self._deadline = 0.0

    def report(self) -> SpaceReport:
        plan = self._plan
        for n in plan.sizes:
            if plan.isolate:
                self._audit(n)
            self._weigh(n)
        self._deadline = time.monotonic() + plan.seconds
        if plan.bound is not None and not plan.isolate:
            self._enlarge_process(plan.bound, in_doubt=False)
        for n in () if plan.isolate else plan.sizes:  # Last, since these calls leave their state.
            self._audits[n] = self._subject.objects(n, True, False)
        verdicts, worst = self._against_limit(), None
        if plan.bound is not None:
            by_objects, worst = self._against_bound(plan.bound)
            by_process = Peaks(self._peaks, plan.bound).verdict()
            verdicts = [by_objects, *filter(None, [by_process]), *verdicts]
        verdict = max(verdicts, key=severity)
        return self._written(self._doubted(verdict), worst)

    def _against_bound(self, bound: Bound) -> tuple[Verdict, Holder | None]:
        verdict, worst = self._judge_objects(bound)
        if verdict.best_fit is not None:  # Otherwise the given sizes are too few to build on.
            self._enlarge_process(bound, in_doubt=not verdict.passes())
            verdict, worst = self._judge_objects(bound)
            while (
                not verdict.passes()
                and not Peaks(self._peaks, bound).broken
                and self._enlarge_audit()
            ):
                verdict, worst = self._judge_objects(bound)
        return verdict, None if verdict.passes() else worst

    def _against_limit(self) -> list[Verdict]:
        limit, sizes = self._plan.limit, self._plan.sizes
        if limit is None:
            return []
        peak, n = max(
            (max(self._audits[n].seen.peak_bytes, self._peaks.get(n, 0)), n) for n in sizes
        )
        return [judge_limit(peak, "bytes", n, limit)]

    def _judge_objects(self, bound: Bound) -> tuple[Verdict, Holder | None]:
        objects = Objects({n: probed.seen for n, probed in self._audits.items()})
        peaks, top = Peaks(self._peaks, bound), objects.sizes[-1]

        def capped(ys: Series) -> bool:
            if (
                has_stopped(ys, confirmed=top > self._plan.sizes[-1])
                and top >= 2 * objects.sizes[-2]
            ):
                return True
            # The process would have seen this series go on growing, and did not.
            rise = ys[-1] - min(ys)
            beyond = (
                peaks.level and peaks.sizes[-2] >= top and rise * peaks.sizes[-1] >= 8 * NOISE * top
            )
            return beyond and rise >= NOISE / 4 and peaks.bytes[-1] >= max(rise / 2, NOISE)

        return objects.judged(bound, capped)

    def _enlarge_process(self, bound: Bound, in_doubt: bool) -> None:
        while max(self._usages) in self._peaks:
            peaks, n = Peaks(self._peaks, bound), max(self._usages)
            if peaks.growth >= PLENTY and (peaks.broken or not peaks.suspicious):
                return
            step = 2 if peaks.growth >= PLENTY else _STEP
            seconds = self._usages[n].seconds
            keen = peaks.suspicious or peaks.paused or (in_doubt and seconds < 2 * _CALM_SECONDS)
            if not (step * seconds < self._left() if keen else seconds < _CALM_SECONDS):
                return
            if not self._try(self._weigh, self._usages, step * n):
                self._peaks.pop(step * n, None)
                return

    def _enlarge_audit(self) -> bool:
        """The cost is counted in events, so that a busy machine gives the same verdict."""
        n = max(self._audits)
        last = self._audits[n].seen
        if _STEP * last.events > self._plan.seconds * _EVENTS_A_SECOND:
            return False
        grown = last.used_bytes - min(each.seen.used_bytes for each in self._audits.values())
        self._deadline = max(self._deadline, time.monotonic() + self._plan.seconds / 2)
        return grown < PLENTY and self._try(self._audit, self._audits, _STEP * n)

    def _try(self, measure: Callable[[int, float], None], found: dict[int, Any], n: int) -> bool:
        """Measure at a size that the user did not give, and for which `inputs` may not be meant."""
        if n > self._plan.max_size or self._left() <= 0:
            return False
        items = [each.items for each in found.values()]
        try:
            measure(n, 2 * self._left())
            if items[0] == items[-1] or not items[-1] or found[n].items > items[-1]:
                return True
            why = "its input is no longer than the one before"
            del found[n]
        except Stopped as stop:
            why = str(stop)
        except Exception as error:
            why = f"it raised {type(error).__name__}: {error}"
        self._notes.append(f"n = {n:,} was tried and left out: {why}")
        self._plan = evolve(self._plan, max_size=n - 1)
        return False

    def _left(self) -> float:
        return self._deadline - time.monotonic()

    def _isolated(
        self, work: Callable[[bool], Any], seconds: float | None
    ) -> tuple[Any, list[Sample]]:
        return self._isolator.run(work, seconds, None if seconds is None else _MOST_BYTES)

    def _audit(self, n: int, seconds: float | None = None) -> None:
        self._audits[n] = self._isolated(
            partial(self._subject.objects, n, n in self._plan.sizes), seconds
        )[0]

    def _weigh(self, n: int, seconds: float | None = None) -> None:
        work = partial(self._subject.process, n, self._plan.sizes[0])
        self._usages[n], samples = self._isolated(partial(work, None), seconds)
        if (peak := self._usages[n].seen.peak(samples)) is not None:
            if self._peaks and max(self._peaks.values()) < NOISE < 8 * NOISE < peak:
                # A jump out of nothing can be the system's doing, and then it does not come again.
                again, samples = self._isolated(partial(work, None), seconds)
                peak = min(peak, peak if (second := again.seen.peak(samples)) is None else second)
            self._peaks[n] = peak
            if ready := self._usages[n].on_disk:
                with suppress(Exception):  # The files may have gone with their maker.
                    again, samples = self._isolated(partial(work, ready), seconds)
                    self._peaks[n] = max(peak, again.seen.peak(samples) or 0)

    def _doubted(self, verdict: Verdict) -> Verdict:
        """What one instrument could not see is a note. What neither could see is no pass."""
        blind = any(n not in self._peaks for n in self._plan.sizes)
        fatal: list[str] = []
        if blind:
            self._caveats.append("the process's peak could not be read, so C memory was not seen")
        for probed in self._audits.values():
            doubt, (put_off, surely) = probed.seen.doubt, probed.put_off or (None, False)
            if doubt and (blind or doubt == TRACING_OFF):
                fatal.append(doubt)
            elif doubt and not probed.seen.threads:
                self._caveats.append(doubt)
            if put_off:
                (fatal if surely else self._caveats).append(
                    f"{put_off}; use it inside the function"
                )
        if fatal and verdict.passes():
            return Verdict("inconclusive", verdict.bound, fatal[0])
        return verdict

    def _written(self, verdict: Verdict, worst: Holder | None) -> SpaceReport:
        func, sizes = self._subject.func, self._plan.sizes
        name, culprit = getattr(func, "__qualname__", type(func).__name__), None
        audits = {n: probed.seen for n, probed in self._audits.items()}
        rows = {n: (each.peak_bytes, each.used_bytes) for n, each in audits.items()}
        larger: dict[int, tuple[int, ...]] = {n: row for n, row in rows.items() if n not in sizes}
        if worst is not None:
            held, series = audits[max(audits)].holders[worst], Objects(audits).series[worst]
            place = held.function or name, held.file or "<built in>", held.line
            culprit = Culprit(worst.variable, *place, series[: len(sizes)])
            larger = {n: (*larger[n], y) for n, y in zip(larger, series[len(sizes) :], strict=True)}
        if note := self._isolator.note:
            (self._notes if self._isolator.isolates else self._caveats).append(note)
        notes, caveats = (tuple(dict.fromkeys(each)) for each in (self._notes, self._caveats))
        peak, used = zip(*(rows[n] for n in sizes), strict=True)
        return SpaceReport(
            name, sizes, peak, used, verdict, culprit, larger, self._peaks, notes, caveats
        )
