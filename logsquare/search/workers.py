"""What every kind of pool offers, and how a worker finds its job."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from attrs import frozen

Job = Callable[..., Any]

JOBS: dict[str, Job] = {}
"""In a worker process: the jobs that it has been given, by token."""


@frozen
class Pool:
    """`shortest` is the least time, in seconds, that makes a unit worth sending."""

    submit: Callable[..., Future[Any]]
    workers: int
    shortest: float
    check: Callable[[], None] = lambda: None


def worker_name() -> str:
    return f"process {os.getpid()}, {threading.current_thread().name}"


def call(token: str, *args: Any) -> Any:
    return JOBS[token](*args)
