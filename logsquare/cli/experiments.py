"""The commands that measure growth."""

import ast
import os
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import Annotated, Any

from attrs import asdict, evolve
from typer import Argument, Option

from logsquare.cli import options as o
from logsquare.cli import sources
from logsquare.cli.output import print_json, print_table, say, status, tell
from logsquare.errors import InputError
from logsquare.experiments import baselines, reports, sweeps
from logsquare.experiments.classics import EXAMPLES
from logsquare.experiments.engine_points import AFFORDABLE_READS, DUAL_PAIRS
from logsquare.experiments.points import bound_named
from logsquare.experiments.result import Sweep, is_plot, load_sweep, sweep_data
from logsquare.experiments.tree_shapes import sweep_trees
from logsquare.experiments.worst_case import SEARCH_STEPS
from logsquare.formats.machines.reader import is_machine, read_machine
from logsquare.formats.python_files import blaming_user, is_reference, load_function
from logsquare.formats.versioned_json import VERSIONS
from logsquare.hypergraphs.families import FAMILIES


def sweep(
    source: sources.Hypergraphs,
    subjects: Annotated[
        list[str],
        Argument(
            metavar="SUBJECT...",
            help=f"Functions as FILE.py:FUNC, Turing machines, a family ({', '.join(FAMILIES)}), "
            f"a classic ({', '.join(EXAMPLES)}), {DUAL_PAIRS} to seek the worst pair of n bits, "
            "folders that each hold a G and an H file, or one saved sweep to show again.",
        ),
    ],
    sizes: Annotated[str, Option(help="Sizes, such as 4,6,8.")] = "",
    inputs: Annotated[
        str | None,
        Option(
            metavar="FILE.py:MAKE", help="Makes a function's input, or a strategy, from a size."
        ),
    ] = None,
    engine: Annotated[
        list[str] | None, Option(help="Repeat it, or use commas. Default: all.")
    ] = None,
    bound: Annotated[
        str | None, Option(help="Such as log, log^2 or 'sqrt(n) log n'. Default: the proven one.")
    ] = None,
    over: Annotated[
        list[str] | None,
        Option(
            metavar="NAME=VALUES", help="Vary a further argument, as in s=1,4,16. May be repeated."
        ),
    ] = None,
    in_place: Annotated[
        bool, Option("--in-place", help="Count a written input only for what it has grown by.")
    ] = False,
    measure: Annotated[
        str,
        Option(
            help="decide, pathnode, auto (decide if affordable), or tree: its depth and breadth."
        ),
    ] = "auto",
    audit: Annotated[bool, Option(help="Also measure bytes, where that is affordable.")] = True,
    prove: Annotated[bool, Option(help="Also seek a proof, and draw its ceiling.")] = True,
    affordable: Annotated[
        float, Option(min=1, max=1e30, metavar="READS", help="Compute what would take more.")
    ] = AFFORDABLE_READS,
    out: Annotated[
        list[str] | None,
        Option(metavar="FILE", help="Write .json, .csv, .png, .svg or .pdf. May be repeated."),
    ] = None,
    seed: Annotated[int, Option(help="For random inputs, and the search for the worst.")] = 0,
    search_steps: Annotated[
        int, Option(min=1, help="What the search may spend at each size.")
    ] = SEARCH_STEPS,
    one_panel: Annotated[bool, Option("--one-panel", help="Plot only the peak against n.")] = False,
    jobs: o.Jobs = 1,
    scheduler: o.Scheduler = None,
    json: o.Json = False,
) -> int:
    """Measure how peak memory grows. Exits 1 if a space-bounded engine breaks the bound."""
    outputs = out or []
    tables = [path for path in outputs if not is_plot(path)]
    if measure == "tree":
        return _trees(_subject(subjects, source), _sizes(sizes), outputs, json)
    own = is_reference(subjects[0])
    latest: list[Sweep] = []
    try:
        with status("measuring") as show, blaming_user(subjects[0]) if own else nullcontext():

            def on_point(so_far: Sweep) -> None:
                latest[:] = [so_far]
                for path in tables:
                    so_far.save(path)
                if show:
                    show(f"{len(so_far.points)} points measured")

            if len(subjects) == 1 and subjects[0].endswith(".json"):
                saved = load_sweep(subjects[0])
                latest[:] = [
                    saved
                    if bound is None
                    else evolve(saved, bound=bound_named(bound, saved.parameters))
                ]
            else:
                result = sweeps.sweep(
                    _subject(subjects, source),
                    _sizes(sizes),
                    inputs=None if inputs is None else load_function(inputs),
                    engines=o.listed(engine),
                    seed=seed,
                    search_steps=search_steps,
                    bound=bound,
                    over=dict(map(_values, over)) if over else None,
                    in_place=in_place,
                    measure=measure,
                    audit=audit,
                    prove=prove,
                    affordable=int(affordable),
                    jobs=jobs,
                    scheduler=scheduler,
                    on_point=on_point,
                )
                latest[:] = [result]
    except KeyboardInterrupt:
        if latest:
            _report(latest[0], outputs, json, one_panel)
            tell("these are the points that were finished")
        raise
    _report(latest[0], outputs, json, one_panel)
    return int(latest[0].verdict.status == "violated")


