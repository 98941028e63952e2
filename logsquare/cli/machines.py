"""The command that runs a Turing machine."""

from typing import Annotated, Any

from attrs import asdict
from typer import Argument, Option

from logsquare.classics.turing import MachineRun, TuringMachine
from logsquare.cli import options as o
from logsquare.cli.output import metered, print_fields, print_json, say, status, tell
from logsquare.cli.sources import typed
from logsquare.errors import LimitReached
from logsquare.formats.machines.reader import read_machine
from logsquare.output.text import count

_SHOWN_CELLS = 2000
_SHOWN_STEPS = 40
_MANY_READS = 10**9


def machine(
    file: Annotated[
        str,
        Argument(
            metavar="FILE",
            help="From JFLAP, turingmachine.io, turingmachinesimulator.com or Morphett's "
            "simulator; or a busy beaver such as 1RB1LB_1LA1RZ.",
        ),
    ],
    word: Annotated[
        str | None, Argument(help="The input, on the first tape. Default: the file's, or none.")
    ] = None,
    savitch: Annotated[
        bool, Option("--savitch", help="Also decide it by Savitch's algorithm, metered.")
    ] = False,
    max_steps: Annotated[
        int | None,
        Option(min=1, help="Default: 10^8 on one tape, 10^7 on more, or 200,000 on all branches."),
    ] = None,
    max_reads: o.MaxReads = 10**9,
    encoding: Annotated[str | None, Option(help="If the file is not Unicode.")] = None,
    json: o.Json = False,
) -> int:
    """Run a Turing machine, and count its work cells. Exits 1 if it rejects."""
    drawn = read_machine(file, encoding=encoding)
    if word is None and drawn.example:
        tell(f"note: the input is the file's own, {drawn.example!r}")
    word = drawn.example if word is None else typed(word)
    try:
        with status("running"):
            run = drawn.run(word, max_steps)
    except LimitReached as limit:
        raise LimitReached(f"{limit}; --max-steps allows more") from None
    verdict = "accepted" if run.accepted else "rejected" if drawn.accepting else "halted"
    verdict = "rejected: it repeats itself, and never halts" if run.loops else verdict
    data = asdict(run, recurse=False) | {"path": run.path and list(map(str, run.path))}
    if not json:
        say(verdict, flush=True)
        print_fields(_rows(drawn, run))
    elif savitch:
        tell(f"note: {verdict}")
    if savitch:
        data["savitch"] = _by_savitch(drawn, word, run, max_reads, json)
    if json:
        print_json(data)
    return int(verdict.startswith("rejected"))


def _rows(drawn: TuringMachine, run: MachineRun) -> list[list[str]]:
    each = ", ".join(f"{cells:,} on tape {t}" for t, cells in enumerate(run.cells, 1) if cells)
    counted = f": {each}" * (sum(map(bool, run.cells)) > 1)
    counted += ", with the first tape, since it is written on" * drawn.writes_input
    rows = [["work cells", f"{run.work_cells:,}{counted}"], ["steps", f"{run.steps:,}"]]
    if run.path is not None:
        rows.append(
            ["configurations", f"{run.configurations:,} met, and stored to follow all branches"]
        )
    if not run.loops and (run.path is None or run.accepted):
        cut = f"… ({len(run.output):,} cells; --json has all)" * (len(run.output) > _SHOWN_CELLS)
        output = ["output", run.output[:_SHOWN_CELLS] + cut or "(blank)"]
        rows += [["last state", run.state], *[output] * (drawn.writes_input or not drawn.accepting)]
    if run.path and run.accepted:
        steps = [*map(str, run.path[:_SHOWN_STEPS]), *"…" * (len(run.path) > _SHOWN_STEPS)]
        rows += [["" if k else "accepting path", step] for k, step in enumerate(steps)]
    return rows


def _by_savitch(
    drawn: TuringMachine, word: str, run: MachineRun, max_reads: int | None, json: bool
) -> dict[str, Any]:
    from logsquare.classics.configurations import accepts, graph_of_run
    from logsquare.metering import call

    graph = graph_of_run(drawn, word, run)
    if (arcs := graph.size**graph.k) > _MANY_READS:
        tell(
            f"note: Savitch's algorithm may take long: about {count(arcs)} questions, among "
            f"{graph.size:,} configurations. Ctrl-C or --max-reads ends it"
        )
    with metered("searching the configuration graph", max_reads=max_reads) as m:
        accepted = call(m, accepts, *graph)
    if not json:
        figures = f"{m.peak:,} bits and {m.reads:,} reads, among {graph.size:,} configurations"
        print_fields(
            [
                [
                    "by Savitch".ljust(len("configurations")),
                    f"{'accepted' if accepted else 'rejected'}, in {figures}",
                ]
            ]
        )
    return {"accepted": accepted, "peak_bits": m.peak, "reads": m.reads}
