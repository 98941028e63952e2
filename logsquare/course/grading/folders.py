"""Grading a folder of submissions, each in a process of its own. This is no sandbox.

A submission is a program: it can do whatever its user can, and that includes forging its grade.
"""

from __future__ import annotations

import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from logsquare.course.grading.grades import SIZES, grade, telling_sizes
from logsquare.errors import InputError
from logsquare.formats.machines.reader import is_machine, read_machine
from logsquare.formats.python_files import load_function, load_module
from logsquare.lazy import installed

_OPTIONS = "inputs", "bound", "sizes", "valid", "max_steps", "near_misses", "in_place", "proved"
_NO_PROGRAM = "it was not graded: hand in a .py file, or a Turing machine"


class Row(NamedTuple):
    submission: str
    passed: bool
    reason: str
    peak_bits: int | None = None
    seconds: float | None = None
    proved: bool = False


class Assignment(NamedTuple):
    """`name` is what each submission must call its function."""

    name: str
    reference: Callable[..., Any]
    options: dict[str, Any]

    @classmethod
    def of(cls, path: Path) -> Assignment:
        names = vars(load_module(path))
        if absent := [name for name in ("reference", "inputs", "bound") if name not in names]:
            raise InputError(f"{path} must define {absent[0]}, as `logsquare.grade` takes it")
        options = {name: names[name] for name in _OPTIONS if name in names}
        telling_sizes(options.get("sizes", SIZES), options["bound"])
        return cls(names.get("name", "solution"), names["reference"], options)


def submissions(folder: Path, leave_out: list[Path]) -> list[Path]:
    """Return all that was handed in, at any depth. What is no program gets a row that says so."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder")
    others = {path.resolve() for path in leave_out}
    found = [
        path
        for path in sorted(folder.rglob("*"))
        if path.is_file()
        and path.resolve() not in others
        and not any(part.startswith((".", "__")) for part in path.relative_to(folder).parts)
    ]
    if not found:
        raise InputError(f"{folder} holds no submissions")
    return found


def grade_apart(
    assignment: Path, submission: Path, label: str, seconds: float, running: set[int]
) -> Row:
    """Grade a copy of one file, in an empty folder. `running` holds the process while it runs."""
    copy = f"submission{submission.suffix.lower()}"
    if copy != "submission.py" and not is_machine(copy):
        return Row(label, False, _NO_PROGRAM)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        result, began = Path(scratch, ".grade.json"), time.monotonic()
        try:
            shutil.copyfile(submission, Path(scratch, copy))
        except OSError as error:
            return Row(label, False, f"it cannot be read: {error.strerror}")
        command = [
            sys.executable,
            "-P",
            "-m",
            __name__,
            str(assignment.resolve()),
            result.name,
            copy,
        ]
        quiet: Any = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        with subprocess.Popen(command, cwd=scratch, start_new_session=True, **quiet) as process:
            running.add(process.pid)
            try:
                code = process.wait(seconds)
            except subprocess.TimeoutExpired:
                return Row(label, False, f"it had not finished after {seconds:g} s", None, seconds)
            finally:
                stop(process.pid)
                running.discard(process.pid)
        took = round(time.monotonic() - began, 1)
        if not result.exists():
            return Row(label, False, f"it ended its process, with code {code}", None, took)
        found = json.loads(result.read_text("utf-8"))
    if "fault" in found:
        raise InputError(f"{assignment}: {found['fault']}")
    return Row(
        label,
        found["passed"],
        found["reason"],
        found.get("peak_bits"),
        took,
        found.get("proved", False),
    )


def stop(process: int) -> None:
    """End a submission's process, and all that it started."""
    if sys.platform != "win32":
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process, signal.SIGKILL)
        return
    family = [process]
    if installed("psutil"):
        import psutil

        with suppress(psutil.Error):
            family += [each.pid for each in psutil.Process(process).children(recursive=True)]
    for each in family:
        with suppress(OSError):
            os.kill(each, signal.SIGTERM)


def _graded(assignment: Assignment, file: str) -> dict[str, Any]:
    try:
        solution = (
            read_machine(file) if is_machine(file) else load_function(f"{file}:{assignment.name}")
        )
    except InputError as error:
        stray = "this is no Turing machine" in str(error)
        return {
            "passed": False,
            "reason": _NO_PROGRAM if stray else f"it cannot be loaded: {error}",
        }
    try:
        result = grade(solution, assignment.reference, **assignment.options)
    except InputError as error:
        return {"fault": str(error)}
    peak = max(result.peak_bits.values(), default=None)
    return {
        "passed": result.passed,
        "reason": result.reason,
        "peak_bits": peak,
        "proved": result.proved,
    }


if __name__ == "__main__":
    _result = Path(sys.argv[2]).resolve()
    _result.write_text(json.dumps(_graded(Assignment.of(Path(sys.argv[1])), sys.argv[3])), "utf-8")
    os._exit(0)  # A thread of the submission's must not keep the process alive.
