"""`measure`: the space that a plain Python function needs."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from functools import partial
from types import FunctionType
from typing import Any

from attrs import field, frozen

from logsquare.errors import InputError
from logsquare.metering.arguments import Args, arguments_of
from logsquare.metering.meter import Meter
from logsquare.metering.run import Run
from logsquare.output.notebook import Drawn
from logsquare.released import with_later_fields


@with_later_fields
@frozen(kw_only=True)
class Measurement(Drawn):
    """A run and its cost. For a generator, `value` is the list of what it yielded.

    `steps` counts calls and turns of loops. `by_level` and `by_register` say who held the peak.
    `backend` is `python` or `native`, which give the same figures. `borrowed_bits` is the size of
    any `BorrowedTape` among the inputs: it was restored, and is not in the peak.
    """

    value: Any
    peak_bits: int
    reads: int
    steps: int
    backend: str
    why_not_native: str | None = field(repr=False, eq=False)
    by_level: Mapping[int, int] = field(repr=False)
    by_register: Mapping[str, int] = field(repr=False)
    borrowed_bits: int = field(default=0, repr=False)


def measure(
    func: Callable[..., Any],
    *inputs: Any,
    backend: str = "auto",
    budget: int | None = None,
    max_reads: int | None = None,
    max_steps: int | None = None,
) -> Measurement:
    """Run `func(*inputs)`, and count the bits of every value that it holds.

    >>> def palindrome(x):
    ...     return all(x[j] == x[-1 - j] for j in range(len(x) // 2))
    >>> run = measure(palindrome, "01" * 256 + "10" * 256)
    >>> run.value, run.peak_bits, run.reads
    (True, 27, 1024)

    What cannot be accounted for raises `Unmeterable`, and passing a limit `LimitReached`.
    `notes/space.md` says what is charged.
    """
    for name, limit in ("budget", budget), ("max_reads", max_reads), ("max_steps", max_steps):
        if limit is not None and (not isinstance(limit, int) or limit < 0):
            raise InputError(f"{name} must be a whole number from 0 up, not {limit!r}")
    meter = Meter(budget=budget, max_reads=max_reads)
    return measure_on(meter, func, Args(*inputs), backend, max_steps)


def measure_on(
    meter: Meter,
    func: Callable[..., Any],
    made: object,
    backend: str = "auto",
    max_steps: int | None = None,
    on_output: Callable[[Any], None] | None = None,
) -> Measurement:
    """Like `measure`, on one input or on `Args`. What is yielded may go to `on_output` instead."""
    func, inputs = _unbound(func, arguments_of(made))
    run = Run(meter, func, *inputs, backend=backend, max_steps=max_steps)
    outputs: list[Any] = []
    for output in run:
        (on_output or outputs.append)(output)
    space = meter.space()
    return Measurement(
        value=outputs if run.streams else run.value,
        peak_bits=space.peak_bits,
        reads=space.reads,
        steps=run.steps,
        backend=run.backend,
        why_not_native=run.why,
        by_level=space.by_level,
        by_register=space.by_register,
        borrowed_bits=run.borrowed_bits,
    )


def _unbound(func: Any, given: Args) -> tuple[Any, tuple[Any, ...]]:
    """Check that the inputs fit, and count what a `partial` supplies among them."""
    inputs, keywords = given.args, given.kwargs
    if isinstance(func, partial):
        func, inputs, keywords = func.func, (*func.args, *inputs), func.keywords | keywords
    if not isinstance(func, FunctionType):
        return func, inputs
    try:
        bound = inspect.signature(func, follow_wrapped=False).bind(*inputs, **keywords)
    except TypeError as error:
        raise InputError(f"{func.__name__} cannot take {len(inputs)} input(s): {error}") from None
    if bound.kwargs:
        name = next(iter(bound.kwargs))
        raise InputError(f"{name} cannot be given by position, so measure a lambda that passes it")
    return func, bound.args
