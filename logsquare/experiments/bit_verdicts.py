"""The verdict on metered runs, whose bits are exact and are known register by register.

Widths and depths go up in whole steps as n passes powers of two, so a series is also set against
n rounded to those. The 8 bits of each call add a term in log n that can hide a term in log² n, so
each register is also judged by itself. And since there is no noise, a small sign of the next class
counts: it leaves the verdict open.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice, pairwise

from attrs import evolve

from logsquare.experiments.verdicts import (
    Bound,
    Fit,
    Function,
    Status,
    Verdict,
    best_fit,
    excess,
    fit,
    judge,
    resolve,
    severity,
    shown,
)
from logsquare.metering.bounds import Growth, parse

_FITTED = (
    *("1", "log log n", "log", "log^2", "log^3", "sqrt", "sqrt(n) log n"),
    *("n", "n log n", "n^(3/2)", "n^2", "n^2 log n", "n^3"),
)
WHOLE = ""
"""The one register of a run that has no breakdown."""
_TELLING_BITS = 16
_MOST_EXCESS, _MOST_STEADY_EXCESS, _MOST_RATIO_EXCESS = 0.45, 0.15, 0.6
_CLOSE, _FAR_BETTER = 0.06, 3
_ROUGH = 0.25
"""A register that no class fits within this has changed hands, as the peak moved."""


def judge_bits(
    sizes: Sequence[int], registers: Sequence[Mapping[str, int]], bound: Bound
) -> tuple[Verdict, str | None]:
    """Return the verdict, and unless it is "consistent", the register that is most to blame."""
    totals = [sum(run.values()) for run in registers]
    whole = _judge(sizes, totals, bound)
    if whole.best_fit is None:
        return whole, None
    names = dict.fromkeys(name for run in registers for name in run if name != WHOLE)
    series = {name: [run.get(name, 0) for run in registers] for name in names}
    by_growth = sorted(series, key=lambda name: series[name][0] - series[name][-1])
    # The peak may move to another place in the program, and bring other registers with it.
    lasting = {name: _judge(sizes, series[name], bound) for name in by_growth if all(series[name])}
    telling = [name for name in lasting if series[name][-1] - series[name][0] >= _TELLING_BITS]
    for name in telling:
        own = lasting[name]
        if own.status == "violated" and (
            whole.status == "violated" or (own.residual or 0) < _ROUGH
        ):
            evidence = f"for `{name}` alone, {own.evidence}"
            return whole if whole.status == "violated" else _said(whole, "violated", evidence), name
    if not whole.passes() and len(lasting) == len(series) > 0:
        rises = (ys[-1] > ys[len(ys) // 2] for ys in series.values())
        if all(map(Verdict.passes, lasting.values())) and (whole.bound != "1" or not any(rises)):
            whole = _said(whole, "consistent", "each register keeps the bound by itself")
    blamed, watched = None, [*((name, series[name]) for name in telling), (WHOLE, totals)]
    if whole.passes() and whole.bound != "1":
        signs = ((name, x) for name, ys in watched for x in _signs(sizes, ys, bound, name != WHOLE))
        for blamed, sign in islice(signs, 1):
            whole = _said(whole, "inconclusive", f"{_subject(blamed)} {sign}", _wider(sizes, bound))
    for name, bits in watched if whole.status == "inconclusive" else ():
        if larger := _plainly_larger(sizes, bits, bound):
            evidence = f"{_subject(name)} follows {shown(larger)} closely, and not the bound"
            whole, blamed = _said(whole, "violated", evidence), name
            break
    return whole, None if whole.passes() else blamed or next(iter(by_growth), None)


def _said(
    verdict: Verdict, status: Status, evidence: str, needed: tuple[int, int] | None = None
) -> Verdict:
    return evolve(verdict, status=status, evidence=evidence, needed=needed)


def _subject(register: str) -> str:
    return f"`{register}`" if register else "it"


def _wider(sizes: Sequence[int], bound: Bound) -> tuple[int, int]:
    """A factor of log log n needs log n itself to double."""
    slow = isinstance(bound, str) and parse(bound).loglog
    return min(sizes), max(sizes) * (max(sizes) if slow else 16)


def _roundings(sizes: Sequence[int]) -> list[Sequence[int]]:
    up = [1 << (n - 1).bit_length() for n in sizes]
    down = [1 << max(n, 1).bit_length() - 1 for n in sizes]
    return [sizes, *(each for each in (up, down) if len(set(each)) == len(set(sizes)))]


def _ordered(sizes: Sequence[int], bits: Sequence[int]) -> tuple[list[int], list[int]]:
    peaks = {n: y for n, y in sorted(zip(sizes, bits, strict=True)) if n >= 2}
    return list(peaks), list(peaks.values())


def _closest(ns: Sequence[int], ys: Sequence[int], *bounds: Bound) -> tuple[Fit, Sequence[int]]:
    """Return the best fit among some classes, and the rounding of n, if one fits far better."""
    classes = dict(map(resolve, bounds))
    fits = ((best_fit(classes, rounded, ys), rounded) for rounded in _roundings(ns))
    return min(fits, key=lambda each: each[0].loss * (1 if each[1] is ns else _FAR_BETTER))


def _is_polynomial(bound: Bound) -> bool:
    return isinstance(bound, str) and parse(bound).n > 0


def _judge(sizes: Sequence[int], bits: Sequence[int], bound: Bound) -> Verdict:
    """Rounding n can hide a factor. So if the series is a power of n, or best fits a class beyond
    the bound, it passes only on the rounding that fits."""
    ns, ys = _ordered(sizes, bits)
    if (plain := judge(ns, ys, bound)).best_fit is None:
        return plain
    found, rounded = _closest(ns, ys, *_FITTED, *[bound] * isinstance(bound, str))
    others = (judge(each, ys, bound) for each in _roundings(ns)[1:])
    verdict = min([plain, *(other for other in others if other.best_fit)], key=severity)
    beyond = isinstance(bound, str) and parse(found.name) > parse(bound)
    if (beyond or _is_polynomial(bound)) and (own := judge(rounded, ys, bound)).best_fit:
        steady = len(ns) > 4 and _steepens_steadily(rounded, ys, resolve(bound)[1], len(ns))
        if own.passes() or (beyond and steady and own.status == "violated" and own.bound == "log"):
            verdict = own
        elif verdict.passes():
            verdict = _said(own, "inconclusive", own.evidence, _wider(ns, bound))
    figures = {name: getattr(found, name) for name in ("constant", "intercept", "residual")}
    return evolve(verdict, best_fit=found.name, **figures)


def _signs(sizes: Sequence[int], bits: Sequence[int], bound: Bound, alone: bool) -> Iterator[str]:
    """Yield each way in which a series that has passed looks like the next class."""
    (ns, ys), f = _ordered(sizes, bits), resolve(bound)[1]
    if f(ns[0]) == f(ns[-1]):
        return
    growth = parse(bound) if isinstance(bound, str) else None
    further = "as if it had a further factor of log n"
    if growth and growth.loglog > 0 and not growth.n:
        rival = Growth(log=growth.log + 1).name
        lower = Growth(log=growth.log).name
        if _closest(ns, ys, rival)[0].loss < _closest(ns, ys, bound, lower)[0].loss or (
            not growth.log and sum(b > a for a, b in pairwise(ys)) > 2 * _doublings(ns)
        ):
            yield f"could as well be O({shown(rival)}) at these sizes"
    larger = [growth.times(Growth(log=Fraction(1))).name] if growth else []
    rounded = _closest(ns, ys, bound, *larger)[1]
    if alone and excess(rounded, ys, f) > _MOST_EXCESS:
        yield f"steepens {further}"
    if _is_polynomial(bound) and _steepens_steadily(rounded, ys, f):
        yield f"steepens from each size to the next, {further}"
    if alone and growth == Growth(log=Fraction(1)) and _outgrows(rounded, ys, f):
        yield f"rises in proportion {further}"


def _plainly_larger(sizes: Sequence[int], bits: Sequence[int], bound: Bound) -> str | None:
    """Return a larger class that the series follows closely, and far better than the bound.

    A bound such as log² n is left out: with a negative term in log n, it can look like log³ n.
    """
    ns, ys = _ordered(sizes, bits)
    if not isinstance(bound, str) or not all(a < b for a, b in pairwise(ys)):
        return None
    growth = parse(bound)
    if growth == Growth() or (growth.log > 0 and growth != Growth(log=Fraction(1))):
        return None
    further = growth._replace(log=growth.log + 1, loglog=Fraction(0))
    rival = _closest(ns, ys, further.name, *(x for x in _FITTED if parse(x) > further))[0]
    own = _closest(ns, ys, bound)[0]
    close = rival.residual < (0.001 if growth.loglog else _CLOSE)
    return rival.name if close and own.residual > max(_FAR_BETTER * rival.residual, 0.005) else None


def _doublings(ns: Sequence[int]) -> int:
    """Return how often log n doubles, and so how often its width can step up."""
    return max(ns[-1].bit_length().bit_length() - ns[0].bit_length().bit_length(), 1)


def _steepens_steadily(ns: Sequence[int], ys: Sequence[int], f: Function, last: int = 4) -> bool:
    """Does the slope against the bound rise from each of the last sizes to the next?"""
    points = list(zip(map(f, ns), ys, strict=True))[-last:]
    slopes = [(b - a) / (x - w) if x > w else 0 for (w, a), (x, b) in pairwise(points)]
    steady = all(0 < a < b for a, b in pairwise(slopes))
    return steady and excess(ns[-last:], ys[-last:], f) > _MOST_STEADY_EXCESS


def _outgrows(ns: Sequence[int], ys: Sequence[int], f: Function) -> bool:
    """A register by itself has no large constant. So its ratio to the bound should level off,
    unless it lies on a straight line, to within one of its steps."""
    line, step = fit("", f, ns, ys), math.gcd(*(y - ys[0] for y in ys))
    if all(
        abs(line.intercept + line.constant * f(n) - y) <= step for n, y in zip(ns, ys, strict=True)
    ):
        return False
    ratios = ((ys[-1] / f(ns[-1]) / (ys[k] / f(ns[k])), math.log(ns[-1], ns[k])) for k in (0, 1))
    return all(math.log(*each) > _MOST_RATIO_EXCESS for each in ratios)
