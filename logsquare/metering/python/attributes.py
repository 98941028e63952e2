"""Attributes and methods, of mirrored objects and of built-in values, and names from outside."""

from __future__ import annotations

import dataclasses
import inspect
from collections.abc import Callable
from enum import Enum
from types import (
    BuiltinMethodType,
    FunctionType,
    GeneratorType,
    MethodType,
    MethodWrapperType,
    ModuleType,
)
from typing import Any

from logsquare.errors import Unmeterable
from logsquare.metering import library
from logsquare.metering.library.primitives import Given
from logsquare.metering.python.containers import CHANGING
from logsquare.metering.python.frames import Lazy
from logsquare.metering.python.guests import REAL, Foreign, Hook
from logsquare.metering.python.heap import Entry
from logsquare.metering.python.linking import NAMES, Linker
from logsquare.metering.python.tapes import Certificate
from logsquare.metering.python.worktape import Worktape
from logsquare.metering.values import ATOMS, CONTAINERS, DICT_VIEWS, MUTABLE, is_generated, is_numpy

_BUILT_IN = ATOMS | CONTAINERS | DICT_VIEWS
_BACK_DOORS = {
    *("__dict__", "__getattribute__", "__getstate__", "__reduce__", "__reduce_ex__", "__mro__"),
    *("__subclasses__", "__bases__", "__base__", "__traceback__", "__context__", "__cause__"),
    *("mro", "mapping", "obj", "__objclass__", "__self__", "__get__", "tofile", "fromfile"),
}
"""Through these, Python's own objects give away state that the meter does not follow."""
_BOUND = "__self__", "__func__"
_OF_ARRAYS = "shape", "ndim", "size", "tolist", "item"


