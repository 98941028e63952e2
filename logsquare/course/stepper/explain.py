"""The stepper: one self-contained HTML page that replays real runs."""

from __future__ import annotations

import html
import inspect
import json
import re
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from importlib.resources import files
from typing import Any

from attrs import Factory, field, frozen

from logsquare.classics.configurations import accepts, accepts_stored, graph_of_run
from logsquare.classics.turing import TuringMachine
from logsquare.course.stepper.events import MAX_NODES
from logsquare.course.stepper.growth_plot import (
    Cost,
    example_costs,
    growth,
    matching_costs,
    own_costs,
)
from logsquare.course.stepper.input_tapes import input_tapes, size_of
from logsquare.course.stepper.machines import machine_page
from logsquare.course.stepper.scenes import graphs, hypergraphs
from logsquare.course.stepper.scenes.catalogue import STAGINGS, contest_of
from logsquare.course.stepper.scenes.drawing import Scene
from logsquare.course.stepper.scenes.own_inputs import any_function
from logsquare.course.stepper.tour import Traced, tour
from logsquare.course.stepper.tracer import Tracer
from logsquare.duality.engines.cursor import Cursor
from logsquare.duality.engines.interface import Engine
from logsquare.duality.engines.opening import open_engine, require_tree
from logsquare.duality.engines.stored import Masks
from logsquare.duality.paper.marks import Mark
from logsquare.errors import InputError, LimitReached
from logsquare.experiments.classics import EXAMPLES, check_size
from logsquare.experiments.function_points import name_of
from logsquare.experiments.verdicts import resolve, shown
from logsquare.hypergraphs.families import generate
from logsquare.hypergraphs.hypergraph import Edges
from logsquare.hypergraphs.instance import Instance, Path
from logsquare.metering.arguments import Args, arguments_of
from logsquare.metering.measurement import measure_on
from logsquare.metering.meter import Unmetered
from logsquare.output.files import FilePath, write_text
from logsquare.output.text import show_path, show_set

MAX_BYTES = 4_800_000
MAX_N = 4096

_ENGINES = ("literal", "pinned", "stored")
_DRIVERS = (
    *(Cursor.walk, Cursor.next, Cursor.up),
    *(Masks.classify, Masks.missed, Masks.spare, Masks.process, Masks.inside, Masks.children),
)
_DETAIL_STEPS = 30_000
_SCRIPTS = ("replay", "scene", "trees", "charts", "stepper")
_ANY_FUNCTION = (
    "This page replays a real run, step by step. The input is free to read. Every other value is "
    "on the work tape for as long as it is held, and the most bits there at once are the run's "
    "space."
)
_IDLE = (
    "A longer input of this kind hardly gave it more to do, so the plot says little of its growth. "
    "A sweep takes inputs of your own."
)
_ANY_MACHINE = (
    "This page replays a run of a Turing machine. Its space is the cells that the heads visit. The "
    "first tape holds the input, and is free unless the machine can write on it. In a rule, □ is "
    "the blank, and ~ is any symbol, or no change."
)

Run = Callable[[Tracer], tuple[str, int]]
"""Runs on a tracer, and returns its result in words and its n."""


@frozen
class Explanation:
    """A page that works offline. In Jupyter it shows itself."""

    html: str = field(repr=False)

    def save(self, path: FilePath) -> None:
        write_text(path, self.html)

    def _repr_html_(self) -> str:
        style = "width:100%;height:1000px;border:0"
        return (
            f'<iframe title="stepper" style="{style}" srcdoc="{html.escape(self.html)}"></iframe>'
        )


@frozen(kw_only=True)
class _Plan:
    """A page before it is traced. It opens on the first that ends; `plot` is given the traces."""

    runs: Mapping[str, Run]
    scene: Scene | None = None
    title: str = Factory(lambda plan: plan.scene.title, takes_self=True)
    about: str = Factory(lambda plan: plan.scene.about, takes_self=True)
    instance: Instance | None = None
    bound: str | None = None
    plot: Callable[[list[Traced]], object] = lambda traced: None


