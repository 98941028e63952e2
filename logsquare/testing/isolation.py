"""Where a measured call runs: in a fork if it can, so that it leaves no state behind.

A fork has all of the test's state and patches, but not its threads or its event loop. A call that
needs those runs in the test's own process. A fresh interpreter has no patches, and so is used
only on request.
"""

from __future__ import annotations

import ctypes
import gc
import importlib.util
import os
import pickle
import queue
import signal
import stat
import subprocess
import sys
import tempfile
import threading
import traceback
import warnings
from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal, NoReturn, TypeVar

import psutil

from logsquare.audit.results import running_loop
from logsquare.errors import InputError
from logsquare.testing.caps import INTERRUPT, Caps, Watch, capped_here, kill, raise_stopped
from logsquare.testing.process_peak import Sample, now

R = TypeVar("R")
Work = Callable[[], R]
Isolate = bool | Literal["here", "fresh"]

CAN_FORK = hasattr(os, "fork")

_IDLE_SECONDS = 1.0
_GRACE_SECONDS = 2.0
_LOST_THREAD = TimeoutError, BrokenExecutor, queue.Empty, queue.Full, ChildProcessError
_FRESH = "import sys; sys.path[:] = sys.argv[2:]; from {} import serve; serve(sys.argv[1])"
_PR_SET_PDEATHSIG, _PR_SET_CHILD_SUBREAPER, _PR_SET_THP_DISABLE = 1, 36, 41


class Moved(Exception):
    """The work cannot be done in a fork. The isolator now runs it here, so begin again."""


class Isolator:
    """`moved` says why the calls run here unasked. `lost` is what a fork was found to lack."""

    def __init__(self, isolate: Isolate) -> None:
        if isolate not in (True, False, "here", "fresh"):
            raise InputError(f"isolate must be True, False, 'here' or 'fresh', not {isolate!r}")
        self.moved: str | None = None
        self.lost: str | None = None
        if isolate in (True, False) and not CAN_FORK:
            self.moved = "this system cannot fork"
        elif isolate in (True, False) and _loop_has_connections():
            self.moved = "the test's event loop has connections, which a fork must not share"
        self.here = isolate == "here" or self.moved is not None
        self._start = self._fresh if isolate == "fresh" else self._forked

    def run(
        self, work: Work[R], caps: Caps, *, sampled: bool = False, cut_short: bool = False
    ) -> tuple[R, list[Sample]]:
        """Return what the work returns, or raise what it raises, or `Stopped` at a cap.

        Work that may be `cut_short` catches `Stopped`, and returns what it has by then.
        """
        if self.here:
            watch, values = Watch(os.getpid(), caps, sampled), []
            with capped_here(watch):
                values.append(work())
        else:
            with tempfile.TemporaryDirectory(prefix="logsquare-") as folder:
                result = Path(folder, "result")
                watch = self._follow(work, result, caps, sampled)
                values = self._outcome(result, watch)
        if watch.reached and not (cut_short and values):
            raise watch.reached
        return values[0], watch.samples

    def _forked(self, work: Work[object], result: Path) -> psutil.Process:
        loop = running_loop()
        with warnings.catch_warnings(action="ignore"):  # Of the threads, which are dealt with here.
            child = os.fork()
        if not child:
            _answer(work, result)
        # They are counted after the fork, before which BLAS and its like stop their own.
        threads = psutil.Process().num_threads() > 1
        self.lost = "event loop" if loop else "other threads" if threads else None
        return psutil.Process(child)

    def _fresh(self, work: Work[object], result: Path) -> psutil.Process:
        from logsquare.experiments.pickling import dumps

        try:
            homes = {name: vars(m).get("__file__") for name, m in sys.modules.copy().items() if m}
            result.with_name("work").write_bytes(pickle.dumps((homes, dumps(work))))
        except Exception as error:
            raise InputError(f"the call cannot be sent to a fresh interpreter: {error}") from None
        command = [sys.executable, "-c", _FRESH.format(__name__), str(result), *map(str, sys.path)]
        return psutil.Popen(command, stdin=subprocess.DEVNULL)

    def _follow(self, work: Work[object], result: Path, caps: Caps, sampled: bool) -> Watch:
        """Sample a process until it ends, and leave none of its descendants behind."""
        _flush()
        child, watch, pause = self._start(work, result), None, threading.Event().wait
        try:
            watch = Watch(child.pid, caps, sampled)
            while not watch.reached and not self._has_ended(child, 0):
                watch.look()
                if self.lost and now() - watch.busy > _IDLE_SECONDS:
                    self._move("stood still")
                pause(0.002)
            if watch.reached and INTERRUPT:
                child.send_signal(INTERRUPT)
                watch.end_family()
                self._has_ended(child, _GRACE_SECONDS)
            return watch
        finally:
            with suppress(psutil.Error):
                child.suspend()
            if watch:
                watch.end_family()
            kill({child})
            child.wait()

    def _has_ended(self, child: psutil.Process, seconds: float) -> bool:
        with suppress(psutil.TimeoutExpired):
            self._status = int(child.wait(seconds) or 0)
            return True
        return False

    def _outcome(self, result: Path, watch: Watch) -> list[Any]:
        if result.exists():
            value, error = pickle.loads(result.read_bytes())
            if error is None:
                return [value]
        elif not watch.reached:
            ending = f"the measured call ended its process, with status {self._status}"
            error = ChildProcessError(ending)
        if watch.reached:
            return []
        of_loops = self.lost == "event loop" and "loop" in str(error)
        if self.lost and (of_loops or isinstance(error, _LOST_THREAD)):
            self._move("failed")
        raise error

    def _move(self, what: str) -> NoReturn:
        self.here, self.moved = True, f"the call {what} in a fork, which lacks the {self.lost}"
        raise Moved


