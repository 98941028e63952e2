"""The kernel's machine code: from the cache, or from Numba in a process of its own.

So a run never imports Numba, and none of Numba's settings can change the kernel.
"""

from __future__ import annotations

import ctypes
import functools
import os
import sys
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

from logsquare.errors import InputError
from logsquare.lazy import installed

_HERE = Path(__file__).parent
_COMPILED = "enumerator intrinsics rules sets shallow spelling tree workspace"
SOURCES = (
    *(_HERE / f"{name}.py" for name in _COMPILED.split()),
    _HERE.parent.parent / "paper" / "marks.py",
)
"""The kernel's files, and the one whose values it bakes in."""


def available() -> bool:
    return installed("numba", "llvmlite")


@functools.cache
def kernel(name: str) -> Callable[[int, int, int], int]:
    """Return the entry point of the module `tree` or `shallow`."""
    if not available() or not (numba := find_spec("numba")) or not numba.origin:
        raise InputError(
            "the engines `compiled` and `shallow`, and the enumerations, need Numba, which is not "
            "installed. `pinned` decides without it"
        )
    from logsquare.metering.native.jit import machine_code

    version = Path(numba.origin).with_name("_version.py")
    origin = name + "".join(path.read_text("utf-8") for path in (*SOURCES, version))
    code = machine_code(origin, functools.partial(_build, name))
    function = ctypes.CFUNCTYPE(*[ctypes.c_int64] * 4)(code.start)
    function.code = code  # type: ignore[attr-defined]
    return function


def _build(name: str) -> str:
    import logging
    import subprocess

    logging.getLogger("logsquare").warning(
        "compiling the search kernel; later runs load it from the cache"
    )
    settings = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    settings |= {
        "NUMBA_DISABLE_JIT": "0",
        "NUMBA_OPT": "0",
        "PYTHONPATH": os.pathsep.join(sys.path),
    }
    command = [sys.executable, "-P", "-m", f"{__package__}.{name}"]
    done = subprocess.run(command, env=settings, capture_output=True, check=False)
    if done.returncode:
        cause = ["it was killed", *done.stderr.decode(errors="replace").splitlines()][-1]
        raise InputError(f"Numba could not compile the search kernel: {cause}")
    return done.stdout.decode()
