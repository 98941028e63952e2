"""Verdicts on how a series of measurements grows.

A bound f is tested on increments, so that no constant can hide growth: the series is plotted
against f(n), and its slope over the upper half of the range is divided by its slope over the
lower half. That *steepening* is 1 for a + c·f(n), and is compared with what the next class up
would show on the same sizes.
"""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import accumulate, pairwise
from typing import Literal, NamedTuple

from attrs import frozen

from logsquare.errors import InputError
from logsquare.metering.bounds import parse
from logsquare.released import with_later_fields

Function = Callable[[int], float]
Bound = str | Function
Status = Literal["consistent", "violated", "inconclusive"]
STATUSES = "consistent", "inconclusive", "violated"
"""From the best to the worst."""

CLASSES: dict[str, Function] = {
    "1": lambda n: 1.0,
    "log": math.log2,
    "log^2": lambda n: math.log2(n) ** 2,
    "sqrt": math.sqrt,
    "n": float,
    "n log n": lambda n: n * math.log2(n),
    "n^2": lambda n: float(n) ** 2,
}
SHOWN = {"log": "log n", "log^2": "log² n", "sqrt": "√n", "n^2": "n²"}

MIN_SIZES = 4
MIN_SPAN = 64

# Where the next class is more than a log factor away; elsewhere the rival is f(n) · log n.
_DISTANT_RIVALS = {"log^2": "sqrt", "sqrt": "n", "n log n": "n^2"}


@with_later_fields
@frozen
class Verdict:
    """Whether measurements agree with an upper bound. "consistent" never means that it is tight.

    `best_fit` is the class for which `intercept + constant · f(n)` has the least relative
    error, `residual`; it is None when the range is too narrow to tell. `needed` is a range of n
    that would do better, when the status is "inconclusive". `proved` says if the bound also has a
    proof, and is None where none was sought; `unproved` may say why not.
    """

    status: Status
    bound: str
    evidence: str
    best_fit: str | None = None
    constant: float | None = None
    intercept: float | None = None
    residual: float | None = None
    needed: tuple[int, int] | None = None
    proved: bool | None = None
    unproved: str | None = None

    def passes(self, allow_inconclusive: bool = False) -> bool:
        return self.status == "consistent" or (allow_inconclusive and self.status != "violated")

    @property
    def formula(self) -> str | None:
        """The best fit, written out."""
        if self.best_fit in (None, "1"):
            return self.best_fit and f"{self.constant:,.0f}"
        return f"{self.intercept:,.0f} + {self.constant:.3g}·{shown(self.best_fit or '')}"

    def __str__(self) -> str:
        if self.bound in ("limit", "cap"):
            return (
                f"{'within' if self.passes() else 'not within'} the {self.bound}: {self.evidence}."
            )
        bound = f"O({shown(self.bound)})"
        claim = {
            "consistent": f"consistent with {bound} as an upper bound",
            "violated": f"{bound} is violated",
            "inconclusive": f"inconclusive for {bound}",
        }[self.status]
        text = f"{claim}: {self.evidence}."
        if self.needed:
            low, high = self.needed
            text += f" Measure n from {low:,} to {high:,}, at {MIN_SIZES} or more even steps."
        if self.best_fit is not None:
            text += f" Best fit: {self.formula}, within {self.residual:.1%}."
        if self.proved is not None and (self.proved or self.status != "violated"):
            why = f": {self.unproved}" if self.unproved else ""
            text += " The bound is proved." if self.proved else f" It is measured only{why}."
        return text


def severity(verdict: Verdict) -> int:
    return STATUSES.index(verdict.status)


def checked_sizes(sizes: Iterable[int]) -> list[int]:
    """Return the sizes to measure at, in order and each once."""
    with suppress(TypeError):
        steps = sorted(set(map(operator.index, sizes)))
        if not steps or steps[0] > 0:
            return steps
    raise InputError(f"sizes must be whole numbers from 1 up, not {sizes!r}")


def judge_limit(peak: int, unit: str, n: int, limit: int) -> Verdict:
    evidence = f"the peak is {peak:,} {unit} at n = {n:,}, and the limit {limit:,}"
    return Verdict("violated" if peak > limit else "consistent", "limit", evidence)


