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
from typing import Any

from logsquare.errors import InputError, InputWarning
from logsquare.experiments.verdicts import Bound, checked_sizes, resolve
from logsquare.testing.examination import Examination, Plan
from logsquare.testing.probes import Subject
from logsquare.testing.report import bytes_in

_DEFAULT_SIZES = (2**8, 2**10, 2**12, 2**14, 2**16)
_REACH = 256
_SECONDS = 10.0


def measure_space(
    func: Callable[..., object],
    *,
    inputs: Callable[[int], object],
    sizes: Iterable[int] = _DEFAULT_SIZES,
    bound: Bound | None = None,
    limit: int | str | None = None,
    max_size: int | None = None,
    time_budget: float = _SECONDS,
    isolate: bool = True,
    unit: str = "bytes",
    in_place: bool = False,
) -> Any:
    """Measure `func(inputs(n))` at each size, and judge it. The argument is not counted.

    `limit` is a ceiling at the given sizes, such as `"50 MiB"`. To judge the `bound`, larger sizes
    are tried too: up to `max_size`, by default 256 times the largest, for about `time_budget`
    seconds. Each call runs in another process, so its side effects are lost; with `isolate=False`,
    one call at each given size is made in this one as well.

    With `unit="bits"`, the function is metered as by `measure`, at the given sizes alone. The
    result is then a report of `peak_bits`, and otherwise a `SpaceReport`. `in_place` judges the
    extra bits. In bytes it changes nothing: the argument is counted only for its growth anyway.
    """
    if unit not in ("bytes", "bits"):
        raise InputError(f"unit must be 'bytes' or 'bits', not {unit!r}")
    if bound is None and limit is None:
        raise InputError("give a bound, such as 'log', or a limit, such as '50 MiB', or both")
    if bound is not None:
        resolve(bound)
    if not (ns := tuple(checked_sizes(sizes))):
        raise InputError("give some sizes to measure at")
    for name, value in ("max_size", max_size or 0), ("time_budget", time_budget):
        if not isinstance(value, int | float) or not value >= 0:
            raise InputError(f"{name} must be a number from 0 up, not {value!r}")
    if unit == "bits":
        from logsquare.testing.metered import check_bits

        return check_bits(func, inputs, ns, bound, limit, in_place)
    ceiling = None if limit is None else bytes_in(limit)
    reach = _REACH * ns[-1] if max_size is None else max_size
    plan = Plan(ns, bound, ceiling, reach, time_budget, isolate)
    return Examination(Subject(func, inputs), plan).report()


def assert_space(
    func: Callable[..., object],
    *,
    inputs: Callable[[int], object],
    sizes: Iterable[int] = _DEFAULT_SIZES,
    bound: Bound | None = None,
    limit: int | str | None = None,
    max_size: int | None = None,
    time_budget: float = _SECONDS,
    allow_inconclusive: bool = False,
    isolate: bool = True,
    unit: str = "bytes",
    in_place: bool = False,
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
    )
    if not report.verdict.passes(allow_inconclusive):
        raise AssertionError(str(report))
    for caveat in report.caveats:
        warnings.warn(f"{report.function} passed, but {caveat}", InputWarning, stacklevel=2)
    return report
