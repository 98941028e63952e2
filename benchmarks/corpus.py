"""The meter on functions that we did not write, with the inputs of their own doctests and tests.

Each call that an example makes is recorded, and made again: plainly, and metered. A function is
*accepted* if none of its calls is refused. One that uses files, threads, `re` or a C extension is
counted apart.
"""

import contextlib
import copy
import doctest
import importlib
import inspect
import io
import linecache
import math
import pkgutil
import random
import re
import reprlib
import signal
import sys
import unittest
import warnings
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import logsquare
from benchmarks.common import right, target
from logsquare.metering.values import is_iterator

PACKAGES = "algorithms", "more_itertools", "toolz", "boltons"
STANDARD = "base64 calendar colorsys difflib fnmatch graphlib posixpath quopri statistics textwrap"
"""Their inputs come from their doctests, and from Python's own tests if those are installed."""

MOST_CALLS = 4
MOST_STEPS = 300_000
_ORDINARY = (
    "builtins math cmath itertools _operator operator _heapq _bisect _collections collections "
    "_functools _random random _abc sys array _decimal decimal None"
)
_UNSEEN = "re", "threading", "os", "io", "numpy", "warnings", "logging", "inspect", "subprocess"
_ADDRESS = re.compile(r" at 0x\w+| id=\d{9,}")
_BRIEF = reprlib.Repr()
_BRIEF.maxother = 150
Call = tuple[tuple[Any, ...], dict[str, Any]]


class _TooSlow(BaseException):
    pass


@contextlib.contextmanager
def quietly(seconds: float) -> Iterator[None]:
    def stop(*_: object) -> None:
        raise _TooSlow

    signal.signal(signal.SIGALRM, stop)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        with (
            contextlib.redirect_stdout(io.StringIO()),
            contextlib.redirect_stderr(io.StringIO()),
            warnings.catch_warnings(action="ignore"),
        ):
            yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


def modules_of(name: str) -> Iterator[ModuleType]:
    with contextlib.suppress(ImportError):
        yield (package := importlib.import_module(name))
        for found in pkgutil.walk_packages(getattr(package, "__path__", []), f"{name}."):
            if not re.search(r"test|__main__", found.name):
                with contextlib.suppress(Exception, _TooSlow), quietly(10):
                    module = importlib.import_module(found.name)
                yield module


def recorded(module: ModuleType) -> dict[FunctionType, list[Call]]:
    """Run a module's examples, and keep the calls that they make to its functions and methods."""
    spaces = [vars(module), *(vars(x) for x in vars(module).values() if isinstance(x, type))]
    members = (getattr(x, "__func__", x) for space in spaces for x in list(space.values()))
    own = {
        f.__code__: f for f in members if type(f) is FunctionType and f.__globals__ is vars(module)
    }
    own = {code: f for code, f in own.items() if code.co_filename != "<string>"}  # Python wrote it.
    calls: dict[FunctionType, list[Call]] = defaultdict(list)

    def watch(frame: Any, event: str, _: object) -> None:
        function = own.get(frame.f_code) if event == "call" else None
        if (
            function
            and frame.f_back.f_globals is not vars(module)
            and len(calls[function]) < MOST_CALLS
        ):
            fresh = (
                not inspect.isgeneratorfunction(function)
                or frame.f_lineno == frame.f_code.co_firstlineno
            )
            with contextlib.suppress(Exception):
                parameters = inspect.signature(function, follow_wrapped=False).parameters
                values = {name: frame.f_locals[name] for name in parameters}
                bound = inspect.BoundArguments(inspect.Signature(list(parameters.values())), values)
                calls[function] += [copied((bound.args, bound.kwargs), function)] * fresh

    with contextlib.suppress(Exception, _TooSlow), quietly(20):
        tests = doctest.DocTestFinder().find(module)
        suite = unittest.TestSuite()
        if module.__name__ in STANDARD.split():
            with contextlib.suppress(ImportError):
                theirs = importlib.import_module(f"test.test_{module.__name__}")
                suite = unittest.defaultTestLoader.loadTestsFromModule(theirs)
        sys.setprofile(watch)
        try:
            for test in tests:
                for k, example in enumerate(test.examples):  # Its lambdas are measured later.
                    name = f"<doctest {test.name}[{k}]>"
                    linecache.cache[name] = 0, None, example.source.splitlines(True), name
                doctest.DocTestRunner(verbose=False).run(test, out=lambda _: None)
            suite.run(unittest.TestResult())
        finally:
            sys.setprofile(None)
    return {function: made for function, made in calls.items() if made}