def _loop_has_connections() -> bool:
    """Every loop of asyncio's has one of its own."""
    selector = getattr(running_loop(), "_selector", None)
    return selector is not None and len(selector.get_map()) > 1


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

    def work() -> object:
        loaded = pickle.loads(pickled)
        gc.freeze()
        return loaded()

    _answer(work, Path(result))


def _answer(work: Work[object], result: Path) -> NoReturn:
    own = os.getpid()
    try:
        try:
            _settle_in()
            data = pickle.dumps((work(), None))
        except BaseException as error:
            story = traceback.format_exc()
            error.add_note(f"Raised in the measured call:\n{story}")
            try:
                data = pickle.dumps((None, error))
                pickle.loads(data)
            except Exception:
                data = pickle.dumps((None, RuntimeError(f"the measured call failed:\n{story}")))
        if os.getpid() == own:
            result.with_name("part").write_bytes(data)
            result.with_name("part").replace(result)
            kill(set(psutil.Process().children(recursive=True)))
        _flush()
    finally:
        os._exit(0)


def _settle_in() -> None:
    """Make a new process end with its parent, adopt its orphans, and read files by itself."""
    gc.freeze()
    if INTERRUPT:
        signal.signal(INTERRUPT, raise_stopped)
    if sys.platform == "linux":
        signal.signal(signal.SIGTERM, _end_all)
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGTERM))
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1)
        # Huge pages come by chance, two mebibytes at a time, and would be most of the noise.
        ctypes.CDLL(None).prctl(_PR_SET_THP_DISABLE, *map(ctypes.c_ulong, (1, 0, 0, 0)))
        with suppress(OSError):
            for name in os.listdir("/proc/self/fd"):
                with suppress(OSError):
                    _unshare_offset(int(name))


def _end_all(*_: object) -> NoReturn:
    kill(set(psutil.Process().children(recursive=True)))
    os._exit(1)


def _unshare_offset(file: int) -> None:
    """A fork shares the offsets of open files, so what one call read the next would not get."""
    if sys.platform == "linux":
        import fcntl

        status, flags = os.fstat(file), fcntl.fcntl(file, fcntl.F_GETFL)
        if stat.S_ISREG(status.st_mode) and not flags & (os.O_WRONLY | os.O_APPEND):
            offset = os.lseek(file, 0, os.SEEK_CUR)
            if offset < status.st_size and file not in (1, 2):
                again = os.open(f"/proc/self/fd/{file}", flags & os.O_RDWR)
                os.lseek(again, offset, os.SEEK_SET)
                os.dup2(again, file, os.get_inheritable(file))
                os.close(again)


def _flush() -> None:
    for stream in sys.stdout, sys.stderr:
        with suppress(AttributeError, OSError, ValueError):
            stream.flush()
