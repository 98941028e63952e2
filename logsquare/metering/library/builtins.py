"""The built-in functions that loop, or that call the program's own code."""

from __future__ import annotations

from types import GeneratorType
from typing import Any

from logsquare.metering.library.primitives import (
    Given,
    add_up,
    added_up,
    arrange,
    become,
    has_own,
    makes_its_iterator,
    of_nothing,
    reversible,
)


def any_(items: Any) -> bool:
    return any(item for item in items)


def all_(items: Any) -> bool:
    return all(item for item in items)


def sum_(items: Any, start: Any = 0) -> Any:
    for item in items:
        start = add_up(start, item)
    return added_up(start)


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
        of_nothing(largest)
    return default if empty else best


def list_(items: Any = ()) -> list[Any]:
    return [item for item in items]


def set_(items: Any = ()) -> set[Any]:
    return {item for item in items}


def dict_(items: Any = (), /, **named: Any) -> dict[Any, Any]:
    made: dict[Any, Any] = {}
    made.update(items)
    made.update(named)
    return made


def tuple_(items: Any = ()) -> Any:
    return items if type(items) is tuple else become(tuple, [item for item in items])


def frozenset_(items: Any = ()) -> Any:
    return become(frozenset, {item for item in items})  # type: ignore[arg-type]


def sorted_(items: Any, *, key: Any = None, reverse: bool = False) -> list[Any]:
    copy = [item for item in items]
    list_sort(copy, key=key, reverse=reverse)
    return copy


def list_sort(items: list[Any], *, key: Any = None, reverse: bool = False) -> None:
    arrange(items, items if key is None else [key(item) for item in items], reverse)


def iter_(items: Any, sentinel: Any = Given.NOTHING) -> Any:
    if sentinel is not Given.NOTHING:
        return until(items, sentinel)
    if isinstance(items, GeneratorType):
        return items
    return items.__iter__() if makes_its_iterator(items) else (item for item in items)


def until(function: Any, sentinel: Any) -> Any:
    try:
        while (item := function()) is not sentinel and item != sentinel:
            yield item
    except StopIteration:
        return


def read_once(take: Any) -> Any:
    """An iterator among the inputs. Its place is charged, since a program could count with it."""
    place = 0
    while (item := take()) is not Given.END:
        place += 1
        yield item


def next_(items: Any, default: Any = Given.NOTHING) -> Any:
    if isinstance(items, GeneratorType):
        for item in items:
            return item
    elif not has_own(items, "__next__"):
        raise TypeError(f"{type(items).__name__!r} object is not an iterator")
    else:
        try:
            return items.__next__()
        except StopIteration:
            if default is Given.NOTHING:
                raise
    if default is Given.NOTHING:
        raise StopIteration
    return default


def reversed_(items: Any) -> Any:
    if has_own(items, "__reversed__"):
        return items.__reversed__()
    items = reversible(items)
    return backward(items, len(items))


def backward(items: Any, position: int) -> Any:
    while 0 < position <= len(items):
        position -= 1
        yield items[position]


def enumerate_(iterable: Any, start: int = 0) -> Any:
    count = start - 1
    for item in iterable:
        count += 1
        yield count, item


def zip_(*columns: Any, strict: bool = False) -> Any:
    if len(columns) == 2 and not strict:  # The usual case, without a list for each row.
        others = iter_(columns[1])
        for item in columns[0]:
            if (other := next_(others, Given.END)) is Given.END:
                return
            yield item, other
        return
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
    try:
        if others:
            for row in zip_(first, *others):
                yield function(*row)
        else:
            for item in first:
                yield function(item)
    except StopIteration:
        return


def filter_(function: Any, items: Any) -> Any:
    try:
        for item in items:
            if item if function is None else function(item):
                yield item
    except StopIteration:
        return
