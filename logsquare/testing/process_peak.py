"""The process's own peak, which sees C libraries, threads and child processes at full speed.

On Linux it is the kernel's high-water mark, less the pages of files. Elsewhere the mark cannot be
reset, so the process is filled up to it; failing that, it is the highest of the samples taken.
"""

from __future__ import annotations

import ctypes
import functools
import gc
import io
import os
import re
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil
from attrs import frozen

MIB = 1 << 20

# A test may have frozen the usual clocks, or put a mock in the place of `open`.
now: Callable[[], float] = time.perf_counter
if sys.platform != "win32":
    now = functools.partial(time.clock_gettime, time.CLOCK_MONOTONIC)
vars(sys.modules["psutil._common"]).setdefault("open", io.open)

_PROC = Path("/proc" if sys.platform == "linux" else os.devnull)
_MOST_BALLAST = 128 * MIB
_FORKED_WITHOUT_EXEC = 0x40
_FIGURE = re.compile(rb"^(Rss\w+|VmHWM):\s+(\d+)", re.MULTILINE)
_SHARED_MEMORY = re.compile(
    rb"^\S+ .w.s .*(?:\(deleted\)|/psm_\w+)\n(?:[A-Z].*\n)*?Rss: +(\d+)", re.MULTILINE
)


class Sample(NamedTuple):
    """Resident bytes at some moment: the process's own, those of files, and its descendants'."""

    time: float
    own: int
    files: int
    mark: int | None
    descendants: int = 0
    family: int = 0

    @property
    def highest(self) -> int:
        """The most that it has had of its own, if it has not let go of any file's pages."""
        return max(self.own, (self.mark or 0) - self.files)


def sample(pid: int) -> Sample:
    try:
        status = _FIGURE.findall(_PROC.joinpath(f"{pid}/status").read_bytes())
        size = {name.decode(): int(kib) << 10 for name, kib in status}
        shared = size["RssShmem"]
        if shared > MIB / 4:  # That figure includes the mapped files of a tmpfs.
            maps = Path(f"/proc/{pid}/smaps").read_bytes()
            shared = min(shared, sum(map(int, _SHARED_MEMORY.findall(maps))) << 10)
        files = size["RssFile"] + size["RssShmem"] - shared
        return Sample(now(), size["RssAnon"] + shared, files, size["VmHWM"])
    except (OSError, KeyError):
        figures = psutil.Process(pid).memory_info()
        mark = getattr(figures, "peak_wset", None)
        if sys.platform == "darwin" and pid == os.getpid():
            import resource

            mark = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        return Sample(now(), figures.rss, 0, mark)


def own_bytes_of_child(child: psutil.Process, parent: Sample) -> int:
    """A fork owns the pages that it does not share. A new program owns all but its files'."""
    with suppress(psutil.Error, OSError):
        seen = sample(child.pid)
        if sys.platform == "linux" and seen.mark is not None:
            flags = Path(f"/proc/{child.pid}/stat").read_bytes().rpartition(b")")[2].split()[6]
            if not int(flags) & _FORKED_WITHOUT_EXEC:
                return sample(child.pid).own
            if abs(seen.files - parent.files) < MIB / 16:  # After vfork it is the parent's double.
                return 0
        return int(child.memory_full_info().uss)
    return 0


@frozen
class Usage:
    """One call, and the memory that it `kept` when its result was gone.

    `waited` is the kernel's peak for the largest child that it waited for, and `touched` the bytes
    of the pages that all of those touched. If the mark could not be `reset`, it may be an old one.
    """

    before: Sample
    after: Sample
    kept: int
    waited: int
    touched: int
    maps_files: bool
    reset: bool

    def peak(self, samples: Sequence[Sample]) -> int | None:
        """Return the most bytes that the call added, or None if nothing could be seen."""
        before, after, during = self.before, self.after, self._during(samples)
        if not self.marked and not during and after.time - before.time > 0.05:
            return None
        own = max(each.own for each in (before, *during, after)) - before.own
        unmapped = any(each.files > after.files + MIB for each in during)
        if self.marked and not (unmapped or self.maps_files):
            own = max(own, (after.mark or 0) - before.own - max(before.files, after.files))
        earlier = [0, *(each.descendants for each in samples if each.time < before.time)][-1]
        own += max([earlier, *(each.descendants for each in during)]) - earlier
        # A child inherits our mark, even through `exec`, so its own shows only above that.
        if self.waited > (after.mark or 0) + MIB:
            own = max(own, min(self.waited - before.own - before.files, self.touched))
        return own

    def missed(self, samples: Sequence[Sample]) -> str | None:
        """Say what the peak may lack."""
        if not self.marked:
            return "the system's high-water mark could not be reset, so a brief peak may be missed"
        if self.touched > 4 * MIB and not any(each.family for each in self._during(samples)):
            return "a child process ended before its memory could be read"
        return None

    @property
    def marked(self) -> bool:
        return self.after.mark is not None and (self.reset or self.after.mark != self.before.mark)

    def _during(self, samples: Sequence[Sample]) -> list[Sample]:
        return [each for each in samples if self.before.time <= each.time <= self.after.time]


class _Mappings:
    """Counts the files that Python maps. A hook cannot be taken out again, so there is one."""

    def __init__(self) -> None:
        self.count = 0
        sys.addaudithook(self._listen)

    def _listen(self, event: str, arguments: tuple[Any, ...]) -> None:
        self.count += event == "mmap.__new__" and arguments[0] >= 0


_mappings = functools.cache(_Mappings)


def settled() -> Sample:
    """Give free memory back to the system, and take a sample."""
    gc.collect()
    with suppress(AttributeError, OSError, TypeError):
        _libc().malloc_trim(0)
    return sample(os.getpid())


@functools.cache
def _libc() -> ctypes.CDLL:
    return ctypes.CDLL(None)


def reset_mark() -> bool:
    try:
        _PROC.joinpath("self/clear_refs").write_bytes(b"5")
    except OSError:
        return False
    return True


def _ballast() -> bytes | None:
    """Where the mark cannot be brought down to the process, fill the process up to its mark."""
    seen = sample(os.getpid())
    if seen.mark is None or (gap := seen.mark - seen.own - seen.files) > _MOST_BALLAST:
        return None
    return b"\1" * gap


def use(call: Callable[[], object]) -> Usage:
    mapped = _mappings().count
    settled()
    reset, ballast = reset_mark(), None
    if not reset:
        reset = (ballast := _ballast()) is not None
    earlier, before = children(), sample(os.getpid())
    result = call()
    after, later = sample(os.getpid()), children()
    del result
    kept, maps_files = settled().own - before.own, _mappings().count > mapped
    del ballast
    waited = later.largest * (later.largest > earlier.largest)
    return Usage(before, after, kept, waited, later.touched - earlier.touched, maps_files, reset)


class Children(NamedTuple):
    """What the children that were waited for have used: the largest's peak, and the sums."""

    largest: int = 0
    touched: int = 0
    seconds: float = 0.0


def children() -> Children:
    if sys.platform != "linux":
        return Children(seconds=sum(os.times()[2:4]))
    import resource

    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    touched = used.ru_minflt * resource.getpagesize()
    return Children(used.ru_maxrss << 10, touched, used.ru_utime + used.ru_stime)
