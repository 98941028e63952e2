"""The built-in functions that loop, written out, so that they are metered like any other code.

Each stands in for the built-in of the same name without the underscore.
"""

from __future__ import annotations

from collections import deque
from enum import Enum
from types import GeneratorType
from typing import Any


class Given(Enum):
    NOTHING = 0
    END = 1


def become(kind: Any, items: list[Any], *options: Any) -> Any:
    """Turn a list into another container, which takes over its items and their cost."""
    result = kind(items, *options)
    items.clear()
    return result


def arrange(items: list[Any], keys: list[Any], reverse: bool) -> None:
    """Sort a list in place, by the keys in another."""
    order = sorted(range(len(items)), key=keys.__getitem__, reverse=reverse)
    items[:] = [items[k] for k in order]


def any_(items: Any) -> bool:
    return any(item for item in items)


def all_(items: Any) -> bool:
    return all(item for item in items)


def sum_(items: Any, start: Any = 0) -> Any:
    for item in items:
        start = start + item
    return start


def min_(*items: Any, key: Any = None, default: Any = Given.NOTHING) -> Any:
    return extreme(items[0] if len(items) == 1 else items, key, default, False)


def max_(*items: Any, key: Any = None, default: Any = Given.NOTHING) -> Any:
    return extreme(items[0] if len(items) == 1 else items, key, default, True)


def extreme(items: Any, key: Any, default: Any, largest: bool) -> Any:
    best = record = None
    empty = True
    for item in items:
        if key is None:
            if empty or (item > best if largest else item < best):
                best = item
        else:
            score = key(item)
            if empty or (score > record if largest else score < record):
                best, record = item, score
        empty = False
    if empty and default is Given.NOTHING:
        raise ValueError("min() or max() of an empty sequence")
    return default if empty else best


def list_(items: Any = ()) -> list[Any]:
    return [item for item in items]


def set_(items: Any = ()) -> set[Any]:
    return {item for item in items}


def dict_(items: Any = ()) -> dict[Any, Any]:
    return items.copy() if isinstance(items, dict) else {key: value for key, value in items}


def tuple_(items: Any = ()) -> Any:
    return items if isinstance(items, tuple) else become(tuple, [item for item in items])


def frozenset_(items: Any = ()) -> Any:
    return become(frozenset, {item for item in items})  # type: ignore[arg-type]


def deque_(iterable: Any = (), maxlen: int | None = None) -> Any:
    items = become(deque, [], maxlen)
    for item in iterable:
        items.append(item)
    return items


def sorted_(items: Any, *, key: Any = None, reverse: bool = False) -> list[Any]:
    copy = [item for item in items]
    sort(copy, key=key, reverse=reverse)
    return copy


def sort(items: list[Any], *, key: Any = None, reverse: bool = False) -> None:
    arrange(items, items if key is None else [key(item) for item in items], reverse)


def stored(items: Any) -> Any:
    """Write out a generator, for an operation that takes all its items at once."""
    return [item for item in items] if isinstance(items, GeneratorType) else items


def contains(item: Any, items: Any) -> bool:
    return any(each == item for each in items)


def iter_(items: Any) -> Any:
    return items if isinstance(items, GeneratorType) else (item for item in items)


def next_(items: Any, default: Any = Given.NOTHING) -> Any:
    if not isinstance(items, GeneratorType):
        raise TypeError("next() needs an iterator")
    for item in items:
        return item
    if default is Given.NOTHING:
        raise StopIteration
    return default


def reversed_(items: Any) -> Any:
    if isinstance(items, dict):
        items = [key for key in items]
    for position in range(len(items) - 1, -1, -1):
        yield items[position]


def enumerate_(iterable: Any, start: int = 0) -> Any:
    count = start - 1
    for item in iterable:
        count += 1
        yield count, item


def zip_(*columns: Any, strict: bool = False) -> Any:
    heads = [iter_(column) for column in columns]
    while heads:
        row: list[Any] = []
        for head in heads:
            item = next_(head, Given.END)
            if item is Given.END:
                if strict and (row or any(next_(h, Given.END) is not Given.END for h in heads)):
                    raise ValueError("zip() arguments have different lengths")
                return
            row.append(item)
        yield become(tuple, row)


def map_(function: Any, first: Any, *others: Any) -> Any:
    if others:
        for row in zip_(first, *others):
            yield function(*row)
    else:
        for item in first:
            yield function(item)


def filter_(function: Any, items: Any) -> Any:
    for item in items:
        if item if function is None else function(item):
            yield item
