"""A sweep in words and rows."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal

from logsquare.experiments.points import Measurements
from logsquare.text import Rows, log_squared


def sweep_rows(sweep: Measurements) -> Rows:
    first = "input" if sweep.subject == "files" else "size"
    rows = [
        ["engine", first, "n", "depth", "measure", "bits", "÷log²n", "audit B", "reads", "seconds"]
    ]
    for p in sweep.points:
        rows.append(
            [
                p.engine,
                p.label if sweep.subject == "files" else str(p.size),
                f"{p.n:,}",
                str(p.depth),
                p.measure,
                f"{p.peak_bits:,}",
                f"{p.peak_bits / log_squared(p.n):,.2f}" if p.n > 1 else "–",
                "–" if p.audit_bytes is None else f"{p.audit_bytes:,}",
                (f"{p.reads:,}" if p.reads < 10**5 else f"{Decimal(p.reads):.1e}")
                + "w" * (p.read_unit == "word"),
                "computed" if p.seconds is None else f"{p.seconds:.3f}",
            ]
        )
    return rows


def verdict_lines(sweep: Measurements) -> Iterator[str]:
    for engine, verdict in sweep.verdicts.items():
        computed = sum(point.computed for point in sweep.of(engine))
        yield f"{engine}{f' ({computed} computed)' if computed else ''}: {verdict}"


def crossover_lines(sweep: Measurements) -> Iterator[str]:
    for engine, n in sweep.crossovers.items():
        if n is None:
            yield f"{engine} does not beat stored on space at the top of this range."
        else:
            yield f"{engine} beats stored on space from n = {n:,}."
