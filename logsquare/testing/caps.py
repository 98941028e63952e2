"""Following a process while it works, and stopping the work at a cap on time or memory."""

from __future__ import annotations

import ctypes
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple, NoReturn

import psutil

from logsquare.testing.process_peak import MIB, Sample, now, own_bytes_of_child, sample

INTERRUPT = getattr(signal, "SIGUSR2", None)
_SPARSE_SECONDS = 0.02


class Caps(NamedTuple):
    seconds: float
    bytes: int


class Stopped(BaseException):
    """The work reached a cap. The measured code's own `except Exception` lets it pass."""


class Watch:
    """The samples of one process and its descendants, some of which were there before the work."""

    def __init__(self, pid: int, caps: Caps, keep: bool) -> None:
        self.process, self._caps, self._keep = psutil.Process(pid), caps, keep
        self.samples: list[Sample] = []
        self.reached: Stopped | None = None
        self.began = self.busy = self._scanned = now()
        self._earlier = set(self.process.children(recursive=True) if pid == os.getpid() else ())
        self._family, self._newest = set(self._earlier), b""
        self._worked = 0.0

    def look(self) -> None:
        with suppress(psutil.Error):
            self._scan()
            last = sample(self.process.pid)
            sizes = [own_bytes_of_child(each, last) for each in self._family]
            last = last._replace(descendants=sum(sizes), family=len(sizes))
            if not self.samples or (self._keep and _differs(self.samples[-1], last)):
                self.samples.append(last)
            first = self.samples[0]
            if last.own + last.descendants - first.own - first.descendants > self._caps.bytes:
                self._reach(f"{self._caps.bytes / MIB:,.0f} MiB, which is max_memory")
        if now() - self.began > self._caps.seconds:
            self._reach(f"{self._caps.seconds:.3g} s, which is max_seconds")

    def end_family(self) -> None:
        """Kill the processes that the work has started."""
        with suppress(psutil.Error):
            self._family.update(self.process.children(recursive=True))
        kill(self._family - self._earlier)

    def _reach(self, cap: str) -> None:
        self.reached = self.reached or Stopped(f"it was stopped at the cap of {cap}")

    def _scan(self) -> None:
        """Listing all processes is slow, so it is done at once only if a new one has begun."""
        newest = b""
        with suppress(OSError):
            newest = Path("/proc/loadavg").read_bytes().split()[-1]
        due = now() - self._scanned > _SPARSE_SECONDS
        if newest != self._newest or (due and not newest):
            self._family.update(self.process.children(recursive=True))
            self._newest = newest
        if due:
            worked = sum(self.process.cpu_times()[:4])
            for each in list(self._family):
                try:
                    worked += sum(each.cpu_times()[:2])
                except psutil.Error:
                    self._family.discard(each)
            self._scanned = now()
            if abs(worked - self._worked) > 0.03:
                self._worked, self.busy = worked, now()


def _differs(old: Sample, new: Sample) -> bool:
    """Few samples are kept, since they may lie in the very process that is measured."""
    moved = abs(new.own - old.own) + abs(new.files - old.files)
    moved += abs(new.descendants - old.descendants)
    return moved > MIB / 16 or new.family != old.family or new.time - old.time > _SPARSE_SECONDS


def kill(processes: set[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.Error):
            process.kill()


def raise_stopped(*_: object) -> NoReturn:
    raise Stopped


@contextmanager
def capped_here(watch: Watch) -> Iterator[None]:
    """Watch this process from a thread, which raises `Stopped` in this one at a cap.

    A signal also wakes a call that waits, but only the main thread can be sent one.
    """
    caller, ended = threading.get_ident(), threading.Event()
    main = threading.current_thread() is threading.main_thread()
    signalled = (INTERRUPT or signal.SIGINT) if main else None  # On Windows, only that one wakes.

    def interrupt(*_: object) -> None:
        if not watch.reached and not INTERRUPT:
            raise KeyboardInterrupt
        if not ended.is_set():
            raise Stopped

    def guard() -> None:
        while not ended.wait(1 if watch.reached else 0.004):
            watch.look()
            if not watch.reached:
                continue
            watch.end_family()
            if signalled and INTERRUPT:
                signal.pthread_kill(caller, signalled)
            elif signalled:
                signal.raise_signal(signalled)
            elif not ended.is_set():
                thread, error = ctypes.c_ulong(caller), ctypes.py_object(Stopped)
                ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, error)

    handler = signal.signal(signalled, interrupt) if signalled else None
    watch.look()
    thread = threading.Thread(target=guard, name="logsquare-caps", daemon=True)
    thread.start()
    try:
        yield
    except KeyboardInterrupt:
        watch.end_family()
        raise
    except BaseException:
        if not watch.reached:
            raise
    finally:
        ended.set()
        thread.join()
        if watch.reached:  # It may have been starting a process just then.
            watch.end_family()
        if signalled:
            signal.signal(signalled, handler or signal.SIG_DFL)