def explain(
    G: Edges | str | Callable[..., object] | TuringMachine,
    H: Any = None,
    *inputs: Any,
    engines: Iterable[str] | None = None,
) -> Explanation:
    """Trace a function on its inputs, a pair `(G, H)`, a family or classic `(name, size)`, or
    `(machine, word)`. A classic has a size of its own, if none is given. For a machine, the engines
    `bounded` and `stored` search its configurations instead, the first by Savitch's algorithm.

    A function of one argument that is given no input is taken to be a function of a `Meter`.
    """
    chosen = list(dict.fromkeys(engines or ()))
    if callable(G) and not isinstance(G, TuringMachine):
        if H is None and not inputs and inspect.signature(G).parameters:
            runs: dict[str, Run] = {"run": lambda m: (f"result: {str(G(m))[:200]}", 0)}
            return _page(_Plan(title=getattr(G, "__name__", "run"), about=_ANY_FUNCTION, runs=runs))
        return explain_function(G, Args(H, *inputs) if inputs or H is not None else Args())
    if inputs:
        raise InputError("only a function takes more than two arguments here")
    if isinstance(G, TuringMachine):
        return _machine(G, G.example if H is None else H, chosen)
    if isinstance(G, str) and isinstance(H, int | None) and G in EXAMPLES:
        return _classic(G, STAGINGS[G].size if H is None else H, chosen)
    if H is None:
        raise InputError("explain needs G and H, or a name and a size")
    if isinstance(H, int):
        return _duality(f"Duality on {G} {H}", Instance.of(*generate(str(G), H)), chosen)
    return _duality("Is H the set of minimal transversals of G?", Instance.of(G, H), chosen)


def explain_function(function: Callable[..., object], made: object) -> Explanation:
    name = name_of(function)
    own = (inspect.getdoc(getattr(function, "func", function)) or "").split("\n\n")[0][:400]
    about = f"{own} {_ANY_FUNCTION}".strip()
    given = arguments_of(made)

    def plot(traced: list[Traced]) -> object:
        costs = own_costs(name, function, given)
        if len(costs) < 3:
            return None
        shown = growth(costs, costs[0], name, "this input, repeated or doubled", "reads and steps")
        idle = costs[-1][name].time < 2 * costs[0][name].time
        return shown | {"moral": _IDLE if idle else ""}

    scene, runs = any_function(name, about, function, given), {name: _plain(function, made, 0)}
    return _page(_Plan(title=name, about=about, runs=runs, scene=scene, plot=plot))


def _plain(function: Callable[..., object], made: object, n: int) -> Run:
    def run(m: Tracer) -> tuple[str, int]:
        value = measure_on(m, function, made, on_output=m.outputs.append).value
        value = m.outputs or value
        digits = bool(m.outputs) and all(type(x) is int and 0 <= x <= 9 for x in value)
        return f"answer: {''.join(map(str, value)) if digits else repr(value):.200}", n

    return run


def _refuse_others(chosen: list[str], known: Iterable[str]) -> None:
    for name in chosen:
        if name not in known:
            raise InputError(f"cannot step through {name!r} here; choose from {', '.join(known)}")


def _classic(name: str, size: int, chosen: list[str]) -> Explanation:
    check_size(name, size)
    contest, staging = contest_of(name), STAGINGS[name]
    if size > staging.largest:
        raise InputError(f"size {size} is too large to draw; the limit is {staging.largest}")
    functions, made = contest.entrants(size), contest.inputs(size)
    _refuse_others(chosen, functions)
    scene = staging.scene(*arguments_of(made).args)

    def plot(traced: list[Traced]) -> object:
        costs = [example_costs(name, each) for each in sorted({*staging.plotted, size})]
        here = example_costs(name, size)
        return growth(costs, here, "bounded", "inputs of this kind", "reads and steps")

    runs = {
        e: _plain(functions[e], contest.given(e, made), contest.n(size))
        for e in chosen or functions
    }
    return _page(_Plan(runs=runs, scene=scene, bound=EXAMPLES[name].bound, plot=plot))


def _machine(machine: TuringMachine, word: str, chosen: list[str]) -> Explanation:
    if not chosen:
        return _written(
            f"The machine {machine.name}", _ANY_MACHINE, _json(machine_page(machine, word))
        )
    graph = graph_of_run(machine, word, machine.run(word))
    runs = {
        "bounded": _plain(accepts, Args(*graph), len(word)),
        "stored": _plain(accepts_stored, Args(*graph[:-1]), len(word)),
    }
    _refuse_others(chosen, runs)
    scene = graphs.turing(machine, word, *graph)
    runs = {name: runs[name] for name in chosen}
    return _page(_Plan(runs=runs, scene=scene))


