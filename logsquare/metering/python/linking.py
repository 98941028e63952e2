"""How values cross between a run and the world outside it.

A run works on copies of all that can change. A class written in Python is *mirrored* by one whose
methods are metered, so that Python's own operators and descriptors work on its instances.
"""

from __future__ import annotations

import copy
import functools
import inspect
import operator
import random
import sys
from abc import ABC, abstractmethod
from collections import ChainMap
from collections.abc import Callable, Iterable, Iterator
from enum import Enum
from types import (
    BuiltinFunctionType,
    FunctionType,
    GetSetDescriptorType,
    MemberDescriptorType,
    MethodDescriptorType,
    MethodType,
    ModuleType,
    WrapperDescriptorType,
)
from typing import Any

from logsquare.errors import Unmeterable
from logsquare.metering import library
from logsquare.metering.front import load, vocabulary
from logsquare.metering.front.program import Program
from logsquare.metering.inputs import Parts
from logsquare.metering.library.builtins import read_once
from logsquare.metering.library.primitives import Given
from logsquare.metering.python.containers import Containers
from logsquare.metering.python.frames import EVERY_ARGUMENT, Lazy
from logsquare.metering.python.guests import REAL, Foreign, Hook
from logsquare.metering.python.worktape import Worktape
from logsquare.metering.tapes import BorrowedTape, Matrix, ReadOnceTape, Tape
from logsquare.metering.values import (
    ATOMS,
    CONTAINERS,
    MARKERS,
    UNSEEN,
    Copier,
    home_of,
    is_enum,
    is_error_class,
    is_generated,
    is_iterator,
    is_numpy,
    is_python_class,
    is_record,
    own_members,
)

NAMES = "__name__", "__qualname__", "__doc__", "__module__"
_CACHED = type(functools.cache(len))
_UNMIRRORED = "_abc_impl", "__slots__", "__init_subclass__", "__class_getitem__", "__classcell__"
_TAPES = BorrowedTape, Matrix, ReadOnceTape, Tape
_GETTERS = operator.itemgetter, operator.attrgetter, operator.methodcaller
_SLOTS = MethodDescriptorType, WrapperDescriptorType


