"""The containers of `collections`. A result is handed back as the real class."""

from __future__ import annotations

import collections
from itertools import repeat
from typing import Any

from logsquare.metering.library.primitives import become, ordered_text


def deque(iterable: Any = (), maxlen: int | None = None) -> Any:
    items = become(collections.deque, [], maxlen)
    for item in iterable:
        items.append(item)
    return items


class defaultdict(dict[Any, Any]):
    def __init__(self, factory: Any = None, /, *items: Any, **named: Any) -> None:
        self.default_factory = factory
        self.update(*items, **named)

    def __missing__(self, key: Any) -> Any:
        if self.default_factory is None:
            raise KeyError(key)
        value = self[key] = self.default_factory()
        return value

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.default_factory!r}, {dict.__repr__(self)})"

    def __or__(self, other: Any) -> Any:
        return type(self)(self.default_factory, dict.__or__(self, other))

    def copy(self) -> Any:
        return type(self)(self.default_factory, self)


class OrderedDict(dict[Any, Any]):
    def __eq__(self, other: Any) -> bool:
        ordered = isinstance(other, collections.OrderedDict)
        return dict.__eq__(self, other) and (not ordered or list(self) == list(other))

    def __ne__(self, other: Any) -> bool:
        return not self == other

    def __repr__(self) -> str:
        return ordered_text(self)

    def __or__(self, other: Any) -> Any:
        return type(self)(dict.__or__(self, other))

    def copy(self) -> Any:
        return type(self)(self)

    def popitem(self, last: bool = True) -> Any:
        if last or not self:
            return dict.popitem(self)
        key = next(iter(self))
        return key, dict.pop(self, key)

    def move_to_end(self, key: Any, last: bool = True) -> None:
        dict.__setitem__(self, key, dict.pop(self, key))
        for other in () if last else list(self)[:-1]:
            dict.__setitem__(self, other, dict.pop(self, other))


class Counter(dict[Any, Any]):
    def __init__(self, items: Any = None, /, **named: Any) -> None:
        self.update(items, **named)

    def __missing__(self, key: Any) -> int:
        return 0

    def __delitem__(self, key: Any) -> None:
        dict.pop(self, key, None)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({dict(self.most_common()) or ''})"

    def update(self, items: Any = None, /, **named: Any) -> None:
        tally(self, items, 1)
        tally(self, named, 1)

    def subtract(self, items: Any = None, /, **named: Any) -> None:
        tally(self, items, -1)
        tally(self, named, -1)

    def copy(self) -> Any:
        return type(self)(self)

    def total(self) -> Any:
        return sum(self.values())

    def elements(self) -> Any:
        return (item for key, times in self.items() for item in repeat(key, times))

    def most_common(self, n: int | None = None) -> list[Any]:
        pairs = sorted(self.items(), key=lambda pair: pair[1], reverse=True)
        return pairs if n is None else pairs[: max(n, 0)]

    def __eq__(self, other: Any) -> Any:
        if not isinstance(other, collections.Counter):
            return NotImplemented
        return all(self[key] == other[key] for keys in (self, other) for key in keys)

    def __ne__(self, other: Any) -> Any:
        return not self == other if isinstance(other, collections.Counter) else NotImplemented

    def __le__(self, other: Any) -> Any:
        if not isinstance(other, collections.Counter):
            return NotImplemented
        return all(self[key] <= other[key] for keys in (self, other) for key in keys)

    def __lt__(self, other: Any) -> Any:
        return self <= other and self != other

    def __add__(self, other: Any) -> Any:
        return combined(collections.Counter(), self, other, lambda a, b: a + b)

    def __sub__(self, other: Any) -> Any:
        return combined(collections.Counter(), self, other, lambda a, b: a - b)

    def __or__(self, other: Any) -> Any:
        return combined(collections.Counter(), self, other, max)

    def __and__(self, other: Any) -> Any:
        return combined(collections.Counter(), self, other, min)

    def __iadd__(self, other: Any) -> Any:
        return combined(self, self, collections.Counter(other), lambda a, b: a + b)

    def __isub__(self, other: Any) -> Any:
        return combined(self, self, collections.Counter(other), lambda a, b: a - b)

    def __ior__(self, other: Any) -> Any:
        return combined(self, self, collections.Counter(other), max)

    def __iand__(self, other: Any) -> Any:
        return combined(self, self, collections.Counter(other), min)

    def __pos__(self) -> Any:
        return self + collections.Counter()

    def __neg__(self) -> Any:
        return collections.Counter() - self  # type: ignore[operator]


def tally(counter: Any, items: Any, sign: int) -> None:
    weighted = isinstance(items, dict)
    for key in () if items is None else items:
        counter[key] = counter.get(key, 0) + (sign * items[key] if weighted else sign)


def combined(result: Any, first: Any, second: Any, operation: Any) -> Any:
    """Put the counts that come out positive in `result`."""
    if not isinstance(second, collections.Counter):
        return NotImplemented
    for key in [*first, *(key for key in second if key not in first)]:
        if (times := operation(first[key], second[key])) > 0:
            result[key] = times
        else:
            del result[key]
    return result
