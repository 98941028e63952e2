"""What the page asks of Python. Each answer is a series of plain values, sent as they are ready."""

from __future__ import annotations

import ast
import io
import json
import linecache
import random
import re
import reprlib
import tempfile
import time
import warnings
from bisect import bisect
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout
from itertools import pairwise
from pathlib import Path
from typing import Any

from attrs import evolve

import logsquare
from logsquare.course.stepper.explain import Explanation, explain_function
from logsquare.duality.search.result import decision_rows, headline
from logsquare.errors import InputError, LimitReached
from logsquare.experiments.classics import EXAMPLES
from logsquare.experiments.reports import sweep_rows, verdict_lines
from logsquare.experiments.result import Sweep
from logsquare.experiments.verdicts import resolve
from logsquare.formats.python_files import blaming_user, load_module
from logsquare.metering.arguments import Args, arguments_of
from logsquare.metering.measurement import measure_on
from logsquare.metering.meter import Meter
from logsquare.metering.proof.result import proof_for
from logsquare.output.text import breakdown_rows

Request = dict[str, str]

_FILE = "program.py"
_CHECKS = Path("checks.py")
_MOST_PRINTED = 20_000
_CURVE_SECONDS = 8
_BRIEF = reprlib.Repr()
_BRIEF.maxstring = _BRIEF.maxother = _BRIEF.maxlong = 2000
_BRIEF.maxlist = _BRIEF.maxtuple = _BRIEF.maxdict = _BRIEF.maxset = 64


def answer(request: str, post: Callable[[str], object]) -> None:
    """Post JSON objects, each with its `kind`. The current folder must be that of the lessons."""
    asked, page = json.loads(request), _Page(post)
    try:
        with (
            redirect_stdout(page),
            redirect_stderr(page),
            warnings.catch_warnings(action="always", category=logsquare.InputWarning),
            blaming_user("the run"),
        ):
            warnings.showwarning = lambda message, *where, **more: page.say(f"Note: {message}\n")
            {"run": run, "grade": grade, "tour": tour, "paper": paper}[asked["do"]](asked, page)
    except MemoryError:
        page.send("error", text="It ran out of memory.")
    except (InputError, LimitReached) as error:
        text = _plain(str(error))
        line, field = re.match(r"line (\d+)", text), getattr(error, "field", None)
        page.send("error", text=text, line=line and int(line[1]), field=field)


class _Page(io.StringIO):
    """What is printed goes to the page, up to a limit."""

    def __init__(self, post: Callable[[str], object]) -> None:
        super().__init__()
        self._post, self._room = post, _MOST_PRINTED

    def send(self, kind: str, **details: object) -> None:
        self._post(json.dumps({"kind": kind, **details}))

    def say(self, text: str) -> None:
        if self._room > 0:
            self.send("printed", text=text[: self._room] + "…\n" * (len(text) >= self._room))
            self._room -= len(text) or 1

    def write(self, text: str) -> int:
        self.say(text)
        return len(text)

    def show(self, value: object) -> None:
        """Show a value as a notebook would."""
        if isinstance(value, Sweep):
            curves = {
                name: [(p.n, p.peak_bits, p.proved_bits) for p in points]
                for name, points in value.curves().items()
            }
            lines = [*verdict_lines(value)] if value.complete else []
            self.send("curve", curves=curves, rows=sweep_rows(value), lines=lines)
        elif isinstance(value, Explanation):
            self.send("stepper", html=value.html)
        elif type(value).__module__.startswith("logsquare.") and hasattr(value, "_repr_html_"):
            self.send("drawing", html=value._repr_html_())
        elif value is not None:
            self.say(_BRIEF.repr(value) + "\n")


def run(asked: Request, page: _Page) -> None:
    """Run the `source`. Given an `input`, measure, prove and trace its `function` on that.

    `inputs` is an expression in n, for the curve at the `sizes`, which is judged by the `bound`.
    """
    names = _program(asked["source"], page)
    if not asked.get("input", "").strip():
        return
    function = _function(asked, names)
    given = _arguments(asked, "input", names)
    page.send("doing", text="Measuring")
    measured = measure_on(Meter(), function, given)
    page.send(
        "bits",
        value=_BRIEF.repr(measured.value),
        bits=measured.peak_bits,
        extra=measured.extra_bits if measured.left else None,
        reads=measured.reads,
        steps=measured.steps,
        rows=breakdown_rows({}, measured.by_register),
    )
    page.send("doing", text="Proving")
    proof = proof_for(function, given)
    with _blaming("bound"):
        within = proof.within(asked["bound"]) if asked.get("bound", "").strip() else proof.proved
    page.send("proof", proved=within, text=_plain(str(proof)))
    if asked.get("inputs", "").strip():
        page.send("doing", text="Drawing the curve")
        _curve(asked, function, names, page)
    page.send("doing", text="Tracing")
    with redirect_stdout(io.StringIO()):
        page.show(explain_function(function, _arguments(asked, "input", names)))


def grade(asked: Request, page: _Page) -> None:
    """Put the `function` to the exercise called `check`."""
    if not callable(check := vars(load_module(_CHECKS)).get(asked["check"])):
        raise InputError(f"no exercise is called {asked['check']}")
    function = _function(asked, _program(asked["source"], page))
    with redirect_stdout(io.StringIO()) as said:
        check(function)
    text = _plain(said.getvalue().strip()).rpartition("\n")[2]
    line = re.search(r"\bline (\d+)", text)
    page.send("grade", passed=text.startswith("Passed"), text=text, line=line and int(line[1]))


