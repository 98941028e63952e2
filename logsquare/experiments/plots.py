"""A sweep as a figure: peak against log² n, the ratio to it, and space against time."""

from __future__ import annotations

import io
import math
import textwrap
from collections.abc import Callable, Sequence
from itertools import pairwise
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from logsquare.experiments.points import Measurements, Point
from logsquare.experiments.reports import crossover_lines
from logsquare.storage import FilePath, atomic
from logsquare.text import log_squared

# Okabe and Ito's colours; each engine also has a marker of its own.
_STYLES = {
    "literal": ("#E69F00", "^"),
    "pinned": ("#0072B2", "o"),
    "bounded": ("#0072B2", "o"),
    "compiled": ("#009E73", "s"),
    "stored": ("#CC79A7", "D"),
}
_ABOUT = {
    "stored": "keeps what it has built",
    "compiled": "pinned, in whole words",
    "literal": "recomputes all, as in the proof",
    "pinned": "also notes each choice",
}


def figure(sweep: Measurements) -> Figure:
    drawing = Figure(figsize=(12, 5.2), layout="constrained")
    peak, ratio, trade = drawing.subplots(1, 3)
    for engine in sweep.engines:
        points = [point for point in sweep.of(engine) if point.n > 1]
        _series(peak, points, lambda p: (log_squared(p.n), p.peak_bits))
        _series(ratio, points, lambda p: (p.n, p.peak_bits / log_squared(p.n)))
        _series(
            trade,
            [p for p in points if p.seconds],
            lambda p: (p.seconds or 0, p.peak_bits),
            apart=True,
        )
    peak.set(xlabel="log² n  (n = input bits)", ylabel="peak working memory (bits)", yscale="log")
    ratio.set(xlabel="n (input bits)", ylabel="peak / log² n", xscale="log", yscale="log")
    trade.set(
        xlabel="time with the meter on (s)",
        ylabel="peak working memory (bits)",
        xscale="log",
        yscale="log",
    )
    titles = (
        "(a) Peak against log² n",
        "(b) Ratio to log² n",
        "(c) Space against time, real runs only",
    )
    for axes, title in zip((peak, ratio, trade), titles, strict=True):
        axes.set_title(title, loc="left", fontsize=11)
        axes.grid(alpha=0.25)
        axes.spines[["top", "right"]].set_visible(False)
    for engine, n in sweep.crossovers.items():
        for point in sweep.of(engine):
            if point.n == n and n > 1:
                for axes, at in (
                    (peak, (log_squared(n), point.peak_bits)),
                    (ratio, (n, point.peak_bits / log_squared(n))),
                ):
                    axes.plot(*at, "o", ms=14, mfc="none", mec="black", mew=1.2)
    drawing.legend(
        handles=_legend(sweep), loc="outside upper center", ncols=4, frameon=False, fontsize=9.5
    )
    caption = f"{sweep.subject}{'' if sweep.complete else ' (interrupted)'}. " + " ".join(
        crossover_lines(sweep)
    )
    drawing.supxlabel(textwrap.fill(caption, 165), fontsize=9.5, parse_math=False)
    return drawing


def overview(sweep: Measurements) -> Figure:
    """Draw one panel, in which each line is named where it ends."""
    drawing = Figure(figsize=(8.4, 4.6), layout="constrained")
    axes = drawing.subplots()
    ends = []
    for engine in sweep.engines:
        if points := [point for point in sweep.of(engine) if point.n > 1]:
            _series(axes, points, lambda p: (p.n, p.peak_bits), dotted=False)
            label = f"{engine}: {_ABOUT[engine]}" if engine in _ABOUT else engine
            ends.append((points[-1].peak_bits, label, _STYLES[engine][0]))
    if sizes := sorted({point.n for point in sweep.points if point.n > 1}):
        axes.plot(sizes, list(map(log_squared, sizes)), "--", color="0.45", lw=1.2)
        ends.append((round(log_squared(sizes[-1])), "log² n, for scale", "0.35"))
    axes.set(xscale="log", yscale="log", xlabel="size of the input, n (bits)")
    axes.set_ylabel("most memory held at once (bits)")
    low, high = axes.get_ylim()
    free = 0.0
    for bits, label, colour in sorted(ends):
        height = max(math.log(bits / low) / math.log(high / low), free)
        axes.text(1.01, height, label, color=colour, va="center", transform=axes.transAxes)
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
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    return drawing


def image(sweep: Measurements, format: str, one_panel: bool = False) -> bytes:
    output = io.BytesIO()
    with matplotlib.rc_context({"pdf.fonttype": 42, "svg.hashsalt": "logsquare"}):
        (overview if one_panel else figure)(sweep).savefig(output, format=format, dpi=130)
    return output.getvalue()


def save_plot(sweep: Measurements, path: FilePath, one_panel: bool = False) -> None:
    data = image(sweep, Path(path).suffix[1:].lower(), one_panel)
    with atomic(path) as file:
        file.write(data)


def _series(
    axes: Axes,
    points: Sequence[Point],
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
                color=_STYLES[point.engine][0],
            )
    for point in points:
        colour, marker = _STYLES[point.engine]
        axes.plot(
            *place(point), marker, ms=5.5, color=colour, mfc="white" if point.computed else colour
        )


def _legend(sweep: Measurements) -> list[Line2D]:
    handles = [
        Line2D([], [], color=_STYLES[e][0], marker=_STYLES[e][1], label=e) for e in sweep.engines
    ]
    measures = {point.measure for point in sweep.points}
    if "decide" in measures:
        handles.append(Line2D([], [], color="0.3", label="whole decide"))
    if "pathnode" in measures:
        handles.append(Line2D([], [], color="0.3", ls=":", label="pathnode, deepest path"))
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
        handles.append(
            Line2D(
                [],
                [],
                color="black",
                ls="",
                marker="o",
                ms=11,
                mfc="none",
                label="below stored from here",
            )
        )
    return handles
