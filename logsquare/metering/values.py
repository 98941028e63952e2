"""The kinds of value that a metered program may hold, and how one is taken apart and copied."""

from __future__ import annotations

import copyreg
from abc import ABC, ABCMeta
from array import array
from collections import OrderedDict, defaultdict, deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from decimal import Decimal
from enum import Enum, EnumType
from fractions import Fraction
from itertools import chain
from types import BuiltinFunctionType, FunctionType, WrapperDescriptorType
from typing import Any, Generic, Protocol

from logsquare.metering.library import is_ours, stand_in

NUMBERS = frozenset([int, bool, float, complex, Fraction, Decimal])
CELLS = NUMBERS | {type(None)}
ATOMS = CELLS | {str, bytes, range}
"""What holds no other object, and cannot change."""
MUTABLE = frozenset([list, set, dict, deque, bytearray, array])
CONTAINERS = MUTABLE | {tuple, frozenset}
SEQUENCES = frozenset([str, bytes, bytearray, list, tuple, range, deque, array, memoryview])
DICT_VIEWS = frozenset(map(type, [{}.keys(), {}.values(), {}.items()]))
MARKERS: tuple[Any, ...] = ABC, Generic, Protocol
"""Base classes that bring no behaviour."""

UNSEEN = {
    *("asyncio", "concurrent", "ctypes", "importlib", "inspect", "io", "json", "logging"),
    *("multiprocessing", "numpy", "os", "pandas", "pathlib", "pickle", "polars", "re", "scipy"),
    *("shutil", "socket", "subprocess", "tempfile", "threading", "warnings"),
}
"""Modules whose work is done where the meter cannot see, though they begin in Python."""

_BASES = CONTAINERS | {OrderedDict, BaseException, object}


def home_of(value: object) -> str:
    """Return the package in which a function or a class was written."""
    return str(getattr(value, "__module__", "")).partition(".")[0]


def is_numpy(value: object) -> bool:
    return type(value).__module__ == "numpy"


def is_cell(value: Any) -> bool:
    """Is it one cell of an input, rather than something with parts?"""
    kind = type(value)
    if kind is str:
        return len(value) == 1
    return (
        kind in CELLS
        or isinstance(value, Enum)
        or (is_numpy(value) and not hasattr(kind, "__len__"))
    )


def is_iterator(value: object) -> bool:
    """Is it a generator, or one of Python's own iterators? A file is not."""
    homes = "builtins", "itertools", "collections", "_collections"
    return isinstance(value, Iterator) and home_of(type(value)) in homes


def is_record(kind: object) -> bool:
    """Is it a class of named tuples?"""
    return isinstance(kind, type) and issubclass(kind, tuple) and hasattr(kind, "_fields")


def is_enum(kind: object) -> bool:
    return isinstance(kind, EnumType)


def is_generated(function: Any) -> bool:
    """Did Python write this method itself, for a dataclass, a named tuple or an enum?"""
    function = getattr(function, "__func__", function)
    if not isinstance(function, FunctionType):
        return False
    home = str(function.__globals__.get("__name__"))
    if home == "reprlib":
        return is_generated(getattr(function, "__wrapped__", None))
    name = function.__code__.co_qualname
    return home in ("dataclasses", "enum", "typing") or (
        name.startswith(("__create_fn__.", "namedtuple.")) or home.startswith("namedtuple_")
    )


def own_members(kind: type) -> list[str]:
    """Return the names under which a named tuple or an enum has code or state of its own."""
    fields = {*getattr(kind, "_fields", ()), *getattr(kind, "__members__", ())}
    return [
        name
        for base in kind.__mro__
        if base.__module__ not in ("builtins", "enum", "typing")
        for name, value in vars(base).items()
        if not is_generated(value) and name not in fields and name != "__annotate_func__"
        if not name.startswith("_")
        or isinstance(getattr(value, "__func__", value), FunctionType | property)
    ]


def has_operators(kind: type) -> bool:
    """Has a named tuple or an enum code that Python would run without being asked by name?"""
    return any(name.endswith("_") and name != "__repr__" for name in own_members(kind))


def is_python_class(kind: type) -> bool:
    """Is all of a class written in Python, or in the library, over built-in containers at most?"""
    if is_ours(kind) or isinstance(stand_in(kind), type) or is_enum(kind):
        return True
    if not _has_source(kind) or type(kind) not in (type, ABCMeta, type(Protocol)):
        return False
    return "__del__" not in vars(kind) and all(
        base in _BASES or base in MARKERS or is_python_class(base) or is_error_class(base)
        for base in kind.__bases__
    )


