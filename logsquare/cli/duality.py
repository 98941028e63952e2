"""The commands on a pair G, H."""

import datetime
import os
from typing import Annotated, Any, Literal

from attrs import asdict
from typer import Option

import logsquare
from logsquare import metering
from logsquare.cli import options as o
from logsquare.cli import sources
from logsquare.cli.output import (
    metered,
    print_fields,
    print_json,
    print_table,
    say,
    status,
    strings,
)
from logsquare.duality.search import estimates
from logsquare.duality.search.result import Decision, decision_rows, headline
from logsquare.duality.search.supervisor import Progress
from logsquare.duality.tree import decomposition, records
from logsquare.duality.tree.nodes import as_path
from logsquare.duality.tree.records import Link, NodeRecord
from logsquare.errors import InputError
from logsquare.hypergraphs.instance import Instance
from logsquare.output.text import (
    against_bound,
    breakdown_rows,
    count,
    log_squared,
    show_path,
    show_set,
)


def decide(
    source: sources.Pairs,
    g: o.G,
    h: o.H,
    engine: o.Engine = "auto",
    swap: Annotated[
        str,
        Option(
            metavar="[auto]",
            help="Search T(H,G); G must be simple. `--swap auto` picks the cheaper tree.",
        ),
    ] = "no",
    minimal: Annotated[
        bool, Option("--minimal", help="Make the witness minimal, in linear space reported apart.")
    ] = False,
    budget: o.Budget = None,
    max_reads: o.MaxReads = None,
    time_limit: Annotated[
        float | None, Option(min=0, metavar="SECONDS", help="Stop, and leave a checkpoint.")
    ] = None,
    checkpoint: Annotated[
        str | None, Option(metavar="FILE", help="Save the search here, and resume from here.")
    ] = None,
    jobs: o.Jobs = 1,
    scheduler: o.Scheduler = None,
    audit: Annotated[bool, Option("--audit", help="Also measure bytes, with Pympler.")] = False,
    breakdown: Annotated[bool, Option("--breakdown", help="Show who held the peak.")] = False,
    json: o.Json = False,
) -> int:
    """Decide whether H is exactly the minimal transversals of G."""
    choices: dict[str, bool | Literal["auto"]] = {"yes": True, "no": False, "auto": "auto"}
    if swap not in choices:
        raise InputError(f"--swap stands alone or takes auto, not {swap!r}")
    with status("reading") as show:
        pair = source.pair(g, h)
        own_file = time_limit is not None and checkpoint is None and not audit
        if own_file:
            checkpoint = f"logsquare-{Instance.of(*pair).digest()[:8]}.checkpoint"
        if show:
            show("searching")
        result = logsquare.decide(
            *pair,
            engine=engine,
            swap=choices[swap],
            minimal=minimal,
            budget=budget,
            max_reads=max_reads,
            time_limit=time_limit,
            audit=audit,
            checkpoint=checkpoint,
            jobs=jobs,
            scheduler=scheduler,
            progress=None if show is None else lambda progress: show(_progress_line(progress)),
        )
    if own_file and checkpoint:
        os.remove(checkpoint)
    return print_decision(result, json, breakdown)


def forecast(
    source: sources.Pairs,
    g: o.G,
    h: o.H,
    swap: o.Swap = False,
    time_limit: Annotated[
        float | None, Option(min=0, metavar="SECONDS", help="Give up then.")
    ] = None,
    breakdown: Annotated[bool, Option("--breakdown", help="Show who holds the peak.")] = False,
    json: o.Json = False,
) -> int:
    """Compute the exact reads and peak that `literal` would need, without running it."""
    with status("accounting"):
        pair = source.pair(g, h)
        result = logsquare.forecast(*pair, swap=swap, time_limit=time_limit)
    print_decision(result, json, breakdown)
    if not json:
        seconds = result.reads // metering.READS_A_SECOND
        years = seconds // (365 * 86400)
        span = str(datetime.timedelta(seconds=min(seconds, 10**8)))
        if seconds > 2 * 86400:
            span = f"{count(years)} years" if years > 1 else f"{seconds // 86400} days"
        say(f"At {metering.READS_A_SECOND:,} reads a second, the real run would take {span}.")
    return 0


def tree(
    source: sources.Pairs,
    g: o.G,
    h: o.H,
    engine: o.Engine = "auto",
    swap: o.Swap = False,
    dot: Annotated[bool, Option("--dot", help="Print Graphviz DOT.")] = False,
    edges: Annotated[
        bool, Option("--edges", help="The paper's decompose: the vertices, and then the edges.")
    ] = False,
    exhaustive: Annotated[
        bool, Option("--exhaustive", help="The same, trying every descriptor in PD(I).")
    ] = False,
    budget: o.Budget = None,
    max_reads: o.MaxReads = None,
    json: Annotated[bool, Option("--json", help="Print JSON Lines.")] = False,
) -> int:
    """Stream the decomposition tree T(G,H), depth first."""
    if dot and json:
        raise InputError("choose one of --dot and --json")
    pair = source.pair(g, h)
    with metered("walking", budget, max_reads, streaming=True) as m:
        items: Any = decomposition.tree(*pair, engine=engine, swap=swap, meter=m)
        if edges or exhaustive:
            items = decomposition.decompose(
                *pair, engine=engine, swap=swap, exhaustive=exhaustive, meter=m
            )
        if json:
            for item in items:
                print_json(asdict(item) if isinstance(item, Link) else _node_data(item))
        else:
            for line in records.dot_lines(items) if dot else records.text_lines(items):
                say(line)
    return 0


