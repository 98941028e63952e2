"""Fitting a + c·f(n) to a series, by least squares on the relative error."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

Function = Callable[[int], float]


class Fit(NamedTuple):
    """`residual` is the largest relative error, and `loss` the sum of their squares."""

    name: str
    constant: float
    intercept: float
    residual: float
    loss: float


def fit(name: str, f: Function, ns: Sequence[int], ys: Sequence[int]) -> Fit:
    weights, xs = [max(y, 1) ** -2.0 for y in ys], list(map(f, ns))
    x0, y0 = (
        math.fsum(map(math.prod, zip(weights, v, strict=True))) / sum(weights) for v in (xs, ys)
    )
    rows = [(w, x - x0, y - y0) for w, x, y in zip(weights, xs, ys, strict=True)]
    spread = math.fsum(w * x * x for w, x, _ in rows) if min(xs) < max(xs) else math.inf
    c = max(math.fsum(w * x * y for w, x, y in rows) / spread, 0)
    errors = [abs(c * x - y) * math.sqrt(w) for w, x, y in rows]
    level = (y0, 0.0) if name == "1" else (c, y0 - c * x0)
    return Fit(name, *level, max(errors), round(math.fsum(e * e for e in errors), 18))


def best_fit(classes: Mapping[str, Function], ns: Sequence[int], ys: Sequence[int]) -> Fit:
    """Of two that fit alike, take the one that comes first."""
    return min((fit(name, f, ns, ys) for name, f in classes.items()), key=lambda each: each.loss)
