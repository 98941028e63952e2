"""A scene for any function: its inputs, drawn by their shapes, and where its variables point."""

from __future__ import annotations

import ast
import inspect
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from logsquare.course.stepper.events import show
from logsquare.course.stepper.scenes.borrowing import draw_loan, show_loan
from logsquare.course.stepper.scenes.drawing import Drawing, Scene, View, Watch, circle
from logsquare.errors import InputError
from logsquare.metering.arguments import Args
from logsquare.metering.front import load
from logsquare.metering.measurement import unbound
from logsquare.metering.tapes import BorrowedTape

_MOST_CELLS, _MOST_VERTICES, _MOST_ROWS = 512, 32, 24


def any_function(title: str, about: str, function: Callable[..., Any], given: Args) -> Scene | None:
    function, values = unbound(function, given)
    names = [f"input {k + 1}" for k in range(len(values))]
    with suppress(TypeError, ValueError):
        parameters = inspect.signature(function).parameters.values()
        named = [each.name for each in parameters if each.kind < each.VAR_POSITIONAL]
        names[: len(named)] = named[: len(names)]
    drawing, groups = Drawing(), dict[int, str]()
    loans = [x for x in values if isinstance(x, BorrowedTape) and x][:1]
    for name, value in zip(names, values, strict=True):
        if loans and value is loans[0]:
            draw_loan(drawing, value, [name])
        elif group := _draw(drawing, name, value, "vertex" not in groups.values()):
            groups[id(value)] = group
    indices = _indices(function)
    single = next(iter(groups.values())) if len(groups) == 1 else None
    by_name = {name: groups.get(id(value)) for name, value in zip(names, values, strict=True)}

    def watch(run: Watch, view: View) -> None:
        if run.last_read and (group := groups.get(id(run.last_read[0]))):
            place = run.last_read[1]
            view.marks[group, place[0]] = "end"
            view.marks["arc" if group == "vertex" else group, place] = "end"
        for function_name, sequence, index in indices:
            value = run.call(function_name, "generator", "lambda").get(index)
            group = by_name.get(sequence) or single
            if group and type(value) is int and index not in view.tags.get((group, value), ""):
                view.point(group, value, index)
        view.caption = "Yellow: where a variable points. Blue outline: the last cell that was read."
        for lent in loans:
            changed = show_loan(run, view, lent, 1)
            view.caption = f"{changed} borrowed cell(s) differ from what was lent."

    return Scene(title, about, drawing, watch, follows_reads=True) if drawing.parts else None


def _draw(drawing: Drawing, name: str, value: Any, may_be_graph: bool) -> str | None:
    """Return the group of what stands for the items, if they are drawn."""
    rows = list(value.values()) if isinstance(value, dict) else value
    if not isinstance(rows, str | bytes | list | tuple | range) or not len(rows):
        if isinstance(value, int | float):
            drawing.label(f"{name} = {show(value)}")
        return None
    nested = all(isinstance(row, list | tuple | set | dict) for row in rows[:_MOST_CELLS])
    if nested and may_be_graph and len(rows) <= _MOST_VERTICES:
        labels = list(value) if isinstance(value, dict) else list(range(len(rows)))
        if (arcs := _arcs(labels, rows)) is not None:
            drawing.label(f"{name}, drawn as a graph")
            places = circle(len(labels))
            drawing.graph([show(x)[:4] for x in labels], arcs, places, loops=True)
            return "vertex"
    texts = [show(item, 1) for item in rows[: _MOST_ROWS if nested else _MOST_CELLS]]
    if isinstance(value, dict):
        texts = [f"{show(key, 1)}: {text}" for key, text in zip(value, texts, strict=False)]
    label = name + f": the first {len(texts)} of {len(rows):,}" * (len(texts) < len(rows))
    if max(map(len, texts)) <= (3 if len(texts) <= 17 else 2 if len(texts) <= 48 else 1):
        drawing.cells(f"cells {name}", label, texts)
    else:
        drawing.chips(f"cells {name}", label, texts[:64])
    return f"cells {name}"


def _arcs(labels: list[Any], rows: Any) -> list[tuple[int, int]] | None:
    """Read a square matrix of zeros and ones, or lists of neighbours."""
    size = len(labels)
    if not all(isinstance(x, int | str) for row in rows for x in row):
        return None
    if all(isinstance(r, list | tuple) and len(r) == size and {*r} <= {0, 1} for r in rows):
        return [(u, v) for u, row in enumerate(rows) for v, bit in enumerate(row) if bit]
    number: Mapping[Any, int] = {label: v for v, label in enumerate(labels)}
    if all(x in number for row in rows for x in row) and {len(row) for row in rows} != {2}:
        return [(u, number[x]) for u, row in enumerate(rows) for x in row]
    return None


def _indices(function: Any) -> list[tuple[str, str, str]]:
    """List each `x[j]` in the program, as the names of its function, of x, and of j."""
    found: dict[tuple[str, str, str], None] = {}
    with suppress(InputError):
        plain = getattr(function, "func", function)
        for each in load(plain).functions.values() if inspect.isfunction(plain) else ():
            for node in ast.walk(each.node):
                if isinstance(node, ast.Subscript) and isinstance(node.slice, ast.Name):
                    rows = node.value.value if isinstance(node.value, ast.Subscript) else node.value
                    found[each.name, ast.unparse(rows), node.slice.id] = None
    return list(found)