def copied(call: Call, function: FunctionType) -> Call:
    """A default may be told by its identity, so it is not copied."""
    defaults = *(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()
    return copy.deepcopy(call, {id(x): x for x in defaults if type(x) not in (list, dict, set)})


def outcome(work: Callable[[], Any]) -> tuple[str, Any]:
    random.seed(0)
    try:
        with quietly(30):
            return "value", work()
    except (logsquare.LimitReached, _TooSlow, MemoryError):
        return "endless", None
    except logsquare.Unmeterable as refusal:
        return "refused", refusal.cause
    except Exception as error:
        return "error", error


def plainly(function: FunctionType, call: Call, used: set[str]) -> tuple[Any, Any]:
    """Return the value and the inputs afterwards, and note the modules that the call enters."""

    def watch(frame: Any, event: str, callee: Any) -> None:
        if event == "c_call":
            owner = getattr(callee, "__self__", None)
            home = (
                callee.__module__ or (owner if isinstance(owner, type) else type(owner)).__module__
            )
            base = callee.__qualname__.partition(".")[0]
            if (
                home not in _ORDINARY.split()
                and not any(
                    k.__name__ == base and k.__module__ in _ORDINARY.split()
                    for k in type(owner).__mro__
                )
                and callee.__name__ != "__new__"
            ):
                used.add(home)
            if callee in (open, eval, exec):
                used.add(callee.__name__)
        elif (home := str(frame.f_globals.get("__name__")).partition(".")[0]) in _UNSEEN:
            used.add(home)

    args, kwargs = copied(call, function)
    sys.setprofile(watch)
    try:
        value = function(*args, **kwargs)
        if isinstance(value, Iterator) and type(value).__module__ in _ORDINARY.split():
            value = [
                copy.copy(x) if type(x) is list else x
                for _, x in zip(range(20_000), value, strict=False)
            ]
            if len(value) == 20_000:
                raise _TooSlow
        return value, args
    finally:
        sys.setprofile(None)


def metered(function: FunctionType, call: Call, backend: str) -> Any:
    args, kwargs = copied(call, function)
    bound = partial(function, **kwargs) if kwargs else function
    return logsquare.measure(bound, *args, max_steps=MOST_STEPS, backend=backend)


def alike(a: Any, b: Any, seen: set[tuple[int, int]]) -> bool:
    """Are two values the same in type and in every part?"""
    if a is b or (id(a), id(b)) in seen or (callable(a) and type(b) is FunctionType):
        return True
    if is_iterator(a) and is_iterator(b):
        return alike(list(islice(a, 100)), list(islice(b, 100)), seen)
    if type(a).__qualname__ != type(b).__qualname__:
        return False
    if isinstance(a, list | dict) or hasattr(a, "__dict__") or hasattr(a, "__slots__"):
        seen.add((id(a), id(b)))
    if isinstance(a, str):
        return _ADDRESS.sub("", a) == _ADDRESS.sub("", b)
    if isinstance(a, float):
        return a == b or (math.isnan(a) and math.isnan(b))
    if isinstance(a, set | frozenset):
        return len(a) == len(b) and all(any(alike(x, y, set()) for y in b) for x in a)
    if type(a) in (list, tuple):
        return len(a) == len(b) and all(alike(x, y, seen) for x, y in zip(a, b, strict=True))
    if isinstance(a, dict):
        return alike(list(dict.items(a)), list(dict.items(b)), seen)
    if type(a).__eq__ is object.__eq__ or hasattr(a, "__dict__"):
        return alike(object.__getstate__(a), object.__getstate__(b), seen)
    return bool(a == b)


def judged(function: FunctionType, calls: list[Call]) -> tuple[str, str]:
    """Return `accepted`, `refused`, `wrong`, `apart` or `endless`, and what is to be said of it."""
    result = "endless", ""
    for call in calls:
        used: set[str] = set()
        kind, plain = outcome(partial(plainly, function, call, used))
        if kind == "endless":
            continue
        got, run = outcome(partial(metered, function, call, "python"))
        if got == "refused":
            return "apart" if used else "refused", run
        if got == "endless":
            continue
        if kind == got == "error":
            same = type(plain) is type(run) or (type(plain), type(run)) == (
                TypeError,
                logsquare.InputError,
            )
        else:
            same = kind == got and alike(plain[0], run.value, set())
            same = same and (run.left is None or alike(plain[1], run.left, set()))
        if not same:
            told = map(_BRIEF.repr, (call, plain, getattr(run, "value", run)))
            return "wrong", "{} gives {}, but metered {}".format(*told)
        result = "accepted", ""
    return result


def differs(function: FunctionType, call: Call) -> bool | None:
    """Do the back ends differ? None means that native code does not cover the call."""
    (kind, native), (_, python) = (
        outcome(partial(metered, function, call, b)) for b in ("native", "python")
    )
    if kind != "value" or native.backend != "native":
        return None
    return any(
        getattr(native, x) != getattr(python, x, None)
        for x in ("value", "peak_bits", "reads", "steps")
    )


def main(data: Path | None, names: tuple[str, ...] = (*PACKAGES, *STANDARD.split())) -> None:
    totals: Counter[str] = Counter()
    for name in names:
        counts: Counter[str] = Counter()
        for module in dict.fromkeys(modules_of(name)):
            for function, calls in recorded(module).items():
                verdict, why = judged(function, calls)
                if verdict == "accepted" and (unlike := differs(function, calls[0])) is not None:
                    counts["native"] += 1
                    verdict, why = ("wrong", "the back ends differ") if unlike else (verdict, why)
                counts[verdict] += 1
                if verdict in ("refused", "wrong"):
                    print(
                        f"  {verdict}: {module.__name__}.{function.__qualname__}: {why}", flush=True
                    )
        print(f"{name}: {dict(sorted(counts.items()))}", flush=True)
        totals += counts
    judged_ones = totals["accepted"] + totals["refused"] + totals["wrong"]
    target("functions", judged_ones, least=300)
    target("share accepted", totals["accepted"] / max(judged_ones, 1), least=0.95)
    target("share in native code", totals["native"] / max(totals["accepted"], 1), least=0.5)
    right("no function gives another value or exception, on either back end", not totals["wrong"])
