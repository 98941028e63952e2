"""The commands for a course: a tour, the stepper and grading."""

import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import logsquare
from logsquare.cli import options as o
from logsquare.cli import sources
from logsquare.cli.duality import print_decision
from logsquare.cli.measuring import read_inputs
from logsquare.cli.output import print_table, say, status, tell
from logsquare.course.stepper.explain import explain_function
from logsquare.errors import InputError
from logsquare.experiments.classics import EXAMPLES
from logsquare.formats.machines.reader import is_machine
from logsquare.formats.python_files import blaming_user, is_reference, load_function
from logsquare.hypergraphs.families import FAMILIES, FANO
from logsquare.metering.arguments import Args
from logsquare.output.text import log_squared


def grade(
    assignment: Annotated[
        Path,
        Argument(help="A Python file that defines reference, inputs, bound, and perhaps name."),
    ],
    folder: Annotated[Path, Argument(help="The submissions: one .py file, or one machine, each.")],
    out: Annotated[Path, Option("--out", "-o", metavar="FILE", help="The CSV.")] = Path(
        "grades.csv"
    ),
    time_limit: Annotated[float, Option(min=0, metavar="SECONDS", help="For each one.")] = 120,
    jobs: o.Jobs = 1,
) -> int:
    """Grade a folder of submissions into a CSV. It runs them, and is no sandbox."""
    from logsquare.course.grading import folders
    from logsquare.output.files import csv_text, own_stream, write_text

    folders.Assignment.of(assignment)
    files, rows, running = folders.submissions(folder, [assignment, out]), [], set[int]()
    tell("note: this is no sandbox: each submission runs with your rights")

    def one(path: Path) -> folders.Row:
        label = path.relative_to(folder).as_posix()
        return folders.grade_apart(assignment, path, label, time_limit, running)

    with status("grading", streaming=True), ThreadPoolExecutor(jobs) as pool:
        try:
            for row in pool.map(one, files):
                rows.append(row)
                if own_stream(out) is None or len(rows) == len(files):
                    write_text(out, csv_text([folders.Row._fields, *rows]))
                passed = "passed, and proved" if row.proved else "passed, measured only"
                say(f"{row.submission}: {passed if row.passed else row.reason}", flush=True)
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            for process in list(running):
                folders.stop(process)
    tell(f"{sum(row.passed for row in rows)} of {len(rows)} passed; the grades are in {out}")
    return 0


_SIZES = {"wide-matching": 6, "majority": 5, "sdfp": 9}
"""For a family that is given no size; otherwise 4."""


def demo() -> int:
    """A short tour: three engines, a witness, and growth against log² n."""
    say("1. One tree, three engines: matching 6, in which H is the 8 transversals of 3 pairs.\n")
    rows = [["engine", "answer", "nodes", "peak bits", "tape reads"]]
    for engine in "literal", "pinned", "stored":
        with status(f"running {engine}"):
            r = logsquare.decide(*logsquare.generate("matching", 6), engine=engine)
        rows.append(
            [
                engine,
                "dual" if r.dual else "not dual",
                *(f"{x:,}" for x in (r.nodes, r.peak_bits, r.reads)),
            ]
        )
    print_table(rows)

    say("\n2. A witness: the Fano plane against itself, with one line left out of H.\n")
    result = logsquare.decide(FANO, FANO[:-1], engine="pinned", minimal=True)
    print_decision(result, json=False)
    proof = logsquare.check(FANO, FANO[:-1], result.path or (), engine="pinned")
    outcome = "valid" if proof.valid else "invalid"
    say(f"  The path alone, {proof.bits} bits, is checked as a certificate: {outcome}.")

    say("\n3. Peak bits of pathnode on the deepest path of wide-matching, as n grows.\n")
    with status("measuring"):
        sweep = logsquare.sweep(
            "wide-matching",
            [8, 16, 32, 64, 128, 256],
            engines=["pinned", "stored"],
            measure="pathnode",
            audit=False,
            prove=False,
        )
    rows = [["n", "depth", "log² n", "pinned", "÷ log² n", "stored", "÷ log² n"]]
    for points in zip(sweep.of("pinned"), sweep.of("stored"), strict=True):
        n, bound = points[0].n, log_squared(points[0].n)
        peaks = (
            text for p in points for text in (f"{p.peak_bits:,}", f"{p.peak_bits / bound:.2f}")
        )
        rows.append([f"{n:,}", str(points[0].depth), f"{bound:.0f}", *peaks])
    print_table(rows)
    say(
        "",
        *(
            f"{engine}: O(log² n) is {v.status}; the best fit is {v.formula}"
            for engine, v in sweep.verdicts.items()
        ),
        sep="\n",
    )
    return 0


def explain(
    source: sources.Hypergraphs,
    g: Annotated[
        str,
        Argument(
            metavar="G|NAME|FILE.py:FUNC",
            help=f"G, a function, a Turing machine, a family, or a classic: {', '.join(EXAMPLES)}.",
        ),
    ] = "wide-matching",
    rest: Annotated[
        list[str] | None,
        Argument(
            metavar="H|SIZE|INPUT...", help="H, the size, a word, or inputs as for `measure`."
        ),
    ] = None,
    engine: Annotated[
        list[str] | None,
        Option(
            help="literal, pinned or stored; for a classic, bounded or stored. Default: all. For a "
            "machine, bounded is Savitch's algorithm on it."
        ),
    ] = None,
    out: Annotated[str, Option("--out", "-o", metavar="FILE", help="The page.")] = "explain.html",
) -> int:
    """Write one HTML page that steps through a real run, and works offline."""
    engines = o.listed(engine)
    h, *others = rest or [""]
    with status("tracing"):
        if is_reference(g):
            function = load_function(g)
            with blaming_user(g):
                page = explain_function(function, Args(*read_inputs(function, rest or [])))
        elif others or h.startswith("--"):
            raise InputError(f"{[h, *others][-1]} is neither an option nor wanted here")
        elif is_machine(g) and not (g.lower().endswith(".txt") and os.path.isfile(h)):
            machine = logsquare.read_machine(g, encoding=source.encoding)
            page = logsquare.explain(machine, h if rest else None, engines=engines)
        elif not h and (g in FAMILIES or g in EXAMPLES):
            page = logsquare.explain(
                g, None if g in EXAMPLES else _SIZES.get(g, 4), engines=engines
            )
        elif not h:
            raise InputError(f"no family or classic is called {g!r}; for a pair, give H too")
        elif (g in FAMILIES or g in EXAMPLES) and h.isascii() and h.isdigit():
            page = logsquare.explain(g, int(h), engines=engines)
        else:
            page = logsquare.explain(*source.pair(g, h), engines=engines)
    page.save(out)
    say(f"{out}: {len(page.html.encode()) // 1000:,} kB; open it in a browser")
    return 0
