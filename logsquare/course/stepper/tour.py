"""A guided tour: about ten moments of a page's runs, each with a sentence."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from logsquare.course.stepper.events import READ, RETURN, SNAPSHOT

Traced = dict[str, Any]
Stop = tuple[int, int, str]
"""The number of a run, of an event in it, and what to say there."""

_STOPS = 10


def tour(runs: Sequence[Traced], main: int) -> list[Stop]:
    """Take the scene's moments, fill up with those that any run has, and end on the rivals."""
    run, rivals = runs[main], [k for k, each in enumerate(runs) if k != main and each["events"]]
    if not run["events"]:
        return []
    stops = {
        0: (
            "The run begins. The input is free to read; all that the algorithm holds is on the "
            "work tape."
        ),
        len(run["events"]) - 1: f"The end, after {run['reads']:,} reads: {run['result']}.",
    }
    room = max(_STOPS - len(rivals), len(run["moments"]) + 3)
    peak = (
        _peak(run),
        f"The peak: {run['peak']:,} bits are held at once. That is the space of this run.",
    )
    for step, text in (*run["moments"], peak):
        stops[step] = f"{stops[step]} {text}" if step in stops else text
    for step, text in _usual(run):
        if len(stops) < room:
            stops.setdefault(step, text)
    others = [(k, _peak(runs[k]), _rival(runs[k], run)) for k in rivals]
    return [*((main, step, stops[step]) for step in sorted(stops)), *others]


def _peak(run: Traced) -> int:
    return next((k for k, event in enumerate(run["events"]) if event[3] == run["peak"]), 0)


def _usual(run: Traced) -> Iterator[tuple[int, str]]:
    events, seen = run["events"], set()
    reads = [
        k
        for k, event in enumerate(events)
        if event[0] == READ and run["heads"][event[5]][2] != "loan"
    ]
    for k in reads:
        if (cell := (events[k][5], events[k][6])) in seen:
            yield (
                k,
                (
                    "This cell has been read before. Looking again costs time, where remembering "
                    "would cost space."
                ),
            )
            break
        seen.add(cell)
    if reads:
        yield reads[0], "The first read of the input. Its cell lights up on the input tape."
    for k in [k for k, event in enumerate(events) if event[0] == RETURN][:1]:
        yield k, "A call has answered. Its bits are free again: unlike time, space can be reused."
    for share, name in (2, "Half"), (4, "A quarter"), (4 / 3, "Three quarters"):
        k = int(len(events) / share)
        if events[-1][0] != SNAPSHOT:
            yield k, f"{name} of the run is over. The work tape has {events[k][3]:,} bits on it."


def _rival(rival: Traced, run: Traced) -> str:
    how = {
        "stored": "keeps what the other works out again",
        "pinned": "remembers which child it took on each level, and so recomputes no ancestor",
        "literal": "follows the proof to the letter, and recomputes every ancestor for each bit",
    }.get(rival["name"], "solves the same problem")
    return (
        f"For comparison, “{rival['name']}” {how}. This is its peak: {rival['peak']:,} bits "
        "against "
        f"{run['peak']:,}. It makes {rival['reads']:,} reads against {run['reads']:,}."
    )
