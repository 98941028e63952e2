"""One call under one instrument."""

from __future__ import annotations

import functools
import inspect
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import PurePath
from typing import Any, Generic, TypeVar

from attrs import evolve, frozen

from logsquare.audit import Audit, audit
from logsquare.audit.results import finish, put_off
from logsquare.errors import InputError
from logsquare.formats.python_files import is_library
from logsquare.metering.arguments import Args, arguments_of
from logsquare.testing.blame import Span, spans_of
from logsquare.testing.bystanders import Mocks, forgetful, uncaptured
from logsquare.testing.caps import Stopped
from logsquare.testing.effort import HELD, INPUT, STEPS, Effort, size_of_input, spent
from logsquare.testing.process_peak import MIB, Usage, now, sample, use

T = TypeVar("T")

FORGETFUL_MOCKS = "While a call is measured, each mock keeps only the last of its calls."
_OTHER_LOOP = "different loop", "different event loop", "no running event loop", "async context"


@frozen
class Probed(Generic[T]):
    """`seconds` include making the input."""

    seen: T
    seconds: float
    effort: Effort
    mocked: bool = False
    put_off: tuple[str, bool] | None = None
    on_disk: Args | None = None
    """The input, if it is files whose making left memory behind that the call may have reused."""


@frozen
class Subject:
    """Mocks forget their calls, unless the function turned out to need the `whole_records`."""

    func: Callable[..., object]
    inputs: Callable[[int], object]
    whole_records: bool = False

    @property
    def name(self) -> str:
        return str(getattr(self.func, "__qualname__", type(self.func).__name__))

    def objects(
        self, n: int, aloud: bool = False, until_cap: bool = False
    ) -> Probed[Audit[object]]:
        clock, made = _Clock(), self._input(n)
        with self.surroundings(aloud) as mocks:
            seen = audit(self.func, made, traced=self.is_own(), until=Stopped if until_cap else ())
        effort = {STEPS: seen.steps, HELD: seen.used_bytes}
        mocked, unfinished = mocks.forgotten > 0, put_off(seen.result)
        return Probed(evolve(seen, result=None), clock.read(), effort, mocked, unfinished)

    def process(self, n: int, small: int, ready: Args | None = None) -> Probed[Usage]:
        """A small call comes first, to take the cost of whatever is set up once."""
        effort: dict[str, float] = {}

        def call() -> object:
            earlier, result = spent(), self._call(made)
            effort.update({measure: value - earlier[measure] for measure, value in spent().items()})
            return result

        with self.surroundings():
            self._call(self._input(small))
            clock, before, _ = _Clock(), sample(os.getpid()), spent()
            made = ready or self._input(n)
            effort[INPUT], usage = size_of_input(self.func, made), use(call)
        on_disk = usage.before.own - before.own > 2 * MIB and _names_files(made)
        return Probed(usage, clock.read(), effort, on_disk=made if on_disk else None)

    def lines(self, n: int, small: int | None = None) -> list[Span]:
        with self.surroundings():
            if small:
                self._call(self._input(small))
            return spans_of(functools.partial(self._call, self._input(n)), self.is_own())

    def plainly(self, n: int) -> None:
        self._call(self._input(n))

    @contextmanager
    def surroundings(self, aloud: bool = False) -> Iterator[Mocks]:
        with uncaptured(aloud), forgetful(not self.whole_records) as mocks:
            try:
                yield mocks
            except Exception as error:
                if isinstance(error, RuntimeError) and any(w in str(error) for w in _OTHER_LOOP):
                    raise InputError(
                        "the call uses something that is bound to another event loop, such as an "
                        "async fixture. Make that inside the function, or measure from an asyncio "
                        f"test that runs on its loop. The error was: {error}"
                    ) from error
                if mocks.forgotten:
                    error.add_note(FORGETFUL_MOCKS)
                raise

    def _input(self, n: int) -> Args:
        try:
            return arguments_of(self.inputs(n))
        except Exception as error:
            if isinstance(error, FileExistsError) or "already exists" in str(error):
                raise InputError(
                    f"inputs({n}) is called several times, and what it makes is there already: "
                    f"{error}. Let it reuse that, as with exist_ok=True, or make a new folder each "
                    "time, as with tempfile.mkdtemp(dir=tmp_path)"
                ) from error
            raise

    def _call(self, made: Args) -> object:
        return finish(self.func(*made.args, **made.kwargs))

    def is_own(self) -> Callable[[str], bool]:
        """Tell the user's files from libraries'. The function's own package is no library."""
        function: Any = self.func
        while isinstance(function, functools.partial):
            function = function.func
        top = str(getattr(inspect.unwrap(function), "__module__", "")).partition(".")[0]
        home = getattr(sys.modules.get(top), "__file__", None) or "<none>"
        home = home.removesuffix("__init__.py")
        return functools.cache(lambda file: file.startswith(home) or not is_library(file))


class _Clock:
    """Mostly the processor's seconds, which do not change when the machine is busy."""

    def __init__(self) -> None:
        self._began = now(), sum(os.times()[:4])

    def read(self) -> float:
        return max((now() - self._began[0]) / 4, sum(os.times()[:4]) - self._began[1])


def _names_files(made: Args) -> bool:
    parts = [*made.args, *made.kwargs.values()]
    names = [part for part in parts if isinstance(part, str | PurePath)]
    plain = [part for part in parts if isinstance(part, int | float | None)]
    return len(names) + len(plain) == len(parts) and any(map(os.path.exists, names))
