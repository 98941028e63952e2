"""The page of a Turing machine's own run: its states, its rules and its tapes at each step."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

from logsquare.classics.turing import BLANK, Configuration, MachineRun, Rule, TuringMachine
from logsquare.course.stepper.events import SNAPSHOT
from logsquare.course.stepper.scenes.drawing import Drawing, View, circle
from logsquare.errors import InputError, LimitReached

_MAX_STEPS = 2000
_MAX_CELLS = 192
_MAX_STATES = 24

Step = tuple[Configuration, Rule | None, tuple[int, ...]]
"""A configuration, the rule that is applied to it, and where each tape now begins."""


def machine_page(machine: TuringMachine, word: str) -> dict[str, Any]:
    run = None
    with suppress(LimitReached):
        run = machine.run(word, 200_000)
    if len(word) > _MAX_CELLS:
        raise InputError(
            f"a word of {len(word):,} symbols is too long to draw; the limit is {_MAX_CELLS}"
        )
    steps = list(islice(_steps(machine, word, run), _MAX_STEPS + 1))
    drawing, states = _drawn(machine, steps)
    lines = {rule: k for k, rule in enumerate(dict.fromkeys(machine.rules))}
    counted = range(not machine.writes_input, machine.tapes)
    events, views, sentences = [], [], []
    for k, (now, rule, starts) in enumerate(steps):
        held = [
            [f"tape {t + 1}", machine.spelled(now.tapes[t][:40]), len(now.tapes[t])]
            for t in counted
        ]
        live = sum(len(now.tapes[t]) for t in counted)
        events.append(
            [SNAPSHOT, 0, lines[rule] if rule else -1, live, k, [[0, 0, "", 0, held]], [], -1, k]
        )
        views.append(drawing.written(_view(machine, states, (now, rule, starts))))
        seen = " and ".join(f"“{machine.spelled(symbol)}”" for symbol in now.seen)
        sentences.append(
            f"In {now.state} it reads {seen}" + (f". The rule: {rule}." if rule else ".")
        )
    traced = {
        "name": machine.name,
        "result": _result(machine, run),
        "n": len(word),
        "peak": events[-1][3],
        "reads": len(steps) - 1,
        "notice": _notice(run, len(steps) - 1),
        "listings": [["rules", "", list(map(str, lines))]],
        "events": events,
        "sentences": sentences,
        "views": views,
        "viewed": list(range(len(views))),
        **{key: [] for key in ("words", "matrices", "heads", "nodes")},
    }
    picture = {"parts": drawing.parts, "height": drawing.height}
    return {"runs": [traced], "main": 0, "drawing": picture, "tour": [], "unit": "cells"}


def _steps(machine: TuringMachine, word: str, run: MachineRun | None) -> Iterator[Step]:
    """Follow the run's own path, or else the first rule that applies."""
    now, starts = machine.initial(word), (0,) * machine.tapes
    path = iter(run.path) if run and run.path is not None else None
    while max(map(len, now.tapes)) <= _MAX_CELLS:
        rules = [] if now.state in machine.accepting else machine.applicable(now.state, now.seen)
        rule = next(path or iter(rules), None)
        yield now, rule, starts
        if rule is None:
            return
        moves = zip(starts, now.heads, rule.move, strict=True)
        now, starts = now.after(rule), tuple(x - (head + move < 0) for x, head, move in moves)


def _drawn(machine: TuringMachine, steps: list[Step]) -> tuple[Drawing, list[str]]:
    drawing, (last, _, starts) = Drawing(), steps[-1]
    for t, tape in enumerate(last.tapes):
        drawing.cells(f"tape {t}", f"tape {t + 1}", [machine.spelled(BLANK)] * len(tape))
        for j in range(len(tape)):  # A cell is known by its place beside the start.
            drawing.numbers[t, j + starts[t]] = drawing.numbers[f"tape {t}", j]
    named = [now.state for now, *_ in steps] + [
        x for r in machine.rules for x in (r.state, r.target)
    ]
    every = list(dict.fromkeys(named))
    states = every[:_MAX_STATES]
    some = f", the first {_MAX_STATES} of {len(every):,}" * (len(every) > _MAX_STATES)
    drawing.label(
        f"states{some}: the start is ringed" + "; green accepts" * bool(machine.accepting)
    )
    numbers = {state: k for k, state in enumerate(states)}
    arcs = {(numbers.get(r.state, -1), numbers.get(r.target, -1)) for r in machine.rules}
    labels = [
        state if len(state) < 7 else f"{state[:3]}…{state.strip('}')[-2:]}" for state in states
    ]
    drawing.graph(
        labels,
        sorted(arc for arc in arcs if min(arc) >= 0),
        circle(len(states)),
        largest=20,
        loops=True,
    )
    return drawing, states


def _view(machine: TuringMachine, states: list[str], step: Step) -> View:
    (now, rule, starts), view = step, View(f"The machine is in the state {step[0].state}.")
    for t, tape in enumerate(now.tapes):
        for j, symbol in enumerate(tape, starts[t]):
            if symbol != BLANK:
                view.texts[t, j] = machine.spelled(symbol)
        view.marks[t, starts[t] + now.heads[t]] = "now"
    view.mark("vertex", (k for k, x in enumerate(states) if x in machine.accepting), "written")
    view.mark("vertex", [0], "end")
    if now.state in states:
        view.point("vertex", states.index(now.state), now.state if len(now.state) > 6 else "")
        if rule and rule.target in states:
            view.mark("arc", [(states.index(now.state), states.index(rule.target))], "now")
    return view


def _result(machine: TuringMachine, run: MachineRun | None) -> str:
    if run is None or run.loops:
        return "it never halts" if run else "it had not halted after 200,000 steps"
    if machine.accepting:
        return "accepted" if run.accepted else "rejected"
    return f"output: {run.output[:200]}"


def _notice(run: MachineRun | None, shown: int) -> str:
    notice = ""
    if run and run.path is not None:
        which = "a shortest one that accepts" if run.accepted else "a longest one, for none accepts"
        notice = f"The machine has choices. Of its branches, this is {which}. "
    cut = run is None or run.loops or shown < run.steps
    return notice + f"Only the first {shown:,} steps are shown, and the peak is theirs." * cut
