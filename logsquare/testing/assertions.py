"""A test that fails when the memory of any function starts to grow faster than it should.

>>> sizes = [2**6, 2**8, 2**10, 2**12]
>>> assert_space(max, inputs=range, sizes=sizes, bound="1").verdict.status
'consistent'
>>> measure_space(sorted, inputs=range, sizes=sizes, bound="log^2").verdict.status
'violated'
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from logsquare.errors import InputError, InputWarning
from logsquare.experiments.proofs import require_provable
from logsquare.experiments.verdicts import Bound, checked_sizes, resolve
from logsquare.testing.caps import Caps
from logsquare.testing.examination import Plan, examine, until_it_fits
from logsquare.testing.isolation import Isolate, Isolator
from logsquare.testing.leaks import LeakReport, find_leak
from logsquare.testing.probes import Subject
from logsquare.testing.report import bytes_in

_DEFAULT_SIZES = (2**8, 2**10, 2**12, 2**14, 2**16)
_REACH = 256
_SECONDS = 10.0
_CAP_SECONDS = 60.0
_CAP_BYTES = 2 << 30


def measure_space(
    func: Callable[..., object],
    *,
    inputs: Callable[[int], object],
    sizes: Iterable[int] = _DEFAULT_SIZES,
    bound: Bound | None = None,
    limit: int | str | None = None,
    max_size: int | None = None,
    time_budget: float | None = None,
    isolate: Isolate = True,
    unit: str | None = None,
    in_place: bool = False,
    proved: bool = False,
    max_seconds: float = _CAP_SECONDS,
    max_memory: int | str | None = None,
) -> Any:
    """Measure `func(inputs(n))` at each size, and judge it. The argument is not counted.

    `limit` is a ceiling at the given sizes, such as `"50 MiB"`. To judge the `bound`, larger sizes
    are tried too: up to `max_size`, by default 256 times the largest, for about `time_budget`
    seconds, by default 10. If either is given, they go on until one of the two is used up.

    Each call runs in a fork, so its side effects are lost; with `isolate=False`, one call at each
    given size is made in this process as well. `"here"` makes them all here, and `"fresh"` in new
    interpreters, which lack what the test has patched. A call is stopped after `max_seconds`, or
    when it has taken `max_memory`: by default 2 GiB, or twice the limit if that is more.

    With `unit="bits"`, the function is metered as by `measure`, at the given sizes alone. The
    result is then a report of `peak_bits`, and otherwise a `SpaceReport`. `in_place` judges the
    extra bits. In bytes it changes nothing: the argument is counted only for its growth anyway.
    `proved` measures bits, and demands a proof of the bound as well.
    """
    unit = ("bits" if proved else "bytes") if unit is None else unit
    if proved:
        require_provable(bound)
        if unit == "bytes":
            raise InputError("a proof is about bits; leave out the unit, or give unit='bits'")
    if unit not in ("bytes", "bits"):
        raise InputError(f"unit must be 'bytes' or 'bits', not {unit!r}")
    if bound is None and limit is None:
        raise InputError("give a bound, such as 'log', or a limit, such as '50 MiB', or both")
    if bound is not None:
        resolve(bound)
    if not (ns := tuple(checked_sizes(sizes))):
        raise InputError("give some sizes to measure at")
    _check_numbers(max_size=max_size, time_budget=time_budget)
    ceiling = None if limit is None or unit == "bits" else bytes_in(limit)
    caps = _caps(max_seconds, max_memory, ceiling)
    if unit == "bits":
        from logsquare.testing.metered import check_bits

        return check_bits(func, inputs, ns, bound, limit, in_place, proved, caps)
    reach = _REACH * ns[-1] if max_size is None else max_size
    seconds = _SECONDS if time_budget is None else time_budget
    plan = Plan(ns, bound, ceiling, reach, seconds, bool(max_size or time_budget), caps)
    return examine(Subject(func, inputs), plan, isolate)


def assert_space(
    func: Callable[..., object],
    *,
    inputs: Callable[[int], object],
    sizes: Iterable[int] = _DEFAULT_SIZES,
    bound: Bound | None = None,
    limit: int | str | None = None,
    max_size: int | None = None,
    time_budget: float | None = None,
    allow_inconclusive: bool = False,
    isolate: Isolate = True,
    unit: str | None = None,
    in_place: bool = False,
    proved: bool = False,
    max_seconds: float = _CAP_SECONDS,
    max_memory: int | str | None = None,
) -> Any:
    """Raise AssertionError unless `measure_space` finds the memory within `bound` and `limit`.

    A bound is written like `1`, `log`, `log^2` or `sqrt(n) log n`, or is a function of n.
    """
    __tracebackhide__ = True
    report = measure_space(
        func,
        inputs=inputs,
        sizes=sizes,
        bound=bound,
        limit=limit,
        max_size=max_size,
        time_budget=time_budget,
        isolate=isolate,
        unit=unit,
        in_place=in_place,
        proved=proved,
        max_seconds=max_seconds,
        max_memory=max_memory,
    )
    return _passed(report, allow_inconclusive)


def assert_no_leak(
    func: Callable[[], object],
    *,
    time_budget: float = _SECONDS,
    allow_inconclusive: bool = False,
    isolate: Isolate = True,
    max_seconds: float = _CAP_SECONDS,
    max_memory: int | str | None = None,
) -> LeakReport:
    """Call `func()` again and again, and raise AssertionError if each call loses memory.

    Caches and pools have `time_budget` seconds to fill. The other options are `assert_space`'s.

    >>> assert_no_leak(lambda: sorted("leak")).bytes_per_call
    0
    """
    __tracebackhide__ = True
    if not callable(func):
        raise InputError(f"give a function of no arguments, such as lambda: f(x), not {func!r}")
    _check_numbers(time_budget=time_budget)
    caps, isolator = _caps(max_seconds, max_memory), Isolator(isolate or "here")
    check = partial(find_leak, isolator=isolator, seconds=time_budget, caps=caps)
    report: LeakReport = _passed(until_it_fits(Subject(func, int), check), allow_inconclusive)
    return report


def _check_numbers(**options: object) -> None:
    for name, value in options.items():
        if value is not None and not (isinstance(value, int | float) and value >= 0):
            raise InputError(f"{name} must be a number from 0 up, not {value!r}")


def _caps(seconds: float, memory: int | str | None, limit: int | None = None) -> Caps:
    if not (isinstance(seconds, int | float) and seconds > 0):
        raise InputError(f"max_seconds must be a number above 0, not {seconds!r}")
    return Caps(seconds, max(_CAP_BYTES, 2 * (limit or 0)) if memory is None else bytes_in(memory))


def _passed(report: Any, allow_inconclusive: bool) -> Any:
    __tracebackhide__ = True
    if not report.verdict.passes(allow_inconclusive) or report.verdict.proved is False:
        raise AssertionError(str(report))
    for caveat in report.caveats:
        warnings.warn(f"{report.function} passed, but {caveat}", InputWarning, stacklevel=3)
    return report
