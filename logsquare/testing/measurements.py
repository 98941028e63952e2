"""The calls that one check makes, each under its caps, and what the instruments saw of them."""

from __future__ import annotations

from contextlib import suppress
from functools import partial

from logsquare.audit import Audit
from logsquare.audit.watcher import Held, Holder
from logsquare.testing.blame import Place, most_grown
from logsquare.testing.caps import Caps, Stopped
from logsquare.testing.effort import Effort
from logsquare.testing.isolation import Isolator
from logsquare.testing.probes import Probed, Subject
from logsquare.testing.process_peak import MIB, Usage
from logsquare.testing.process_verdict import NOISE

_GLIMPSE = Caps(2.0, 256 * MIB)
"""How far a call is followed to see what grows, when it would not end by itself."""


class Measurements:
    """Each of `audits`, `usages` and `peaks` is by size. `missed` is what the peaks may lack."""

    def __init__(self, subject: Subject, isolator: Isolator, smallest: int) -> None:
        self.audits: dict[int, Probed[Audit[object]]] = {}
        self.usages: dict[int, Probed[Usage]] = {}
        self.peaks: dict[int, int] = {}
        self.missed: list[str] = []
        self._subject, self._isolator, self._smallest = subject, isolator, smallest

    def audit(self, n: int, caps: Caps, aloud: bool = False) -> None:
        self.audits[n] = self._isolator.run(partial(self._subject.objects, n, aloud), caps)[0]

    def weigh(self, n: int, caps: Caps) -> None:
        work = partial(self._subject.process, n, self._smallest)
        run = partial(self._isolator.run, caps=caps, sampled=True)
        probed, samples = run(work)
        peak, here = probed.seen.peak(samples), self._isolator.here
        if peak is not None:
            if here:
                peak += self._reusable(probed.seen)
            elif self.peaks and max(self.peaks.values()) < NOISE < 8 * NOISE < peak:
                # A jump out of nothing can be the system's doing, and then it does not come again.
                again, samples = run(work)
                peak = min(peak, peak if (second := again.seen.peak(samples)) is None else second)
            if probed.on_disk and not here:
                with suppress(Exception):  # The files may have gone with their maker.
                    again, samples = run(partial(work, probed.on_disk))
                    peak = max(peak, again.seen.peak(samples) or 0)
            self.peaks[n] = peak
            self.missed += filter(None, [probed.seen.missed(samples)])
        self.usages[n] = probed

    def _reusable(self, usage: Usage) -> int:
        """In one process, a call finds the pools and caches that the earlier ones have filled."""
        earlier = [each.seen for each in self.usages.values()] or [usage]
        kept = sum(each.kept for each in earlier if each is not usage)
        return max(0, min(kept, usage.before.own - earlier[0].before.own))

    def efforts(self) -> dict[int, Effort]:
        found: dict[int, Effort] = {n: each.effort for n, each in self.usages.items()}
        return found | {n: {**found.get(n, {}), **p.effort} for n, p in self.audits.items()}

    def growing_line(self, n: int, ends: bool) -> tuple[Place, int] | None:
        """Call once more, to see where the process grows. Failing that, say where it stands."""
        work = partial(self._subject.lines, n, self._smallest if ends else None)
        caps = _GLIMPSE
        if ends:
            caps = Caps(caps.seconds + 3 * self.usages[n].seconds, caps.bytes + 4 * self.peaks[n])
        with suppress(Exception, Stopped):
            spans, samples = self._isolator.run(work, caps, sampled=True, cut_short=True)
            return most_grown(spans, samples) or (None if ends else (spans[-1].place, 0))
        return None

    def growing_variable(self, n: int) -> tuple[Holder, Held] | None:
        """Return what holds the most, a short way into a call that does not end."""
        work = partial(self._subject.objects, n, until_cap=True)
        with suppress(Exception, Stopped):
            holders = self._isolator.run(work, _GLIMPSE, cut_short=True)[0].seen.holders
            named = (each for each in holders.items() if each[1].used > 1 << 16)
            return max(named, key=lambda each: each[1].used * (1 + each[0].variable[0].isalpha()))
        return None
