"""The few steps of the library that are not metered: each runs at once, as a built-in does."""

from __future__ import annotations

import math
import random
import sys
from collections import OrderedDict
from enum import Enum
from types import MethodDescriptorType, WrapperDescriptorType
from typing import Any

from logsquare.errors import Unmeterable


class Given(Enum):
    NOTHING = 0
    END = 1


class FloatSum(float):
    """A sum of floats on its way, with what rounding has lost. `sum` keeps that from 3.12."""

    lost = 0.0


def become(kind: Any, items: list[Any], *options: Any) -> Any:
    """Turn a list into another container, which takes over its items and their cost."""
    result = kind(items, *options)
    items.clear()
    return result


def arrange(items: list[Any], keys: list[Any], reverse: bool) -> None:
    """Sort a list in place, by the keys in another."""
    order = sorted(range(len(items)), key=list(keys).__getitem__, reverse=reverse)
    list.__setitem__(items, slice(None), [list.__getitem__(items, k) for k in order])


def add_up(total: Any, item: Any) -> Any:
    """Take one step of `sum`. `added_up` takes the last."""
    plain = float(total) if type(total) is FloatSum else total
    if type(total) is not FloatSum or type(item) not in (float, int, bool):
        result = added_up(total) + item
        return FloatSum(result) if type(result) is float else result
    result = FloatSum(plain + item)
    result.lost = total.lost
    if sys.version_info >= (3, 12) and (type(item) is float or sys.version_info >= (3, 14)):
        large, small = (plain, item) if abs(plain) >= abs(item) else (item, plain)
        result.lost += (large - result) + small
    return result


def added_up(total: Any) -> Any:
    if type(total) is not FloatSum:
        return total
    return float(total) + total.lost if total.lost and math.isfinite(total.lost) else float(total)


def has_own(value: Any, method: str) -> bool:
    """Is this method of a value written in Python?"""
    found = getattr(type(value), method, None)
    built_in = isinstance(found, WrapperDescriptorType | MethodDescriptorType | None)
    return not built_in and not isinstance(value, type)


def makes_its_iterator(items: Any) -> bool:
    """Has it an `__iter__` of its own? What cannot be iterated at all raises Python's error."""
    return has_own(items, "__iter__") or not iter(items)


def reversible(items: Any) -> Any:
    """Return what `reversed` would go through, as a sequence, or raise its error."""
    backward = reversed(items)
    by_place = hasattr(type(items), "__getitem__") and not isinstance(items, dict | type)
    return items if by_place else list(backward)[::-1]


def of_nothing(largest: bool) -> Any:
    """Raise the error of `max` or `min`, whose words differ between versions."""
    return max(()) if largest else min(())


def positional_field(kind: Any, index: int) -> str | None:
    """Name the field for one place of a class pattern. None stands for the value itself."""
    names: tuple[str | None, ...] = getattr(
        kind, "__match_args__", (None,) * (kind.__module__ == "builtins")
    )
    if index >= len(names):
        raise TypeError(f"{kind.__name__}() accepts {len(names)} positional sub-patterns")
    return names[index]


def new_coins() -> random.Random:
    return random.Random()


def toss(coins: random.Random, method: str, /, *arguments: Any, **keywords: Any) -> Any:
    """Read on in a tape of coins."""
    if method.endswith("state"):
        raise Unmeterable("the coins of `random` are read once; keep a seed, not their state")
    return getattr(coins, method)(*arguments, **keywords)


def ordered_text(items: dict[Any, Any]) -> str:
    """Write a dict as an `OrderedDict` would be written, which differs between versions."""
    return type(items).__name__ + repr(OrderedDict(dict.items(items))).removeprefix("OrderedDict")
