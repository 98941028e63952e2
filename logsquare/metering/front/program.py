"""A program: the functions that can be reached from the measured one, and their constants."""

from __future__ import annotations

import ast
import builtins
import sys
from collections import deque
from collections.abc import Callable, Iterable
from enum import Enum
from types import FunctionType, ModuleType
from typing import Any

from attrs import frozen

from logsquare.errors import Unmeterable
from logsquare.metering.code import Constant, Function
from logsquare.metering.front import prelude, vocabulary
from logsquare.metering.front.source import definition_of
from logsquare.metering.front.vocabulary import is_enum, is_record

Place = tuple[str, int]

UNBOUND = object()
_MUTABLE = list, set, dict, deque, bytearray


@frozen
class Pure:
    """A function of `vocabulary.PURE`, or a class, where it is used as a value."""

    function: Callable[..., Any]


class Program:
    """`constants` holds each string, tuple and frozen set that the source names, by its id."""

    def __init__(self) -> None:
        self.functions: dict[Callable[..., Any], Function] = {}
        self.waiting: deque[tuple[FunctionType, Function]] = deque()
        self.constants: dict[int, object] = {}
        self.classes: dict[type, Place] = {}
        self.attributes: dict[str, Place] = {}
        self.built: dict[object, Any] = {}
        """What the back ends have made of it."""
        self._looked_up: dict[tuple[int, str], tuple[Any, str, object]] = {}

    def declare(self, source: Any, place: Place | None = None) -> Function:
        """Return the function that stands for a Python one, whose body is lowered later."""
        if not isinstance(source, FunctionType):
            name = getattr(source, "__qualname__", None) or f"a {type(source).__name__}"
            cause = f"{name} is not a plain Python function; {vocabulary.advice_on(source)}"
            raise Unmeterable(cause, *place or ())
        if source not in self.functions:
            node, code = definition_of(source), source.__code__
            if isinstance(node, ast.AsyncFunctionDef):
                cause = f"async def is not metered; {vocabulary.ADVICE[type(node)]}"
                raise Unmeterable(cause, code.co_filename, node.lineno)
            name = code.co_name.strip("<>")
            name = name.rstrip("_") if source.__module__ == prelude.__name__ else name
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
        if name in source.__code__.co_freevars:
            cell = (source.__closure__ or ())[source.__code__.co_freevars.index(name)]
            return self.look_up(cell, "cell_contents")
        value = self.look_up(source.__globals__, name)
        return getattr(builtins, name, UNBOUND) if value is UNBOUND else value

    def is_current(self) -> bool:
        return all(_read(space, name) is value for space, name, value in self._looked_up.values())

    def constant(self, value: Any, name: str, place: Place) -> Constant:
        """Admit a value from outside the function, which must be unable to change."""
        if is_enum(value):
            value = tuple(value)
        if callable(value):
            return Constant(self._callable(value, name, place))
        self._admit(value, name, place)
        return Constant(value)

    def admit_class(self, kind: Any, place: Place) -> None:
        if kind not in self.classes:
            self.classes[kind] = place
            refuse_operators(kind, place)
            defaults = getattr(kind, "_field_defaults", {}).values()
            for value in (member.value for member in kind) if is_enum(kind) else defaults:
                if not isinstance(value, int):
                    self._admit(value, kind.__name__, place)

    def check_attributes(self, given: Iterable[type]) -> None:
        """Refuse each attribute that could be anything but a field, now the inputs are known."""
        classes = [*self.classes, *given]
        fields = {name for kind in classes for name in getattr(kind, "_fields", ())}
        code = {name: kind for kind in classes for name in vocabulary.own_code(kind)}
        for name, place in self.attributes.items():
            if name in code:
                cause = f"{code[name].__name__}.{name} is not a field; make it a plain function"
                raise Unmeterable(cause, *place)
            if name in vocabulary.BUILT_IN_ATTRIBUTES and name not in fields:
                advice = (
                    "call it, or write a lambda that does"
                    if name in vocabulary.METHODS
                    else "write it out"
                )
                raise Unmeterable(
                    f"this use of the method .{name} is not metered; {advice}", *place
                )

    def _callable(self, value: Any, name: str, place: Place) -> Function | Pure:
        hashable = type(value).__hash__ is not None
        if hashable and value in vocabulary.WRITTEN_OUT:
            return self.declare(vocabulary.WRITTEN_OUT[value])
        if is_record(value):
            self.admit_class(value, place)
        if is_record(value) or (hashable and value in vocabulary.PURE):
            return Pure(value)
        home = str(getattr(value, "__module__", "")).partition(".")[0]
        standard = isinstance(value, FunctionType) and value.__code__.co_filename.startswith(
            (sys.base_prefix, "<frozen")
        )
        if not isinstance(value, FunctionType) or (standard and home in sys.stdlib_module_names):
            raise Unmeterable(f"{name} is not metered; {vocabulary.advice_on(value)}", *place)
        return self.declare(value, place)

    def _admit(self, value: Any, name: str, place: Place) -> None:
        kind = type(value)
        if isinstance(value, Enum):
            self.admit_class(kind, place)
        elif kind in (tuple, frozenset) or is_record(kind):
            if id(value) not in self.constants:
                self.constants[id(value)] = value
                if is_record(kind):
                    self.admit_class(kind, place)
                for item in value:
                    self._admit(item, name, place)
        elif kind in (str, bytes):
            self.constants[id(value)] = value
        elif isinstance(value, _MUTABLE):
            raise Unmeterable(
                f"{name} is, or holds, a {kind.__name__} from outside the function, where memory "
                "could hide; make it a tuple, pass it as an input, or build it inside the function",
                *place,
            )
        elif kind not in (int, bool, range, type(None)):
            what = "a module" if isinstance(value, ModuleType) else f"a {kind.__name__}"
            advice = "choose it with an if" if callable(value) else vocabulary.advice_on(value)
            raise Unmeterable(f"{name} is, or holds, {what}; {advice}", *place)


def refuse_operators(kind: type, place: Place | None = None) -> None:
    """Refuse a class whose own code Python would run without being asked by name."""
    for name in vocabulary.own_code(kind):
        if name.startswith("_") and name.endswith("_") and name not in ("__repr__", "__init__"):
            cause = f"{kind.__name__} defines {name}, which would run unmetered; use a function"
            raise Unmeterable(cause, *place or ())


def _read(space: Any, name: str) -> Any:
    try:
        return space[name] if isinstance(space, dict) else getattr(space, name)
    except (KeyError, AttributeError, ValueError):
        return UNBOUND
