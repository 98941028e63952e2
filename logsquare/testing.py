"""A test that fails when the memory of any function starts to grow faster than it should.

>>> sizes = [2**6, 2**8, 2**10, 2**12]
>>> assert_space(max, inputs=range, sizes=sizes, bound="1").verdict.status
'consistent'
>>> measure_space(sorted, inputs=range, sizes=sizes, bound="log^2").verdict.status
'violated'
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from attrs import evolve, frozen

from logsquare.audit import Audit, audit
from logsquare.audit.watcher import Holder
from logsquare.errors import InputError
from logsquare.experiments.growth import Bound, Verdict, judge, resolve
from logsquare.experiments.isolation import CAN_FORK, isolated

__all__ = ["SpaceReport", "assert_space", "measure_space"]

_DEFAULT_SIZES = (2**8, 2**10, 2**12, 2**14, 2**16)
_SLACK = 8
_SUM_SLACK = 128
_HOLDER_SLACK = 512

Series = tuple[int, ...]


@frozen
class Culprit:
    """The variable that grew most, and where the run was when it grew."""

    variable: str
    function: str
    file: str
    line: int
    used_bytes: tuple[int, ...]


@frozen
class SpaceReport:
    """One row for each size, and the verdict, which is on `used_bytes`."""

    function: str
    sizes: tuple[int, ...]
    peak_bytes: tuple[int, ...]
    used_bytes: tuple[int, ...]
    verdict: Verdict
    culprit: Culprit | None

    def __str__(self) -> str:
        rows = [["n", "peak bytes", "bytes in use"]]
        columns = [self.sizes, self.peak_bytes, self.used_bytes]
        lines = [f"{self.function}: {self.verdict}"]
        if c := self.culprit:
            lines.append(f"What grew: `{c.variable}` in {c.function}, {c.file}, line {c.line}")
            rows[0].append(f"in `{c.variable}`")
            columns.append(c.used_bytes)
        rows += [[f"{value:,}" for value in row] for row in zip(*columns, strict=True)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join([*lines, *("  ".join(map(str.rjust, row, widths)) for row in rows)])


def measure_space(
    func: Callable[[Any], object],
    *,
    inputs: Callable[[int], object],
    sizes: Iterable[int] = _DEFAULT_SIZES,
    bound: Bound,
    isolate: bool = True,
) -> SpaceReport:
    """Audit `func(inputs(n))` at each size, and judge its growth. The argument is not counted.

    With `isolate`, each call runs in a fork, where there is one, so that a cache filled by one
    call cannot hide growth from the next. The call's side effects are then lost.
    """
    resolve(bound)
    ns = _checked_sizes(sizes)
    runs = (partial(_audit, func, inputs(n)) for n in ns)
    audits = [isolated(run) if isolate and CAN_FORK else run() for run in runs]
    used = tuple(each.used_bytes for each in audits)
    series = {
        holder: tuple(each.holders[holder].used if holder in each.holders else 0 for each in audits)
        for holder in dict.fromkeys(holder for each in audits for holder in each.holders)
    }
    verdict, broken = _judge_holders(ns, used, series, bound)
    home = getattr(getattr(func, "__code__", None), "co_filename", None)
    worst = _most_grown({holder: series[holder] for holder in broken or series}, audits[-1], home)
    doubt = next((each.doubt for each in audits if each.doubt), None)
    if doubt and verdict.status == "consistent":
        verdict = evolve(verdict, status="inconclusive", evidence=doubt)
    name, culprit = getattr(func, "__qualname__", type(func).__name__), None
    if worst is not None and verdict.status != "consistent":
        held = audits[-1].holders[worst]
        place = held.function or name, held.file or "<built in>", held.line
        culprit = Culprit(worst.variable, *place, series[worst])
    return SpaceReport(name, ns, tuple(each.peak_bytes for each in audits), used, verdict, culprit)


def assert_space(
    func: Callable[[Any], object],
    *,
    inputs: Callable[[int], object],
    sizes: Iterable[int] = _DEFAULT_SIZES,
    bound: Bound,
    allow_inconclusive: bool = False,
    isolate: bool = True,
) -> SpaceReport:
    """Raise AssertionError unless the memory of `func(inputs(n))` is consistent with `bound`.

    A bound is `1`, `log`, `log^2`, `sqrt`, `n`, `n log n`, `n^2`, or a function of n.
    """
    __tracebackhide__ = True
    report = measure_space(func, inputs=inputs, sizes=sizes, bound=bound, isolate=isolate)
    if not report.verdict.passes(allow_inconclusive):
        raise AssertionError(str(report))
    return report


def _checked_sizes(sizes: Iterable[int]) -> tuple[int, ...]:
    try:
        ns = tuple(sorted(set(map(operator.index, sizes))))
    except TypeError:
        ns = ()
    if not ns or ns[0] < 1:
        raise InputError(f"sizes must be whole numbers from 1 up, not {sizes!r}")
    return ns


def _audit(func: Callable[[Any], object], argument: object) -> Audit[object]:
    return evolve(audit(func, argument), result=None)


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


def _most_grown(
    series: dict[Holder, Series], last: Audit[object], home: str | None
) -> Holder | None:
    """Prefer the user's own file to a library's, and a variable to the temporary it came from."""

    def growth(holder: Holder) -> int:
        rise = series[holder][-1] - series[holder][0]
        if rise <= 0:
            return 0
        named = not holder.variable.startswith(("<", "."))
        return rise * (2 if named else 1) * (4 if last.holders[holder].file == home else 1)

    return max(filter(growth, series), key=growth, default=None)
