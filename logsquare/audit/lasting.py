"""State that outlives a call: the input, closures, globals, and module and class attributes.

Only growth is charged. Each root is weighed when it is first met, before the code that names
it has run, and that weight is subtracted from then on.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType
from typing import Any

from attrs import frozen

from logsquare.audit.sizes import Gauges, Weight, weigh

_LIGHT_OBJECTS = 1000
_CONSTANTS = (type(None), bool, int, float, str, bytes)


@frozen
class _Root:
    label: str
    namespace: Mapping[str, object]
    name: str
    own: frozenset[int]
    before: Weight
    fixed: object


class Lasting:
    """`old` maps the id of each object that was there before the run to the object."""

    def __init__(self, gauges: Gauges) -> None:
        self.old: dict[int, object] = {id(number): number for number in range(-5, 257)}
        self._gauges = gauges
        self._roots: dict[tuple[int, str], _Root] = {}

    @property
    def roots(self) -> int:
        return len(self._roots)

    def watch(self, label: str, value: object) -> None:
        holder = {"": value}
        self._watch(label, id(holder), holder, "")

    def ignore(self, value: object) -> None:
        weigh([value], self._gauges, self.old, ())

    def watch_names(self, code: CodeType, globals: dict[str, Any], receiver: object) -> None:
        """Watch each global that `code` names, and its attributes that `code` names too."""
        owners = [receiver]
        for name in code.co_names:
            self._watch(name, id(globals), globals, name)
            owners.append(globals.get(name))
        visited: set[int] = set()
        while owners:
            for space in _namespaces(owners.pop()):
                if id(space) not in visited:
                    visited.add(id(space))
                    attributes = vars(space)
                    for name in code.co_names:
                        self._watch(f"{space.__name__}.{name}", id(space), attributes, name)
                        if issubclass(type(attributes.get(name)), ModuleType | type):
                            owners.append(attributes[name])

    def growth(
        self, seen: dict[int, object], thorough: bool, grown: int
    ) -> Iterator[tuple[str, Weight]]:
        """Yield what each root has gained.

        A large root is weighed only when `thorough`, or when it owns the object with id `grown`.
        """
        for root in self._roots.values():
            due = thorough or root.before.objects <= _LIGHT_OBJECTS or grown in root.own
            if due and root.name in root.namespace:
                value = root.namespace[root.name]
                if value is root.fixed and not (type(value) is FunctionType and vars(value)):
                    continue
                if id(value) in root.own or id(value) not in self.old:
                    now = weigh([value], self._gauges, seen, self.old, root.own)
                    gain = (
                        max(now.bytes - root.before.bytes, 0),
                        max(now.used - root.before.used, 0),
                    )
                    yield root.label, Weight(*gain, now.objects)

    def _watch(self, label: str, owner: int, namespace: Mapping[str, object], name: str) -> None:
        if (owner, name) not in self._roots:
            own: dict[int, object] = {}
            value = namespace.get(name)
            before = weigh([value], self._gauges, own, self.old)
            self.old.update(own)
            fixed = value if _cannot_grow(value) else None
            self._roots[owner, name] = _Root(label, namespace, name, frozenset(own), before, fixed)


def _cannot_grow(value: Any) -> bool:
    """Most globals are constants, modules and plain functions, and need not be weighed again."""
    kind = type(value)
    if kind is FunctionType:
        defaults = *(value.__defaults__ or ()), *(value.__kwdefaults__ or {}).values()
        return not value.__closure__ and all(type(each) in _CONSTANTS for each in defaults)
    if kind is BuiltinFunctionType:
        return isinstance(value.__self__, ModuleType)
    return kind in _CONSTANTS or issubclass(kind, ModuleType | type)


def _namespaces(owner: Any) -> list[Any]:
    """Return the module, or the classes written in Python, in which attributes are looked up."""
    if issubclass(type(owner), ModuleType):
        return [owner]
    kind = owner if issubclass(type(owner), type) else type(owner)
    return [base for base in kind.__mro__ if base.__flags__ & (1 << 9)]
