"""Bounds as people write them. They are parsed, never evaluated.

>>> [parse(text).name for text in ("O(log² n)", "sqrt(n) log n", "n/log n", "(log n)^3 + log n")]
['log^2', 'n^(1/2) log n', 'n/log n', 'log^3']
"""

from __future__ import annotations

import math
import re
from fractions import Fraction
from typing import NamedTuple

from logsquare.errors import InputError

_TOKEN = re.compile(r"\s*(\d{1,6}(?:\.\d{1,6})?|log(?!\d)|lg|ln|sqrt|\*\*|\S)")
_SIGNS = str.maketrans({"²": "^2", "³": "^3", "√": "sqrt", "·": "*", "×": "*", "{": "(", "}": ")"})
_LOGS = "log", "lg", "ln"
_MAX_LENGTH = 200
MAX_POWER = 12
_ZERO, _ONE = Fraction(0), Fraction(1)


class Growth(NamedTuple):
    """The powers of n, of log n and of log log n. Faster growth sorts later."""

    n: Fraction = _ZERO
    log: Fraction = _ZERO
    loglog: Fraction = _ZERO

    def __call__(self, n: int) -> float:
        log = math.log2(max(n, 2))
        return float(float(n) ** self.n * log**self.log * math.log2(max(log, 2)) ** self.loglog)

    def times(self, other: Growth, power: Fraction = _ONE) -> Growth:
        return Growth(*(mine + power * theirs for mine, theirs in zip(self, other, strict=True)))

    @property
    def name(self) -> str:
        """A spelling that parses to it again."""
        if self == Growth(Fraction(1, 2)):
            return "sqrt"
        return self.shown.removesuffix(" n") if self == Growth(log=self.log) else self.shown

    @property
    def shown(self) -> str:
        def factor(form: str, power: Fraction) -> str:
            exponent = f"^{power}" if power.denominator == 1 else f"^({power})"
            if power == 1:
                return form.format("")
            return f"(log log n){exponent}" if form.count("log") == 2 else form.format(exponent)

        parts = list(zip(("n{}", "log{} n", "log log n{}"), self, strict=True))
        above = " ".join(factor(form, power) for form, power in parts if power > 0) or "1"
        return "/".join([above, *(factor(form, -power) for form, power in parts if power < 0)])


def parse(text: str) -> Growth:
    """Read sums, products, quotients and powers of numbers, n, sqrt and log."""
    try:
        if not isinstance(text, str) or len(text) > _MAX_LENGTH:
            raise ValueError("it is not a short text")
        reader = _Reader(_TOKEN.findall(text.translate(_SIGNS).lower()))
        reader.takes("o")
        growth = reader.sum()
        reader.expect("")
        if growth < Growth() or max(map(abs, growth)) > MAX_POWER:
            raise ValueError(f"it must not shrink, and no power may pass {MAX_POWER}")
    except (ValueError, ZeroDivisionError) as why:
        cause = why if isinstance(why, ValueError) else "it divides by zero"
        raise InputError(
            f"cannot read the bound {text!r}: {cause}. Write it like 1, log, log^2, "
            "log n log log n, sqrt(n) log n, n^(2/3) or n/log n"
        ) from None
    return growth


class _Reader:
    def __init__(self, tokens: list[str]) -> None:
        self._tokens = ["", *("^" if token == "**" else token for token in reversed(tokens))]
        self._bare = False

    def takes(self, *tokens: str) -> bool:
        found = self._tokens[-1] in tokens
        if found and self._tokens[-1]:
            self._tokens.pop()
        return found

    def expect(self, token: str) -> None:
        if not self.takes(token):
            raise self._surprise()

    def sum(self) -> Growth:
        growth = self._product()
        while self.takes("+"):
            growth = max(growth, self._product())
        return growth

    def _product(self) -> Growth:
        growth = self._power()
        while self._tokens[-1] not in ("", ")", "+"):
            if self.takes("/"):
                growth = growth.times(self._power(), -_ONE)
                if self._tokens[-1] not in ("", ")", "+", "/", "*"):
                    raise ValueError("put brackets around what follows the /")
            else:
                self.takes("*")
                growth = growth.times(self._power())
        return growth

    def _power(self) -> Growth:
        base = self._atom()
        return Growth().times(base, self._exponent())

    def _atom(self) -> Growth:
        if self.takes("n"):
            return Growth(_ONE)
        if self.takes("("):
            inner = self.sum()
            self.expect(")")
            return inner
        if self.takes("sqrt"):
            return Growth().times(self._argument(), Fraction(1, 2))
        if self.takes(*_LOGS):
            power, inner = self._exponent(), self._argument()
            if inner.n <= 0 and (inner.n or inner.log <= 0):
                raise ValueError("log is taken only of n and of log n")
            if self._bare and self._tokens[-1] == "^":
                raise ValueError("log n^2 may mean two things, so write log^2 n")
            return Growth(log=power) if inner.n else Growth(loglog=power)
        if not self._number():
            raise ValueError("a factor is 0")
        return Growth()

    def _argument(self) -> Growth:
        """`log` and `sqrt` by themselves are of n."""
        bare = self._tokens[-1] != "("
        inner = Growth(_ONE) if self._tokens[-1] in ("", ")", "+", "*", "/") else self._atom()
        self._bare = bare
        return inner

    def _exponent(self) -> Fraction:
        if not self.takes("^"):
            return _ONE
        if not self.takes("("):
            return self._number()
        power = self._number() / (self._number() if self.takes("/") else 1)
        self.expect(")")
        return power

    def _number(self) -> Fraction:
        if not self._tokens[-1][:1].isascii() or not self._tokens[-1][:1].isdigit():
            raise self._surprise()
        return Fraction(self._tokens.pop())

    def _surprise(self) -> ValueError:
        found = self._tokens[-1]
        return ValueError(f"{found!r} is out of place" if found else "it ends too soon")
