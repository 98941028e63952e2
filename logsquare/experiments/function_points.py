"""Measuring plain functions on the same inputs: the user's own, and the classics."""

from __future__ import annotations

import copy
import inspect
import linecache
import os
import pickle
import random
import reprlib
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import (
    ExitStack,
    contextmanager,
    nullcontext,
    redirect_stderr,
    redirect_stdout,
    suppress,
)
from functools import partial
from itertools import tee
from typing import Any

from attrs import asdict, evolve, field, frozen

from logsquare.classics.turing import TuringMachine
from logsquare.errors import InputError, LimitReached
from logsquare.experiments.answers import answer_in_place, same
from logsquare.experiments.grids import Setting, shown_setting, taken_by
from logsquare.experiments.machine_points import measure_machine, unit_of
from logsquare.experiments.points import Point
from logsquare.experiments.proofs import Ceiling, ceiling_of
from logsquare.experiments.worst_case import Search, is_strategy
from logsquare.formats.python_files import blaming_user, is_library
from logsquare.machine import Accountant
from logsquare.metering import READS_A_SECOND
from logsquare.metering.arguments import Args, arguments_of
from logsquare.metering.front import load
from logsquare.metering.measurement import Measurement, measure_on
from logsquare.metering.meter import PLAIN, Meter
from logsquare.metering.values import is_iterator

Function = Callable[..., Any]


def name_of(function: Any) -> str:
    if isinstance(function, TuringMachine):
        return function.name
    return str(getattr(getattr(function, "func", function), "__name__", function)).strip("<>")


