"""One call under one instrument."""

from __future__ import annotations

import functools
import inspect
import logging
import os
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Sized
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import PurePath
from typing import Any, Generic, TypeVar

from attrs import evolve, frozen

from logsquare.audit import Audit, audit
from logsquare.audit.results import finish, put_off
from logsquare.formats.python_files import is_library
from logsquare.metering.arguments import Args, arguments_of
from logsquare.testing.process_peak import MIB, Usage, sample, use

T = TypeVar("T")


@frozen
class Probed(Generic[T]):
    """`seconds` include making the input. `items` is its length, if it has one that can grow."""

    seen: T
    seconds: float
    items: int | None
    put_off: tuple[str, bool] | None = None
    on_disk: Args | None = None
    """The input, if it is files whose making left memory behind that the call may have reused."""


@frozen
class Subject:
    func: Callable[..., object]
    inputs: Callable[[int], object]

    def objects(self, n: int, aloud: bool, disposable: bool) -> Probed[Audit[object]]:
        clock, made = _Clock(), arguments_of(self.inputs(n))
        items = _items(made)
        with _uncaptured(aloud):
            seen = audit(self.func, made, traced=self._is_own())
        return Probed(evolve(seen, result=None), clock.read(), items, put_off(seen.result))

    def process(self, n: int, small: int, ready: Args | None, disposable: bool) -> Probed[Usage]:
        """A small call comes first, to take the cost of whatever is set up once."""
        with _uncaptured(aloud=False):
            self._call(arguments_of(self.inputs(small)))
            clock, before = _Clock(), sample(os.getpid())
            made = ready or arguments_of(self.inputs(n))
            items, usage = _items(made), use(lambda: self._call(made), disposable)
        on_disk = usage.before.own - before.own > 2 * MIB and _names_files(made)
        return Probed(usage, clock.read(), items, on_disk=made if on_disk else None)

    def _call(self, made: Args) -> object:
        return finish(self.func(*made.args, **made.kwargs))

    def _is_own(self) -> Callable[[str], bool]:
        """Tell the user's files from libraries'. The function's own package is no library."""
        function: Any = self.func
        while isinstance(function, functools.partial):
            function = function.func
        top = str(getattr(inspect.unwrap(function), "__module__", "")).partition(".")[0]
        home = getattr(sys.modules.get(top), "__file__", None) or "<none>"
        home = home.removesuffix("__init__.py")
        return lambda file: file.startswith(home) or not is_library(file)


class _Clock:
    """Mostly the processor's seconds, which do not change when the machine is busy."""

    def __init__(self) -> None:
        self._began = time.monotonic(), sum(os.times()[:4])

    def read(self) -> float:
        return max((time.monotonic() - self._began[0]) / 4, sum(os.times()[:4]) - self._began[1])


def _names_files(made: Args) -> bool:
    parts = [*made.args, *made.kwargs.values()]
    names = [part for part in parts if isinstance(part, str | PurePath)]
    plain = [part for part in parts if isinstance(part, int | float | None)]
    return len(names) + len(plain) == len(parts) and any(map(os.path.exists, names))


def _items(made: Args) -> int | None:
    """Count the items of the input, and of the few things that it may be a bundle of."""
    parts = [*made.args, *made.kwargs.values()]
    for part in parts[:]:
        if type(part) in (tuple, list, dict) and len(part) <= 16:
            parts += part.values() if type(part) is dict else part
    sizes = []
    for part in parts:
        with suppress(Exception):
            sizes += [len(part)] if isinstance(part, Sized) and not isinstance(part, str) else []
    return sum(sizes) or None


@contextmanager
def _uncaptured(aloud: bool) -> Iterator[None]:
    """Keep pytest from storing what the call logs, warns and prints, which is not its memory.

    What a call prints is shown only if it runs `aloud`.
    """

    def pytests(thing: object) -> bool:
        return type(thing).__module__.startswith("_pytest")

    with ExitStack() as undo:
        if "_pytest" in sys.modules:
            loggers = [logging.root, *logging.root.manager.loggerDict.values()]
            for logger in (each for each in loggers if isinstance(each, logging.Logger)):
                if any(map(pytests, logger.handlers)):
                    undo.callback(setattr, logger, "handlers", logger.handlers)
                    logger.handlers = [h for h in logger.handlers if not pytests(h)]
                    logger.handlers.append(logging.NullHandler())
            undo.enter_context(warnings.catch_warnings())
            warnings.showwarning = lambda *_, **__: None
        for stream, redirect in (sys.stdout, redirect_stdout), (sys.stderr, redirect_stderr):
            if not aloud or (pytests(stream) and hasattr(stream, "getvalue")):
                nowhere = undo.enter_context(open(os.devnull, "w", encoding="utf-8"))
                undo.enter_context(redirect(nowhere))
        yield
