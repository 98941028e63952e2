"""Bounds as people write them. They are parsed, never evaluated.

>>> [parse(text).name for text in ("O(log² n)", "sqrt(n) log n", "n/log n", "(log n)^3 + log n")]
['log^2', 'n^(1/2) log n', 'n/log n', 'log^3']
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple

from logsquare.errors import InputError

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


class _Term(NamedTuple):
    """Part of a bound: its growth in n, its value, and whether it names a further parameter."""

    growth: Growth
    value: float
    named: bool = False

    def times(self, other: _Term, power: Fraction = _ONE) -> _Term:
        value = self.value * other.value ** float(power)
        return _Term(self.growth.times(other.growth, power), value, self.named or other.named)


_UNIT = _Term(Growth(), 1.0)


def parse(text: str, names: Iterable[str] = ()) -> Growth:
    """Read sums, products, quotients and powers of numbers, n, sqrt and log.

    The further `names` count as constants.
    """
    return _read(text, 2, dict.fromkeys(names, 1)).growth


def evaluated(text: str, n: int, values: Mapping[str, float]) -> float:
    """Return a bound's value. A logarithm is at least 1.

    >>> evaluated("s log n + log s", 256, {"s": 4})
    34.0
    """
    return _read(text, n, values).value


def names_any(text: str, names: Iterable[str]) -> bool:
    return _read(text, 2, dict.fromkeys(names, 1)).named


def _read(text: str, n: int, values: Mapping[str, float]) -> _Term:
    try:
        if not isinstance(text, str) or len(text) > _MAX_LENGTH:
            raise ValueError("it is not a short text")
        known = {name.lower(): _Term(Growth(), value, True) for name, value in values.items()}
        words = sorted([*map(re.escape, known), "log", "lg", "ln", "sqrt"], key=len, reverse=True)
        token = rf"\s*(\d{{1,6}}(?:\.\d{{1,6}})?|(?:{'|'.join(words)})(?!(?<=log)\d)|\*\*|\S)"
        known["n"] = _Term(Growth(_ONE), max(n, 2))
        reader = _Reader(re.findall(token, text.translate(_SIGNS).lower()), known)
        reader.takes(*{"o"} - known.keys())
        term = reader.sum()
        reader.expect("")
        if term.growth < Growth() or max(map(abs, term.growth)) > MAX_POWER:
            raise ValueError(f"it must not shrink, and no power may pass {MAX_POWER}")
    except (ValueError, ArithmeticError) as why:
        cause = why if isinstance(why, ValueError) else "it divides by zero, or is too large"
        raise InputError(
            f"cannot read the bound {text!r}: {cause}. Write it like 1, log, log^2, "
            "log n log log n, sqrt(n) log n, n^(2/3) or n/log n"
        ) from None
    return term


class _Reader:
    def __init__(self, tokens: list[str], known: Mapping[str, _Term]) -> None:
        self._tokens = ["", *("^" if token == "**" else token for token in reversed(tokens))]
        self._known, self._bare = known, False

    def takes(self, *tokens: str) -> bool:
        found = self._tokens[-1] in tokens
        if found and self._tokens[-1]:
            self._tokens.pop()
        return found

    def expect(self, token: str) -> None:
        if not self.takes(token):
            raise self._surprise()

    def sum(self) -> _Term:
        terms = [self._product()]
        while self.takes("+"):
            terms.append(self._product())
        growths, values, named = zip(*terms, strict=True)
        return _Term(max(growths), sum(values), any(named))

    def _product(self) -> _Term:
        term = self._power()
        while self._tokens[-1] not in ("", ")", "+"):
            if self.takes("/"):
                term = term.times(self._power(), -_ONE)
                if self._tokens[-1] not in ("", ")", "+", "/", "*"):
                    raise ValueError("put brackets around what follows the /")
            else:
                self.takes("*")
                term = term.times(self._power())
        return term

    def _power(self) -> _Term:
        base = self._atom()
        return _UNIT.times(base, self._exponent())

    def _atom(self) -> _Term:
        if self._tokens[-1] in self._known:
            return self._known[self._tokens.pop()]
        if self.takes("("):
            inner = self.sum()
            self.expect(")")
            return inner
        if self.takes("sqrt"):
            return _UNIT.times(self._argument(), Fraction(1, 2))
        if self.takes(*_LOGS):
            power, (of, value, named) = self._exponent(), self._argument()
            if of.n <= 0 and (of.n or of.log <= 0) and not (named and of == Growth()):
                raise ValueError("log is taken only of n, of log n and of a parameter")
            if self._bare and self._tokens[-1] == "^":
                raise ValueError("log n^2 may mean two things, so write log^2 n")
            growth = Growth(log=_ONE) if of.n else Growth(loglog=Fraction(bool(of.log)))
            return _UNIT.times(_Term(growth, math.log2(max(value, 2)), named), power)
        if not (number := self._number()):
            raise ValueError("a factor is 0")
        return _Term(Growth(), float(number))

    def _argument(self) -> _Term:
        """`log` and `sqrt` by themselves are of n."""
        bare = self._tokens[-1] != "("
        inner = self._known["n"] if self._tokens[-1] in ("", ")", "+", "*", "/") else self._atom()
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
