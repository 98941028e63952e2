"""The verdict on metered runs, whose bits are exact and are known register by register.

Widths and depths go up in whole steps as n passes powers of two, so at other sizes a series is
judged against n rounded to those too. And the 8 bits of each call add a term in log n that can
hide a term in log² n, so each register is also judged by itself. Since there is no noise, a
register that is about halfway to a further factor of log n leaves the verdict open.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from attrs import evolve

from logsquare.experiments.verdicts import Bound, Verdict, excess, judge, resolve, severity
from logsquare.metering.bounds import parse

_TELLING_BITS = 16
_MOST_EXCESS = 0.45


def judge_bits(
    sizes: Sequence[int], registers: Sequence[Mapping[str, int]], bound: Bound
) -> tuple[Verdict, str | None]:
    """Return the verdict, and unless it is "consistent", the register that is most to blame."""
    whole = _judge(sizes, [sum(run.values()) for run in registers], bound)
    names = dict.fromkeys(name for run in registers for name in run)
    series = {name: [run.get(name, 0) for run in registers] for name in names}
    by_growth = sorted(series, key=lambda name: series[name][0] - series[name][-1])
    # The peak may move to another place in the program, and bring other registers with it.
    lasting = {name: _judge(sizes, series[name], bound) for name in by_growth if all(series[name])}
    for name, own in lasting.items():
        if own.status == "violated" and series[name][-1] - series[name][0] >= _TELLING_BITS:
            if whole.status != "violated":
                whole = evolve(own, evidence=f"for `{name}` alone, {own.evidence}")
            return whole, name
    if not whole.passes() and whole.best_fit and len(lasting) == len(series):
        rises = (ys[-1] > ys[len(ys) // 2] for ys in series.values())
        if all(each.passes() for each in lasting.values()) and (
            whole.bound != "1" or not any(rises)
        ):
            evidence = "each register keeps the bound by itself"
            whole = evolve(whole, status="consistent", evidence=evidence, needed=None)
    if whole.passes() and whole.bound != "1":
        for name in lasting:
            if series[name][-1] - series[name][0] >= _TELLING_BITS and _too_steep(
                sizes, series[name], bound
            ):
                evidence = f"`{name}` steepens as if it had a further factor of log n"
                needed = sizes[0], 16 * sizes[-1]
                return evolve(whole, status="inconclusive", evidence=evidence, needed=needed), name
    return whole, None if whole.passes() or not by_growth else by_growth[0]


def _roundings(sizes: Sequence[int]) -> list[Sequence[int]]:
    up = [1 << (n - 1).bit_length() for n in sizes]
    down = [1 << max(n, 1).bit_length() - 1 for n in sizes]
    return [sizes, *(each for each in (up, down) if len(set(each)) == len(set(sizes)))]


def _too_steep(sizes: Sequence[int], bits: Sequence[int], bound: Bound) -> bool:
    """Against a power of log n, take the rounding of n along which the series is smoothest."""
    import numpy as np

    peaks = {n: y for n, y in sorted(zip(sizes, bits, strict=True)) if n >= 2}
    ns: Sequence[int] = list(peaks)
    ys, f = list(peaks.values()), resolve(bound)[1]
    if f(ns[0]) == f(ns[-1]):
        return False
    if isinstance(bound, str) and not parse(bound).n:
        degree = min(math.ceil(parse(bound).log) + 1, len(ns) - 2)

        def roughness(rounded: Sequence[int]) -> float:
            curve = np.polynomial.Polynomial.fit(logs := np.log2(rounded), ys, degree)
            return float(np.abs(curve(logs) - ys).sum())

        ns = min(_roundings(ns), key=roughness)
    return excess(ns, ys, f) > _MOST_EXCESS


def _judge(sizes: Sequence[int], bits: Sequence[int], bound: Bound) -> Verdict:
    verdicts = [judge(sizes, bits, bound)]
    if verdicts[0].best_fit and not verdicts[0].passes():
        others = (judge(rounded, bits, bound) for rounded in _roundings(sizes)[1:])
        verdicts += [other for other in others if other.best_fit]
    return min(verdicts, key=severity)