class Attributes(Linker):
    def __init__(self, tape: Worktape) -> None:
        super().__init__(tape)
        self._rebound: dict[Any, list[Any]] = {}
        self._classes_met: set[type] = set()

    def closure(self, function: Any, *first: Any) -> Callable[..., Any]:
        """Bind arguments that are the run's own, and so must be held."""
        made: Any = self.bound(function, first, True)
        vars(made)["_holds"] = self.tape.weigh(self.tape.hold(list(first)))[1]
        return made  # type: ignore[no-any-return]

    def field(self, owner: Any, name: str, *_: Any) -> Any:
        kind = type(owner)
        if name == "__class__":
            return self.type_of(owner)
        own = hasattr(kind, REAL) and name[:2] != "__" and name != REAL
        if not own and (outside := self._guarded(owner, name)) is not self:
            return outside
        try:
            value = getattr(owner, name)
        except AttributeError:
            real = getattr(kind, REAL, None)
            if library.stand_in(real) and hasattr(real, name):
                raise Unmeterable(f"{kind.__name__}.{name} is not metered; write it out") from None
            raise
        return self._taken(owner, name, value)

    def has_named(self, owner: Any, name: str) -> bool:
        if (kind := type(owner)) is FunctionType or kind is Foreign:
            owner = self._originals.get(id(owner), [owner])[-1]
        return hasattr(owner.generator if kind is Lazy else owner, name)

    def inherited(self, name: str, kind: type, owner: Any) -> Any:
        self._guarded(owner, name)
        return self._taken(owner, name, getattr(super(kind, owner), name))

    def _guarded(self, owner: Any, name: str) -> Any:
        """Refuse what must not be had. Return what lies outside the run, or else `self`."""
        kind = type(owner)
        if kind is Foreign:
            if not isinstance(owner.value, ModuleType) or name[:2] == "__":
                owner.refuse()
            return self.link(getattr(owner.value, name))
        if kind is FunctionType and name in NAMES:
            return self.tape.hold(getattr(self._originals.get(id(owner), [owner])[-1], name))
        if kind is Lazy and name in ("__iter__", "__next__"):
            return self.closure(iter if name == "__iter__" else next, owner)
        if kind in (FunctionType, Lazy) and not (name in _BOUND or self.has_named(owner, name)):
            raise AttributeError(f"{self.type_of(owner).__name__!r} has no attribute {name!r}")
        if is_numpy(owner):
            allowed = name in _OF_ARRAYS or not hasattr(owner, name)
        elif isinstance(owner, BaseException) and not hasattr(kind, REAL):
            allowed = name in ("args", "value", "__str__") or not hasattr(owner, name)
        else:
            allowed = kind not in (FunctionType, Lazy, Certificate) or name == "read"
            allowed &= name not in _BACK_DOORS and name != REAL
        if not allowed:
            raise Unmeterable(f".{name} is not metered on a {self.type_of(owner).__name__}")
        return self

    def _taken(self, owner: Any, name: str, value: Any) -> Any:
        """Turn what Python has found into a value of the program."""
        kind = type(value)
        if kind is Hook:
            return value.function
        if kind is MethodType:
            function = value.__func__
            method = function.function if type(function) is Hook else self.at_once(function)
            return self.closure(method, value.__self__)
        in_c = kind is BuiltinMethodType or kind is MethodWrapperType
        if in_c and value.__self__ is owner and not isinstance(owner, type):
            bases = (each for each in type(owner).__mro__ if not hasattr(each, REAL))
            home = next(each for each in bases if name in vars(each))
            return self.closure(vars(getattr(value, "__objclass__", home))[name], owner)
        if id(owner) in self.given:
            return self.reader.read(owner, name, value)
        outside = isinstance(owner, type | Enum) and not hasattr(owner, REAL)
        if kind is FunctionType and isinstance(owner, type) and is_generated(value):
            return self.at_once(value)
        if outside or (isinstance(owner, Enum) and name in ("value", "_value_")):
            value = self.link(value)
        return value if kind is int else self.tape.hold(value)

    def assign(self, name: str, owner: Any, value: Any) -> None:
        if isinstance(owner, type) and hasattr(owner, REAL):
            if callable(value) or isinstance(getattr(owner, name, None), Hook):
                raise Unmeterable("a class's methods cannot be changed; use an attribute of self")
            self.rebind((id(owner), name), value)
            setattr(owner, name, value)
        elif self._decides(owner, name, "__setattr__"):
            setattr(owner, name, value)
        else:
            self.store(owner, name, value)

    def unassign(self, name: str, owner: Any) -> None:
        if self._decides(owner, name, "__delattr__"):
            delattr(owner, name)
        else:
            self.rebill(owner, object.__delattr__, owner, name)

    def _decides(self, owner: Any, name: str, method: str) -> bool:
        """Is the change up to the object's own code, or sure to raise Python's error?"""
        kind = type(owner)
        if not hasattr(kind, REAL) or isinstance(owner, Enum):
            if kind in _BUILT_IN or kind is object or isinstance(owner, tuple):
                return True
            raise Unmeterable(f"memory could hide in .{name} of a {self.type_of(owner).__name__}")
        own = isinstance(getattr(kind, method), Hook | FunctionType)
        described = any(hasattr(type(vars(each).get(name)), "__set__") for each in kind.__mro__)
        return own or (described and name != "args")

    def store(self, owner: Any, name: str, value: Any) -> None:
        """Put a value in a field, past any code of the object's own."""
        if isinstance(owner, BaseException) and name == "args":
            self.rebill(owner, BaseException.__setattr__, owner, name, value)
            return
        if not hasattr(type(owner), REAL):
            raise Unmeterable(f"memory could hide in .{name} of a {self.type_of(owner).__name__}")
        tape, entry = self.tape, self._entry(owner)
        fields = object.__getattribute__(owner, "__dict__")
        if name in fields:
            tape.unlink(entry, fields[name])
        fields[name] = value
        tape.link(entry, value)
        tape.hold(None)

    def method(self, name: str, owner: Any, /, *arguments: Any, **keywords: Any) -> Any:
        kind = type(owner)
        if kind is list and name == "append" and len(arguments) == 1:  # By far the commonest.
            entry = self._entry(owner)
            owner.append(arguments[0])
            self.tape.link(entry, arguments[0])
            if self.tape.live > self.tape.peak:
                self.tape.rise()
            return None
        if kind in _BUILT_IN and hasattr(kind, name):
            return self.built_in(kind, name, owner, *arguments, **keywords)
        if kind is Certificate and name == "read":
            return self.tape.hold(owner.read(*arguments, **keywords))
        return self.call(self.field(owner, name), *arguments, **keywords)

    def built_in(self, base: Any, name: str, owner: Any, /, *arguments: Any, **named: Any) -> Any:
        """Call a method that is written in C."""
        if name in CHANGING and base in MUTABLE:
            return self.change(base, name, owner, *arguments, **named)
        if name[:2] == "__" and (result := self._special(base, name, owner, arguments)) is not self:
            return result
        result = getattr(base, name)(owner, *arguments, **named)
        if type(result) in DICT_VIEWS:
            return self._view(owner, name, result)
        if id(owner) in self.given:
            self.reader.after_method(name, owner, arguments, result)
        return self.made(result, *arguments)

    def _special(self, base: Any, name: str, owner: Any, arguments: tuple[Any, ...]) -> Any:
        if name in _BACK_DOORS:
            raise Unmeterable(f".{name} is not metered")
        if name == "__setattr__":
            return self.store(owner, *arguments)
        if name == "__delattr__" or (name == "__init__" and isinstance(owner, BaseException)):
            return self.rebill(owner, getattr(base, name), owner, *arguments)
        if name in ("__iter__", "__reversed__"):
            items = owner if type(owner) is base else self.tape.hold(list(base.__iter__(owner)))
            return self.call(iter if name == "__iter__" else reversed, items)
        return self

    def _view(self, owner: Any, name: str, view: Any) -> Any:
        if id(owner) in self.given:
            return self.reader.derived(owner, name, view)
        entry = self.tape.entries[id(view)] = Entry(self.tape, view)
        bits, node = self.tape.weigh(owner)
        self.tape.resize(entry, bits)
        if node is not None:
            self.tape.refer(entry, node)
        return self.tape.hold(view)

    def type_of(self, value: Any, *others: Any) -> type:
        if others:
            raise Unmeterable("a class cannot be made by calling type; use a class statement")
        kind = type(value)
        return GeneratorType if kind is Lazy else type(value.value) if kind is Foreign else kind

    def initialiser(self, dataclass: Any) -> Callable[..., None]:
        """Return what the `__init__` of a dataclass does, whose source Python does not keep."""
        signature, stored = None, dataclasses.fields(dataclass)
        frozen = dataclass.__dataclass_params__.frozen

        def initialise(site: object, owner: Any, /, *arguments: Any, **keywords: Any) -> None:
            nonlocal signature
            signature = signature or inspect.signature(dataclass.__init__)
            given, passed = signature.bind(owner, *arguments, **keywords).arguments, []
            for name, field in dataclass.__dataclass_fields__.items():
                if field.init and name in given:
                    value = given[name]
                elif field.default_factory is not dataclasses.MISSING:
                    value = self.call(self.link(field.default_factory))
                elif field.default is not dataclasses.MISSING:
                    value = self.link(field.default)
                else:
                    continue
                if field in stored:
                    self.store(owner, name, value) if frozen else self.assign(name, owner, value)
                elif name in signature.parameters:
                    passed.append(value)
            if hasattr(dataclass, "__post_init__"):
                self.method("__post_init__", owner, *passed)

        return initialise

    def outer(self, key: tuple[int, str], first: Any) -> Any:
        value = self._rebound[key][0] if key in self._rebound else first
        if value is Given.NOTHING:
            raise NameError(f"name {key[1]!r} is not defined")
        return value

    def rebind(self, key: tuple[int, str], value: Any) -> None:
        if key not in self._rebound:
            self._rebound[key] = self.link([None])
        self.set_item(self._rebound[key], 0, value)

    def module(self, space: dict[str, Any], request: tuple[str, list[str], int]) -> Any:
        return self.link(__import__(request[0], space, None, *request[1:]))

    def new_class(self, kind: Any) -> Any:
        """A class statement gives the same class each time, which is right if that has no state."""
        state = (
            x for name, x in vars(kind).items() if name[0] != "_" and id(x) in self.tape.written
        )
        if kind in self._classes_met and (any(id(kind) == k for k, _ in self._rebound) or [*state]):
            raise Unmeterable(f"the class {kind.__name__} has changed; define it at the top level")
        self._classes_met.add(kind)
        return kind
