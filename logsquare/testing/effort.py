"""Evidence that a call had more to do at a larger size. Without it, level memory shows nothing."""

from __future__ import annotations

import inspect
import math
import os
import time
from collections.abc import Mapping, Sized
from contextlib import suppress
from itertools import pairwise
from pathlib import Path, PurePath
from types import ModuleType

import psutil

from logsquare.audit.sizes import Gauges, weigh
from logsquare.metering.arguments import Args
from logsquare.testing.process_peak import children

Effort = Mapping[str, float]
"""Some measures of one call's work, by name."""

INPUT, READ, STEPS, TIME, HELD = "input", "bytes read", "steps", "processor time", "memory"
_FLOORS = {INPUT: 0, READ: 512, STEPS: 0, TIME: 0.002, HELD: 0}
"""Less than this is noise. The surest measure comes first."""
_BRISK = 0.4


def spent() -> dict[str, float]:
    """Return what this process and its children have used up to now."""
    so_far = {TIME: time.process_time() + children().seconds}
    with suppress(AttributeError, psutil.Error, OSError, ValueError):
        counters = psutil.Process().io_counters()
        so_far[READ] = getattr(counters, "read_chars", counters.read_bytes)
    return so_far


def size_of_input(func: object, made: Args) -> float:
    """Count the items of the input, and of the few things that it may be a bundle of.

    A number is the whole of the input only for a function that takes no data from elsewhere.
    """
    parts = [*made.args, *made.kwargs.values()]
    if all(type(part) is int for part in parts) and _stands_alone(func):
        return float(sum(min(abs(part), 1 << 999) + abs(part).bit_length() for part in parts))
    for part in parts[:]:
        if type(part) in (tuple, list, dict) and len(part) <= 16:
            parts += part.values() if type(part) is dict else part
    return sum(map(_size, parts))


def _size(part: object) -> int:
    with suppress(Exception):
        if isinstance(part, str | PurePath) and os.path.exists(part):
            files = Path(part).rglob("*") if os.path.isdir(part) else [Path(part)]
            return sum(1 + file.lstat().st_size for file in files)
        if isinstance(part, Sized):
            return len(part)
        return weigh([part], Gauges(), {}, ()).used
    return 0


def _stands_alone(func: object) -> bool:
    if not inspect.isfunction(func):
        return inspect.isbuiltin(func) and isinstance(func.__self__, ModuleType)
    codes, names = [func.__code__], set[str]()
    for code in codes:
        codes += filter(inspect.iscode, code.co_consts)
        names.update(code.co_names)
    outside = [func.__globals__[name] for name in names & func.__globals__.keys()]
    inside = all(each is func or each is math for each in outside)
    return inside and not (func.__closure__ or func.__defaults__ or names & {"open", "input"})


def witnesses(efforts: Mapping[int, Effort]) -> list[str]:
    """Name the measures that are still growing at the largest size."""
    return [measure for measure in _FLOORS if _grows(measure, efforts)]


def keeps_up(given: Mapping[int, Effort], all_sizes: Mapping[int, Effort]) -> bool:
    """Does the surest witness of the given sizes speak for the largest size too?"""
    last = all_sizes[max(all_sizes)]
    surest = next((measure for measure in witnesses(given) if measure in last), None)
    return surest is None or _grows(surest, all_sizes)


def _grows(measure: str, efforts: Mapping[int, Effort]) -> bool:
    """It must grow like a power of n, or if it is exact, at each step and without flagging."""
    points: list[tuple[int, float]] = []
    for n in sorted(efforts, reverse=True):
        if measure in efforts[n] and (not points or 2 * n <= points[0][0]):
            points.insert(0, (n, max(efforts[n][measure], _FLOORS[measure], 1e-9)))
    rates = [math.log(z / y) / math.log(m / n) for (n, y), (m, z) in pairwise(points)]
    if not rates:
        return False
    steady = measure != TIME and min(rates) > 0 and rates[-1] >= max(rates) / 4
    return rates[-1] >= _BRISK or steady