def compare(
    old: Annotated[str, Argument(help="A saved sweep or a baseline.")],
    new: Annotated[str, Argument(help="A later one of the same things.")],
    tolerance: Annotated[
        float, Option(min=0, help="The share by which a peak may rise.")
    ] = baselines.TOLERANCE,
    json: o.Json = False,
) -> int:
    """Compare two measurements. Exits 1 on a regression."""
    result = baselines.compare(old, new, tolerance=tolerance)
    if json:
        print_json({"regressed": result.regressed, **asdict(result)})
    else:
        say("\n".join(f"{c.outcome:<10}  {c.name}: {c.detail}" for c in result.changes))
    return int(result.regressed)


def _sizes(text: str) -> list[int]:
    try:
        return [int(part) for part in text.replace(",", " ").split()]
    except ValueError:
        raise InputError(f"--sizes takes whole numbers such as 4,6,8, not {text!r}") from None


def _values(text: str) -> tuple[str, list[Any]]:
    def value(word: str) -> Any:
        with suppress(ValueError, SyntaxError):
            return ast.literal_eval(word)
        return word

    name, _, listed = text.partition("=")
    if not (words := listed.replace(",", " ").split()):
        raise InputError(f"--over takes a name and its values, such as s=1,4,16, not {text!r}")
    return name.strip(), list(map(value, words))


def _trees(subject: Any, sizes: list[int], outputs: list[str], json: bool) -> int:
    if not isinstance(subject, str | dict):
        raise InputError("--measure tree is for a family, or for folders of pairs")
    with status("walking"):
        shapes = sweep_trees(subject, sizes)
    for path in outputs:
        shapes.save(path)
    if json:
        print_json({"subject": shapes.subject, "points": shapes.table()})
    else:
        print_table(shapes.rows())
    return 0


def _subject(subjects: list[str], source: sources.Source) -> Any:
    if is_reference(subjects[0]):
        return list(map(load_function, subjects))
    if all(is_machine(each) and not os.path.isdir(each) for each in subjects):
        return [read_machine(each, encoding=source.encoding) for each in subjects]
    named = subjects[0] in (*FAMILIES, *EXAMPLES, DUAL_PAIRS)
    if len(subjects) == 1 and (named or not os.path.isdir(subjects[0])):
        return subjects[0]
    pairs = {}
    for folder in subjects:
        g, h = (sorted(Path(folder).glob(f"{name}.*")) for name in "GH")
        if not g or not h:
            raise InputError(
                f"{folder} is not a folder with a G and an H file, such as G.dat and H.dat"
            )
        name = Path(folder).resolve().name
        pairs[folder if name in pairs else name] = source.pair(str(g[0]), str(h[0]))
    return pairs


def _report(result: Sweep, outputs: list[str], json: bool, one_panel: bool) -> None:
    for path in outputs:
        result.save(path, one_panel=one_panel)
    if json:
        print_json(
            {
                "format": "logsquare-sweep",
                "version": VERSIONS["sweep"],
                **sweep_data(result),
            }
        )
    else:
        print_table(reports.sweep_rows(result))
        say("", *reports.verdict_lines(result), *reports.crossover_lines(result), sep="\n")
        for point in result.points:
            if point.input is not None and point is result.of(point.engine)[-1]:
                say(f"The worst input found for {point.engine}: {point.input!r:.300}")
