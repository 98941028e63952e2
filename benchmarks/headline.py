"""The README's picture, from a saved sweep: `python -m benchmarks.headline SWEEP PICTURE`."""

import math
import sys

from matplotlib.figure import Figure

from logsquare.experiments import load_sweep
from logsquare.experiments.plots import save_figure

BLUE, PINK = "#0072B2", "#CC79A7"


def main(source: str, picture: str) -> None:
    sweep = load_sweep(source)
    points, verdict = sweep.of("pinned"), sweep.verdicts["pinned"]
    ns, bits = [p.n for p in points], [p.peak_bits for p in points]
    assert verdict.best_fit == "log^2", verdict
    drawing = Figure(figsize=(10.5, 4.4), layout="constrained")
    shape, scale = drawing.subplots(1, 2)

    def label(axes, n: float, y: float, text: str, colour: str, above: bool = True) -> None:
        offset, side = ((-6, 6), "bottom") if above else ((0, -22), "top")
        axes.annotate(
            text, (n, y), offset, "data", "offset points", color=colour, ha="right", va=side
        )

    fit = [verdict.intercept + verdict.constant * math.log2(n) ** 2 for n in ns]
    slope = (bits[1] - bits[0]) / math.log2(ns[1] / ns[0])
    line = [bits[0] + slope * math.log2(n / ns[0]) for n in ns]
    shape.plot(ns, fit, color=BLUE, lw=1.2)
    shape.plot(ns, bits, "o", color=BLUE)
    shape.plot(ns, line, "--", color="0.45", lw=1.2)
    label(shape, ns[-2], bits[-2], f"measured; the line is {verdict.formula}", BLUE)
    label(shape, ns[-1], line[-3], "if it went on as O(log n)", "0.35", above=False)
    shape.set(title="pinned grows as log² n, not as log n", ylim=(0, None))

    stored = sweep.of("stored")
    scale.plot([p.n for p in stored], [p.peak_bits for p in stored], "D-", color=PINK, ms=5)
    scale.plot(ns, [p.proved_bits for p in points], "-.", color=BLUE, lw=1.2)
    scale.plot(ns, bits, "o-", color=BLUE)
    label(scale, stored[-2].n, stored[-2].peak_bits, "stored, measured", PINK)
    label(scale, ns[-1], points[-1].proved_bits, "pinned, proved for all inputs", BLUE, above=False)
    label(scale, ns[-1], bits[-1], "pinned, measured", BLUE, above=False)
    scale.set(title="and stays below its proved ceiling", yscale="log")
    for axes in shape, scale:
        axes.set(
            xscale="log", xlabel="size of the input, n (bits)", ylabel="most bits held at once"
        )
        axes.grid(alpha=0.25)
        axes.spines[["top", "right"]].set_visible(False)
    save_figure(drawing, picture)


if __name__ == "__main__":
    main(*sys.argv[1:])
