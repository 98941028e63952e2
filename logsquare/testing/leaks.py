"""Memory that is lost for each call, however small the call is.

The calls are made in rounds, each as long as all before it. A cache or a pool stops growing in some
round. A leak adds as much for each call in the last round as in the one before.
"""

from __future__ import annotations

import ctypes
import functools
import gc
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from attrs import evolve, frozen

from logsquare.audit import audit
from logsquare.audit.results import finish
from logsquare.experiments.verdicts import Status, Verdict
from logsquare.testing.blame import Span, most_grown, spans_of
from logsquare.testing.caps import Caps, Stopped
from logsquare.testing.isolation import Isolator
from logsquare.testing.probes import Subject
from logsquare.testing.process_peak import MIB, now, sample
from logsquare.testing.report import Culprit

_FEWEST_CALLS = 16
_USUAL_CALLS = 4096
"""Enough to meet a leak on one call in a thousand. They are made if that takes under a second."""
_PLENTY = 256 * MIB
_AUDITED_CALLS = 256


class Reading(NamedTuple):
    """The most so far of Python's small objects, of the bytes from `malloc`, and of the process."""

    calls: int
    objects: int
    allocated: int
    resident: int

    def beyond(self, earlier: Reading) -> Reading:
        return Reading(*(mine - theirs for mine, theirs in zip(self, earlier, strict=True)))

    @property
    def growing(self) -> set[str]:
        """For the gain of one round: which of the three gained more than noise."""
        noise = self.calls / 2048 + 2, self.calls / 4 + 2048, MIB / 2
        gains = zip(self._fields[1:], self[1:], noise, strict=True)
        return {name for name, gain, most in gains if gain > most}


@frozen
class LeakReport:
    """The figures for each call are those of the last round of the `calls`."""

    function: str
    calls: int
    verdict: Verdict
    bytes_per_call: float = 0
    objects_per_call: float = 0
    culprit: Culprit | None = None
    caveats: tuple[str, ...] = ()

    def __str__(self) -> str:
        lines = [f"{self.function}: {self.verdict.evidence}.", *filter(None, [self.culprit])]
        return "\n".join([*map(str, lines), *(f"Note: {note}." for note in self.caveats)])


class _MallocFigures(ctypes.Structure):
    _fields_ = tuple((f"field{k}", ctypes.c_size_t) for k in range(10))


@functools.cache
def _allocated() -> Callable[[], int] | None:
    """Return the reader of the bytes that `malloc` has handed out, where the C library has one."""
    with suppress(AttributeError, OSError, TypeError):
        figures = ctypes.CDLL(None).mallinfo2
        figures.restype = _MallocFigures
        return lambda: int((got := figures()).field4 + got.field7)  # In mappings, and in the heap.
    return None


def _read(calls: int, earlier: Reading) -> Reading:
    gc.collect()
    figures = calls, sys.getallocatedblocks(), (_allocated() or int)(), sample(os.getpid()).own
    return Reading(*map(max, figures, earlier))


def _repeat(func: Callable[[], object], times: int) -> None:
    for _ in range(times):
        finish(func())


def _rounds(subject: Subject, seconds: float) -> list[Reading]:
    """Return the gain of each round, up to one that gains nothing or the end of the budget."""
    with subject.surroundings():
        _repeat(subject.func, 2)
        gains, last, began = list[Reading](), _read(2, _read(2, Reading(0, 0, 0, 0))), now()
        spent, first = 0.0, last
        while True:
            started = now()
            _repeat(subject.func, last.calls)
            spent += now() - started
            reading = _read(2 * last.calls, last)
            gains.append(reading.beyond(last))
            last, in_all = reading, reading.beyond(first)
            quiet = not gains[-1].growing and (last.calls >= _USUAL_CALLS or spent > 0.5)
            plenty = max(in_all.allocated, in_all.resident) > _PLENTY
            over = now() - began + spent > seconds
            if (plenty and len(gains) > 1) or (last.calls >= _FEWEST_CALLS and (quiet or over)):
                return gains


def _holder(subject: Subject, calls: int) -> tuple[Culprit, float] | None:
    """Return the lasting variable that gains most over some calls, and its bytes for each."""
    with subject.surroundings():
        _repeat(subject.func, 2)
        holders = audit(_repeat, subject.func, calls, instructions=200_000, until=Stopped).holders
    lasting = [(held, holder.variable) for holder, held in holders.items() if not holder.function]
    if not lasting or max(lasting)[0].used < calls:
        return None
    held, name = max(lasting)
    name = f"<state of {subject.name}>" if name == "<the input>" else name
    return Culprit(name, held.function, held.file, held.line, (held.used,)), held.used / calls


def _lines(subject: Subject, calls: int) -> list[Span]:
    with subject.surroundings():
        _repeat(subject.func, 2)
        return spans_of(partial(_repeat, subject.func, calls), subject.is_own())


def find_leak(subject: Subject, isolator: Isolator, seconds: float, caps: Caps) -> LeakReport:
    def report(status: Status, evidence: str) -> LeakReport:
        unseen = "`malloc` keeps no count here, so only the process's size shows C memory"
        caveats = () if _allocated() else (unseen,)
        return LeakReport(subject.name, calls, Verdict(status, "1", evidence), caveats=caveats)

    calls, whole = 0, caps._replace(seconds=caps.seconds + 2 * seconds)
    try:
        gains = isolator.run(partial(_rounds, subject, seconds), whole)[0]
    except Stopped as stop:
        return report("violated", str(stop))
    earlier, last, calls = gains[-2], gains[-1], 2 * gains[-1].calls
    if not last.growing:
        return report(
            "consistent", f"nothing was lost in the last {last.calls:,} of {calls:,} calls"
        )
    if not last.growing & earlier.growing:
        doubt = f"memory grew in the last {last.calls:,} calls, but not in those before"
        return report("inconclusive", f"{doubt}. Allow more with time_budget")
    culprit, held = _blame(subject, isolator, last, Caps(2 * seconds + 1, caps.bytes))
    lost = max(last.resident * ("resident" in last.growing), last.allocated) / last.calls
    lost, objects = max(lost, held), last.objects / last.calls
    among = f", with {objects:.3g} of Python's objects" * ("objects" in last.growing)
    evidence = (
        f"it loses about {lost:,.{0 if lost > 10 else 1}f} bytes for each call{among}, and had not "
        f"stopped after {calls:,} calls. If a cache needs more to fill, raise time_budget"
    )
    found = report("violated", evidence)
    return evolve(found, bytes_per_call=lost, objects_per_call=objects, culprit=culprit)


def _blame(
    subject: Subject, isolator: Isolator, last: Reading, caps: Caps
) -> tuple[Culprit | None, float]:
    """Name who holds the memory, if it is Python's. Otherwise name the line that takes it."""
    with suppress(Exception, Stopped):
        work = partial(_holder, subject, min(last.calls, _AUDITED_CALLS))
        found = isolator.run(work, caps, cut_short=True)[0]
        if found and found[1] * last.calls > max(last.allocated, last.resident) / 16:
            return found
        times = min(last.calls, 1 + 8 * MIB * last.calls // max(last.resident, 1))
        lines, brief = partial(_lines, subject, times), caps._replace(seconds=3)
        if line := most_grown(*isolator.run(lines, brief, sampled=True, cut_short=True)):
            return Culprit(*line[0], (), in_process=True), 0
    return None, 0
