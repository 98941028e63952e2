"""`measure`: the space that a plain Python function needs."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from functools import partial
from types import FunctionType, MethodType
from typing import Any

from attrs import Factory, evolve, field, frozen

from logsquare.errors import InputError
from logsquare.metering.arguments import Args, arguments_of
from logsquare.metering.meter import Meter, Space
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

    `extra_bits` is the peak with each written input counted only for what it has grown by. If the
    run wrote to an input, `left` has the inputs as it left them; the caller's are untouched.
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
    extra_bits: int = field(default=Factory(lambda run: run.peak_bits, True), repr=False)
    left: tuple[Any, ...] | None = field(default=None, repr=False, eq=False)
    _extra: Space | None = field(default=None, repr=False, eq=False)

    def in_place(self) -> Measurement:
        """Return this run with the extra bits for its peak, and with their holders."""
        if (extra := self._extra) is None:
            return self
        held = {"by_level": extra.by_level, "by_register": extra.by_register}
        return evolve(self, peak_bits=extra.peak_bits, **held)  # type: ignore[arg-type]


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
    func, inputs = unbound(func, arguments_of(made))
    run = Run(meter, func, *inputs, backend=backend, max_steps=max_steps)
    outputs: list[Any] = []
    for output in run:
        (on_output or outputs.append)(output)
    space, written = meter.space(), run.written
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
        extra_bits=written.extra_bits if written else space.peak_bits,
        left=written and written.inputs,
        extra=written and Space.of(written.extra_bits, space.reads, written.charges),
    )


def unbound(func: Any, given: Args) -> tuple[Any, tuple[Any, ...]]:
    """Check that the inputs fit, and count what a `partial` or a method supplies among them."""
    inputs, keywords = given.args, given.kwargs
    if isinstance(func, partial):
        func, inputs, keywords = func.func, (*func.args, *inputs), func.keywords | keywords
    if isinstance(func, MethodType) and not isinstance(func.__self__, type):
        func, inputs = func.__func__, (func.__self__, *inputs)
    if not callable(func):
        raise InputError(f"a {type(func).__name__} cannot be called, and so not measured")
    if not isinstance(func, FunctionType):
        return partial(func, **keywords) if keywords else func, inputs
    if len(inputs) == func.__code__.co_argcount and not (
        keywords or func.__code__.co_kwonlyargcount
    ):
        return func, inputs
    try:
        bound = inspect.signature(func, follow_wrapped=False).bind(*inputs, **keywords)
    except TypeError as error:
        raise InputError(f"{func.__name__} cannot take {len(inputs)} input(s): {error}") from None
    return partial(func, **bound.kwargs) if bound.kwargs else func, bound.args
