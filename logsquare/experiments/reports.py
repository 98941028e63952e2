"""A sweep in words and rows."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import partial

from logsquare.experiments.points import Measurements, Point
from logsquare.experiments.verdicts import shown
from logsquare.output.text import Rows


def sweep_rows(sweep: Measurements) -> Rows:
    """Return the table, with only the columns that say something of this sweep."""
    points, cells = sweep.points, sweep.unit == "cells"
    own = all(point.by_register for point in points)  # Functions are not audited.
    files = sweep.subject == "files"
    columns: list[tuple[bool, str, Callable[[Point], object]]] = [
        (True, "machine" if cells else "function" if own else "engine", lambda p: p.engine),
        *((True, name, partial(_setting, name)) for name in sweep.parameters),
        (True, "input" if files else "size", lambda p: p.label if files else str(p.size)),
        (True, "n", lambda p: p.n),
        (not cells, "depth", lambda p: p.depth),
        (not cells, "measure", lambda p: p.measure),
        (True, sweep.unit, lambda p: p.peak_bits),
        (any(p.borrowed_bits for p in points), "borrowed", lambda p: p.borrowed_bits),
        (True, "÷" + shown(sweep.bound).replace(" ", ""), partial(_ratio, sweep)),
        (any(p.proved_bits for p in points), "proved", lambda p: p.proved_bits),
        (not own, "audit B", lambda p: p.audit_bytes),
        (
            True,
            "steps" if cells else "reads",
            lambda p: _rounded(p.reads) + "w" * (p.read_unit == "word"),
        ),
        (bool(sweep.parameters), "reads×bits", lambda p: _rounded(p.reads * p.peak_bits)),
        (True, "seconds", lambda p: "computed" if p.seconds is None else f"{p.seconds:.3f}"),
    ]
    wanted = [(name, cell) for said, name, cell in columns if said]
    body = ([_written(cell(point)) for _, cell in wanted] for point in points)
    return [[name for name, _ in wanted], *body]


def _setting(name: str, point: Point) -> str:
    return str(point.parameters.get(name, "–"))


def _ratio(sweep: Measurements, point: Point) -> str | None:
    return f"{point.peak_bits / sweep.bound_at(point):,.2f}" if point.n > 1 else None


def _rounded(count: int) -> str:
    return f"{count:,}" if count < 10**5 else f"{Decimal(count):.1e}"


def _written(cell: object) -> str:
    return "–" if cell is None else f"{cell:,}" if isinstance(cell, int) else str(cell)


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
