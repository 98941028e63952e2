"""A sweep as a figure: peak against its bound, the ratio to that, and space against time."""

from __future__ import annotations

import io
import math
import textwrap
from collections.abc import Callable, Mapping, Sequence
from itertools import cycle, pairwise
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from logsquare.experiments.grids import shown_setting
from logsquare.experiments.points import Measurements, Point, frontier
from logsquare.experiments.reports import crossover_lines
from logsquare.experiments.verdicts import shown
from logsquare.metering.bounds import Growth, parse
from logsquare.output.files import FilePath, atomic

# Okabe and Ito's colours; each engine also has a marker of its own.
_STYLES = {
    "literal": ("#E69F00", "^"),
    "pinned": ("#0072B2", "o"),
    "bounded": ("#0072B2", "o"),
    "compiled": ("#009E73", "s"),
    "stored": ("#CC79A7", "D"),
}
_PALETTE = (
    *(("#0072B2", "o"), ("#E69F00", "^"), ("#009E73", "s"), ("#CC79A7", "D")),
    *(("#D55E00", "v"), ("#56B4E9", "P"), ("#000000", "X")),
)
_RING: dict[str, Any] = {"marker": "o", "ls": "", "ms": 12, "mfc": "none", "color": "black"}
_FRONTIER: dict[str, Any] = {**_RING, "ls": "--", "lw": 1}
_ABOUT = {
    "stored": "keeps what it has built",
    "compiled": "pinned, in whole words",
    "literal": "recomputes all, as in the proof",
    "pinned": "also notes each choice",
}


def figure(sweep: Measurements) -> Figure:
    drawing = Figure(figsize=(12, 5.2), layout="constrained")
    peak, ratio, trade = drawing.subplots(1, 3)
    styles, name = _styles(sweep), shown(sweep.bound)
    growth = parse(sweep.bound, sweep.parameters)
    # Against a constant, every point would lie on one vertical line.
    level = growth == Growth() or bool(sweep.parameters)
    across, measure = (_as_it_is, "n") if level else (growth.__call__, name)
    for curve, points in _drawn(sweep).items():
        _series(peak, points, styles[curve], lambda p: (across(p.n), p.peak_bits))
        _ceiling(peak, points, styles[curve][0], across)
        _series(ratio, points, styles[curve], lambda p: (p.n, p.peak_bits / sweep.bound_at(p)))
    memory = f"peak working memory ({sweep.unit})"
    peak.set(
        xlabel=measure, ylabel=memory, xscale="log" if level or growth.n else "linear", yscale="log"
    )
    ratios = [p.peak_bits / sweep.bound_at(p) for p in sweep.points] or [1]
    ratio.set(xlabel=_size_label(sweep), ylabel=f"peak / {name}", xscale="log")
    ratio.set(
        **{"yscale": "log"} if max(ratios) > 10 * min(ratios) else {"ylim": (0, 1.1 * max(ratios))}
    )
    trade.set(ylabel=memory, xscale="log", yscale="log")
    titles = f"(a) Peak against {measure}", f"(b) Ratio to {name}", f"(c) {_trade(trade, sweep)}"
    for axes, title in zip((peak, ratio, trade), titles, strict=True):
        axes.set_title(title, loc="left", fontsize=11)
        axes.tick_params(axis="x", which="minor", labelbottom=False)
        _tidy(axes)
    for engine, n in sweep.crossovers.items():
        for p in (p for p in sweep.of(engine) if p.n == n and n > 1):
            peak.plot(across(p.n), p.peak_bits, **_RING)
            ratio.plot(p.n, p.peak_bits / sweep.bound_at(p), **_RING)
    drawing.legend(
        handles=_legend(sweep), loc="outside upper center", ncols=5, frameon=False, fontsize=9.5
    )
    caption = [
        f"{sweep.subject}{'' if sweep.complete else ' (interrupted)'}.",
        *crossover_lines(sweep),
    ]
    for engine, verdict in sweep.verdicts.items():
        fitted = f", best fit {verdict.formula}" * bool(verdict.formula and not sweep.parameters)
        standing = (
            ", proved" if verdict.proved else ", measured only" * (verdict.status != "violated")
        )
        caption.append(f"{engine}: {verdict.status}{standing}{fitted}.")
    drawing.supxlabel(textwrap.fill(" ".join(caption), 165), fontsize=9.5, parse_math=False)
    return drawing