class Linker(Containers, ABC):
    def __init__(self, tape: Worktape) -> None:
        super().__init__(tape)
        self.running = self.admitting = False
        self.answering = True
        self.copier = Copier(self._class_inside, self._replacement)
        self.functions: dict[Any, Callable[..., Any]] = {}
        """For each Python function that has been loaded, the program's."""
        self._mirrors: dict[type, type] = {}
        self._originals: dict[int, tuple[Any, Any]] = {}
        self._unwritten: dict[int, tuple[Any, Any]] = {}

    @abstractmethod
    def start(self, program: Program) -> None:
        """Add a program's functions to `functions`."""

    @abstractmethod
    def function_for(self, value: Any) -> Callable[..., Any]: ...
    @abstractmethod
    def at_once(self, function: Any) -> Callable[..., Any]: ...
    @abstractmethod
    def bound(
        self, function: Any, first: tuple[Any, ...], paid: bool, /, **fixed: Any
    ) -> Callable[..., Any]: ...
    @abstractmethod
    def method(self, name: str, owner: Any, /, *arguments: Any, **keywords: Any) -> Any: ...
    @abstractmethod
    def initialiser(self, dataclass: type) -> Callable[..., None]: ...

    def call(self, callee: Any, /, *arguments: Any, **keywords: Any) -> Any:
        """Call something of the program's from inside an operation."""
        return self.tape.aside(self.function_for(callee), EVERY_ARGUMENT, *arguments, **keywords)

    def link(self, value: Any, bits: int = 1) -> Any:
        """Return the run's copy of a value from outside: a constant, until it is written to."""
        if type(value) in ATOMS:
            return value
        if type(value) is FunctionType and value in self.functions:
            return self.functions[value]
        if id(value) not in self.copier.made:
            parts = Parts()
            parts.walk(value, 0)
            self.copier(value)
            for part in parts.parts.values():
                self.tape.symbols.setdefault(
                    id(self.copy_of(part.value)), max(bits, parts.part_bits)
                )
        return self.copier.made[id(value)][1]

    def copy_of(self, value: Any) -> Any:
        made = self.copier.made.get(id(value), (value, value))[1]
        self._unwritten[id(made)] = made, value
        return made

    def exported(self, value: Any) -> Any:
        """Return a value as the caller should get it: a copy, in the real classes."""
        if self._is_flat(value):
            return value[:] if type(value) is list else value
        if (
            type(value) is tuple
            and id(value) not in self._unwritten
            and all(map(self._is_flat, value))
        ):
            return tuple(map(self.exported, value))
        copier = Copier(self._class_outside, self._original)
        copier.made = ChainMap({}, self._originals, {} if self.tape.written else self._unwritten)  # type: ignore[assignment]
        return copier(value)

    def _is_flat(self, value: Any) -> bool:
        kind = type(value)
        if kind is list or kind is tuple:
            return id(value) not in self._unwritten and ATOMS.issuperset(map(type, value))
        return kind in ATOMS or (isinstance(value, Enum) and not hasattr(kind, REAL))

    def _class_inside(self, kind: type) -> type | None:
        if kind in CONTAINERS or is_error_class(kind):
            return kind
        apart = issubclass(kind, Enum | random.Random | _CACHED) or kind in _TAPES
        return None if apart or not is_python_class(kind) else self.mirror(kind)

    def _class_outside(self, kind: type) -> type | None:
        real: type = getattr(kind, REAL, kind)
        copied = real is not kind or kind in CONTAINERS or is_record(kind) or is_error_class(kind)
        return real if copied and not issubclass(real, Enum | random.Random) else None

    def _replacement(self, value: Any) -> Any:
        """Return what stands in the run for a value that is not copied."""
        try:
            made = self._stand_in(value)
        except Unmeterable as refusal:
            made = Foreign(value, refusal.cause)
        self._originals[id(made)] = made, value
        return made

    def _stand_in(self, value: Any) -> Any:
        kind = type(value)
        if isinstance(value, type):
            return self.mirror(value) if is_python_class(value) else value
        if isinstance(value, Enum):
            return self.mirror(kind)(value._value_) if own_members(kind) else value
        if kind is FunctionType:
            return self._function(value)
        if kind is functools.partial:
            fixed = {name: self.link(each) for name, each in value.keywords.items()}
            return self.bound(
                self.link(value.func), tuple(map(self.link, value.args)), False, **fixed
            )
        if kind is _CACHED or kind is random.Random:
            return self._stateful(value)
        if kind in (MethodType, BuiltinFunctionType):
            return self._method_of(value)
        if is_numpy(value) and getattr(getattr(value, "dtype", None), "kind", "O") in "biufc":
            if hasattr(kind, "__len__") and kind.__name__ != "ndarray":
                raise Unmeterable(vocabulary.why_refused(value))
            return value
        if kind is object:
            return object()
        if kind in _GETTERS:
            maker, given = value.__reduce__()
            return self._lasting(self.link(maker), *map(self.link, given))
        if self.admitting and is_iterator(value):
            return self._lasting(self.link(read_once), self._taker(value))
        if kind in (slice, memoryview, type(...), type(NotImplemented)) or (
            callable(value) and (vocabulary.runs_as_it_is(value) or isinstance(value, _SLOTS))
        ):
            return value
        raise Unmeterable(vocabulary.why_refused(value))

    def _lasting(self, maker: Any, *arguments: Any) -> Any:
        """Make a closure or a generator of the library's, which lives as long as the run."""
        made = self.call(maker, *arguments)
        if (node := self.tape.weigh(made)[1]) is not None:
            node.count += 1
        return made

    def _function(self, source: FunctionType) -> Callable[..., Any]:
        if source in self.functions:
            return self.functions[source]
        if vocabulary.runs_as_it_is(source):
            return self.at_once(source)
        if replacement := library.stand_in(source):
            return self.function_for(self.link(replacement))
        if home_of(source) in UNSEEN:
            raise Unmeterable(vocabulary.why_refused(source))
        self.start(load(source))
        return self.functions[source]

    def _taker(self, items: Iterator[Any]) -> Callable[[object], Any]:
        """An item of an iterator cannot be read again, so it is charged while it is kept."""

        def take(site: object) -> Any:
            if (item := next(items, Given.END)) is not Given.END:
                self.tape.reads += 1
            return self.tape.hold(self.copier(item))

        return take

    def _method_of(self, method: Any) -> Any:
        owner, name = method.__self__, method.__name__
        if type(method) is BuiltinFunctionType and isinstance(owner, ModuleType | type | None):
            return method
        if isinstance(owner, type) and not hasattr(self.link(owner), REAL):
            if owner not in ATOMS and not is_generated(method):
                raise Unmeterable(vocabulary.why_refused(method))
            return self.at_once(method)
        if type(method) is MethodType and not (
            library.stand_in(type(owner)) or is_generated(method)
        ):
            return self.bound(self.link(method.__func__), (self.link(owner),), False)
        inside = self.link(owner)
        return lambda site, /, *arguments, **named: self.method(name, inside, *arguments, **named)

    def _stateful(self, value: Any) -> Any:
        """A cache is given afresh, and a tape of coins as it stands."""
        made: Any = object.__new__(self.mirror(type(value)))
        self.copier.made[id(value)] = value, made  # The cached function may name it.
        self.tape.symbols[id(made)] = 1
        if isinstance(value, random.Random):
            shared = value is random.random.__self__  # type: ignore[attr-defined]
            vars(made).update(coins=value if shared else copy.copy(value), seeded=None, drawn=0)
        else:
            function, cache = self.link(value.__wrapped__), self.link({})
            vars(made).update(value.cache_parameters(), function=function, cache=cache)
        return made

    def _original(self, value: Any) -> Any:
        kind = type(value)
        if kind is Lazy:
            if self.answering:
                raise Unmeterable("the result holds a generator; return what it gives")
            return map(self.exported, value.stream())
        if kind is FunctionType:  # Such as the factory of a defaultdict.
            return lambda *arguments, **named: self.exported(self.call(value, *arguments, **named))
        if isinstance(value, Enum):
            return getattr(kind, REAL, kind)(value._value_)
        if hasattr(kind, REAL):
            return value.coins
        if is_numpy(value):
            return value if value.ndim else value.item()
        return vars(value).get(REAL, value) if isinstance(value, type) else value

    def mirror(self, real: Any) -> Any:
        source = library.stand_in(real) or real
        if source in self._mirrors:
            return self._mirrors[source]
        if (is_enum(source) or is_record(source)) and not own_members(source):
            return self._mirrors.setdefault(source, source)
        if any(isinstance(vars(source).get(name), property) for name in NAMES):
            raise Unmeterable(f"{source.__qualname__} works out its own name; drop that property")
        if library.is_ours(source):
            module = sys.modules.get(source.__module__.rpartition(".")[2])
            real = getattr(module, source.__name__, source)
        else:
            self.tape.classes += 1
        made, names = self._blank_enum(source) if is_enum(source) else self._blank_class(source)
        self._mirrors[source] = made
        setattr(made, REAL, real)
        made.__qualname__, made.__module__ = real.__qualname__, real.__module__
        for name in names:
            member = vars(source).get(name, self)
            member = inspect.getattr_static(source, name) if member is self else member
            setattr(made, name, self._member(source, name, member))
        for name, member in getattr(source, "__members__", {}).items():
            own = {key: each for key, each in vars(member).items() if key[-1] != "_"}
            vars(made[name]).update({key: self.link(each) for key, each in own.items()})
        return made

    def _blank_class(self, source: Any) -> tuple[Any, Iterable[str]]:
        bases = (
            self.mirror(b) if is_python_class(b) else b
            for b in source.__bases__
            if b not in MARKERS
        )
        kept = [
            name
            for name, member in vars(source).items()
            if not isinstance(member, MemberDescriptorType | GetSetDescriptorType)
        ]
        return type(source.__name__, tuple(bases), {}), [x for x in kept if x not in _UNMIRRORED]

    def _blank_enum(self, source: Any) -> tuple[Any, Iterable[str]]:
        base = next(each for each in source.__mro__ if each.__module__ == "enum" and is_enum(each))
        mixed = None if issubclass(base, source._member_type_) else source._member_type_
        values = {name: member._value_ for name, member in source.__members__.items()}
        making = "__init__", "__new__", "__new_member__", "_new_member_", "_generate_next_value_"
        return base(source.__name__, values, type=mixed), set(own_members(source)) - set(making)

    def _member(self, source: type, name: str, member: Any) -> Any:
        if is_generated(member):
            made = name == "__init__" and hasattr(source, "__dataclass_fields__")
            return Hook(self, name, member, self.initialiser(source)) if made else member
        if isinstance(member, staticmethod | classmethod):
            return type(member)(Hook(self, name, member.__func__))
        if isinstance(member, property):
            parts: list[Any] = [member.fget, member.fset, member.fdel]
            parts = [part and Hook(self, name, part) for part in parts]
            return property(*parts)
        if isinstance(member, FunctionType):
            return Hook(self, name, member)
        described = type(member).__name__ == "_tuplegetter" or isinstance(member, _SLOTS)
        if (
            described
            or name == "_fields"
            or (name[:2] == "__" == name[-2:] and not callable(member))
        ):
            return member
        made = self.link(member)
        return staticmethod(made) if isinstance(made, FunctionType) else made
