"""When two functions have given the same answer."""

from __future__ import annotations

import math
from typing import Any

from logsquare.metering.arguments import Args
from logsquare.metering.measurement import Measurement
from logsquare.metering.values import fields_of, is_python_class


def left_by(run: Measurement, given: Args) -> tuple[Any, ...]:
    """Return the positional inputs as a run left them."""
    return given.args if run.left is None else run.left[: len(given.args)]


def answer_in_place(run: Measurement, given: Args) -> Any:
    """A function that returns nothing has left its answer in its first input."""
    return run.value if run.value is not None else next(iter(left_by(run, given)), None)


def same(found: Any, expected: Any) -> bool:
    """Floats may differ by rounding, and objects with no `==` are told by their fields.

    >>> same([0.1 + 0.2, (1, 2)], [0.3, (1, 2)]), same([1, 2], (1, 2))
    (True, False)
    """
    todo, seen = [(found, expected)], {}
    while todo:
        a, b = todo.pop()
        if a is b or (id(a), id(b)) in seen:
            continue
        seen[id(a), id(b)] = a, b
        a, b = (x.tolist() if hasattr(x, "tolist") else x for x in (a, b))
        if any(isinstance(a, kind) and isinstance(b, kind) for kind in (list, tuple)):
            if len(a) != len(b):
                return False
            todo += (pair for pair in zip(a, b, strict=True) if pair[0] is not pair[1])
        elif isinstance(a, dict) and isinstance(b, dict):
            if a.keys() != b.keys():
                return False
            todo += ((a[key], b[key]) for key in a)
        elif _is_plain(a) and _is_plain(b):
            todo.append((fields_of(a), fields_of(b)))
        elif not (a == b or _is_near(a, b)):
            return False
    return True


def _is_plain(value: Any) -> bool:
    """A dataclass is among them, since each author has a class of their own."""
    kind = type(value)
    if hasattr(kind, "__dataclass_fields__"):
        return True
    by_identity = all("__eq__" not in vars(base) for base in kind.__mro__[:-1])
    return by_identity and is_python_class(kind) and bool(fields_of(value))


def _is_near(a: Any, b: Any) -> bool:
    numbers = all(isinstance(x, int | float) and not abs(x) > 1e308 for x in (a, b))
    if not numbers or not isinstance(b, float):
        return False
    return math.isclose(a, b, abs_tol=1e-12) or (math.isnan(a) and math.isnan(b))
