"""What every kind of pool offers, and how a job travels to a worker."""

from __future__ import annotations

import os
import pickle
import threading
from collections.abc import Callable
from concurrent.futures import Future
from functools import cached_property
from pathlib import Path
from typing import Any

from attrs import frozen

Job = Callable[..., Any]


@frozen(slots=False)
class Parcel:
    """A job in transit. It is unpacked once, by each worker that runs it, and by no scheduler."""

    pickled: bytes

    @classmethod
    def of(cls, job: Job) -> Parcel:
        return cls(pickle.dumps(job))

    @cached_property
    def job(self) -> Job:
        return pickle.loads(self.pickled)  # type: ignore[no-any-return]

    def __call__(self, *arguments: Any) -> Any:
        return self.job(*arguments)

    def __reduce__(self) -> tuple[type[Parcel], tuple[bytes]]:
        return Parcel, (self.pickled,)


@frozen
class Pool:
    """`shortest` is the least time, in seconds, that makes a unit worth sending."""

    submit: Callable[..., Future[Any]]
    workers: int
    shortest: float
    check: Callable[[], None] = lambda: None


def worker_name() -> str:
    return f"process {os.getpid()}, {threading.current_thread().name}"


def release() -> str:
    """Return a digest of this package's source, which must be the same on every worker."""
    import hashlib

    files = sorted(Path(__file__).parents[2].rglob("*.py"))
    return hashlib.sha256("".join(path.read_text("utf-8") for path in files).encode()).hexdigest()