def _trade(axes: Axes, sweep: Measurements) -> str:
    """Draw bits against reads, or steps if nothing is read, and return the title.

    On a grid, only the largest size is drawn, with the settings that no other beats in both.
    """
    reading, styles = all(point.reads for point in sweep.points), _styles(sweep)

    def time(point: Point) -> int:
        return point.reads if reading or point.steps is None else point.steps

    word = "reads" if reading and sweep.unit == "bits" else "steps"
    axes.set_xlabel(
        word + " (compiled: of words)" * any(p.read_unit == "word" for p in sweep.points)
    )
    n = max((point.n for point in sweep.points), default=0) if sweep.parameters else None
    for curve, points in _drawn(sweep).items():
        chosen = [point for point in points if time(point) and n in (None, point.n)]
        _series(axes, chosen, styles[curve], lambda p: (time(p), p.peak_bits), apart=True)
        for p in (p for p in chosen if p.parameters):
            label = shown_setting(p.parameters)[2:]
            axes.annotate(
                label,
                (time(p), p.peak_bits),
                (9, 5),
                "data",
                "offset points",
                fontsize=8.5,
                parse_math=False,
            )
    if n is None:
        return f"Space against {word}"
    best = frontier((point for point in sweep.points if point.n == n and time(point)), time)
    axes.plot([*map(time, best)], [point.peak_bits for point in best], **_FRONTIER)
    axes.margins(0.15)
    return f"Space against {word}, at n = {n:,}"


def _as_it_is(n: int) -> float:
    return n


def _drawn(sweep: Measurements) -> dict[str, list[Point]]:
    return {name: [p for p in points if p.n > 1] for name, points in sweep.curves().items()}


def _tidy(axes: Axes) -> None:
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)


def overview(sweep: Measurements) -> Figure:
    """Draw one panel, in which each line is named where it ends."""
    drawing = Figure(figsize=(8.4, 4.6), layout="constrained")
    axes = drawing.subplots()
    ends, styles, bound = [], _styles(sweep), parse(sweep.bound, sweep.parameters)
    for engine, points in _drawn(sweep).items():
        if points:
            _series(axes, points, styles[engine], lambda p: (p.n, p.peak_bits), dotted=False)
            if top := _ceiling(axes, points, styles[engine][0], float):
                ends.append((top, f"{engine}: proved ceiling", styles[engine][0]))
            about = _ABOUT.get(engine) if not points[0].by_register else None
            label = f"{engine}: {about}" if about else engine
            ends.append((points[-1].peak_bits, label, styles[engine][0]))
    if sizes := sorted({point.n for point in sweep.points if point.n > 1}):
        axes.plot(sizes, [bound(n) for n in sizes], "--", color="0.45", lw=1.2)
        ends.append((max(round(bound(sizes[-1])), 1), f"{shown(bound.name)}, for scale", "0.35"))
    axes.set(xscale="log", yscale="log", xlabel=_size_label(sweep))
    axes.set_ylabel(f"most memory held at once ({sweep.unit})")
    low, high = axes.get_ylim()
    free = 0.0
    for bits, label, colour in sorted(ends):
        height = max(math.log(bits / low) / math.log(high / low), free)
        axes.text(
            1.01,
            height,
            label,
            color=colour,
            va="center",
            transform=axes.transAxes,
            parse_math=False,
        )
        free = height + 0.055
    axes.set_title(
        f"How memory grows with the input: {sweep.subject}", loc="left", parse_math=False
    )
    if any(point.computed for point in sweep.points):
        axes.text(
            0.02,
            0.96,
            "hollow points are computed, not run",
            color="0.35",
            transform=axes.transAxes,
        )
    _tidy(axes)
    return drawing


