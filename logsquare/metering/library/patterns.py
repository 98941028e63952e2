"""The two parts of a `match` that take more than an expression."""

from __future__ import annotations

from typing import Any

from logsquare.metering.library.primitives import positional_field


def field_at(subject: Any, kind: Any, index: int) -> Any:
    name = positional_field(kind, index)
    return subject if name is None else getattr(subject, name)


def without(mapping: Any, *keys: Any) -> dict[Any, Any]:
    return {key: mapping[key] for key in mapping if key not in keys}
