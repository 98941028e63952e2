"""What a metered program may use besides its own functions, and what to write for the rest."""

from __future__ import annotations

import ast
import math
import operator
from collections import deque
from collections.abc import Callable
from enum import Enum
from types import FunctionType
from typing import Any

from logsquare.metering.front import prelude

WRITTEN_OUT: dict[Any, Any] = {
    builtin: getattr(prelude, f"{builtin.__name__}_")
    for builtin in (
        *(any, all, sum, min, max, list, set, dict, tuple, frozenset, deque, sorted),
        *(iter, next, reversed, enumerate, zip, map, filter),
    )
}
"""Built-ins that may run the program's code, each with its metered stand-in."""

CONSUMERS = (any, all, sum, min, max, list, set, dict, tuple, frozenset, deque, sorted)
"""Those that are done with a generator by the time that they return."""

PURE: set[Callable[..., Any]] = {
    *(len, abs, bool, int, str, bytes, ord, chr, bin, hex, divmod, pow, range, format, repr),
    *(math.isqrt, math.gcd, math.lcm, math.comb, math.factorial),
    *(operator.add, operator.sub, operator.mul, operator.xor, operator.and_, operator.or_),
    *(operator.eq, operator.ne, operator.lt, operator.le, operator.not_, operator.neg),
    *(prelude.become, prelude.arrange),
}
"""Functions that only look at their arguments. Their results are charged."""

GATHERING = {
    *("join", "extend", "extendleft", "update", "union", "intersection", "difference"),
    *("symmetric_difference", "issubset", "issuperset", "isdisjoint"),
    *("difference_update", "intersection_update"),
}
"""Methods that take all the items of an iterable."""

MUTATING = {
    *("append", "appendleft", "insert", "extend", "extendleft", "pop", "popleft", "popitem"),
    *("add", "discard", "remove", "clear", "update", "setdefault", "reverse", "rotate"),
    *("difference_update", "intersection_update"),
}

METHODS = {
    *GATHERING,
    *MUTATING,
    *("bit_length", "bit_count", "count", "index", "copy", "get", "keys", "values", "items"),
    *("find", "rfind", "startswith", "endswith", "split", "strip", "lstrip", "rstrip", "replace"),
    *("lower", "upper", "zfill", "rjust", "ljust", "isdigit", "isalpha", "isalnum", "isspace"),
    *("islower", "isupper", "encode", "decode", "_replace", "read"),
}

BUILT_IN_ATTRIBUTES = {
    name for kind in (int, str, bytes, list, tuple, set, dict, deque) for name in dir(kind)
}

_LOOPS = "write the loop out, or use a generator"
_FLOATS = "do without floats: use //, int.bit_length or math.isqrt"

ADVICE: dict[Any, str] = {
    ast.Global: "pass the value as an argument, or use nonlocal in a nested function",
    ast.Try: "test for the condition instead",
    ast.TryStar: "test for the condition instead",
    ast.With: "a metered function has only its inputs and its own variables",
    ast.Match: "use if and elif",
    ast.ClassDef: "define a NamedTuple or an Enum outside the function",
    ast.Import: "import at the top of the module",
    ast.ImportFrom: "import at the top of the module",
    ast.AsyncFunctionDef: "use a plain def",
    ast.Yield: "use yield as a statement; nothing can be sent to a metered generator",
    ast.YieldFrom: "use yield from as a statement",
    ast.Div: _FLOATS,
    "float": _FLOATS,
    "math": _FLOATS,
    "print": "yield the output instead",
    "type": "use isinstance",
    "itertools": _LOOPS,
    "functools": "keep a cache in a dict of your own, and write a lambda or a loop for the rest",
    "collections": "use a plain dict, list or deque",
    "random": "draw the coins beforehand, and pass them as an input",
}
GENERAL_ADVICE = "write it in plain Python, with integers, tuples, lists, sets, dicts and deques"


def advice_on(value: object) -> str:
    """Say what to write in place of an unknown callee or constant."""
    owners = [value] if isinstance(value, type) else [value, type(value)]
    names = (getattr(each, part, "") for each in owners for part in ("__name__", "__module__"))
    keys = (str(name).lstrip("_").partition(".")[0] for name in names)
    return next((ADVICE[key] for key in keys if key in ADVICE), GENERAL_ADVICE)


def is_record(kind: object) -> bool:
    """Is it a class of named tuples?"""
    return isinstance(kind, type) and issubclass(kind, tuple) and hasattr(kind, "_fields")


def is_enum(kind: object) -> bool:
    return isinstance(kind, type) and issubclass(kind, Enum)


def own_code(kind: type) -> list[str]:
    """Return the names under which a named tuple or an enum has code or state of its own."""
    fields = {*getattr(kind, "_fields", ()), *getattr(kind, "__members__", ())}
    found = []
    for base in kind.__mro__:
        if base.__module__ in ("builtins", "enum", "typing"):
            continue
        for name, value in vars(base).items():
            function = getattr(value, "__func__", value)
            if isinstance(function, FunctionType):
                made_for_it = function.__code__.co_filename == "<string>"
                home = function.__globals__.get("__name__")
                if not made_for_it and home not in ("collections", "enum", "typing"):
                    found.append(name)
            elif not name.startswith("_") and name not in fields:
                found.append(name)
    return found