def _duality(title: str, instance: Instance, chosen: list[str]) -> Explanation:
    n, engines = instance.shape.n, chosen or list(_ENGINES)
    if n > MAX_N:
        raise InputError(f"n = {n:,} is too large to draw; the limit is {MAX_N:,}")
    _refuse_others(chosen, _ENGINES)
    require_tree(open_engine("stored", instance, Unmetered()), instance)
    main = "pinned" if "pinned" in engines else engines[0]
    walking: list[Engine] = []

    def search(name: str, m: Tracer) -> tuple[str, int]:
        walking.clear()
        cursor = open_engine(name, instance, m)
        if flaw := cursor.flaw(minimal=True):
            return f"not dual: {show_set(instance.H[flaw.h])} is not minimal", n
        walking.append(cursor)
        for path, mark in cursor.walk():
            m.visit(path, str(mark))
            if mark is Mark.FAIL:
                t = show_set(instance.names(cursor.t()))
                return f"not dual: {t[:200]} is new, at {show_path(path)}", n
        return "dual", n

    def position() -> Path | None:
        return tuple(walking[0].path) if walking else None

    def plot(traced: list[Traced]) -> object:
        here = {r["name"]: Cost(n, r["peak"], r["reads"]) for r in traced if r["finished"]}
        return growth(matching_costs(engines), here, main, "the family “matching”", "reads")

    scene = hypergraphs.duality(title, instance, position)
    runs = {name: partial(search, name) for name in engines}
    return _page(_Plan(runs=runs, scene=scene, instance=instance, bound="log^2", plot=plot))


def _page(plan: _Plan) -> Explanation:
    detail = _DETAIL_STEPS // len(plan.runs)
    while True:
        traced = [_trace(plan, name, detail) for name in plan.runs]
        ended = [k for k, run in enumerate(traced) if run["finished"] and run["name"] != "stored"]
        main = min(ended, default=0)
        drawing = plan.scene and {
            "parts": plan.scene.drawing.parts,
            "height": plan.scene.drawing.height,
        }
        page = {
            "runs": traced,
            "main": main,
            "drawing": drawing,
            "tour": tour(traced, main),
            "growth": plan.plot(traced),
        }
        data = _json(page)
        if len(data) < MAX_BYTES - 100_000 or not detail:
            break
        detail //= 2
    return _written(plan.title, plan.about, data)


def _json(page: object) -> str:
    return json.dumps(page, separators=(",", ":"))


def _written(title: str, about: str, data: str) -> Explanation:
    folder = files(__package__) / "page"
    lead, rest = re.split(r"(?<=[.?!])\s+", about, maxsplit=1)
    parts = {
        "css": (folder / "stepper.css").read_text("utf-8"),
        "js": "".join((folder / f"{name}.js").read_text("utf-8") for name in _SCRIPTS),
        "data": data.replace("<", "\\u003c"),
        **{
            name: html.escape(x) for name, x in {"title": title, "lead": lead, "rest": rest}.items()
        },
    }
    template = (folder / "stepper.html").read_text("utf-8")
    return Explanation(re.sub(r"@(\w+)@", lambda slot: parts[slot[1]], template))


def _trace(plan: _Plan, name: str, detail: int) -> Traced:
    m, notices, finished = Tracer(plan.scene, detail, _DRIVERS), [], True
    try:
        result, n = plan.runs[name](m)
    except LimitReached as cut:
        result, n, finished = "not finished", plan.instance.shape.n if plan.instance else 0, False
        notices.append(f"{str(cut).capitalize()}, so its peak and reads are those up to the cut.")
    if m.folded:
        m.keep_step()
        notices.append(
            f"The first {detail:,} steps are shown in full. The rest is folded: "
            "only the visits to nodes, the stops of the tour and the peak are kept."
        )
    if len(m.nodes) == MAX_NODES:
        notices.append(f"The tree is drawn up to its first {MAX_NODES} nodes.")
    matrices, heads = input_tapes(m, plan.instance)
    n = n or next((size_of(tape) for tape in m.tapes if tape.name != "certificate"), 0)
    return {
        "name": name,
        "result": result,
        "finished": finished,
        "n": n,
        "bound": plan.bound and [shown(plan.bound), resolve(plan.bound)[1](max(n, 1))],
        "peak": m.peak,
        "reads": m.reads,
        "notice": " ".join(notices),
        "listings": [[each.name, each.about, each.lines] for each in m.listings],
        "words": list(m.words),
        "matrices": matrices,
        "heads": heads,
        "nodes": m.nodes,
        "events": m.finish(),
        **m.staging(),
    }
