"""Walking an object graph and weighing it.

The walk is ours and the weights are Pympler's. `asizeof` walks by itself, but passes over
closures, caches and suspended generators, and fails on NumPy memory maps.

Each walk gives two figures. `bytes` is what the objects occupy. `used` leaves out what makes
that jump about: a container's spare capacity, and the boxes around values that fit a word.
"""

from __future__ import annotations

import array
import gc
import io
import sys
import types
from collections import deque
from collections.abc import Callable, Container, Iterable
from typing import Any, NamedTuple

from pympler import muppy

HEADER = 64
WORD = 8

Gauge = Callable[[Any], int]

_OPAQUE = (types.ModuleType, type, types.CodeType, types.FrameType, type(None), bool)
_C_METHODS = (types.MethodDescriptorType, types.WrapperDescriptorType)


class Weight(NamedTuple):
    bytes: int = 0
    used: int = 0
    objects: int = 0


def _nothing(value: object) -> int:
    return 0


def _integer(value: int) -> int:
    bits = int.bit_length(value)
    return HEADER + (bits >> 3) if bits > 64 else 0


def _text(value: str | bytes) -> int:
    return HEADER + len(value) if len(value) > WORD else 0


def _string_buffer(value: io.StringIO) -> int:
    """A StringIO does not report its buffer, so its end is found and its position put back."""
    if value.closed:
        return HEADER
    position, end = io.StringIO.tell(value), io.StringIO.seek(value, 0, io.SEEK_END)
    io.StringIO.seek(value, position)
    return HEADER + end


def _sized_by_c(kind: type) -> bool:
    """A `__sizeof__` written in Python may be slow, and counts what the walk will reach anyway.

    It is not even looked up in the usual way, for at that a mock makes another, without end.
    """
    found = (vars(base).get("__sizeof__") for base in kind.__mro__)
    return isinstance(next(filter(None, found)), _C_METHODS)


class Gauges(dict[type, Gauge]):
    """For each type, how to find the bytes that one object of it uses, apart from its contents."""

    def __missing__(self, kind: type) -> Gauge:
        self[kind] = self._choose(kind)
        return self[kind]

    @staticmethod
    def _choose(kind: type) -> Gauge:
        if issubclass(kind, (*_OPAQUE, float)):
            return _nothing
        if issubclass(kind, int):
            return _integer
        if kind in (str, bytes):
            return _text
        if issubclass(kind, io.StringIO):
            return _string_buffer
        if issubclass(kind, array.array):
            return lambda value: HEADER + value.itemsize * len(value)
        bases: dict[Any, int] = dict.fromkeys((list, tuple, set, frozenset, deque), WORD)
        for base, each in (bases | {dict: 2 * WORD, bytearray: 1}).items():
            if issubclass(kind, base):
                length = vars(base)["__len__"]
                return lambda value: HEADER + each * length(value)
        return sys.getsizeof if _sized_by_c(kind) else object.__sizeof__


def weigh(
    start: Iterable[object],
    gauges: Gauges,
    seen: dict[int, object],
    foreign: Container[int],
    own: Container[int] = (),
) -> Weight:
    """Weigh all that `start` leads to, and add it to `seen`.

    The walk does not enter what is already seen, nor what is `foreign` unless it is also `own`.
    """
    size = used = objects = 0
    level = list(start)
    while level:
        objects += len(level)
        fresh = {
            key: value
            for value in level
            if (key := id(value)) not in seen and (key not in foreign or key in own)
        }
        seen.update(fresh)
        by_type: dict[type, list[Any]] = {}
        for value in fresh.values():
            by_type.setdefault(type(value), []).append(value)
        level = []
        for kind, group in by_type.items():
            if not issubclass(kind, _OPAQUE):
                in_use = sum(map(gauges[kind], group))
                trusted = _sized_by_c(kind) and kind is not io.StringIO
                size += muppy.get_size(group) if trusted else in_use
                used += in_use
                level += _referents(kind, group)
    return Weight(size, used, objects)


def _referents(kind: type, group: list[Any]) -> list[object]:
    if kind is types.FunctionType:  # Its globals are watched by name, when its code runs.
        parts = ((f.__closure__, f.__defaults__, f.__kwdefaults__, f.__dict__) for f in group)
        return [part for each in parts for part in each if part]
    if kind is types.TracebackType:  # It keeps the variables of a call that has ended.
        frames = [each.tb_frame for each in group]
        return gc.get_referents(*group) + [
            value
            for frame in frames
            for value in gc.get_referents(frame)
            if value is not frame.f_trace and value is not frame.f_globals
        ]
    found = gc.get_referents(*group)
    if issubclass(kind, dict):  # The collector passes over keys that are all strings.
        found += [key for mapping in group for key in list(dict.keys(mapping)) if type(key) is str]
    numpy = sys.modules.get("numpy")
    if numpy is not None and issubclass(kind, numpy.ndarray):
        for value in group:
            found.append(value.base)
            if value.dtype == object:
                found += numpy.ndarray.view(value, numpy.ndarray).ravel().tolist()
    return found
