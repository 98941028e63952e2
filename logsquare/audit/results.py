"""Making a result do the work that it has put off."""

from __future__ import annotations

import inspect
import sys
from collections import deque
from collections.abc import Awaitable, Coroutine
from contextlib import suppress
from types import FunctionType, SimpleNamespace
from typing import Any

_DEFERS = ("collect", "compute")


def finish(result: Any) -> Any:
    """Await a result, or iterate over it and drop its items. Return what is left to hold.

    It calls no Python function of its own accord, since an audit would watch that too.
    """
    kind = type(result)
    if not _is_mock(result) and (hasattr(kind, "__await__") or hasattr(kind, "__aiter__")):
        result = _run(_awaited(result))
    if _is_mock(result):  # It pretends to be an iterator, and one without end.
        return None
    written_in_python = type(getattr(type(result), "__iter__", None)) is FunctionType
    if hasattr(type(result), "__next__") or written_in_python:
        deque(result, maxlen=0)
    elif hasattr(type(result), "add_done_callback") and hasattr(type(result), "result"):
        return finish(result.result())
    return result


def _is_mock(result: object) -> bool:
    return hasattr(type(result), "_mock_add_spec")


def running_loop() -> Any:
    with suppress(KeyError, RuntimeError):
        return sys.modules["asyncio"].get_running_loop()


def _run(work: Coroutine[Any, Any, Any]) -> Any:
    """Run a coroutine to its end: on a new loop, or on the one whose task has called us.

    That loop is turned by hand, as nothing else can turn it meanwhile. Its own turn, which is under
    way, expects to find as many callbacks waiting as there were.
    """
    import asyncio

    loop, tasks = running_loop(), vars(asyncio.tasks)
    if not isinstance(loop, asyncio.BaseEventLoop):
        named = getattr(sys.modules.get("sniffio"), "thread_local", SimpleNamespace())
        library, named.name = getattr(named, "name", None), None  # So anyio follows us from Trio.
        try:
            return asyncio.run(work)
        finally:
            named.name = library
    turn = vars(asyncio.BaseEventLoop)["_run_once"]
    caller, waiting = asyncio.current_task(), len(vars(loop)["_ready"])
    if caller:
        tasks["_leave_task"](loop, caller)
    task = loop.create_task(work)
    try:
        while not task.done():
            turn(loop)
        return task.result()
    finally:
        task.cancel()
        for _ in range(waiting):
            loop.call_soon(int)
        if caller:
            tasks["_enter_task"](loop, caller)


async def _awaited(result: Awaitable[Any] | Any) -> Any:
    while inspect.isawaitable(result):
        result = await result
    if hasattr(type(result), "__aiter__") and not _is_mock(result):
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