def tour(asked: Request, page: _Page) -> None:
    page.show(logsquare.explain(asked["tour"]))


def paper(asked: Request, page: _Page) -> None:
    """Decide `G` and `H`, which are the texts of their files, and walk the tree."""
    pair = []
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for side in "GH":
            Path(side).write_text(asked[side], "utf-8", "replace")
            with _blaming(side):
                pair.append(logsquare.read_hypergraph(side))
    G, H = pair
    decision = logsquare.decide(G, H, engine="pinned", minimal=True)
    page.send("decision", dual=decision.dual, text=headline(decision), rows=decision_rows(decision))
    if decision.reason in (None, "new-transversal"):
        page.show(logsquare.tree(G, H, engine="stored"))
        page.send("doing", text="Tracing")
        page.show(logsquare.explain(G, H))


def _plain(text: str) -> str:
    """The program has no file that its author knows of."""
    return text.replace(f"{_FILE}, line", "line").replace(f" of {_FILE}", "")


def _program(source: str, page: _Page) -> dict[str, Any]:
    """Run a program as a notebook's cell, and return its names."""
    linecache.cache[_FILE] = len(source), None, source.splitlines(True), _FILE
    tree, names = ast.parse(source, _FILE), {"__name__": "__main__"}
    last = tree.body.pop() if tree.body and isinstance(tree.body[-1], ast.Expr) else None
    exec(compile(tree, _FILE, "exec", dont_inherit=True), names)
    if isinstance(last, ast.Expr):
        page.show(eval(compile(ast.Expression(last.value), _FILE, "eval"), names))
    return names


def _function(asked: Request, names: dict[str, Any]) -> Callable[..., Any]:
    """With no name given, take the last function that no other one uses."""
    written = [x for x in ast.parse(asked["source"]).body if isinstance(x, ast.FunctionDef)]
    used = {
        x.id for f in written for x in ast.walk(f) if isinstance(x, ast.Name) and x.id != f.name
    }
    main = [f.name for f in written if f.name not in used] or [f.name for f in written] or [""]
    name = asked.get("function", "").strip() or main[-1]
    with _blaming("function"):
        if not callable(function := names.get(name)):
            raise InputError(f"the program defines no function {name}".strip())
    return function  # type: ignore[no-any-return]


def _arguments(asked: Request, field: str, names: dict[str, Any], **more: int) -> Args:
    """Evaluate a field as what stands between a call's brackets."""
    helpers = {"checks": load_module(_CHECKS), "classic": _classic, "random": random}
    with _blaming(field):
        try:
            made = eval(f"_Args({asked[field]}\n)", {**helpers, **names, **more, "_Args": Args})
        except (SyntaxError, NameError) as error:
            cause = getattr(error, "msg", str(error)).partition(";")[0]
            raise InputError(f'{cause}. Write Python here, with text in quotes: "0110"') from None
    return arguments_of(made.args[0]) if len(made.args) == 1 and not made.kwargs else made


def _classic(name: str, n: int) -> object:
    """Return the classic's largest input that is no longer than n."""
    sizes, contest = EXAMPLES[name].sizes, EXAMPLES[name].contest
    return contest.inputs(sizes[max(bisect(sizes, n, key=contest.n) - 1, 0)])


class _Enough(BaseException):
    """The next size of a curve would take too long."""


def _curve(asked: Request, function: Any, names: dict[str, Any], page: _Page) -> None:
    with _blaming("sizes"):
        if not re.fullmatch(r"[\d_,\s]*\d[,\s]*", written := asked.get("sizes", "")):
            raise InputError("give whole numbers, such as 16, 64, 256")
        sizes = sorted({int(each) for each in written.replace(",", " ").split()})
    with _blaming("bound"):
        resolve(asked.get("bound", ""))
    times = [time.monotonic()]

    def on_point(so_far: Sweep) -> None:
        page.show(so_far)
        times.append(time.monotonic())
        before, last = [max(b - a, 0.05) for a, b in pairwise([times[0], *times])][-2:]
        if 1 < len(so_far.points) < len(sizes) and last * last / before > _CURVE_SECONDS:
            raise _Enough(so_far)

    def inputs(n: int) -> Args:
        return _arguments(asked, "inputs", names, n=n)

    try:
        with redirect_stdout(io.StringIO()):
            swept = logsquare.sweep(
                function, sizes, inputs=inputs, bound=asked["bound"], on_point=on_point
            )
    except _Enough as enough:
        swept = evolve(enough.args[0], complete=True)
        page.say(f"The curve stops at n = {swept.points[-1].n:,}: the next would take too long.\n")
    page.show(swept)


@contextmanager
def _blaming(field: str) -> Iterator[None]:
    """Say which field of the form an error belongs to."""
    try:
        with blaming_user(field):
            yield
    except InputError as error:
        fault = InputError(re.sub(r"^(<string>, line \d+|input|inputs): ", "", str(error)))
        fault.field = field  # type: ignore[attr-defined]
        raise fault from None
