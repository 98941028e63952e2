"""What a vertex is, how it is named in a file, and the order of vertices."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable

Vertex = Hashable

_INTEGER = re.compile(r"[+-]?[0-9]{1,4000}")


def vertex_named(name: str) -> Vertex:
    """Return the vertex that a name in a file stands for: `7` is a number, `07` and `x` are not."""
    return int(name) if _INTEGER.fullmatch(name) and str(int(name)) == name else name


def in_order(vertices: Iterable[Vertex]) -> tuple[Vertex, ...]:
    """Sort vertices as numbers if every name is an integer, and otherwise as strings."""
    names = list(vertices)
    if all(_INTEGER.fullmatch(str(name)) for name in names):
        return tuple(sorted(names, key=lambda name: (int(str(name)), repr(name))))
    return tuple(sorted(names, key=lambda name: (str(name), repr(name))))