@frozen(kw_only=True)
class Contest:
    """The job of a sweep of functions. `n` gives the bits of the input of each size.

    A function runs only up to its `largest` size, if it has one. One that is `accounted` is
    computed where a run would take more than the `affordable` reads. `in_place` takes the extra
    bits for the peak.
    """

    subject: str
    functions: Mapping[str, Function]
    inputs: Callable[[int], object]
    n: Callable[[int], int] = int
    largest: Mapping[str, int] = field(factory=dict)
    takes: Mapping[str, int] = field(factory=dict)
    accounted: tuple[Function, ...] = ()
    affordable: int = READS_A_SECOND
    search: Search = field(factory=Search)
    remote: bool = False
    in_place: bool = False
    proves: bool = False

    def entrants(self, size: int) -> dict[str, Function]:
        return {k: f for k, f in self.functions.items() if size <= self.largest.get(k, size)}

    def __call__(self, size: int, setting: Setting | None = None) -> list[Point]:
        """Measure each function at one size. It is given what it takes of the `setting`."""
        if not setting:
            return self._points(size)
        own = {name: taken_by(function, setting) for name, function in self.functions.items()}
        given = {
            name: partial(self.functions[name], **own[name]) if own[name] else f
            for name, f in self.functions.items()
        }
        return [
            evolve(p, parameters=own[p.engine], label=p.label + shown_setting(own[p.engine]))
            for p in evolve(self, functions=given, proves=False)._points(size)
        ]

    def _points(self, size: int) -> list[Point]:
        # Another process cannot be shown a traceback, so there the error names its own place.
        with blaming_user(f"size {size}") if self.remote else nullcontext():
            with seeded(f"{self.search.seed} {size}"):
                made = self.inputs(size)
            if not is_strategy(made):
                return list(self._compare(size, made, searched=False).values())
            points = []
            for name, function in self.entrants(size).items():
                worst = self.search.climb(made, partial(self._score, function))
                points.append(self._compare(size, worst, searched=True)[name])
            return points

    def _compare(self, size: int, made: object, searched: bool) -> dict[str, Point]:
        points, answers = {}, list[tuple[str, Any]]()
        made = _rewindable(made)
        for name in self.entrants(size):
            run, seconds = self.run(name, made)
            answer = answer_in_place(run, arguments_of(made)) if self.in_place else run.value
            if answers and not same(answer, answers[0][1]):
                raise InputError(
                    f"the functions disagree at size {size}: {answers[0][0]} gives "
                    f"{reprlib.repr(answers[0][1])}, but {name} gives {reprlib.repr(answer)}, "
                    f"on {reprlib.repr(made)}"
                )
            answers.append((name, answer))
            points[name] = Point(
                engine=name,
                size=size,
                label=f"{self.subject} {size}",
                n=self.n(size),
                depth=max(run.by_level, default=0),
                measure="search" if searched else "run",
                computed=seconds is None,
                peak_bits=run.peak_bits,
                by_level=run.by_level,
                audit_bytes=None,
                reads=run.reads,
                steps=run.steps,
                read_unit="bit",
                seconds=seconds,
                counting=PLAIN,
                by_register=run.by_register,
                input=made if searched else None,
                borrowed_bits=run.borrowed_bits,
                unit=unit_of(self.functions[name]),
                **self._ceiling(name, made)._asdict(),
            )
        return points

    def _ceiling(self, name: str, made: object) -> Ceiling:
        return (
            ceiling_of(self.functions[name], self.given(name, made))[0]
            if self.proves
            else Ceiling()
        )

    def given(self, name: str, made: object) -> object:
        """Return the inputs of one function, which may take only the first few."""
        return Args(*arguments_of(made).args[: self.takes[name]]) if name in self.takes else made

    def run(self, name: str, made: object) -> tuple[Measurement, float | None]:
        """Return a run and its seconds, or None for those if it was computed."""
        function, made = self.functions[name], self.given(name, made)
        if function in self.accounted:
            computed = measure_on(Accountant(function), function, made)
            if computed.reads > self.affordable:
                return computed, None
        with suppress(LimitReached), silenced():  # Translating is no part of the run's time.
            self._measure(function, made, 1)
        began = time.perf_counter()
        return self._measure(function, made, None), time.perf_counter() - began

    def _measure(self, function: Function, made: object, steps: int | None) -> Measurement:
        if isinstance(function, TuringMachine):
            return measure_machine(function, made, steps)
        with seeded(str(self.search.seed)):
            run = measure_on(Meter(), function, _with_iterators(made, copy.copy), max_steps=steps)
        return run.in_place() if self.in_place else run

    def _score(self, function: Function, made: object, steps: int) -> tuple[int, int] | None:
        with suppress(LimitReached), silenced():
            run = self._measure(function, _rewindable(made), steps)
            return run.peak_bits, run.steps
        return None

    def __reduce__(self) -> tuple[Any, ...]:
        """Travel whole, with the source: a worker may have neither the user's file nor notebook."""
        import cloudpickle

        from logsquare.experiments.pickling import dumps

        functions = [getattr(each, "func", each) for each in self.functions.values()]
        plain = filter(inspect.isfunction, [*functions, *map(inspect.unwrap, functions)])
        reached = [*load(None, *plain).functions, getattr(self.inputs, "func", self.inputs)]
        own = [
            f for f in reached if hasattr(f, "__code__") and not is_library(f.__code__.co_filename)
        ]
        files = {f.__code__.co_filename: f.__globals__ for f in own}
        sources = {file: linecache.getlines(file, names) for file, names in files.items()}
        modules = {sys.modules.get(f.__module__) for f in own} - {None}
        with ExitStack() as undo:
            for module in modules:
                cloudpickle.register_pickle_by_value(module)
                undo.callback(cloudpickle.unregister_pickle_by_value, module)
            return _arrived, (dumps(asdict(self, recurse=False)), sources)


def _arrived(fields: bytes, sources: dict[str, list[str]]) -> Contest:
    for file, lines in sources.items():
        linecache.cache[file] = 0, None, lines, file
    return Contest(**pickle.loads(fields))


def _rewindable(made: object) -> object:
    """Return inputs whose iterators can be copied, so that each run has them from the start."""
    return _with_iterators(made, lambda items: tee(items, 1)[0])


def _with_iterators(made: object, change: Callable[[Any], Any]) -> Any:
    if isinstance(made, Args):
        named = {key: _with_iterators(each, change) for key, each in made.kwargs.items()}
        return Args(*(_with_iterators(each, change) for each in made.args), **named)
    return change(made) if is_iterator(made) else made


@contextmanager
def silenced() -> Iterator[None]:
    with (
        open(os.devnull, "w", encoding="utf-8") as sink,
        redirect_stdout(sink),
        redirect_stderr(sink),
    ):
        yield


@contextmanager
def seeded(seed: str) -> Iterator[None]:
    """Make an input that is drawn with `random` the same each time, and in each process."""
    state = random.getstate()
    random.seed(seed)
    try:
        yield
    finally:
        random.setstate(state)
