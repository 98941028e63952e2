"""The two things that stand between a running program and the code or the objects outside it."""

from __future__ import annotations

from collections.abc import Callable
from types import MethodType
from typing import Any, NoReturn, Protocol

from logsquare.errors import Unmeterable

REAL = "_logsquare_real"
"""The attribute by which a run's mirror of a class names that class."""


class Host(Protocol):
    running: bool

    def function_for(self, value: Any) -> Callable[..., Any]: ...
    def link(self, value: Any) -> Any: ...
    def call(self, callee: Any, /, *arguments: Any, **keywords: Any) -> Any: ...
    def kept(self, items: Any) -> Any: ...


class Hook:
    """A method of a mirrored class. Through it Python's own operators run metered code."""

    __slots__ = ("_function", "_host", "_name", "_source")

    def __init__(self, host: Host, name: str, source: Any, function: Any = None) -> None:
        self._host, self._name, self._source, self._function = host, name, source, function

    @property
    def function(self) -> Callable[..., Any]:
        """The method as a function of the program, which is loaded when it is first wanted."""
        if self._function is None:
            self._function = self._host.function_for(self._host.link(self._source))
        return self._function  # type: ignore[no-any-return]

    def directly(self, owner: Any) -> Any:
        return self._host.call(self.function, owner)

    def __call__(self, /, *arguments: Any, **keywords: Any) -> Any:
        if not self._host.running:  # The inputs are being copied, and their keys hashed.
            return self._source(*arguments, **keywords)
        result = self._host.call(self.function, *arguments, **keywords)
        return self._host.kept(result) if self._name == "__iter__" else result

    def __get__(self, owner: Any, kind: Any = None) -> Any:
        return self if owner is None else MethodType(self, owner)


class Foreign:
    """What the meter cannot see into. It may be handed about, and any use of it is refused."""

    __slots__ = ("cause", "value")

    def __init__(self, value: Any, cause: str) -> None:
        self.value, self.cause = value, cause

    def refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise Unmeterable(self.cause)


_BINARY = "add sub mul matmul truediv floordiv mod divmod pow lshift rshift and or xor"
_OTHERS = (
    "bool len iter reversed contains getitem call next eq ne lt le gt ge hash repr str format "
    "bytes int float index abs neg pos invert round floor ceil trunc fspath reduce_ex"
)
for _name in *_OTHERS.split(), *(side + sign for sign in _BINARY.split() for side in ("", "r")):
    setattr(Foreign, f"__{_name}__", Foreign.refuse)
