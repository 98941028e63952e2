"""A pool on Dask distributed, which does the scheduling and re-runs what a lost worker held."""

from __future__ import annotations

import operator
import sys
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import partial
from importlib.metadata import version
from typing import Any

from distributed import Client, KilledWorker
from distributed.comm.addressing import get_address_host_port

from logsquare.duality.search.jobs import Job, Parcel, Pool, release
from logsquare.errors import InputError, LimitReached

CONNECT_SECONDS = 3
NO_WORKER_SECONDS = 15

_DASK = version("distributed")


@contextmanager
def connect(job: Job, address: str) -> Iterator[Pool]:
    try:
        get_address_host_port(address, strict=False)  # A client cannot shut down from a bad one.
        with warnings.catch_warnings(action="ignore"):  # Versions are compared below.
            client: Any = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address!r}: {_why(error)}") from None
    seen = time.monotonic()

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
        _require_same_versions(client, address)
        # The result of a task belongs to its client, and goes when that does, even if killed.
        with warnings.catch_warnings(action="ignore"):  # That the graph is large.
            parcel = client.submit(Parcel, Parcel.of(job).pickled, pure=False)
        executor = client.get_executor(pure=False)
        yield Pool(partial(executor.submit, operator.call, parcel), workers, 0.05, check)
    except (OSError, CancelledError, KilledWorker) as error:
        raise LimitReached(f"lost the cluster at {address}: {_why(error)}") from None
    finally:
        with suppress(OSError, CancelledError):
            client.close(timeout=CONNECT_SECONDS)


def _why(error: BaseException) -> str:
    """Dask often fails without a word when its two ends differ."""
    guess = f"is it running Python {_python(sys.version)} and distributed {_DASK}, as here?"
    return str(error).strip() or f"{type(error).__name__}; {guess}"


def _python(version: str) -> str:
    return ".".join(version.split(".")[:2])


def _require_same_versions(client: Any, address: str) -> None:
    found = client.get_versions(packages=["logsquare"])
    ours = {"python": _python(sys.version), "distributed": _DASK}
    for place, info in {"the scheduler": found["scheduler"], **found["workers"]}.items():
        theirs = info["packages"] | {"python": _python(info["packages"]["python"])}
        for name, own in ours.items():
            if theirs[name] != own:
                cause = f"{place} has {name} {theirs[name]}, but this process has {own}"
                raise InputError(f"cannot use the cluster at {address}: {cause}")
        if not theirs["logsquare"]:
            raise InputError(f"the cluster at {address} needs logsquare installed on {place}")
    try:
        releases = client.run(release, on_error="return")
    except (AttributeError, ImportError):
        releases = {"a worker": None}
    if other := next((place for place, each in releases.items() if each != release()), None):
        cause = f"{other} has another version of logsquare; install this one there"
        raise InputError(f"cannot use the cluster at {address}: {cause}")
