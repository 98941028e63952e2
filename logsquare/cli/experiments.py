"""The commands that measure growth."""

import os
from pathlib import Path
from typing import Annotated

from attrs import asdict
from typer import Argument, Option

from logsquare.cli import options as o
from logsquare.cli.output import print_json, print_table, status, tell
from logsquare.duality.families import FAMILIES
from logsquare.duality.hypergraph import Hypergraph
from logsquare.errors import InputError
from logsquare.experiments import baselines, reports, sweep_files, sweeps
from logsquare.experiments.examples import EXAMPLES
from logsquare.experiments.growth import CLASSES
from logsquare.experiments.measurement import AFFORDABLE_READS
from logsquare.experiments.result import Sweep
from logsquare.formats.files import DOCUMENT_VERSION

_PLOTS = (".png", ".svg", ".pdf")


def sweep(
    subjects: Annotated[
        list[str],
        Argument(
            metavar="SUBJECT...",
            help=f"A family ({', '.join(FAMILIES)}), a classic ({', '.join(EXAMPLES)}), folders "
            "that each hold a G and an H file, or one saved sweep to show again.",
        ),
    ],
    sizes: Annotated[str, Option(help="Sizes of the family, such as 4,6,8.")] = "",
    engine: Annotated[
        list[str] | None, Option(help="Repeat it, or use commas. Default: all.")
    ] = None,
    bound: Annotated[
        str | None, Option(help=f"{', '.join(CLASSES)}. Default: the proven one.")
    ] = None,
    measure: Annotated[
        str, Option(help="decide, pathnode, or auto: decide if affordable.")
    ] = "auto",
    audit: Annotated[bool, Option(help="Also measure bytes, where that is affordable.")] = True,
    affordable: Annotated[
        float, Option(min=1, max=1e30, metavar="READS", help="Compute what would take more.")
    ] = AFFORDABLE_READS,
    out: Annotated[
        list[str] | None,
        Option(metavar="FILE", help="Write .json, .csv, .png, .svg or .pdf. May be repeated."),
    ] = None,
    one_panel: Annotated[bool, Option("--one-panel", help="Plot only the peak against n.")] = False,
    jobs: o.Jobs = 1,
    scheduler: o.Scheduler = None,
    format: o.Format = None,
    encoding: o.Encoding = None,
    json: o.Json = False,
) -> int:
    """Measure how peak memory grows. Exits 1 if a space-bounded engine breaks the bound."""
    outputs = out or []
    for path in outputs:
        if Path(path).suffix.lower() not in (".json", ".csv", *_PLOTS):
            raise InputError(f"--out {path}: the name must end in .json, .csv, .png, .svg or .pdf")
    latest: list[Sweep] = []
    try:
        with status("measuring") as show:

            def on_point(so_far: Sweep) -> None:
                latest[:] = [so_far]
                _save(so_far, outputs, plots=False)
                if show:
                    show(f"{len(so_far.points)} points measured")

            if len(subjects) == 1 and subjects[0].endswith(".json"):
                latest[:] = [sweep_files.load_sweep(subjects[0])]
            else:
                result = sweeps.sweep(
                    _subject(subjects, format, encoding),
                    _sizes(sizes),
                    engines=o.listed(engine),
                    bound=bound,
                    measure=measure,
                    audit=audit,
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
        print("\n".join(f"{c.outcome:<10}  {c.name}: {c.detail}" for c in result.changes))
    return int(result.regressed)


def _sizes(text: str) -> list[int]:
    try:
        return [int(part) for part in text.replace(",", " ").split()]
    except ValueError:
        raise InputError(f"--sizes takes whole numbers such as 4,6,8, not {text!r}") from None


def _subject(
    subjects: list[str], format: str | None, encoding: str | None
) -> str | dict[str, tuple[Hypergraph, Hypergraph]]:
    named = subjects[0] in FAMILIES or subjects[0] in EXAMPLES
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
        pairs[folder if name in pairs else name] = o.load_pair(
            str(g[0]), str(h[0]), format, encoding
        )
    return pairs


def _save(result: Sweep, outputs: list[str], plots: bool, one_panel: bool = False) -> None:
    for path in outputs:
        suffix = Path(path).suffix.lower()
        if suffix not in _PLOTS:
            (sweep_files.save_csv if suffix == ".csv" else sweep_files.save_sweep)(result, path)
        elif plots:
            from logsquare.experiments.plots import save_plot

            save_plot(result, path, one_panel)


def _report(result: Sweep, outputs: list[str], json: bool, one_panel: bool) -> None:
    _save(result, outputs, plots=True, one_panel=one_panel)
    if json:
        print_json(
            {
                "format": "logsquare-sweep",
                "version": DOCUMENT_VERSION,
                **sweep_files.sweep_data(result),
            }
        )
    else:
        print_table(reports.sweep_rows(result))
        print("", *reports.verdict_lines(result), *reports.crossover_lines(result), sep="\n")
