"""A program: the functions that the measured one names, those that they name, and their constants.

A function that is met only as the run goes, such as a method, is loaded then, as another program.
"""

from __future__ import annotations

import ast
import builtins
import os
import re
import sysconfig
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from enum import Enum
from types import FunctionType
from typing import Any

from logsquare.errors import Unmeterable
from logsquare.metering import library
from logsquare.metering.code import Constant, Function
from logsquare.metering.front import vocabulary
from logsquare.metering.front.source import definition_of, text_of
from logsquare.metering.values import ATOMS, UNSEEN, home_of, is_record, own_members

UNBOUND = object()
_INSTALLED = (os.path.dirname(os.__file__), *map(sysconfig.get_path, ("purelib", "platlib")))
"""Where libraries lie. In the browser, the standard one is in an archive."""


class Program:
    """`constants` holds each string, tuple and frozen set that the source names, by its id."""

    def __init__(self) -> None:
        self.functions: dict[Callable[..., Any], Function] = {}
        self.waiting: deque[tuple[FunctionType, Function]] = deque()
        self.constants: dict[int, object] = {}
        self._foreign: set[int] = set()
        self.built: dict[object, Any] = {}
        """What the back ends have made of it."""
        self._texts: dict[int, str] = {}
        self._looked_up: dict[tuple[int, str], tuple[Any, str, object]] = {}

    def declare(self, source: Any) -> Function:
        """Return the function that stands for a Python one, whose body is lowered later."""
        if source not in self.functions:
            node, code = definition_of(source), source.__code__
            if isinstance(node, ast.AsyncFunctionDef):
                cause = f"async def is not metered; {vocabulary.ADVICE[type(node)]}"
                raise Unmeterable(cause, code.co_filename, node.lineno)
            name = code.co_name.strip("<>")
            name = name.strip("_") if library.is_ours(source) else name
            self.functions[source] = Function(name, code.co_filename, node, None)
            self.waiting.append((source, self.functions[source]))
            for part in "__code__", "__defaults__", "__kwdefaults__":
                self.look_up(source, part)
        return self.functions[source]

    def look_up(self, space: Any, name: str) -> Any:
        """Read a key or an attribute, and remember that the program depends on it."""
        value = _read(space, name)
        self._looked_up[id(space), name] = space, name, value
        return value

    def outside(self, source: FunctionType, name: str) -> Any:
        """Return what a name that is not the function's own stands for, or UNBOUND."""
        value = self.look_up(*home_of_name(source, name))
        return getattr(builtins, name, UNBOUND) if value is UNBOUND else value

    def is_rebound(self, space: dict[str, Any], name: str, source: FunctionType | None) -> bool:
        """Does some function of a module, or of a notebook, say that it may assign to this name?"""
        if id(space) not in self._texts:
            own = (each for each in list(space.values()) if isinstance(each, FunctionType))
            files = {f.__code__.co_filename: f for f in own if f.__globals__ is space}
            self._texts[id(space)] = _declarations("".join(map(text_of, files.values())))
        if source and id(source) not in self._texts:
            self._texts[id(source)] = _declarations(text_of(source))
        word = "nonlocal" if source and name in source.__code__.co_freevars else "global"
        said = self._texts[id(space)] + self._texts.get(id(source), "")
        return bool(said and re.search(rf"{word} .*\b{name}\b", said))

    def is_current(self) -> bool:
        return all(_read(space, name) is value for space, name, value in self._looked_up.values())

    def constant(self, value: Any, user: FunctionType, called: bool = False) -> Constant:
        """Admit a value from outside. A class stays itself, unless it is being `called`."""
        if callable(value) and not vocabulary.runs_as_it_is(value):
            source = library.stand_in(value) if called or not isinstance(value, type) else None
            source = source or value
            if isinstance(source, FunctionType) and _is_near(source, user):
                with suppress(Unmeterable):  # It is refused if the run comes to call it.
                    return Constant(self.declare(source))
        return Constant(value, not self._admit(value))

    def _admit(self, value: Any) -> bool:
        """Note the strings and tuples in a value, and say whether it can be used as it is."""
        kind = type(value)
        if kind in (str, bytes):
            self.constants[id(value)] = value
        if kind in (tuple, frozenset) or is_record(kind):
            if id(value) not in self.constants:
                self.constants[id(value)] = value
                if not all([*map(self._admit, value)]) or (is_record(kind) and own_members(kind)):
                    self._foreign.add(id(value))
            return id(value) not in self._foreign
        return kind in ATOMS or (isinstance(value, Enum) and not own_members(kind))


def home_of_name(source: FunctionType, name: str) -> tuple[Any, str]:
    """Return where a function finds a name from outside: a cell or a dict, and the key there."""
    if name in source.__code__.co_freevars:
        return (source.__closure__ or ())[source.__code__.co_freevars.index(name)], "cell_contents"
    return source.__globals__, name


def _is_near(function: FunctionType, user: FunctionType) -> bool:
    """Another library's function is loaded only if it is called, since it may name very many."""
    home = home_of(function)
    near = home in ("logsquare", home_of(user)) and home not in UNSEEN
    return near or not is_installed(function.__code__.co_filename)


def is_installed(file: str) -> bool:
    return file.startswith((*_INSTALLED, "<frozen"))


def _declarations(text: str) -> str:
    lines = re.findall(r"(?:global|nonlocal) (?:\\\n|[^\n#])*", text)
    return "".join(line.replace("\n", " ") + "\n" for line in lines)


def _read(space: Any, name: str) -> Any:
    try:
        return space[name] if isinstance(space, dict) else getattr(space, name)
    except (KeyError, AttributeError, ValueError):
        return UNBOUND
