"""The inputs that a run read, as the tables of a page."""

from __future__ import annotations

from itertools import islice
from typing import Any

from logsquare.course.stepper.events import show
from logsquare.course.stepper.tracer import Cells, Tracer
from logsquare.duality.engines.stored import Counted
from logsquare.hypergraphs.instance import Instance
from logsquare.metering.tapes import BorrowedTape, Matrix, Tape

_MAX_TAPE_BITS = 20_000


def input_tapes(m: Tracer, instance: Instance | None) -> tuple[list[Any], list[Any]]:
    """Return the matrices to draw, and for each tape read: its matrix, its stride and its mode."""
    matrices: list[dict[str, Any]] = []
    if instance is not None:
        size, labels = instance.shape.vertices, [str(v)[:24] for v in instance.G.vertices]
        for name, masks in ("G", instance.G.masks()), ("H", instance.H.masks()):
            rows = [f"{mask:0{size}b}"[::-1][:size] for mask in masks]
            matrices.append({"name": name, "labels": labels, "rows": rows})
    heads = []
    for tape in m.tapes:
        if isinstance(tape, Counted):
            name, mode = tape.name.split()
            heads.append(["GH".index(name), 0, mode])
        elif instance is not None and tape.name in ("G", "H"):
            heads.append(["GH".index(tape.name), tape.stride, "cell"])
        elif isinstance(tape, Cells) and isinstance(tape.data, BorrowedTape):
            heads.append([-1, 0, "loan"])
        else:
            heads.append([len(matrices), tape.stride or 32, "cell" if tape.stride else "bit"])
            most = m.farthest[id(tape)] + 1 if tape.name == "coins" else _MAX_TAPE_BITS
            matrices.append(_matrix(tape, min(most, _MAX_TAPE_BITS)))
    return matrices, heads


def size_of(tape: Tape | Matrix | Cells) -> int:
    if isinstance(tape, Cells):
        return len(tape.data) * (tape.stride or 1)
    return tape.capacity if isinstance(tape, Tape) else tape.rows * tape.columns


def _matrix(tape: Tape | Matrix | Cells, most: int) -> dict[str, Any]:
    stride, rows = tape.stride or 32, list[Any]()
    if isinstance(tape, Cells) and tape.stride:
        for row in islice(tape.data, most // stride + 1):
            rows.append(list(map(_cell, row if hasattr(row, "__len__") else [row])))
    elif isinstance(tape, Matrix):
        for r in range(min(tape.rows, most // max(tape.columns, 1) + 1)):
            rows.append("".join(str(tape(r, c)) for c in range(tape.columns)))
    else:
        cells = tape.data if isinstance(tape, Cells) else map(tape.peek, range(tape.capacity))
        texts = list(map(_cell, islice(cells, most)))
        rows = [texts[j : j + stride] for j in range(0, len(texts), stride)]
    cut = size_of(tape) > most + stride
    return {"name": tape.name + " (its beginning)" * cut, "labels": [], "rows": rows}


def _cell(value: object) -> str:
    return str(int(value)) if isinstance(value, bool) else show(value, 0)
