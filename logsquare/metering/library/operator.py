"""The operators that read an input, change a container, or make a function."""

from __future__ import annotations

from typing import Any


def getitem(container: Any, key: Any) -> Any:
    return container[key]


def setitem(container: Any, key: Any, value: Any) -> None:
    container[key] = value


def delitem(container: Any, key: Any) -> None:
    del container[key]


def contains(container: Any, item: Any) -> bool:
    return item in container


def iadd(old: Any, change: Any) -> Any:
    old += change
    return old


def ior(old: Any, change: Any) -> Any:
    old |= change
    return old


def itemgetter(key: Any, *more: Any) -> Any:
    return lambda value: tuple(value[each] for each in (key, *more)) if more else value[key]


def attrgetter(path: str, *more: str) -> Any:
    def follow(value: Any, names: str) -> Any:
        for name in names.split("."):
            value = getattr(value, name)
        return value

    return lambda x: tuple(follow(x, each) for each in (path, *more)) if more else follow(x, path)


def methodcaller(name: str, /, *arguments: Any, **keywords: Any) -> Any:
    return lambda value: getattr(value, name)(*arguments, **keywords)
