"""Functions of functions. A cache starts each run empty, and is charged by its contents."""

from __future__ import annotations

from typing import Any

from logsquare.metering.library.primitives import Given


def reduce(function: Any, iterable: Any, initial: Any = Given.NOTHING) -> Any:
    for item in iterable:
        initial = item if initial is Given.NOTHING else function(initial, item)
    if initial is Given.NOTHING:
        raise TypeError("reduce() of empty iterable with no initial value")
    return initial


def partial(function: Any, /, *first: Any, **fixed: Any) -> Any:
    return lambda *others, **named: function(*first, *others, **fixed | named)


def wraps(wrapped: Any) -> Any:
    return lambda wrapper: wrapper


def cache(function: Any) -> Any:
    return _lru_cache_wrapper(function, None, False)


def lru_cache(maxsize: Any = 128, typed: bool = False) -> Any:
    if callable(maxsize):
        return _lru_cache_wrapper(maxsize, 128, typed)
    return lambda function: _lru_cache_wrapper(function, maxsize, typed)


class _lru_cache_wrapper:
    def __init__(self, function: Any, maxsize: int | None, typed: bool) -> None:
        self.function, self.maxsize, self.typed = function, maxsize, typed
        self.cache: dict[Any, Any] = {}

    def __call__(self, /, *arguments: Any, **named: Any) -> Any:
        key = (Given.END, arguments, *named.items()) if named else arguments
        if self.typed:
            key = key, *map(type, arguments), *map(type, named.values())
        if key not in self.cache:
            self.cache[key] = self.function(*arguments, **named)
        if self.maxsize is None:
            return self.cache[key]
        result = self.cache[key] = self.cache.pop(key)  # The latest used comes last.
        if len(self.cache) > self.maxsize:
            del self.cache[next(iter(self.cache))]
        return result

    def __get__(self, owner: Any, kind: Any = None) -> Any:
        return self if owner is None else partial(self, owner)

    def cache_clear(self) -> None:
        self.cache.clear()


class cached_property:
    func: Any
    attrname: str

    def __get__(self, owner: Any, kind: Any = None) -> Any:
        object.__setattr__(owner, self.attrname, self.func(owner))
        return getattr(owner, self.attrname)


def cmp_to_key(mycmp: Any) -> Any:
    return lambda obj: Compared(mycmp, obj)


class Compared:
    def __init__(self, compare: Any, obj: Any) -> None:
        self.compare, self.obj = compare, obj

    def __lt__(self, other: Any) -> Any:
        return self.compare(self.obj, other.obj) < 0

    def __gt__(self, other: Any) -> Any:
        return self.compare(self.obj, other.obj) > 0

    def __le__(self, other: Any) -> Any:
        return self.compare(self.obj, other.obj) <= 0

    def __eq__(self, other: Any) -> Any:
        return self.compare(self.obj, other.obj) == 0