def node(
    source: sources.Pairs,
    g: o.G,
    h: o.H,
    path: o.Descriptor,
    engine: o.Engine = "auto",
    swap: o.Swap = False,
    budget: o.Budget = None,
    max_reads: o.MaxReads = None,
    json: o.Json = False,
) -> int:
    """Compute one node from its path descriptor (pathnode)."""
    label = as_path(path)
    with metered("computing the node", budget, max_reads) as m:
        pair = source.pair(g, h)
        record = decomposition.node(*pair, label, engine=engine, swap=swap, meter=m)
    if json and record is None:
        print_json({"path": label, "S": None, "mark": "wrongpath", "t": None, "peak_bits": m.peak})
    elif record is None:
        say(f"wrong path: the tree has no node {show_path(label)}")
    elif json:
        print_json(_node_data(record) | {"peak_bits": record.peak_bits, "engine": record.engine})
    else:
        n = len({*pair[0].vertices, *pair[1].vertices}) * (len(pair[0]) + len(pair[1]))
        say(records.describe(record))
        print_fields([["engine", record.engine], ["peak memory", against_bound(m.peak, n)]])
    return int(record is None)


def check(
    source: sources.Pairs,
    g: o.G,
    h: o.H,
    path: o.Descriptor,
    engine: o.Engine = "auto",
    swap: o.Swap = False,
    budget: o.Budget = None,
    max_reads: o.MaxReads = None,
    json: o.Json = False,
) -> int:
    """Check a path as a short certificate that G and H are not dual."""
    with metered("checking", budget, max_reads) as m:
        pair = source.pair(g, h)
        result = decomposition.check(*pair, path, engine=engine, swap=swap, meter=m)
    if json:
        print_json(asdict(result) | {"witness": strings(result.witness)})
    elif result.witness is None:
        why = f"its node is marked {result.mark}" if result.mark else "it is a wrong path"
        say(f"not a certificate: {why}")
    else:
        say("valid certificate")
        print_fields(
            [
                ["new transversal", show_set(result.witness)],
                ["certificate", f"{result.bits} bits"],
                ["engine", result.engine],
                ["peak memory", against_bound(result.peak_bits, result.n)],
            ]
        )
    return int(not result.valid)


def estimate(
    source: sources.Pairs,
    g: o.G,
    h: o.H,
    engine: o.Engine = "auto",
    descents: Annotated[int, Option(min=2, help="Random descents for each orientation.")] = 200,
    seed: Annotated[int, Option(help="The seed of the descents.")] = 0,
    json: o.Json = False,
) -> int:
    """Predict the nodes and time of both orientations, from random descents."""
    with status("sampling"):
        pair = source.pair(g, h)
        result = estimates.estimate(*pair, engine=engine, descents=descents, seed=seed)
    if json:
        print_json(asdict(result))
        return 0
    rows = [["tree", "nodes", "± standard error", "seconds", "descents"]]
    for name, p in ("T(G,H)", result.plain), ("T(H,G)", result.swapped):
        if p is not None:
            sizes = count(p.nodes), count(p.standard_error)
            rows.append([name, *sizes, f"{p.seconds:.3g}", str(p.descents)])
    print_table(rows)
    advice = "--swap looks cheaper" if result.swap else "--swap does not look cheaper"
    say(
        f"Estimates for `{result.engine}`, not measurements; uneven trees are often underestimated."
    )
    say(f"{advice}." if result.swapped else "G is not simple, so --swap cannot be used.")
    return 0


def print_decision(result: Decision, json: bool, breakdown: bool = False) -> int:
    if json:
        # A field that is None by default is left out while it is None.
        data = asdict(result, recurse=False, filter=lambda f, x: not (x is f.default is None))
        if result.assignment is not None:
            data["assignment"] = {str(name): value for name, value in result.assignment.items()}
        print_json(
            data | {"witness": strings(result.witness), "log_squared_n": log_squared(result.n)}
        )
    else:
        say(headline(result))
        print_fields(decision_rows(result))
        if breakdown:
            print_table(breakdown_rows(result.by_level, result.by_register))
    return int(not result.dual)


def _node_data(record: NodeRecord) -> dict[str, Any]:
    return {
        "path": record.path,
        "S": strings(record.S),
        "mark": record.mark,
        "t": strings(record.t),
    }


def _progress_line(progress: Progress) -> str:
    left, done = progress.seconds_left, f"{progress.nodes:,} nodes, {progress.reads:.1e} reads"
    if left is None:
        return done
    eta = "decades" if left > 1e9 else datetime.timedelta(seconds=round(left))
    return f"{done}, about {progress.share:.1%} done, ETA {eta}"
