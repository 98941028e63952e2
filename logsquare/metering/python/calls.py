"""Whatever a program may call, as a function that takes the site of the call first."""

from __future__ import annotations

import sys
from collections.abc import Callable
from types import (
    BuiltinFunctionType,
    FunctionType,
    MethodDescriptorType,
    WrapperDescriptorType,
)
from typing import Any

from logsquare.errors import Unmeterable
from logsquare.metering import library
from logsquare.metering.front import vocabulary
from logsquare.metering.front.vocabulary import GLANCING, SPECIAL
from logsquare.metering.python.attributes import Attributes
from logsquare.metering.python.frames import Lazy, Site
from logsquare.metering.python.guests import REAL, Foreign, Hook
from logsquare.metering.python.heap import Entry
from logsquare.metering.python.worktape import Worktape
from logsquare.metering.values import ATOMS, CONTAINERS, base_of, is_enum, is_record

FRAMES_A_CALL = 5
"""About the most frames of Python that one call of the program takes."""


class Calls(Attributes):
    def __init__(self, tape: Worktape) -> None:
        super().__init__(tape)
        self._callees: dict[Any, Callable[..., Any]] = {}

    def function_for(self, value: Any) -> Callable[..., Any]:
        kind: Any = type(value)
        if kind is FunctionType:
            return value  # type: ignore[no-any-return]
        if kind is Foreign:
            value.refuse()
        if not callable(value):
            raise TypeError(f"{self.type_of(value).__name__!r} object is not callable")
        if hasattr(kind, REAL):
            return self.bound(kind.__call__.function, (value,), True)
        if value not in self._callees:
            self._callees[value] = self._new_callee(value)
        return self._callees[value]

    def _new_callee(self, value: Any) -> Callable[..., Any]:
        if isinstance(value, type) and hasattr(value, REAL) and not is_enum(value):
            return self._constructor(value)
        if replacement := library.stand_in(value):
            return self.function_for(self.link(replacement))
        if vocabulary.runs_as_it_is(value) or is_record(value) or is_enum(value):
            return self.at_once(value)
        if isinstance(value, MethodDescriptorType | WrapperDescriptorType):
            base, name = value.__objclass__, value.__name__
            return lambda site, /, *given, **named: self.built_in(base, name, *given, **named)
        if isinstance(value, BuiltinFunctionType):  # Such as `dict.fromkeys` or `str.maketrans`.
            home = value.__self__ if isinstance(value.__self__, type) else None
            static = value.__name__ in ("__new__", "maketrans")
            if static or home in ATOMS | CONTAINERS or hasattr(home, REAL):
                return self.at_once(value)
        raise Unmeterable(vocabulary.why_refused(value))

    def at_once(self, function: Any) -> Callable[..., Any]:
        return lambda site, /, *arguments, **named: self.apply(function, *arguments, **named)

    def bound(
        self, function: Any, first: tuple[Any, ...], paid: bool, /, **fixed: Any
    ) -> Callable[..., Any]:
        """Supply the first arguments, for which the callee pays if they are `paid`."""

        def call(site: Site, /, *given: Any, **named: Any) -> Any:
            callee, site = self.function_for(function), site.after(len(first), paid)
            if named or fixed or len(first) != 1 or len(given) > 2:
                return callee(site, *first, *given, **fixed | named)
            # Python makes these calls without its C stack, so a method may recurse as deeply.
            if len(given) == 2:
                return callee(site, first[0], given[0], given[1])
            return callee(site, first[0], given[0]) if given else callee(site, first[0])

        return call

    def _constructor(self, kind: Any) -> Callable[..., Any]:
        new, base, tape = kind.__new__, base_of(kind), self.tape

        def construct(site: Site, /, *arguments: Any, **keywords: Any) -> Any:
            if isinstance(new, Hook):
                made = self.call(new.function, kind, *arguments, **keywords)
            elif base in (tuple, frozenset, BaseException):
                made = self.apply(new, kind, *arguments, **keywords)
            else:
                made = new(kind)
            node = tape.weigh(made)[1]
            if isinstance(made, kind) and node is not None:
                node.count += 1  # It must outlast its `__init__`.
                try:
                    own = kind.__init__
                    initialise = own.function if type(own) is Hook else self.function_for(own)
                    initialise(site.after(1, True), made, *arguments, **keywords)
                finally:
                    tape.loose.append(node)
            return made

        return construct

    def lazy(self, body: Callable[..., Any]) -> Callable[..., Lazy]:
        def start(*arguments: Any, **keywords: Any) -> Any:
            return self.tape.hold(Lazy(body(*arguments, **keywords)))

        start.__name__ = body.__name__
        return start

    def defaults(self, frame: Any, *values: Any) -> Entry:
        """Return what a closure holds: its default values, and the call that made it."""
        entry = self.tape.writable(list(values))
        if frame is not None:
            self.tape.refer(entry, frame)
        return entry

    def apply(self, function: Any, /, *arguments: Any, **keywords: Any) -> Any:
        """Call a function that only looks at its arguments, or that the meter does itself."""
        if function in SPECIAL:
            return getattr(self, SPECIAL[function])(*arguments, **keywords)
        if function in GLANCING or function is min or function is max:
            return self.tape.hold(function(*arguments, **keywords))
        if function is pow and len(arguments) == 2:
            return self.tape.hold(self.power(*arguments))
        if is_record(function):
            for name in function._fields[len(arguments) :]:
                if name not in keywords and name in function._field_defaults:
                    keywords[name] = self.link(
                        getattr(function, REAL, function)._field_defaults[name]
                    )
            return self.tape.hold(function(*arguments, **keywords))
        return self.made(function(*arguments, **keywords), *arguments)

    def is_a(self, value: Any, kinds: Any) -> bool:
        """`isinstance`, for classes that are the real ones."""
        kind = self.type_of(value)
        return issubclass(getattr(kind, REAL, kind), kinds)

    def is_instance(self, value: Any, kinds: Any) -> bool:
        return self.is_a(value, _real(kinds)) or isinstance(value, kinds)

    def is_subclass(self, kind: Any, kinds: Any) -> bool:
        return issubclass(_real(kind), _real(kinds))

    def get_named(self, owner: Any, name: str, *default: Any) -> Any:
        try:
            return self.field(owner, name)
        except AttributeError:
            if not default:
                raise
            return default[0]

    def set_named(self, owner: Any, name: str, value: Any) -> None:
        if id(name) not in self.tape.symbols and not hasattr(owner, name):
            self.rebind((id(self), name), name)  # A name that was worked out holds bits too.
        self.assign(name, owner, value)

    def delete_named(self, owner: Any, name: str) -> None:
        self.unassign(name, owner)

    def write_out(self, *values: Any, file: Any = None, **options: Any) -> None:
        stream = getattr(file, "value", file)
        if stream not in (None, sys.stdout, sys.stderr):
            raise Unmeterable("print is metered only to standard output or error")
        self.reader.look_through(values)
        print(*values, file=stream, **options)

    def allow_depth(self, limit: int) -> None:
        sys.setrecursionlimit(max(sys.getrecursionlimit(), min(FRAMES_A_CALL * limit, 1 << 30)))


def _real(kinds: Any) -> Any:
    return tuple(map(_real, kinds)) if isinstance(kinds, tuple) else getattr(kinds, REAL, kinds)
