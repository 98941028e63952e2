"""Results in words and rows, for the terminal and the notebook alike."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal

from logsquare.duality.hypergraph import show_set
from logsquare.duality.instance import log_squared, show_path
from logsquare.experiments.points import Sweep
from logsquare.search.decision import Decision

Rows = list[list[str]]


def count(value: float) -> str:
    """Write a count in full, or in powers of ten once its digits stop meaning much."""
    return f"{round(value):,}" if value < 10**12 else f"{Decimal(value):.2e}"


def against_bound(bits: int, n: int) -> str:
    bound = log_squared(n)
    ratio = f" = {bits / bound:.2f} × log² n" if bound else ""
    return f"{bits:,} bits{ratio}  (n = {n:,}, log² n = {bound:.1f})"


def headline(result: Decision) -> str:
    return {
        None: "dual",
        "new-transversal": "not dual: G has a transversal that holds no edge of H",
        "not-a-transversal": "not dual: an edge of H is not a transversal of G",
        "not-minimal": "not dual: an edge of H is a transversal of G, but not a minimal one",
    }[result.reason]


def decision_rows(result: Decision) -> Rows:
    rows = []
    if result.witness is not None:
        rows.append(
            [
                "new transversal" if result.path is not None else "edge of H",
                show_set(result.witness),
            ]
        )
    if result.path is not None:
        rows.append(["path", show_path(result.path) + (" in T(H,G)" if result.swapped else "")])
    if result.assignment is not None:
        values = " ".join(f"{name}={int(value)}" for name, value in result.assignment.items())
        rows.append(["assignment", f"{values}  (here f(x) = g(¬x))"])
    how = " (computed, not run)" if result.computed else ""
    unit = "64-bit words" if result.read_unit == "word" else "bits"
    tree = "T(H,G)" if result.swapped else "T(G,H)"
    rows += [
        ["engine", result.engine + how],
        ["searched", f"{result.nodes:,} nodes of {tree}, to depth {result.depth}"],
        ["tape reads", f"{count(result.reads)} {unit}"],
        ["peak memory", against_bound(result.peak_bits, result.n)],
    ]
    rows += [
        ["  worker", f"{bits:,} bits  ({name})"]
        for name, bits in (result.worker_bits or {}).items()
    ]
    if result.coordinator_bits is not None:
        rows.append(["  coordinator", f"{result.coordinator_bits:,} bits, apart"])
    if result.minimal_bits is not None:
        rows.append(["minimising", f"{result.minimal_bits:,} bits, apart: linear in |V|"])
    if result.audit_bytes is not None:
        rows.append(["audit", f"{result.audit_bytes:,} bytes of Python objects"])
    return rows


def breakdown_rows(result: Decision) -> Rows:
    levels = [[f"level {level}", str(bits)] for level, bits in result.by_level.items()]
    registers = sorted(result.by_register.items(), key=lambda item: -item[1])
    return [["at the peak", "bits"], *levels, *([name, str(bits)] for name, bits in registers)]


def sweep_rows(sweep: Sweep) -> Rows:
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


def verdict_lines(sweep: Sweep) -> Iterator[str]:
    for engine, verdict in sweep.verdicts.items():
        computed = sum(point.computed for point in sweep.of(engine))
        yield f"{engine}{f' ({computed} computed)' if computed else ''}: {verdict}"


def crossover_lines(sweep: Sweep) -> Iterator[str]:
    for engine, n in sweep.crossovers.items():
        if n is None:
            yield f"{engine} does not beat stored on space at the top of this range."
        else:
            yield f"{engine} beats stored on space from n = {n:,}."
