"""What is loaded late, or not at all: a package's own names, and the optional libraries."""

import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module


def on_first_use(package: str) -> Callable[[str], object]:
    """Return a `__getattr__` that makes the imports which a package shows only to type checkers.

    Each must be one line of its `__init__.py`, and begin with `from logsquare`.
    """
    homes: dict[str, str] = {}

    def attribute(name: str) -> object:
        if not homes:
            with open(str(sys.modules[package].__file__), encoding="utf-8") as source:
                lines = [line.replace(",", " ").split() for line in source if "from logsq" in line]
            homes.update({each: line[1] for line in lines for each in line[3:]})
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        if homes[name] == package:
            return import_module(f"{package}.{name}")
        return getattr(import_module(homes[name]), name)

    return attribute


@cache
def installed(*libraries: str) -> bool:
    """Numba, llvmlite, NumPy, Matplotlib and psutil are left out where they have no wheel."""
    from importlib.util import find_spec

    try:
        return all(map(find_spec, libraries))
    except ImportError:
        return False
