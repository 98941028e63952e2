"""Python's library, written out in plain Python, so that it is metered like any other code.

Read `builtins.py` first. Each file is named for a module, and what it defines stands in for that
module's function or class of the same name, less a last underscore. `list_sort` is `list.sort`.
"""

from __future__ import annotations

from importlib import import_module
from typing import Any

FOLDER = __path__[0]

_MODULES = (
    *("bisect", "builtins", "collections", "functools", "heapq"),
    *("itertools", "math", "operator", "queue", "random"),
)


def stand_in(original: Any) -> Any:
    """Return what is metered in place of a function, a method or a class, or None."""
    owner = getattr(original, "__objclass__", None) or getattr(original, "__self__", None)
    home = getattr(owner if isinstance(owner, type) else original, "__module__", None)
    module = str(home).lstrip("_")
    if module not in _MODULES:
        return None
    names = vars(import_module(f"{__name__}.{module}"))
    name = str(getattr(original, "__qualname__", "")).replace(".", "_")
    found = names.get(f"{name}_") or names.get(name)
    return found if is_ours(found) else None


def is_ours(value: object) -> bool:
    return str(getattr(value, "__module__", "")).startswith(__name__)
