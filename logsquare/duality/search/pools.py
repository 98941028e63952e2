"""Where work units run: threads, processes or a Dask cluster, behind one small interface.

A job is a picklable callable that holds the tape. It reaches each worker once; after that
only its arguments, which are descriptors, travel.
"""

from __future__ import annotations

import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import partial
from typing import TYPE_CHECKING, Any

from attrs import frozen

from logsquare.duality.search.jobs import Job, Parcel, Pool
from logsquare.errors import InputError, LimitReached

if TYPE_CHECKING:
    from multiprocessing.connection import Connection


@frozen
class Workers:
    """Who does the work: this thread alone, so many local `jobs`, or a Dask `scheduler`."""

    jobs: int = 1
    scheduler: str | None = None

    def __attrs_post_init__(self) -> None:
        if not 1 <= self.jobs <= 1024:
            raise InputError(f"jobs must be from 1 to 1024, not {self.jobs}")
        if self.jobs > 1 and self.scheduler is not None:
            raise InputError("give jobs or a scheduler, not both: a cluster brings its own workers")

    @property
    def parallel(self) -> bool:
        return self.jobs > 1 or self.scheduler is not None

    def open(self, job: Job, *, threads: bool) -> AbstractContextManager[Pool]:
        """Use `threads` for a job that runs in the kernel, which does not hold the GIL."""
        if self.scheduler is None:
            return (_threads if threads else _processes)(job, self.jobs)
        try:
            from logsquare.duality.search.cluster import connect
        except ImportError:
            raise InputError(
                "a scheduler needs Dask distributed: in the checkout, run pip install '.[cluster]'"
            ) from None
        return connect(job, self.scheduler)


@contextmanager
def _threads(job: Job, jobs: int) -> Iterator[Pool]:
    executor = ThreadPoolExecutor(jobs, "worker")
    try:
        yield Pool(partial(executor.submit, job), jobs, shortest=0.001)
    finally:
        executor.shutdown(cancel_futures=True)


@contextmanager
def _processes(job: Job, jobs: int) -> Iterator[Pool]:
    """Loky's workers never run the user's script, so that it needs no `__main__` guard."""
    import multiprocessing

    from loky import BrokenProcessPool, ProcessPoolExecutor

    ended, end = multiprocessing.Pipe(duplex=False)
    parcel = Parcel.of(job)
    executor = ProcessPoolExecutor(jobs, initializer=_start_worker, initargs=(parcel, ended))

    def submit(*arguments: Any) -> Future[Any]:
        with _interrupts_held():  # A worker starts here, and inherits the mask.
            return executor.submit(_call, *arguments)  # type: ignore[no-any-return]

    finished = False
    try:
        yield Pool(submit, jobs, shortest=0.02)
        finished = True
    except BrokenProcessPool:
        raise LimitReached("a worker process was killed, perhaps for lack of memory") from None
    finally:
        executor.shutdown(kill_workers=not finished)
        ended.close()
        end.close()


@contextmanager
def _interrupts_held() -> Iterator[None]:
    mask = getattr(signal, "pthread_sigmask", None)
    before = mask(signal.SIG_BLOCK, [signal.SIGINT]) if mask else ()
    try:
        yield
    finally:
        if mask:
            mask(signal.SIG_SETMASK, before)


_PARCELS: list[Parcel] = []
"""In a worker process: the job that it was started with."""


def _start_worker(parcel: Parcel, ended: Connection) -> None:
    """Keep the job, leave Ctrl-C to the coordinator, and never outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _PARCELS.append(parcel)

    def watch() -> None:
        with suppress(OSError):  # That is how Windows says that the pipe has ended.
            ended.poll(None)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _call(*arguments: Any) -> Any:
    return _PARCELS[0](*arguments)
