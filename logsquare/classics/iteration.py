"""Lemma 3.1 by itself: a logspace function composed log n times, and why outputs must stay small.

>>> parity("1011").value
1
>>> [squaring("0" * n).space.peak_bits for n in (4, 16, 64)]
[25, 81, 401]
"""

from __future__ import annotations

from logsquare.classics.inputs import Answer
from logsquare.errors import InputError
from logsquare.machine import BitOracle, Meter, Tape, Transducer, bitwise, procedure, self_compose

_MAX_STORED_BITS = 1 << 20


@bitwise(length=lambda n: (n + 1) // 2)
def fold(m: Meter, x: BitOracle, j: int) -> int:
    """Add two neighbouring bits modulo 2, which halves the string.

    Holds one bit.
    """
    left = m.let("left", x[2 * j], 2)
    if 2 * j + 1 == len(x):
        return left
    return left ^ x[2 * j + 1]


@bitwise(length=lambda n: n * n)
def square(m: Meter, x: BitOracle, j: int) -> int:
    """Write n² zeros.

    Holds nothing, but each stage's index register is twice as wide as the one before.
    """
    return 0


def _rho(n: int) -> int:
    return (n - 1).bit_length()


@procedure
def materialise(m: Meter, f: Transducer, x: BitOracle) -> int:
    """Write out each stage in full before the next one starts.

    Holds two whole intermediate strings.
    """
    for _ in m.range("round", _rho(x.length)):
        y = f(x)
        if y.length > _MAX_STORED_BITS:
            raise InputError(f"a stage has {y.length:,} bits, which is too many to store")
        m.hold("output", y.length)
        x = Tape(m, [y[j] for j in m.range("j", y.length)], "stored stage")
        m.hold("previous output", x.length)
    return x[x.length - 1]


def _last_bit(f: Transducer, bits: str, meter: Meter | None, stored: bool) -> Answer[int]:
    if not bits:
        raise InputError("the input needs at least one bit")
    m = meter or Meter()
    x = Tape(m, bits)
    if stored:
        return Answer(materialise(m, f, x), len(bits), m.space())
    y = self_compose(f, _rho)(x)
    return Answer(y[y.length - 1], len(bits), m.space())


def parity(bits: str, meter: Meter | None = None) -> Answer[int]:
    """Fold ⌈log n⌉ times, down to the parity of `bits`, in O(log² n) bits."""
    return _last_bit(fold, bits, meter, stored=False)


def parity_stored(bits: str, meter: Meter | None = None) -> Answer[int]:
    """Fold with every intermediate string stored, in about n bits."""
    return _last_bit(fold, bits, meter, stored=True)


def squaring(bits: str, meter: Meter | None = None) -> Answer[int]:
    """Square ⌈log n⌉ times and read the last bit, whose index alone takes n log n bits."""
    return _last_bit(square, bits, meter, stored=False)


def squaring_stored(bits: str, meter: Meter | None = None) -> Answer[int]:
    """Square with every intermediate string stored: nⁿ bits, so n is at most 4."""
    return _last_bit(square, bits, meter, stored=True)
