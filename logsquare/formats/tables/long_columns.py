"""Cutting a long, plain table into columns without making a string of every cell."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from attrs import frozen

_MAX_CELL_BYTES = 64
_MASKS = np.array([(1 << 8 * k) - 1 for k in range(9)], np.uint64)


@frozen(eq=False)
class Coded(Sequence[str]):
    """A column as its distinct `values`, and for each row the number of its own."""

    values: Sequence[str]
    codes: Any

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, at: Any) -> Any:
        codes = self.codes[at]
        return Coded(self.values, codes) if isinstance(at, slice) else self.values[codes]

    def __iter__(self) -> Iterator[str]:
        return map(self.values.__getitem__, self.codes)

    def count(self, value: Any) -> int:
        return int((self.codes == self.values.index(value)).sum()) if value in self.values else 0


def coded_columns(text: str, separator: str) -> list[Coded] | None:
    """Cut ASCII lines that have no quotes. None means that they are uneven, or a cell is long."""
    data = np.frombuffer(f"{text}\n".encode() + bytes(_MAX_CELL_BYTES + 8), np.uint8)
    (ends,) = ((data == ord(separator)) | (data == 10)).nonzero()
    newline = data[ends] == 10
    width = int(newline.argmax()) + 1
    starts = np.concatenate([[0], ends[:-1] + 1])
    even = newline.sum() * width == len(ends) and newline[width - 1 :: width].all()
    if not even or (ends - starts).max() > _MAX_CELL_BYTES:
        return None
    words = np.ndarray(len(data) - 7, "<u8", data, strides=(1,))  # Eight bytes, from each byte on.
    columns = []
    for c in range(width):
        start, end = starts[c::width], ends[c::width]
        offsets = range(0, max((end - start).max(), 1), 8)
        parts = [words[start + k] & _MASKS[np.clip(end - start - k, 0, 8)] for k in offsets]
        key = parts[0]
        for part in parts[1:]:
            key = key * np.uint64(0x9E3779B97F4A7C15) + part
        distinct, codes = np.unique(key, return_inverse=True)
        rows = np.empty(len(distinct), np.intp)
        rows[codes] = np.arange(len(codes))
        if len(parts) > 1 and not all((part[rows][codes] == part).all() for part in parts):
            return None  # Two cells have one key.
        spans = zip(start[rows].tolist(), end[rows].tolist(), strict=True)
        columns.append(Coded([text[a:b] for a, b in spans], codes))
    return columns
