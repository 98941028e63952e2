"""Running a measurement in a forked copy of the process, so that it leaves no state behind."""

from __future__ import annotations

import os
import pickle
import signal
import sys
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn, TypeVar

R = TypeVar("R")

CAN_FORK = hasattr(os, "fork")


def isolated(work: Callable[[], R]) -> R:
    """Return `work()` from a child process, or raise what it raised, with its traceback noted."""
    reader, writer = os.pipe()
    _flush()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # Idle threads of NumPy or pytest.
        child = os.fork()
    if not child:
        _serve(work, writer)
    os.close(writer)
    try:
        with open(reader, "rb") as pipe:
            data = pipe.read()
    except BaseException:
        os.kill(child, signal.SIGKILL)
        raise
    finally:
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if not data:
        raise RuntimeError(f"the measured call ended its process, with status {status}")
    value: R
    value, error = pickle.loads(data)
    if error is not None:
        raise error
    return value


def _serve(work: Callable[[], object], writer: int) -> NoReturn:
    try:
        try:
            data = pickle.dumps((work(), None))
        except BaseException as error:
            story = traceback.format_exc()
            error.add_note(f"Raised in the measured call:\n{story}")
            try:
                data = pickle.dumps((None, error))
                pickle.loads(data)
            except Exception:
                data = pickle.dumps((None, RuntimeError(f"the measured call failed:\n{story}")))
        with open(writer, "wb") as pipe:
            pipe.write(data)
        _flush()
    finally:
        os._exit(0)


def _flush() -> None:
    for stream in sys.stdout, sys.stderr:
        with suppress(AttributeError, OSError, ValueError):
            stream.flush()
