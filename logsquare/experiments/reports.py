"""A sweep in words and rows."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal

from logsquare.experiments.points import Measurements
from logsquare.experiments.verdicts import resolve, shown
from logsquare.output.text import Rows


def sweep_rows(sweep: Measurements) -> Rows:
    name, bound = resolve(sweep.bound)
    per = "÷" + shown(name).replace(" ", "")
    first = "input" if sweep.subject == "files" else "size"
    rows = [["engine", first, "n", "depth", "measure", "bits", per, "audit B", "reads", "seconds"]]
    for p in sweep.points:
        rows.append(
            [
                p.engine,
                p.label if sweep.subject == "files" else str(p.size),
                f"{p.n:,}",
                str(p.depth),
                p.measure,
                f"{p.peak_bits:,}",
                f"{p.peak_bits / bound(p.n):,.2f}" if p.n > 1 else "–",
                "–" if p.audit_bytes is None else f"{p.audit_bytes:,}",
                (f"{p.reads:,}" if p.reads < 10**5 else f"{Decimal(p.reads):.1e}")
                + "w" * (p.read_unit == "word"),
                "computed" if p.seconds is None else f"{p.seconds:.3f}",
            ]
        )
    if all(point.by_register for point in sweep.points):  # Functions are not audited.
        rows[0][0] = "function"
        rows = [row[:7] + row[8:] for row in rows]
    if sweep.unit == "cells":
        rows[0][0], rows[0][5], rows[0][7] = "machine", "cells", "steps"
        rows = [row[:3] + row[5:] for row in rows]
    if any(point.proved_bits for point in sweep.points):
        proved = ["proved", *(f"{p.proved_bits:,}" if p.proved_bits else "–" for p in sweep.points)]
        rows = [[*row[:7], cell, *row[7:]] for row, cell in zip(rows, proved, strict=True)]
    if any(point.borrowed_bits for point in sweep.points):
        borrowed = ["borrowed", *(f"{point.borrowed_bits:,}" for point in sweep.points)]
        rows = [[*row[:6], cell, *row[6:]] for row, cell in zip(rows, borrowed, strict=True)]
    return rows


def verdict_lines(sweep: Measurements) -> Iterator[str]:
    for engine in sweep.engines:
        verdict, register = sweep.judged(engine)
        blame = f" What grew most: `{register}`." if register else ""
        computed = sum(point.computed for point in sweep.of(engine))
        yield f"{engine}{f' ({computed} computed)' if computed else ''}: {verdict}{blame}"


def crossover_lines(sweep: Measurements) -> Iterator[str]:
    for engine, n in sweep.crossovers.items():
        if n is None:
            yield f"{engine} does not beat stored on space at the top of this range."
        else:
            yield f"{engine} beats stored on space from n = {n:,}{_apart(sweep, engine)}."


def _apart(sweep: Measurements, engine: str) -> str:
    return ", not counting what it borrows" * any(p.borrowed_bits for p in sweep.of(engine))