def resolve(bound: Bound) -> tuple[str, Function]:
    """Return a bound's name and function, or refuse a misspelt one."""
    if callable(bound):
        name = getattr(bound, "__name__", "<lambda>")
        return "the given function" if name == "<lambda>" else name, bound
    growth = parse(bound)
    return growth.name, CLASSES.get(growth.name, growth.__call__)


def shown(name: str) -> str:
    """Write the name of a bound for a reader."""
    return SHOWN.get(name) or name + " n" * bool(re.fullmatch(r"log\^\S+", name))


def judge(sizes: Sequence[int], values: Sequence[int], bound: Bound, *, slack: int = 0) -> Verdict:
    """Judge whether `values` are O(`bound`) in `sizes`. Growth of up to `slack` is passed over.

    >>> sizes = [2**8, 2**10, 2**12, 2**14, 2**16]
    >>> judge(sizes, [10**9 + n for n in sizes], "log^2").status
    'violated'
    """
    name, f = resolve(bound)
    if len(sizes) != len(values):
        raise InputError(f"there are {len(sizes)} sizes but {len(values)} values")
    peaks = {int(n): int(y) for n, y in sorted(zip(sizes, values, strict=True)) if n >= 2}
    ns, ys = _since_last_fall(list(peaks), list(peaks.values()), slack)
    constant = name == "1" or (callable(bound) and len(ns) > 1 and f(ns[0]) == f(ns[-1]))
    kind, f = ("log", math.log2) if constant else (name if isinstance(bound, str) else "", f)
    if not _wide_enough(ns, kind, f):
        span = f"n from {ns[0]:,} to {ns[-1]:,} at {len(ns)} size(s)" if ns else "no sizes"
        evidence = f"{span} cannot tell this bound from the next class up"
        return Verdict("inconclusive", name, evidence, needed=_needed(ns, kind, f))
    envelope = list(accumulate(ys, max))
    status, evidence = (
        _constant(ns, envelope, slack) if constant else _growing(ns, envelope, kind, f, slack)
    )
    needed = (ns[0], 16 * ns[-1]) if status == "inconclusive" else None
    classes = (
        {"1": CLASSES["1"]} if max(ys) - min(ys) <= slack else CLASSES | ({kind: f} if kind else {})
    )
    return Verdict(status, name, evidence, *best_fit(classes, ns, ys)[:4], needed)


def _since_last_fall(ns: list[int], ys: list[int], slack: int) -> tuple[list[int], list[int]]:
    """Drop the sizes before a steep fall, whose height would mask the growth that follows it."""
    falls = [k for k in range(1, len(ys)) if ys[k] < 0.75 * ys[k - 1] - slack]
    if falls and ys[-1] > ys[falls[-1]] + slack:
        return ns[falls[-1] :], ys[falls[-1] :]
    return ns, ys


def _middle(ns: Sequence[int]) -> int:
    centre = math.log2(ns[0]) + math.log2(ns[-1])
    return min(range(1, len(ns) - 1), key=lambda k: abs(2 * math.log2(ns[k]) - centre))


def _steepening(ns: Sequence[int], ys: Sequence[float], f: Function, allowance: float = 0) -> float:
    k = _middle(ns)
    if not f(ns[0]) < f(ns[k]) < f(ns[-1]):
        raise InputError(
            f"the bound must be constant or grow from n = {ns[0]} to {ns[k]} to {ns[-1]}"
        )
    early = (ys[k] - ys[0]) / (f(ns[k]) - f(ns[0]))
    late = (ys[-1] - ys[k] - allowance) / (f(ns[-1]) - f(ns[k]))
    if late <= 0:
        return 0.0
    return late / early if early > 0 else math.inf


def _rivals(ns: Sequence[int], kind: str, f: Function) -> tuple[float, float]:
    """Return the steepening of f(n) · log n, and of the next class up."""
    near = _steepening(ns, [f(n) * math.log2(n) for n in ns], f)
    if kind not in _DISTANT_RIVALS:
        return near, near
    return near, _steepening(ns, [CLASSES[_DISTANT_RIVALS[kind]](n) for n in ns], f)


def excess(ns: Sequence[int], ys: Sequence[int], f: Function) -> float:
    """Place a series between f(n), at 0, and f(n) · log n, at 1, allowing it one whole step."""
    steepening = _steepening(ns, ys, f, math.gcd(*(y - ys[0] for y in ys)))
    return math.log(max(steepening, 1), max(_rivals(ns, "", f)[0], 1.01))


