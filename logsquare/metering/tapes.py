"""The inputs that are tapes: of bits, of a matrix, to be read once, and to be given back."""

from __future__ import annotations

import random
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NoReturn

from attrs import frozen

from logsquare.errors import InputError, RegisterError
from logsquare.metering.meter import Meter, width


class BitOracle(ABC):
    """A read-only bit string, stored or not. `x[j]` is 0 or 1.

    `capacity` bounds its length, and `level` counts the stages between it and the input.
    """

    __slots__ = ("capacity", "level", "meter")

    def __init__(self, meter: Meter, capacity: int, level: int = 0) -> None:
        self.meter = meter
        self.capacity = capacity
        self.level = level

    @abstractmethod
    def __getitem__(self, j: int) -> int: ...

    @property
    def length(self) -> int:
        """The number of bits. Unlike `len`, it may pass 2⁶³."""
        return self.capacity

    def __len__(self) -> int:
        return self.length

    def __iter__(self) -> NoReturn:
        raise TypeError("a position costs bits: write `for j in m.range('j', len(x))`")

    def matrix(self, stride: int) -> Callable[[int, int], int]:
        """Return `bit(row, column)` for a matrix laid out with `stride` bits a row."""
        return lambda row, column: self[row * stride + column]


class Tape(BitOracle):
    """The input: free to hold, and each read is counted by the meter.

    >>> m = Meter()
    >>> x = Tape(m, "0110")
    >>> x[1], x[3], m.reads
    (1, 0, 2)
    """

    __slots__ = ("data", "name", "stride")

    def __init__(self, meter: Meter, bits: Iterable[int] | str, name: str = "input") -> None:
        digits = []
        for position, bit in enumerate(bits):
            if bit not in (0, 1, "0", "1"):
                raise InputError(f"{name}: position {position} holds {bit!r}, not a bit")
            digits.append(str(int(bit)))
        super().__init__(meter, len(digits))
        number = int("".join(reversed(digits)) or "0", 2)
        self.data: bytes | memoryview = number.to_bytes(-(-len(digits) // 8), "little")
        self.name = name
        self.stride = 0

    @classmethod
    def from_bytes(cls, meter: Meter, data: bytes | memoryview, name: str = "input") -> Tape:
        """Wrap a buffer without copying it. Bit j is bit j mod 8 of byte j div 8."""
        tape = cls(meter, (), name)
        tape.data, tape.capacity = data, 8 * len(data)
        return tape

    def matrix(self, stride: int) -> Callable[[int, int], int]:
        self.stride = stride
        return super().matrix(stride)

    def __getitem__(self, j: int) -> int:
        if not 0 <= j < self.capacity:
            raise IndexError(f"{self.name} has {self.capacity} bits; bit {j} was asked for")
        m = self.meter
        m.reads += 1
        if m.reads >= m._alarm:
            m._ring(self, j)
        return self.peek(j)

    def peek(self, j: int) -> int:
        """Return a bit for an instrument, which counts no read."""
        return self.data[j >> 3] >> (j & 7) & 1


class ReadOnceTape:
    """A certificate: its head moves only forward, so a verifier cannot use it as memory."""

    def __init__(self, meter: Meter, bits: Iterable[int] | str, name: str = "certificate") -> None:
        self.tape = Tape(meter, bits, name)
        self.head = 0

    @classmethod
    def coins(cls, count: int, seed: int = 0) -> ReadOnceTape:
        """Return at least `count` seeded random bits. A coin that is to be used twice is stored."""
        coins = cls(Meter(), ())
        coins.tape = Tape.from_bytes(
            Meter(), random.Random(seed).randbytes(-(-count // 8)), "coins"
        )
        return coins

    def read(self, bits: int = 1) -> int | None:
        """Return the next `bits` bits as a number, highest first, or None past the end."""
        if self.head + bits > self.tape.capacity:
            return None
        value = 0
        for _ in range(bits):
            value = 2 * value + self.tape[self.head]
            self.head += 1
        return value


@frozen
class Matrix:
    """Bits that lie packed in a buffer, `stride` to a row. A program calls it: `G(row, column)`."""

    name: str
    data: bytes | memoryview
    rows: int
    columns: int
    stride: int

    def __call__(self, row: int, column: int) -> int:
        if not (0 <= row < self.rows and 0 <= column < self.columns):
            raise IndexError(f"{self.name} has no row {row}, column {column}")
        j = row * self.stride + column
        return self.data[j >> 3] >> (j & 7) & 1


class BorrowedTape(list[int]):
    """An input that may be written to. Each cell holds one of the numbers 0 … `symbols` − 1.

    A metered run works on a copy. Its bits are reported apart from the peak, and a run that does
    not restore every cell raises `RegisterError`.

    >>> tape = BorrowedTape.random(10, symbols=256)
    >>> len(tape), tape.bits
    (10, 80)
    """

    def __init__(self, cells: Iterable[int], symbols: int = 2) -> None:
        if not isinstance(symbols, int) or not 2 <= symbols <= 1 << 62:
            raise InputError(f"a borrowed tape has from 2 to 2⁶² symbols, not {symbols!r}")
        self.symbols = symbols
        super().__init__(map(self._checked, cells))

    @classmethod
    def random(cls, cells: int, symbols: int = 2, seed: int = 0) -> BorrowedTape:
        rng = random.Random(seed)
        return cls((rng.randrange(max(symbols, 1)) for _ in range(cells)), symbols)

    @property
    def bits(self) -> int:
        return len(self) * width(self.symbols)

    def __setitem__(self, place: Any, value: Any) -> None:
        super().__setitem__(place, self._checked(value))

    def check_restored(self, cells: Sequence[int]) -> None:
        for place, (lent, returned) in enumerate(zip(self, cells, strict=True)):
            if lent != returned:
                raise RegisterError(
                    f"the borrowed tape was not restored: cell {place} held {lent}, and now holds "
                    f"{returned}"
                )

    def _checked(self, value: object) -> int:
        if not isinstance(value, int) or not 0 <= value < self.symbols:
            raise RegisterError(f"a borrowed cell holds 0 to {self.symbols - 1}, not {value!r:.40}")
        return int(value)

    def __reduce__(self) -> tuple[Any, ...]:
        return BorrowedTape, (list(self), self.symbols)
