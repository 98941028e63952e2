"""Measuring a function with both instruments, at larger sizes where its growth is in doubt."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from attrs import evolve, frozen

from logsquare.audit.watcher import FRAMES, TRACING_OFF, Holder
from logsquare.experiments.verdicts import Bound, Verdict, judge_limit, resolve, severity
from logsquare.testing.caps import Caps, Stopped
from logsquare.testing.effort import keeps_up, witnesses
from logsquare.testing.isolation import Isolate, Isolator, Moved
from logsquare.testing.measurements import Measurements
from logsquare.testing.object_verdict import Objects, Series, has_stopped
from logsquare.testing.probes import FORGETFUL_MOCKS, Subject
from logsquare.testing.process_peak import MIB, now
from logsquare.testing.process_verdict import NOISE, PLENTY, Peaks
from logsquare.testing.report import Culprit, SpaceReport

T = TypeVar("T")

_STEP = 4
_CALM_SECONDS = 0.2
"""With nothing in doubt, sizes grow until a call takes this long."""
_EVENTS_A_SECOND = 600_000
_WATCHING_COSTS = 5
"""A call that has ended by itself gets this many times the cap on time when it is audited."""

_IDLE = (
    "the call had no more to do at n = {:,} than at the size before: not its input, the bytes it "
    "read, its steps, its time or its memory grew. See that `inputs` makes more as n grows"
)
_MOCK = (
    "a mock's record of its calls {}. But `mocker.spy` keeps each result too, and a `side_effect` "
    "may keep more: a plain function or class in the mock's place keeps nothing"
)


@frozen
class Plan:
    """`seconds` and `max_size` bound the sizes that are added. If `thorough`, one is used up."""

    sizes: tuple[int, ...]
    bound: Bound | None
    limit: int | None
    max_size: int
    seconds: float
    thorough: bool
    caps: Caps


def until_it_fits(subject: Subject, check: Callable[[Subject], T]) -> T:
    """Begin again if the calls had to move to this process, or need what their mocks forgot."""
    while True:
        try:
            return check(subject)
        except Moved:
            continue
        except Exception as error:
            if FORGETFUL_MOCKS not in getattr(error, "__notes__", ()):
                raise
            subject = evolve(subject, whole_records=True)


def examine(subject: Subject, plan: Plan, isolate: Isolate) -> SpaceReport:
    isolator = Isolator(isolate)
    report = until_it_fits(subject, lambda each: _Examination(each, plan, isolator).report())
    if not isolate and not isolator.here:  # Last, since these calls leave their state.
        for n in report.sizes:
            try:
                Isolator("here").run(partial(subject.plainly, n), plan.caps)
            except Stopped as stop:
                return evolve(report, verdict=Verdict("violated", "cap", f"at n = {n:,} {stop}"))
    return report


class _Examination:
    def __init__(self, subject: Subject, plan: Plan, isolator: Isolator) -> None:
        self._subject, self._plan, self._isolator = subject, plan, isolator
        self._seen = Measurements(subject, isolator, plan.sizes[0])
        self._notes: list[str] = []
        self._caveats: list[str] = []
        self._deadline = 0.0

    def report(self) -> SpaceReport:
        plan, seen = self._plan, self._seen
        watched = plan.caps._replace(seconds=_WATCHING_COSTS * plan.caps.seconds)
        for measure, caps in (seen.weigh, plan.caps), (partial(seen.audit, aloud=True), watched):
            for n in plan.sizes:
                try:
                    measure(n, caps)
                except Stopped as stop:
                    return self._stopped(n, stop)
        self._deadline, self._given = now() + plan.seconds, seen.efforts()
        verdicts, worst = self._against_limit(), None
        if plan.bound is not None:
            by_objects, worst = self._against_bound(plan.bound)
            peaks = Peaks(seen.peaks, plan.bound)
            by_process = peaks.verdict()
            if peaks.suspicious and not by_process:
                self._caveats.append(f"the process's peak still rose at n = {max(seen.peaks):,}")
            verdicts = [by_objects, *filter(None, [by_process]), *verdicts]
        verdict = max(verdicts, key=severity)
        culprit = None if verdict.passes() else self._culprit(worst)
        return self._written(self._doubted(verdict), culprit, worst)

    def _stopped(self, n: int, stop: Stopped) -> SpaceReport:
        """A call at one of the given sizes reached a cap."""
        culprit, evidence = None, f"at n = {n:,} {stop}"
        if n in self._seen.usages:
            evidence += f" (times {_WATCHING_COSTS})" * ("max_seconds" in evidence)
            evidence += ", but only when it was watched, which costs far more. Give smaller sizes"
        elif variable := self._seen.growing_variable(n):
            holder, held = variable
            culprit = Culprit(holder.variable, held.function, held.file, held.line, ())
        elif (line := self._seen.growing_line(n, ends=False)) and line[1]:
            culprit = Culprit(*line[0], (), in_process=True)
        elif line:
            self._notes.append(f"nothing was seen to grow, and it was in {line[0]}")
        return self._written(Verdict("violated", "cap", evidence), culprit, None)

    def _against_bound(self, bound: Bound) -> tuple[Verdict, Holder | None]:
        verdict, worst = self._judge_objects(bound)
        if verdict.best_fit is not None:  # Otherwise the given sizes are too few to build on.
            self._enlarge_process(bound, in_doubt=not verdict.passes())
            verdict, worst = self._judge_objects(bound)
            while (
                not verdict.passes()
                and not Peaks(self._seen.peaks, bound).broken
                and self._enlarge_audit()
            ):
                verdict, worst = self._judge_objects(bound)
        return verdict, None if verdict.passes() else worst

    def _against_limit(self) -> list[Verdict]:
        limit, seen = self._plan.limit, self._seen
        if limit is None:
            return []
        peak, n = max(
            (max(seen.audits[n].seen.peak_bytes, seen.peaks.get(n, 0)), n) for n in self._plan.sizes
        )
        return [judge_limit(peak, "bytes", n, limit)]

    def _objects(self) -> Objects:
        return Objects({n: probed.seen for n, probed in self._seen.audits.items()})

    def _judge_objects(self, bound: Bound) -> tuple[Verdict, Holder | None]:
        objects = self._objects()
        peaks, top = Peaks(self._seen.peaks, bound), objects.sizes[-1]
        confirmed = top > self._plan.sizes[-1]

        def capped(ys: Series) -> bool:
            if has_stopped(ys, confirmed) and top >= 2 * objects.sizes[-2]:
                return True
            # The process would have seen this series go on growing, and did not.
            rise = ys[-1] - min(ys)
            beyond = (
                peaks.level and peaks.sizes[-2] >= top and rise * peaks.sizes[-1] >= 8 * NOISE * top
            )
            return beyond and rise >= NOISE / 4 and peaks.bytes[-1] >= max(rise / 2, NOISE)

        return objects.judged(bound, capped)

    def _enlarge_process(self, bound: Bound, in_doubt: bool) -> None:
        seen = self._seen
        while max(seen.usages) in seen.peaks:
            peaks, n = Peaks(seen.peaks, bound), max(seen.usages)
            if peaks.growth >= PLENTY and (peaks.broken or not peaks.suspicious):
                return
            step, seconds = 2 if peaks.growth >= PLENTY else _STEP, seen.usages[n].seconds
            keen = self._plan.thorough or peaks.suspicious or peaks.paused
            keen |= in_doubt and seconds < 2 * _CALM_SECONDS
            if keen and (step * seconds >= self._left() or step * n > self._plan.max_size):
                step = 2
            if not (step * seconds < self._left() if keen else seconds < _CALM_SECONDS):
                return
            if not self._try(seen.weigh, step * n):
                seen.usages.pop(step * n, None)
                seen.peaks.pop(step * n, None)
                return

    def _enlarge_audit(self) -> bool:
        """The cost is counted in events, so that a busy machine gives the same verdict."""
        audits = self._seen.audits
        n = max(audits)
        last = audits[n].seen
        if _STEP * last.events > self._plan.seconds * _EVENTS_A_SECOND:
            return False
        grown = last.used_bytes - min(each.seen.used_bytes for each in audits.values())
        self._deadline = max(self._deadline, now() + self._plan.seconds / 2)
        if grown < PLENTY and self._try(self._seen.audit, _STEP * n):
            return True
        audits.pop(_STEP * n, None)
        return False

    def _try(self, measure: Callable[[int, Caps], None], n: int) -> bool:
        """Measure at a size that the user did not give, and for which `inputs` may not be meant."""
        if n > self._plan.max_size or self._left() <= 0:
            return False
        try:
            measure(n, Caps(2 * self._left(), self._plan.caps.bytes))
            if self._had_more_to_do(n):
                return True
            why = "its input is no longer than the one before, or gives the call no more to do"
        except Stopped as stop:
            why = "it ran out of time" if "max_seconds" in str(stop) else str(stop)
        except Moved:
            raise
        except Exception as error:
            why = f"it raised {type(error).__name__}: {error}"
        self._notes.append(f"n = {n:,} was tried and left out: {why}")
        self._plan = evolve(self._plan, max_size=n - 1)
        return False

    def _had_more_to_do(self, n: int) -> bool:
        peaks, efforts = self._seen.peaks, self._seen.efforts()
        before = max((peak for m, peak in peaks.items() if m < n), default=0)
        up_to_n = {m: effort for m, effort in efforts.items() if m <= n}
        return peaks.get(n, 0) > 1.5 * before + NOISE or keeps_up(self._given, up_to_n)

    def _left(self) -> float:
        return self._deadline - now()

    def _doubted(self, verdict: Verdict) -> Verdict:
        """What one instrument could not see is a note. What neither could see is no pass."""
        plan, fatal = self._plan, list[str]()
        blind = any(n not in self._seen.peaks for n in plan.sizes)
        if blind:
            self._caveats.append("the process's peak could not be read, so C memory was not seen")
        self._caveats += self._seen.missed
        blind |= not all(each.seen.marked for each in self._seen.usages.values())
        for probed in self._seen.audits.values():
            doubt, (put_off, surely) = probed.seen.doubt, probed.put_off or (None, False)
            if doubt and (blind or doubt == TRACING_OFF):
                fatal.append(doubt)
            elif doubt and not probed.seen.threads:
                self._caveats.append(doubt)
            if put_off:
                (fatal if surely else self._caveats).append(
                    f"{put_off}; use it inside the function"
                )
        if plan.bound is not None and not any(map(witnesses, (self._given, self._seen.efforts()))):
            fatal.append(_IDLE.format(plan.sizes[-1]))
        if fatal and verdict.passes():
            bound = verdict.bound if plan.bound is None else resolve(plan.bound)[0]
            return Verdict("inconclusive", bound, fatal[0])
        return verdict

    def _culprit(self, worst: Holder | None) -> Culprit | None:
        """Name a variable. If the process grew by far more, name the line on which it did."""
        seen, sizes, culprit = self._seen, self._plan.sizes, None
        top = max(seen.audits)
        if worst is not None:
            held, series = seen.audits[top].seen.holders[worst], self._objects().series[worst]
            place = held.function or self._subject.name, held.file or "<built in>", held.line
            culprit = Culprit(worst.variable, *place, series[: len(sizes)])
            clear = worst.variable[0] != "<" or worst.variable == FRAMES
            if clear and series[-1] > max(seen.peaks.get(top, 0) / 16, 512):
                return culprit
        floor, most = min(seen.peaks.values(), default=0), max(seen.peaks.values(), default=0)
        enough = min(floor + 8 * MIB, most)
        if most < NOISE:
            return culprit
        line = seen.growing_line(min(n for n in seen.peaks if seen.peaks[n] >= enough), ends=True)
        if line is None:
            return culprit
        return Culprit(*line[0], tuple(seen.peaks.get(n, 0) for n in sizes), in_process=True)

    def _written(
        self, verdict: Verdict, culprit: Culprit | None, worst: Holder | None
    ) -> SpaceReport:
        seen, isolator = self._seen, self._isolator
        sizes = tuple(n for n in self._plan.sizes if n in seen.audits)
        rows = {n: (each.seen.peak_bytes, each.seen.used_bytes) for n, each in seen.audits.items()}
        larger: dict[int, tuple[int, ...]] = {n: row for n, row in rows.items() if n not in sizes}
        if worst and culprit and not culprit.in_process:
            series = self._objects().series[worst][len(sizes) :]
            larger = {n: (*larger[n], y) for n, y in zip(larger, series, strict=True)}
        if isolator.moved:
            self._caveats.append(
                f"{isolator.moved}, so the calls ran in this process, where a cache that is full "
                "already hides growth. With isolate='here' they do so at once"
            )
        elif isolator.lost and verdict.status == "violated":
            self._notes.append(
                f"the calls ran in forks, without the test's {isolator.lost}. If those take things "
                "off a queue, give isolate='here'"
            )
        if self._subject.whole_records:
            self._notes.append(_MOCK.format("is counted, since the call fails without it"))
        elif not verdict.passes() and any(each.mocked for each in seen.audits.values()):
            self._notes.append(_MOCK.format("is not counted"))
        notes, caveats = (tuple(dict.fromkeys(each)) for each in (self._notes, self._caveats))
        peak, used = (tuple(rows[n][k] for n in sizes) for k in (0, 1))
        return SpaceReport(
            self._subject.name,
            sizes,
            peak,
            used,
            verdict,
            culprit,
            larger,
            seen.peaks,
            notes,
            caveats,
        )
