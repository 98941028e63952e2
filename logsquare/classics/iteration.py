"""Lemma 3.1 by itself: a logspace function composed log n times, and why outputs must stay small.

>>> parity("1011").value
1
>>> [squaring("0" * n).space.peak_bits for n in (4, 16, 64)]
[45, 146, 805]
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from logsquare.classics.inputs import Answer, answer
from logsquare.errors import InputError
from logsquare.metering.meter import Meter
from logsquare.metering.tapes import Tape

Oracle = Callable[[int], int]
Stage = Callable[[Oracle, int, int], int]
"""Gives bit j of its output, from an oracle for its input and that input's length."""
Length = Callable[[int, int], int]
"""Gives the length after so many stages."""

_MAX_STORED_BITS = 1 << 20


def fold(bit: Oracle, size: int, j: int) -> int:
    """Add two neighbouring bits modulo 2, which halves the string.

    Holds one bit.
    """
    return bit(2 * j) if 2 * j + 1 == size else bit(2 * j) ^ bit(2 * j + 1)


def halved(n: int, times: int) -> int:
    return -(-n >> times)


def square(bit: Oracle, size: int, j: int) -> int:
    """Write n² zeros.

    Holds nothing, but each stage's index is twice as wide as the one before.
    """
    return 0


def squared(n: int, times: int) -> int:
    return int(n ** (1 << times))


def composed(f: Stage, length: Length, x: Sequence[int], rho: int, j: int) -> int:
    """Compute bit j of f applied rho times to x, with no stage's output stored.

    Holds an index and a length, on each of rho levels.
    """
    assert 0 <= rho <= len(x).bit_length()
    if rho == 0:
        return x[j]
    return f(lambda i: composed(f, length, x, rho - 1, i), length(len(x), rho - 1), j)


def last_bit(f: Stage, length: Length, x: Sequence[int], rho: int) -> int:
    """Ask the last stage for its last bit."""
    return composed(f, length, x, rho, length(len(x), rho) - 1)


def last_bit_stored(f: Stage, length: Length, x: Sequence[int], rho: int) -> int:
    """Write out each stage in full before the next one starts.

    Holds two whole intermediate strings.
    """
    y = x
    for times in range(1, rho + 1):
        y = written_out(f, y, length(len(x), times))
    return y[-1]


def written_out(f: Stage, x: Sequence[int], size: int) -> list[int]:
    """Store one stage's whole output."""

    def bit(i: int) -> int:
        return x[i]

    return [f(bit, len(x), j) for j in range(size)]


def _iterate(f: Stage, length: Length, bits: str, meter: Meter | None, stored: bool) -> Answer[int]:
    if not bits:
        raise InputError("the input needs at least one bit")
    n, rho = len(bits), (len(bits) - 1).bit_length()
    for times in range(1, rho + 1) if stored else ():
        if (size := length(n, times)) > _MAX_STORED_BITS:
            raise InputError(f"a stage has {size:,} bits, which is too many to store")
    return answer(
        meter, n, last_bit_stored if stored else last_bit, f, length, Tape(Meter(), bits), rho
    )


def parity(bits: str, meter: Meter | None = None) -> Answer[int]:
    """Fold ⌈log n⌉ times, down to the parity of `bits`, in O(log² n) bits."""
    return _iterate(fold, halved, bits, meter, stored=False)


def parity_stored(bits: str, meter: Meter | None = None) -> Answer[int]:
    """Fold with every intermediate string stored, in about n bits."""
    return _iterate(fold, halved, bits, meter, stored=True)


def squaring(bits: str, meter: Meter | None = None) -> Answer[int]:
    """Square ⌈log n⌉ times and read the last bit, whose index alone takes n log n bits."""
    return _iterate(square, squared, bits, meter, stored=False)


def squaring_stored(bits: str, meter: Meter | None = None) -> Answer[int]:
    """Square with every intermediate string stored: nⁿ bits, so n is at most 4."""
    return _iterate(square, squared, bits, meter, stored=True)
