"""Where work units run: threads, processes or a Dask cluster, behind one small interface.

A job is a picklable callable that holds the tape. It reaches each worker once; after that
only its arguments, which are descriptors, travel.
"""

from __future__ import annotations

import multiprocessing
import multiprocessing.connection
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import AbstractContextManager, contextmanager
from functools import partial

from logsquare.errors import InputError, LimitReached
from logsquare.search.workers import JOBS, Job, Pool, call


def open_pool(
    job: Job, jobs: int, scheduler: str | None, *, threads: bool
) -> AbstractContextManager[Pool]:
    """Use `threads` for a job that runs in the kernel, which does not hold the GIL."""
    if scheduler is None:
        return _threads(job, jobs) if threads else _processes(job, jobs)
    try:
        from logsquare.search.cluster import connect
    except ImportError:
        raise InputError(
            "a scheduler needs Dask distributed: in the checkout, run pip install '.[cluster]'"
        ) from None
    return connect(job, scheduler)


def is_parallel(jobs: int, scheduler: str | None) -> bool:
    if not 1 <= jobs <= 1024:
        raise InputError(f"jobs must be from 1 to 1024, not {jobs}")
    if jobs > 1 and scheduler is not None:
        raise InputError("give jobs or a scheduler, not both: a cluster brings its own workers")
    return jobs > 1 or scheduler is not None


@contextmanager
def _threads(job: Job, jobs: int) -> Iterator[Pool]:
    executor = ThreadPoolExecutor(jobs, "worker")
    try:
        yield Pool(partial(executor.submit, job), jobs, shortest=0.001)
    finally:
        executor.shutdown(cancel_futures=True)


@contextmanager
def _processes(job: Job, jobs: int) -> Iterator[Pool]:
    ended, end = multiprocessing.Pipe(duplex=False)
    executor = ProcessPoolExecutor(jobs, initializer=_start_worker, initargs=(job, ended))
    finished = False
    try:
        yield Pool(partial(executor.submit, call, "local"), jobs, shortest=0.02)
        finished = True
    except BrokenProcessPool:
        raise LimitReached("a worker process was killed, perhaps for lack of memory") from None
    finally:
        if not finished:
            end.send(None)
        executor.shutdown(cancel_futures=True)
        ended.close()
        end.close()


def _start_worker(job: Job, ended: multiprocessing.connection.Connection) -> None:
    """Keep the job, leave Ctrl-C to the coordinator, and never outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    JOBS["local"] = job
    parent = multiprocessing.parent_process()
    assert parent is not None

    def watch() -> None:
        multiprocessing.connection.wait([ended, parent.sentinel])
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
