"""Calls whose registers are declared to a meter.

>>> @procedure
... def triangle(m, n):
...     total = m.let("total", 0, n * n)
...     for i in m.range("i", n):
...         total = m.let("total", total + i, n * n)
...     return total
>>> m = Meter()
>>> triangle(m, 16)
120
>>> m.space().by_register
{'triangle (call)': 8, 'triangle.total': 8, 'triangle.i': 4}
"""

import functools
from collections.abc import Callable
from typing import Any, Concatenate, ParamSpec, TypeVar, cast

from logsquare.metering.meter import Meter

P = ParamSpec("P")
R = TypeVar("R")


def procedure(body: Callable[Concatenate[Meter, P], R]) -> Callable[Concatenate[Meter, P], R]:
    """Make a function, whose first argument is the meter, a metered call.

    Arguments are positional, and are free: they name registers that the caller pays for.
    """

    @functools.wraps(body)
    def call(m: Meter, *args: Any) -> R:
        return m.invoke(body, args, m.level)

    return cast("Callable[Concatenate[Meter, P], R]", call)


def recursive(body: Callable[Concatenate[Meter, P], R]) -> Callable[Concatenate[Meter, P], R]:
    """Like `procedure`, but each call is reported one level below its caller."""

    @functools.wraps(body)
    def call(m: Meter, *args: Any) -> R:
        return m.invoke(body, args, m.level + 1)

    return cast("Callable[Concatenate[Meter, P], R]", call)
