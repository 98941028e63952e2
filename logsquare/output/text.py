"""Sets, paths and figures in words, for the terminal and the notebook alike."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal

Rows = list[list[str]]

_UNSAFE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def log_squared(n: int) -> float:
    """Return log² n, and 0 for n below 2."""
    return math.log2(n) ** 2 if n > 1 else 0.0


def printable(text: str) -> str:
    """Escape what a terminal would obey: control characters, and changes of direction."""
    return _UNSAFE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def show_path(path: Iterable[int]) -> str:
    """Write a path descriptor as `3.1.2`, or `root`."""
    return ".".join(map(str, path)) or "root"


def show_set(vertices: Iterable[object]) -> str:
    """Write a set for a message."""
    return "{" + printable(", ".join(map(str, vertices))).replace("\n", "\\n") + "}"


def count(value: float) -> str:
    """Write a count in full, or in powers of ten once its digits stop meaning much."""
    return f"{round(value):,}" if value < 10**12 else f"{Decimal(value):.2e}"


def against_bound(bits: int, n: int) -> str:
    bound = log_squared(n)
    ratio = f" = {bits / bound:.2f} × log² n" if bound else ""
    return f"{bits:,} bits{ratio}  (n = {n:,}, log² n = {bound:.1f})"


def breakdown_rows(by_level: Mapping[int, int], by_register: Mapping[str, int]) -> Rows:
    levels = [[f"level {level}", str(bits)] for level, bits in by_level.items()]
    registers = sorted(by_register.items(), key=lambda item: (-item[1], item[0]))
    return [["at the peak", "bits"], *levels, *([name, str(bits)] for name, bits in registers)]