def shapes_figure(subject: str, trees: Sequence[Mapping[str, Any]]) -> Figure:
    """Draw each tree's depth and its most children against their bounds."""
    drawing = Figure(figsize=(9, 4.4), layout="constrained")
    panels = ("depth", "⌊log |H|⌋", "linear"), ("children", "|V|·|G|", "log")
    for axes, (name, bound, scale) in zip(drawing.subplots(1, 2), panels, strict=True):
        limits = [tree[f"{name}_bound"] for tree in trees]
        ends = (0 if scale == "linear" else 1), max(*limits, 2)
        axes.plot(ends, ends, "--", color="0.45", label="the bound of Proposition 2.1")
        for tree, limit in zip(trees, limits, strict=True):
            fill = "#0072B2" if tree["whole"] else "white"
            axes.plot(limit, tree[name], "o", color="#0072B2", mfc=fill)
        title = "depth of the tree" if name == "depth" else "most children of a node"
        axes.set(
            xlabel=bound.replace("⌊", "floor(").replace("⌋", ")"),
            ylabel=title,
            xscale=scale,
            yscale=scale,
        )
        axes.legend(frameon=False, loc="upper left")
        axes.spines[["top", "right"]].set_visible(False)
    cut = (
        "" if all(tree["whole"] for tree in trees) else "; hollow: only the first nodes were walked"
    )
    drawing.suptitle(f"{subject}{cut}", parse_math=False)
    return drawing


def image(drawing: Figure, format: str) -> bytes:
    output = io.BytesIO()
    with matplotlib.rc_context({"pdf.fonttype": 42, "svg.hashsalt": "logsquare"}):
        drawing.savefig(output, format=format, dpi=130)
    return output.getvalue()


def save_figure(drawing: Figure, path: FilePath) -> None:
    data = image(drawing, Path(path).suffix[1:].lower())
    with atomic(path) as file:
        file.write(data)


def _styles(sweep: Measurements) -> dict[str, tuple[str, str]]:
    taken = [_STYLES[curve] for curve in sweep.curves() if curve in _STYLES]
    spare = cycle([style for style in _PALETTE if style not in taken])
    return {curve: _STYLES.get(curve) or next(spare) for curve in sweep.curves()}


def _size_label(sweep: Measurements) -> str:
    own = any(point.by_register for point in sweep.points)
    return "size of the input, n" if own else "size of the input, n (bits)"


def _series(
    axes: Axes,
    points: Sequence[Point],
    look: tuple[str, str],
    place: Callable[[Point], tuple[float, float]],
    apart: bool = False,
    dotted: bool = True,
) -> None:
    """With `apart`, do not join a time for `decide` to a time for `pathnode`."""
    for before, point in pairwise(points):
        if not apart or before.measure == point.measure:
            style = ":" if dotted and point.measure == "pathnode" else "-"
            axes.plot(
                *zip(place(before), place(point), strict=True),
                style,
                color=look[0],
            )
    for point in points:
        colour, marker = look
        axes.plot(
            *place(point), marker, ms=5.5, color=colour, mfc="white" if point.computed else colour
        )


def _ceiling(
    axes: Axes, points: Sequence[Point], colour: str, across: Callable[[int], float]
) -> int | None:
    """Draw the proof's number for each input above its point, and return the last."""
    proved = [(across(point.n), point.proved_bits) for point in points if point.proved_bits]
    if proved:
        axes.plot(*zip(*proved, strict=True), "-.", color=colour, lw=1.1, marker="_")
    return proved[-1][1] if proved else None


def _legend(sweep: Measurements) -> list[Line2D]:
    handles = [
        Line2D([], [], color=colour, marker=marker, label=" " + engine.replace("$", r"\$"))
        for engine, (colour, marker) in _styles(sweep).items()
    ]
    measures = {point.measure for point in sweep.points}
    if "decide" in measures:
        handles.append(Line2D([], [], color="0.3", label="whole decide"))
    if "pathnode" in measures:
        handles.append(Line2D([], [], color="0.3", ls=":", label="pathnode, deepest path"))
    if any(point.proved_bits for point in sweep.points):
        handles.append(Line2D([], [], color="0.3", ls="-.", lw=1.1, label="proved ceiling"))
    if any(point.computed for point in sweep.points):
        handles.append(
            Line2D(
                [],
                [],
                color="0.3",
                ls="",
                marker="^",
                mfc="white",
                label="hollow: computed, not run",
            )
        )
    if any(sweep.crossovers.values()):
        handles.append(Line2D([], [], **_RING, label="below stored from here"))
    if sweep.parameters:
        handles.append(Line2D([], [], **_FRONTIER, label="the frontier"))
    return handles