def _limits(ns: Sequence[int], kind: str, f: Function) -> tuple[float, float]:
    """Return the most steepening that is consistent, and the least that is a violation."""
    near, rival = (max(ratio, 1.0) for ratio in _rivals(ns, kind, f))
    return min(rival**0.4, near**0.75), min(rival**0.6, near**1.5)


def _wide_enough(ns: Sequence[int], kind: str, f: Function) -> bool:
    if len(ns) < MIN_SIZES or ns[-1] < MIN_SPAN * ns[0]:
        return False
    # The middle size must leave a real range on each side of it.
    if min(ns[-1] / ns[_middle(ns)], ns[_middle(ns)] / ns[0]) < 4:
        return False
    return _rivals(ns, kind, f)[1] >= (2 if kind in _DISTANT_RIVALS else 1.2)


def _needed(ns: Sequence[int], kind: str, f: Function) -> tuple[int, int]:
    low = ns[0] if ns else 256
    for doublings in range(6, 64):
        spaced = [round(low * 2 ** (doublings * k / 4)) for k in range(5)]
        if _wide_enough(spaced, kind, f):
            break
    return low, max([spaced[-1], *ns])


def _constant(ns: list[int], ys: list[int], slack: int) -> tuple[Status, str]:
    k = _middle(ns)
    rise = f"it rises by {ys[-1] - ys[k]:,} from n = {ns[k]:,} to {ns[-1]:,}"
    if ys[-1] - ys[k] <= slack:
        return "consistent", rise
    tail = max(j for j in range(len(ns)) if 4 * ns[j] <= ns[-1])
    if ys[-1] == ys[tail]:
        # A level stretch ends a steep rise for good, but may be one step of a slow staircase.
        if ys[k] > ys[0] and ys[-1] - ys[k] > 2 * (ys[k] - ys[0]) / (tail - k + 1) + 256:
            return "consistent", f"it stops growing at n = {ns[tail]:,}"
        return "inconclusive", f"{rise}, but is level from n = {ns[tail]:,}"
    if ys[tail] > ys[0]:
        return "violated", f"{rise}, and is still rising"
    return "inconclusive", f"{rise}, but only at the very end"


def _growing(
    ns: list[int], ys: list[int], kind: str, f: Function, slack: int
) -> tuple[Status, str]:
    k = _middle(ns)
    if ys[-1] - ys[k] <= slack:
        return "consistent", f"it rises by only {ys[-1] - ys[k]:,} from n = {ns[k]:,} on"
    # A series that moves in whole steps, such as frames, may be one step ahead by chance.
    step = math.gcd(*(b - a for a, b in pairwise(ys)))
    allowance = max(slack, step if ys[k] > ys[0] else 0)
    passes, fails = _limits(ns, kind, f)
    whole = _steepening(ns, ys, f, allowance)
    top = min(k, len(ns) - 3)
    upper = _steepening(ns[top:], ys[top:], f, allowance)
    upper_passes = _limits(ns[top:], kind, f)[0]
    seen = f"{whole:.2f} times as steep" if whole < math.inf else "steep only"
    below = " as below" if whole < math.inf else ""
    evidence = (
        f"against the bound it is {seen} above n = {ns[k]:,}{below}"
        f" (up to {passes:.2f} passes, from {fails:.2f} fails)"
    )
    if whole <= passes:
        if upper > 2 * fails:
            return "inconclusive", f"{evidence}, but it turns sharply upward at the end"
        return "consistent", evidence
    # A cap that is reached, or a constant that stood above the first sizes, bends the curve once.
    if upper <= (1.02 if ys[1] == ys[0] else 0.5) and ns[-1] >= 16 * ns[top]:
        return "consistent", f"it steepens at first, but not from n = {ns[top]:,} on"
    rises = sum(b > a for a, b in pairwise(ys))
    if whole >= fails and upper > upper_passes and rises >= 2:
        return "violated", evidence
    return "inconclusive", evidence


class Fit(NamedTuple):
    """`residual` is the largest relative error, and `loss` the sum of their squares."""

    name: str
    constant: float
    intercept: float
    residual: float
    loss: float


def fit(name: str, f: Function, ns: Sequence[int], ys: Sequence[int]) -> Fit:
    """Fit a + c·f(n), by least squares on the relative error."""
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
