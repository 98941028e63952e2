"""A pool on Dask distributed, which does the scheduling and re-runs what a lost worker held."""

from __future__ import annotations

import time
import uuid
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from distributed import Client, KilledWorker, WorkerPlugin
from distributed.comm.addressing import get_address_host_port

from logsquare.errors import InputError, LimitReached
from logsquare.search.workers import JOBS, Job, Pool, call

CONNECT_SECONDS = 3
NO_WORKER_SECONDS = 15


class _Deliver(WorkerPlugin):
    """Hands the job to each worker once, including those that join or restart later."""

    def __init__(self, token: str, job: Job) -> None:
        self.token, self.job = token, job

    def setup(self, worker: Any) -> None:
        JOBS[self.token] = self.job

    def teardown(self, worker: Any) -> None:
        JOBS.pop(self.token, None)


@contextmanager
def connect(job: Job, address: str) -> Iterator[Pool]:
    try:
        get_address_host_port(address, strict=False)  # A client cannot shut down from a bad one.
        client: Any = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address!r}: {error}") from None
    token, seen = f"logsquare-{uuid.uuid4().hex}", time.monotonic()

    def check() -> None:
        nonlocal seen
        if client.status != "running":
            raise OSError("the connection is closed")
        if client.nthreads():
            seen = time.monotonic()
        elif time.monotonic() - seen > NO_WORKER_SECONDS:
            raise LimitReached(
                f"the scheduler at {address} has had no worker for {NO_WORKER_SECONDS} s"
            )

    try:
        while not (workers := sum(client.nthreads().values())):
            check()
            time.sleep(0.2)
        try:
            client.register_plugin(_Deliver(token, job), name=token)
        except ImportError as error:
            raise InputError(
                f"the cluster at {address} needs logsquare installed: {error}"
            ) from None
        executor = client.get_executor(pure=False)
        yield Pool(partial(executor.submit, call, token), workers, 0.05, check)
    except (OSError, CancelledError, KilledWorker) as error:
        raise LimitReached(f"lost the cluster at {address}: {error}") from None
    finally:
        with suppress(OSError, ValueError, RuntimeError, CancelledError):
            if client.status == "running":
                client.unregister_worker_plugin(token)
        with suppress(OSError, CancelledError):
            client.close(timeout=CONNECT_SECONDS)
