"""The built-ins that run as they are, and what to write for whatever is not metered."""

from __future__ import annotations

import ast
import cmath
import copy
import dataclasses
import math
import operator
import os
import sys
from array import array
from collections import deque
from collections.abc import Callable
from typing import Any

from logsquare.metering.library import primitives, stand_in
from logsquare.metering.values import NUMBERS, is_error_class

CONSUMERS = (any, all, sum, min, max, list, set, dict, tuple, frozenset, deque, sorted)
"""Those that are done with their first argument, if it is a generator, when they return."""

_CHANGING = {"call", "iand", "iconcat", "imul", "isub", "ixor", "imatmul"}

GLANCING: set[Callable[..., Any]] = {
    *(len, bool, id, callable, object, slice, range, operator.is_, operator.is_not),
    *(operator.not_, operator.truth),
    *(x for x in vars(primitives).values() if getattr(x, "__module__", "") == primitives.__name__),
}
"""Functions that read no cell of their arguments."""

PURE: set[Callable[..., Any]] = {
    *GLANCING,
    *NUMBERS,
    *(abs, str, bytes, bytearray, array, ord, chr, bin, oct, hex, ascii, format, repr, hash),
    *(divmod, pow, round, copy.copy, copy.deepcopy, os.fspath, sys.getrecursionlimit),
    *(dataclasses.asdict, dataclasses.astuple, dataclasses.replace),
    *(
        value
        for module in (math, cmath, operator)
        for name, value in vars(module).items()
        if callable(value) and name[0] != "_" and name not in _CHANGING and not stand_in(value)
    ),
}
"""Functions that only look at their arguments. Their results are charged."""

SPECIAL: dict[Callable[..., Any], str] = {
    getattr: "get_named",
    hasattr: "has_named",
    setattr: "set_named",
    delattr: "delete_named",
    type: "type_of",
    isinstance: "is_instance",
    issubclass: "is_subclass",
    print: "write_out",
    sys.setrecursionlimit: "allow_depth",
    primitives.arrange: "arrange",
    primitives.become: "become",
}
"""Functions that must know of the meter, each with the Python back end's method for it."""

METHODS = {
    *("append", "appendleft", "insert", "extend", "extendleft", "pop", "popleft", "popitem"),
    *("add", "discard", "remove", "clear", "update", "setdefault", "reverse", "rotate"),
    *("union", "intersection", "difference", "symmetric_difference", "issubset", "issuperset"),
    *("isdisjoint", "difference_update", "intersection_update", "join"),
    *("bit_length", "bit_count", "count", "index", "copy", "get", "keys", "values", "items"),
    *("find", "rfind", "startswith", "endswith", "split", "strip", "lstrip", "rstrip", "replace"),
    *("lower", "upper", "zfill", "rjust", "ljust", "isdigit", "isalpha", "isalnum", "isspace"),
    *("islower", "isupper", "encode", "decode", "_replace", "read"),
}
"""The commonest methods, which are called in one step. Any other is first bound to its owner."""

_INPUTS = "read it beforehand, and pass what it holds as an input"
_ARRAYS = "use its cells one by one, or pass its .tolist()"
ADVICE: dict[Any, str] = {
    ast.TryStar: "use a plain except",
    ast.AsyncFunctionDef: "use a plain def",
    ast.Yield: "use yield as a statement; nothing can be sent to a metered generator",
    ast.YieldFrom: "use yield from as a statement",
    "re": "use the methods of strings, or write the loop out",
    **dict.fromkeys(["open", "input", "io", "os", "posix", "pathlib"], _INPUTS),
    **dict.fromkeys(["numpy", "pandas", "polars"], _ARRAYS),
    **dict.fromkeys(["thread", "threading"], "a metered run has one thread"),
    **dict.fromkeys(["eval", "exec", "compile"], "write the code out"),
}
GENERAL_ADVICE = "the meter cannot see into it, so write it in plain Python"


def runs_as_it_is(function: Any) -> bool:
    if is_error_class(function):
        return True
    return type(function).__hash__ is not None and (function in PURE or function in SPECIAL)


def advice_on(value: object) -> str:
    """Say what to write in place of an unknown callee or constant."""
    owners = [value] if isinstance(value, type) else [value, type(value)]
    names = (getattr(each, part, "") for each in owners for part in ("__name__", "__module__"))
    keys = (str(name).lstrip("_").partition(".")[0] for name in names)
    return next((ADVICE[key] for key in keys if key in ADVICE), GENERAL_ADVICE)


def why_refused(value: Any) -> str:
    named = callable(value) and getattr(value, "__qualname__", None)
    return f"{named or f'this {type(value).__name__}'} is not metered; {advice_on(value)}"
