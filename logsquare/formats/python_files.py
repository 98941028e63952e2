"""Loading `FILE.py:FUNCTION`, and saying in one line what went wrong in the user's code."""

from __future__ import annotations

import difflib
import os
import sys
import sysconfig
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

from logsquare.errors import InputError, LimitReached

_LIBRARIES = (
    *(sysconfig.get_path(part) + os.sep for part in ("purelib", "platlib")),
    os.path.dirname(os.__file__) + os.sep,
    str(Path(__file__).parent.parent) + os.sep,
    "<frozen",
)


def is_library(file: str) -> bool:
    """Is this code Python's, an installed package's or ours, rather than the user's?"""
    return file.startswith(_LIBRARIES) or f"{os.sep}site-packages{os.sep}" in file


def is_reference(text: str) -> bool:
    return text.rpartition(":")[0].endswith(".py") or text.endswith(".py")


def load_function(reference: str) -> Callable[..., Any]:
    """Run a file as a module, which may import its neighbours, and return one of its functions."""
    file, _, name = reference.rpartition(":")
    if not file or not name.isidentifier():
        raise InputError(f"name a function as FILE.py:FUNCTION, not {reference!r}")
    module = load_module(Path(file))
    function = getattr(module, name, None)
    if not callable(function):
        own = [key for key, value in vars(module).items() if callable(value)]
        near = difflib.get_close_matches(name, own, 1)
        hint = f"; did you mean {near[0]}?" if near else ""
        raise InputError(f"{file} has no function {name}{hint}")
    return function  # type: ignore[no-any-return]


@contextmanager
def blaming_user(doing: str, hint: Callable[[BaseException], str] = lambda _: "") -> Iterator[None]:
    """Turn an exception of the user's code into an `InputError` with its place."""
    try:
        yield
    except (InputError, LimitReached, MemoryError, BrokenPipeError):
        raise
    except SyntaxError as error:
        raise InputError(f"{error.filename}, line {error.lineno}: {error.msg}") from None
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in frames if not is_library(frame.filename)]
        place = f"{own[-1].filename}, line {own[-1].lineno}" if own else doing
        cause = f"{type(error).__name__}: {error}".removesuffix(": ")
        notes = "".join(f". {note}" for note in getattr(error, "__notes__", ()))
        raise InputError(f"{place}: {cause}{hint(error)}{notes}") from None


def load_module(path: Path) -> ModuleType:
    name = f"_logsquare_user_{abs(hash(path.resolve()))}"
    if name not in sys.modules:
        try:
            source = path.read_bytes()
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        module = ModuleType(name)
        module.__file__ = str(path)
        sys.path.insert(0, str(path.resolve().parent))
        sys.modules[name] = module
        try:
            with blaming_user(str(path)):
                exec(compile(source, str(path), "exec", dont_inherit=True), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]
