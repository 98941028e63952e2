"""Guess and check, made deterministic by trying every guess in the same space (Theorem 5.2)."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from logsquare.machine.procedures import procedure
from logsquare.metering.meter import Meter

Guess = tuple[int, ...]


def guesses(m: Meter, length: int, base: int) -> Iterator[Guess]:
    """Yield every sequence of up to `length` digits below `base`, the shorter ones first.

    Holds the present guess, charged to the caller: `length` · log `base` bits.
    """
    for used in m.range("digits used", length + 1 if base else 1):
        digits = [m.let(f"digit {k + 1}", 0, base) for k in range(used)]
        while True:
            yield tuple(digits)
            for carry in m.range("carry", used):
                k = used - 1 - carry
                digits[k] = m.let(f"digit {k + 1}", (digits[k] + 1) % base, base)
                if digits[k]:
                    break
            else:
                break


@procedure
def _first_accepted(
    m: Meter, check: Callable[[Meter, Guess], bool], length: int, base: int
) -> Guess | None:
    """Try each guess in turn, in the same registers, until the check accepts one."""
    for guess in guesses(m, length, base):
        if check(m, guess):
            return guess
    return None


def guess_and_check(
    m: Meter, check: Callable[[Meter, Guess], bool], *, length: int, base: int = 2
) -> Guess | None:
    """Return the first guess of up to `length` digits that `check(m, guess)` accepts, or None.

    Holds one guess and what `check` holds. The empty guess `()` is an answer too.

    >>> guess_and_check(Meter(), lambda m, guess: sum(guess) == 5, length=3, base=4)
    (2, 3)
    """
    return _first_accepted(m, check, length, base)
