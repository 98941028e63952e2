"""Composition of logspace transducers with no intermediate output stored (Lemma 3.1).

>>> @transducer(length=lambda n: n)
... def parities(m, x):
...     odd = m.let("odd", 0, 2)
...     for j in m.range("j", len(x)):
...         odd = m.let("odd", odd ^ x[j], 2)
...         yield odd
>>> result = run(self_compose(parities, 3), "10000000")
>>> result.output, result.space.by_level
('11001100', {0: 11, 1: 20, 2: 20, 3: 20})
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable
from typing import Any

from attrs import frozen

from logsquare.errors import InputError
from logsquare.machine.procedures import procedure
from logsquare.metering.meter import Meter, Space
from logsquare.metering.tapes import BitOracle, Tape

Length = Callable[[int], int]
Stream = Callable[[Meter, BitOracle], Generator[int, None, None]]
Bit = Callable[[Meter, BitOracle, int], int]


@frozen
class Transducer:
    """A function on bit strings. Calling it on an oracle gives the lazy oracle of its output."""

    _apply: Callable[[BitOracle], BitOracle]

    def __call__(self, x: BitOracle) -> BitOracle:
        return self._apply(x)


@frozen
class Output:
    """The output of a run, as a string of 0s and 1s, and the space that it took."""

    output: str
    space: Space


class Stage(BitOracle):
    """The lemma's procedure P_i: one transducer's output, recomputed for each bit asked."""

    __slots__ = ("body", "exact", "source")

    def __init__(self, source: BitOracle, body: Bit | Stream, capacity: int, exact: bool) -> None:
        super().__init__(source.meter, capacity, source.level + 1)
        self.source = source
        self.body: Callable[..., Any] = body
        self.exact = exact

    def __getitem__(self, j: int) -> int:
        return self.meter.invoke(query, (self, j), self.level)


class _StreamStage(Stage):
    __slots__ = ()

    def __getitem__(self, j: int) -> int:
        return self.meter.invoke(replay, (self, j), self.level)

    @property
    def length(self) -> int:
        return self.capacity if self.exact else self.meter.invoke(measure, (self,), self.level)

    def stream(self) -> Generator[int, None, None]:
        return self.body(self.meter, self.source)  # type: ignore[no-any-return]


def query(m: Meter, stage: Stage, j: int) -> int:
    """Compute bit j of this stage's output from the stage below.

    Holds the index register d, the output bit o, and what the transducer holds.
    """
    d = m.let("index d", j, stage.capacity)
    o = m.let("output o", 0, 2)
    o = m.let("output o", m.invoke(stage.body, (stage.source, d), stage.level), 2)
    return int(o)


def replay(m: Meter, stage: _StreamStage, j: int) -> int:
    """Run this stage from its start, and drop every output bit before bit j.

    Holds d, o, a count of the bits dropped, and what the transducer holds.
    """
    d = m.let("index d", j, stage.capacity)
    o = m.let("output o", 0, 2)
    dropped = m.let("bits dropped", 0, stage.capacity + 1)
    for bit in stage.stream():
        o = m.let("output o", bit, 2)
        if dropped == d:
            return int(o)
        dropped = m.let("bits dropped", dropped + 1, stage.capacity + 1)
    raise IndexError(f"{stage.body.__name__} wrote {dropped} bits; bit {d} was asked for")


def measure(m: Meter, stage: _StreamStage) -> int:
    """Run this stage to its end, and count its output. Holds the count."""
    written = m.let("bits written", 0, stage.capacity + 1)
    for _ in stage.stream():
        written = m.let("bits written", written + 1, stage.capacity + 1)
    return written


def transducer(*, length: Length, exact: bool = True) -> Callable[[Stream], Transducer]:
    """Turn a generator `f(m, x)`, which yields its output bits, into a `Transducer`.

    `length(n)` is the output's length on n input bits. With `exact=False` it is only an
    upper bound, and `len` of the output runs the transducer to find out.
    """

    def build(body: Stream) -> Transducer:
        return Transducer(lambda x: _StreamStage(x, body, _capacity(length, x, exact), exact))

    return build


def bitwise(*, length: Length) -> Callable[[Bit], Transducer]:
    """Turn `f(m, x, j)`, which returns output bit j directly, into a `Transducer`."""

    def build(body: Bit) -> Transducer:
        return Transducer(lambda x: Stage(x, body, _capacity(length, x, True), True))

    return build


def compose(*transducers: Transducer) -> Transducer:
    """Return f ∘ g ∘ …, in which the last is applied first."""

    def apply(x: BitOracle) -> BitOracle:
        for f in reversed(transducers):
            x = f(x)
        return x

    return Transducer(apply)


def self_compose(f: Transducer, rho: int | Callable[[int], int]) -> Transducer:
    """Return f composed with itself ρ times; ρ is a number or a function of the input length.

    Inside f, `m.level` is the number of the stage that is running.
    """

    def apply(x: BitOracle) -> BitOracle:
        times = rho(x.length) if callable(rho) else rho
        if times < 0:
            raise InputError(f"rho must be 0 or more, not {times}")
        for _ in range(times):
            x = f(x)
        return x

    return Transducer(apply)


@procedure
def write(m: Meter, y: BitOracle) -> str:
    """Copy y to the output tape, which is free. Holds one position."""
    return "".join([str(y[j]) for j in m.range("j", y.length)])


def run(f: Transducer, bits: Iterable[int] | str, meter: Meter | None = None) -> Output:
    """Put `bits` on a tape, write out f of them, and report the space."""
    m = meter or Meter()
    return Output(write(m, f(Tape(m, bits))), m.space())


def _capacity(length: Length, x: BitOracle, exact: bool) -> int:
    return length(x.length if exact else x.capacity)
