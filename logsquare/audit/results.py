"""Making a result do the work that it has put off."""

from __future__ import annotations

import inspect
from collections import deque
from collections.abc import Awaitable
from types import FunctionType
from typing import Any

_DEFERS = ("collect", "compute")


def finish(result: Any) -> Any:
    """Await a result, or iterate over it and drop its items. Return what is left to hold.

    It calls no Python function of its own accord, since an audit would watch that too.
    """
    if hasattr(type(result), "__await__") or hasattr(type(result), "__aiter__"):
        import asyncio

        result = asyncio.run(_awaited(result))
    written_in_python = type(getattr(type(result), "__iter__", None)) is FunctionType
    if hasattr(type(result), "__next__") or written_in_python:
        deque(result, maxlen=0)
    elif hasattr(type(result), "add_done_callback") and hasattr(type(result), "result"):
        return finish(result.result())
    return result


async def _awaited(result: Awaitable[Any] | Any) -> Any:
    while inspect.isawaitable(result):
        result = await result
    if hasattr(type(result), "__aiter__"):
        async for _ in result:
            pass
    return result


def put_off(result: Any) -> tuple[str, bool] | None:
    """Say how a finished result may still have its work before it, and whether it surely has."""
    kind = type(result)
    method = next((name for name in _DEFERS if callable(getattr(kind, name, None))), None)
    if method:
        return f"it returned a {kind.__name__}, whose work is done by .{method}()", True
    parts = result.values() if kind is dict else result if kind in (tuple, list) else ()
    for part in list(parts)[:100] if len(parts) < 1000 else ():
        if inspect.iscoroutine(part) or inspect.isgenerator(part) or inspect.isasyncgen(part):
            return (
                f"it returned a {type(part).__name__} in a {kind.__name__}, which never ran",
                True,
            )
    by_index = inspect.isfunction(getattr(kind, "__getitem__", None))
    if hasattr(kind, "__iter__") or not (
        callable(result) or by_index or hasattr(kind, "__enter__")
    ):
        return None
    return f"it returned a {kind.__name__}, and what that does when it is used was not run", False
