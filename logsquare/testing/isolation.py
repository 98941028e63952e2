"""Running a measurement in another process, so that it leaves no state behind and cannot hang us.

A fork has all of the test's state, but none of its threads. So one that waits for nothing is
killed, and a fresh interpreter takes over. Where neither will do, the work is done here.
"""

from __future__ import annotations

import gc
import importlib.util
import os
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
import time
import traceback
import warnings
from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn, TypeVar

import psutil

from logsquare.experiments.pickling import dumps
from logsquare.testing.process_peak import Sample, sample

R = TypeVar("R")
Work = Callable[[bool], R]
"""It is told whether its process is a disposable one."""

CAN_FORK = hasattr(os, "fork")

_IDLE_SECONDS = 1.0
_SPINNING_SECONDS = 60.0
_LOST_THREAD = TimeoutError, BrokenExecutor, queue.Empty, queue.Full
_FRESH = "import sys; sys.path[:] = sys.argv[2:]; from {} import serve; serve(sys.argv[1])"


class Stopped(Exception):
    """The work passed its limit of time or memory."""


class _Unusable(Exception):
    """This way of isolating does not suit the work."""


class Isolator:
    """Keeps to the first way that works. `note` says what was given up, if anything was."""

    def __init__(self) -> None:
        self._ways = [self._forked] * CAN_FORK + [self._fresh]
        self.note: str | None = None

    @property
    def isolates(self) -> bool:
        return bool(self._ways)

    def run(
        self, work: Work[R], seconds: float | None = None, most_bytes: int | None = None
    ) -> tuple[R, list[Sample]]:
        """Return what the work returns, or raise what it raises, with samples of its process."""
        while self._ways:
            watch = _Watch(seconds, most_bytes)
            try:
                with tempfile.TemporaryDirectory(prefix="logsquare-") as folder:
                    return self._ways[0](work, Path(folder, "result"), watch), watch.samples
            except _Unusable as why:
                self._ways.pop(0)
                self.note = f"{why}, so the calls ran " + (
                    "in fresh interpreters, which lack what the test has patched"
                    if self._ways
                    else "in this process, where a cache that one fills hides growth from the next"
                )
        return work(False), []

    def _forked(self, work: Work[R], result: Path, watch: _Watch) -> R:
        threads = threading.active_count() > 1 or psutil.Process().num_threads() > 1
        _flush()
        with warnings.catch_warnings(action="ignore"):  # Of the threads, which are dealt with here.
            child = os.fork()
        if not child:
            gc.freeze()
            _answer(work, result)
        status = watch.follow(psutil.Process(child), may_hang=threads)
        try:
            return _outcome(result, status)  # type: ignore[no-any-return]
        except (*_LOST_THREAD, ChildProcessError):
            if threads:
                raise _Unusable("the call failed in a fork, which has no other threads") from None
            raise

    def _fresh(self, work: Work[R], result: Path, watch: _Watch) -> R:
        try:
            homes = {name: vars(m).get("__file__") for name, m in sys.modules.copy().items() if m}
            result.with_name("work").write_bytes(pickle.dumps((homes, dumps(work))))
        except Exception as error:
            raise _Unusable(f"the call cannot be sent to another interpreter ({error})") from None
        _flush()
        command = [sys.executable, "-c", _FRESH.format(__name__), str(result), *map(str, sys.path)]
        child = psutil.Popen(command, stdin=subprocess.DEVNULL)
        return _outcome(result, watch.follow(child))  # type: ignore[no-any-return]


class _Watch:
    def __init__(self, seconds: float | None, most_bytes: int | None) -> None:
        self.samples: list[Sample] = []
        self._seconds, self._most_bytes = seconds, most_bytes

    def follow(self, child: psutil.Process, may_hang: bool = False) -> int:
        """Sample a process until it ends, and leave none of its descendants behind."""
        began = busy = counted = time.monotonic()
        family: set[psutil.Process] = set()
        worked, others = 0.0, 0
        try:
            while True:
                with suppress(psutil.TimeoutExpired):
                    return int(child.wait(0) or 0)
                now = time.monotonic()
                with suppress(psutil.Error):
                    if now - counted > 0.015:
                        family.update(child.children(recursive=True))
                        others, processor = _figures(child, family)
                        counted = time.monotonic()
                        if abs(processor - worked) > 0.03:
                            worked, busy = processor, now
                    self.samples.append(sample(child.pid)._replace(descendants=others))
                    self._check(now - began)
                if may_hang and (now - busy > _IDLE_SECONDS or now - began > _SPINNING_SECONDS):
                    raise _Unusable("the call stood still in a fork, which has no other threads")
                time.sleep(0.002)
        finally:
            for process in child, *family:
                with suppress(psutil.Error):
                    process.kill()
            child.wait()

    def _check(self, elapsed: float) -> None:
        first, last = self.samples[0], self.samples[-1]
        if self._seconds is not None and elapsed > self._seconds:
            raise Stopped("it ran out of time")
        if self._most_bytes and last.own + last.descendants - first.own > self._most_bytes:
            raise Stopped("it took too much memory")


def _figures(child: psutil.Process, family: set[psutil.Process]) -> tuple[int, float]:
    """Return the private bytes of the descendants, and the processor's seconds of all."""
    private, seconds = 0, sum(child.cpu_times()[:4])
    for process in list(family):
        try:
            private += process.memory_full_info().uss
            seconds += sum(process.cpu_times()[:2])
        except psutil.Error:
            family.discard(process)
    return private, seconds


def _outcome(result: Path, status: int) -> Any:
    if not result.exists():
        raise ChildProcessError(f"the measured call ended its process, with status {status}")
    value, error = pickle.loads(result.read_bytes())
    if error is not None:
        raise error
    return value


class _ByFile:
    """Finds a module that the parent had loaded from a place that is not on the path."""

    def __init__(self, homes: dict[str, str | None]) -> None:
        self._homes = homes

    def find_spec(self, name: str, *_: object) -> Any:
        home = self._homes.get(name)
        return importlib.util.spec_from_file_location(name, home) if home else None


def serve(result: str) -> NoReturn:
    """The fresh interpreter's main function."""
    homes, pickled = pickle.loads(Path(result).with_name("work").read_bytes())
    sys.meta_path.append(_ByFile(homes))

    def work(disposable: bool) -> object:
        try:
            loaded = pickle.loads(pickled)
        except Exception as error:
            raise _Unusable(f"another interpreter cannot load the call ({error})") from None
        gc.freeze()
        return loaded(disposable)

    _answer(work, Path(result))


def _answer(work: Work[object], result: Path) -> NoReturn:
    own = os.getpid()
    try:
        try:
            data = pickle.dumps((work(True), None))
        except BaseException as error:
            story = traceback.format_exc()
            error.add_note(f"Raised in the measured call:\n{story}")
            try:
                data = pickle.dumps((None, error))
                pickle.loads(data)
            except Exception:
                data = pickle.dumps((None, RuntimeError(f"the measured call failed:\n{story}")))
        if os.getpid() == own:
            result.write_bytes(data)
        _flush()
    finally:
        os._exit(0)


def _flush() -> None:
    for stream in sys.stdout, sys.stderr:
        with suppress(AttributeError, OSError, ValueError):
            stream.flush()
