"""The process's own peak, which sees C libraries, threads and child processes at full speed.

On Linux it is the kernel's high-water mark, less the pages of files. Elsewhere it is the highest
of the samples that the parent takes.
"""

from __future__ import annotations

import ctypes
import gc
import os
import sys
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, NamedTuple

import psutil
from attrs import frozen

MIB = 1 << 20


class Sample(NamedTuple):
    """Resident bytes at some moment: the process's own, those of files, and its descendants'."""

    time: float
    own: int
    files: int
    mark: int | None
    descendants: int = 0


def sample(pid: int) -> Sample:
    try:
        with open(f"/proc/{pid}/status", "rb") as status:
            fields = (line.split() for line in status if line.startswith((b"Rss", b"VmHWM")))
            kib = {name.decode()[:-1]: int(value) << 10 for name, value, _ in fields}
        own = kib["RssAnon"] + kib["RssShmem"]
        return Sample(time.monotonic(), own, kib["RssFile"], kib["VmHWM"])
    except (OSError, KeyError):
        return Sample(time.monotonic(), psutil.Process(pid).memory_info().rss, 0, None)


@frozen
class Usage:
    """One call. `waited` is the peak of the largest child that it waited for."""

    before: Sample
    after: Sample
    waited: int
    maps_files: bool

    def peak(self, samples: Iterable[Sample]) -> int | None:
        """Return the most bytes that the call added, or None if nothing could be seen."""
        before, after = self.before, self.after
        during = [each for each in samples if before.time <= each.time <= after.time]
        if after.mark is None and not during and after.time - before.time > 0.05:
            return None
        own = max(each.own for each in (before, *during, after)) - before.own
        unmapped = any(each.files > after.files + MIB for each in during)
        if after.mark is not None and not (unmapped or self.maps_files):
            own = max(own, after.mark - before.own - max(before.files, after.files))
        own += max((each.descendants for each in during), default=0)
        return max(own, self.waited - before.own - before.files)


def use(call: Callable[[], object], disposable: bool) -> Usage:
    """Make a call. Only a `disposable` process is given a hook, which cannot be taken out again."""
    mapped = False

    def listen(event: str, arguments: tuple[Any, ...]) -> None:
        nonlocal mapped
        mapped |= event == "mmap.__new__" and arguments[0] >= 0

    if disposable:
        sys.addaudithook(listen)
    gc.collect()
    with suppress(AttributeError, OSError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)
    try:
        with open("/proc/self/clear_refs", "w") as control:
            control.write("5")
        reset = True
    except OSError:
        reset = False
    earlier, before = _largest_child(), sample(os.getpid())
    result = call()
    after, waited = sample(os.getpid()), _largest_child()
    del result
    after = after if reset else after._replace(mark=None)
    return Usage(before, after, waited * (waited > earlier), mapped)


def _largest_child() -> int:
    if sys.platform != "linux":
        return 0
    import resource

    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss << 10
