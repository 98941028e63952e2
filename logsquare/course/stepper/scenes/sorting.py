"""The scene of sorting in passes."""

from __future__ import annotations

from collections.abc import Sequence

from logsquare.course.stepper.scenes.drawing import Drawing, Scene, View, Watch


def passes(x: Sequence[int]) -> Scene:
    drawing = Drawing()
    drawing.cells("x", "the input, which cannot be changed", x)
    drawing.cells("cells", "the four cells", [""] * 4, tagged=False)
    drawing.cells("out", "the output", [""] * len(x), tagged=False)

    def watch(run: Watch, view: View) -> None:
        here, done = run.call("sort_in_passes"), len(run.outputs)
        view.fill("out", run.outputs, "written")
        if "j" not in here:
            view.caption = "The whole input is copied." * bool(run.call("sort_stored"))
            return
        cells, last = here.get("cells", ()), here.get("last")
        gone = (j for j, v in enumerate(x) if last is not None and v * len(x) + j <= last)
        view.mark("x", gone, "dim")
        view.mark("x", (key % len(x) for key in cells), "held")
        view.fill("cells", (key // len(x) for key in cells), "held")
        view.point("x", here["j"], "j")
        view.caption = f"Pass {min(done, len(x) - 1) // 4 + 1}; {done} of {len(x)} are written."
        for name, now, text in (
            ("first", len(cells) == 1, "The first item goes into a cell."),
            (
                "full",
                len(cells) == 4,
                "The cells are full. A smaller item will push the largest out.",
            ),
            ("half", here["j"] == len(x) // 2, "The cells hold the smallest items so far."),
            (
                "out",
                done == 1,
                "The pass is over, so these are the smallest. They are written out.",
            ),
            (
                "again",
                done == 4 and not cells,
                "The next pass skips all up to the last one written.",
            ),
            ("end", done == len(x) - 1, "Twice the cells would have taken half the passes."),
        ):
            if now:
                view.moments[name] = text

    about = (
        "Sort an input that cannot be changed, with room for only s items. Each pass over it picks "
        "out the next s, so there are n/s passes. Space can be traded for time at a fixed rate."
    )
    return Scene("Sorting in passes", about, drawing, watch)
