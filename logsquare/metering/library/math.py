"""The one function of `math` that need not hold all its items."""

from __future__ import annotations

from typing import Any


def prod(items: Any, *, start: Any = 1) -> Any:
    for item in items:
        start = start * item
    return start