def is_error_class(kind: object) -> bool:
    """Is it one of the built-in exceptions?"""
    return isinstance(kind, type) and issubclass(kind, BaseException) and not _has_source(kind)


def _has_source(kind: type) -> bool:
    members = vars(kind)
    in_c = isinstance(members.get("__new__"), BuiltinFunctionType) or any(
        isinstance(each, WrapperDescriptorType) and each.__objclass__ is kind
        for each in members.values()
    )
    mutable = kind.__flags__ & 0b11 << 8 == 0b10 << 8  # A heap type, and not an immutable one.
    return mutable and not in_c and kind not in NUMBERS and home_of(kind) not in UNSEEN


def base_of(kind: type) -> Any:
    """Return the built-in class in whose way an instance keeps its items."""
    return kind if kind in _BASES else next(base for base in kind.__mro__ if base in _BASES)


def items_of(value: Any) -> Iterable[Any]:
    """Return what a value holds as a built-in container. None of its own code is run."""
    base = base_of(type(value))
    if issubclass(base, dict):
        return chain.from_iterable(base.items(value))
    if base is BaseException:
        return value.args  # type: ignore[no-any-return]
    return () if base is object else value if base is type(value) else list(base.__iter__(value))


def fields_of(value: Any) -> dict[str, Any]:
    kind = type(value)
    if kind in CONTAINERS or kind is object:
        return {}
    fields = dict(object.__getattribute__(value, "__dict__")) if kind.__dictoffset__ else {}
    slots = copyreg._slotnames(kind) if hasattr(kind, "__slots__") else []  # type: ignore[attr-defined]
    for name in slots + ["default_factory"] * issubclass(kind, defaultdict):
        with suppress(AttributeError):
            fields[name] = object.__getattribute__(value, name)
    return fields


class Copier:
    """Copies graphs of objects, of any depth. What they share, the copies share.

    `class_for` gives the class of a value's copy, or None to have `other` replace the value whole.
    """

    def __init__(
        self, class_for: Callable[[type], type | None], other: Callable[[Any], Any]
    ) -> None:
        self.made: dict[int, tuple[Any, Any]] = {}
        """Each original, by its identity, with its copy."""
        self._class_for, self._other = class_for, other
        self._empty: list[Any] = []
        self._keyed: list[tuple[Any, list[Any]]] = []

    def __call__(self, value: Any) -> Any:
        copy = self._outline(value)
        self._fill()
        while self._keyed:  # Last, since a key's hash may depend on its fields.
            container, items = self._keyed.pop()
            if (base := base_of(type(container))) is set:
                set.update(container, items)
                continue
            for key, item in zip(items[::2], items[1::2], strict=True):
                base.__setitem__(container, key, item)
        return copy

    def _outline(self, root: Any) -> Any:
        """Return a value's copy. Whatever in it can change is still empty."""
        if type(root) in ATOMS:
            return root
        made, todo = self.made, [root]
        while todo:
            value = todo[-1]
            if id(value) in made:
                todo.pop()
            elif (kind := self._class_for(type(value))) is None:
                made[id(value)] = value, self._other(value)
            elif (base := base_of(kind)) not in (tuple, frozenset):
                made[id(value)] = value, self._blank(kind, base, value)
            elif parts := [
                x for x in items_of(value) if type(x) not in ATOMS and id(x) not in made
            ]:
                todo += parts
            else:
                if base is frozenset:
                    self._fill()
                old = list(items_of(value))
                new = [x if type(x) in ATOMS else made[id(x)][1] for x in old]
                same = kind is type(value) and list(map(id, old)) == list(map(id, new))
                made[id(value)] = value, value if same else base.__new__(kind, new)
        return made[id(root)][1]

    def _blank(self, kind: Any, base: Any, value: Any) -> Any:
        if kind in MUTABLE and ATOMS.issuperset(map(type, items_of(value))):
            return value[:] if kind is array else value.copy()
        self._empty.append(value)
        if base is BaseException:
            return next(filter(is_error_class, kind.__mro__)).__new__(kind)
        return base.__new__(kind)

    def _fill(self) -> None:
        while self._empty:
            value = self._empty.pop()
            copy, items = self.made[id(value)][1], list(map(self._outline, items_of(value)))
            base = base_of(type(copy))
            for name, field in fields_of(value).items():
                setter = BaseException if base is BaseException else object
                setter.__setattr__(copy, name, self._outline(field))
            if issubclass(base, set | dict):
                self._keyed.append((copy, items))
            elif base is BaseException:
                BaseException.__setattr__(copy, "args", items)
            elif base is not object:
                base.__init__(copy, items, *[value.maxlen] if base is deque else [])
