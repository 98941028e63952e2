"""Sending functions to another process."""

from __future__ import annotations

import io
import marshal
from types import CodeType
from typing import Any

import cloudpickle


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: object) -> Any:
        if isinstance(value, CodeType):
            return marshal.loads, (marshal.dumps(value),)
        return super().reducer_override(value)


def dumps(value: object) -> bytes:
    """Pickle as cloudpickle does, but keep the file names of code, which it may blank."""
    stream = io.BytesIO()
    _Pickler(stream).dump(value)
    return stream.getvalue()
