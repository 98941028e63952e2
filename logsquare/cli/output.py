"""Results to standard output; progress and notes to standard error."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from logsquare.output.text import printable

if TYPE_CHECKING:
    from logsquare.hypergraphs.hypergraph import Edge
    from logsquare.metering.meter import Meter


def say(*parts: str, sep: str = " ", end: str = "\n", flush: bool = False) -> None:
    """Print a result. Users' names are in it, so nothing that a terminal would obey is let by."""
    print(printable(sep.join(parts)), end=end, flush=flush)


def tell(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def tell_notes(notes: Iterable[str]) -> None:
    for note in notes:
        tell(f"note: {note}")


def strings(edge: Edge | None) -> list[str] | None:
    return None if edge is None else [str(name) for name in edge]


def string_sets(edges: Iterable[Edge] | None) -> list[list[str] | None] | None:
    return None if edges is None else [strings(edge) for edge in edges]


def print_json(data: Mapping[str, Any]) -> None:
    print(json.dumps(data))


def print_fields(rows: list[list[str]]) -> None:
    width = max(len(name) for name, _ in rows)
    for name, value in rows:
        say(f"  {name:<{width}}  {value}", flush=True)


def print_table(rows: list[list[str]]) -> None:
    """Print aligned columns, never cut to the terminal's width, under a bold heading."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    heading, *lines = (
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows
    )
    if sys.stdout.isatty():
        from rich.console import Console

        Console().out(printable(heading), style="bold", highlight=False)
    else:
        say(heading)
    for line in lines:
        say(line)


@contextmanager
def status(text: str, *, streaming: bool = False) -> Iterator[Callable[[str], None] | None]:
    """Show a live line on a terminal, and yield the function that rewrites it, or else None.

    Results that are `streaming` to the same terminal are their own sign of progress.
    """
    if not sys.stderr.isatty() or (streaming and sys.stdout.isatty()):
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as live:
        task = live.add_task(text, total=None)
        yield lambda line: live.update(task, description=line)


@contextmanager
def metered(
    text: str, budget: int | None = None, max_reads: int | None = None, *, streaming: bool = False
) -> Iterator[Meter]:
    """Yield a meter whose reads are shown as progress."""
    from logsquare.metering.meter import Meter

    with status(text, streaming=streaming) as show:
        tick = None if show is None else lambda m: show(f"{text}: {m.reads:,} reads")
        yield Meter(budget=budget, max_reads=max_reads, on_tick=tick)


def finish(
    summary: str,
    complete: bool,
    data: dict[str, Any],
    json: bool,
    space: str = "An enumeration stores what it has found, so no space bound applies.",
) -> int:
    if json:
        print_json({**data, "complete": complete})
    ending = "" if complete else ", and there are more: stopped at the limit"
    tell(f"{summary}{ending}. {space}")
    return 0 if complete else 3
