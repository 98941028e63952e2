"""Scenes of duality: the paper's tree, and Gottlob and Malizia's guess."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, partial

from logsquare.course.stepper.scenes.drawing import OPENING, Drawing, Scene, View, Watch
from logsquare.course.stepper.scenes.rulings import RULES, rule_name, ruling
from logsquare.hypergraphs.hypergraph import members
from logsquare.hypergraphs.instance import Instance, Path
from logsquare.metering import Held
from logsquare.output.text import show_path, show_set

Edges = Sequence[Sequence[int]]

_MAX_BANDS, _MAX_DOTS, _MAX_CHIPS = 12, 24, 64
_TRANSVERSAL = (
    "A transversal of a family of sets G is a set that meets each of them. The sets of G are "
    "called edges, and a transversal is minimal if it can spare no vertex. "
)


def _drawn(names: Sequence[object], G: Edges, H: Edges) -> Drawing:
    drawing = Drawing()
    if 0 < len(names) <= _MAX_DOTS:
        drawing.hypergraph(names, G if len(G) <= _MAX_BANDS else ())
    else:
        drawing.chips("vertex", "the vertices", list(map(str, names)))
    for side, edges, what in ("G", G, "G"), ("H", H, "H, the transversals claimed"):
        more = f": the first {_MAX_CHIPS} of {len(edges)}" * (len(edges) > _MAX_CHIPS)
        sets = [show_set(names[v] for v in edge).replace(", ", ",") for edge in edges[:_MAX_CHIPS]]
        drawing.chips(side, what + more, sets)
    return drawing


def duality(title: str, instance: Instance, stored_path: Callable[[], Path | None]) -> Scene:
    """`stored_path` says where an engine is that is not plain Python."""
    G, H = ([members(mask) for mask in side.masks()] for side in (instance.G, instance.H))
    node, drawing = cache(partial(ruling, instance)), _drawn(instance.G.vertices, G, H)
    rules = [f"{rule_name(rule)}: {text}" for rule, text in RULES.items()]
    drawing.chips("rule", "the paper's rules, in order; H_S is the sets of H inside S", rules, 60)

    def watch(run: Watch, view: View) -> None:
        if (h := run.call("flaws").get("h")) is not None:
            view.mark("vertex", H[h], "now")
            view.marks["H", h] = "now"
            view.caption = f"Is {show_set(instance.names(H[h]))} a minimal transversal of G?"
            view.moments["check"] = (
                "First, each set in H is checked to be a minimal transversal. The hard part is "
                "whether one is missing."
            )
            return
        walker = run.call("enumerator")
        wanted = tuple(walker["path"]) if walker else stored_path()
        if wanted is None:
            return
        here = node(wanted[: len(walker["edges"])] if "edges" in walker else wanted)
        path, S, inside, mark, t = here.path, here.S, here.inside, str(here.mark), here.t
        view.marks["rule", list(RULES).index(here.rule)] = "now"
        view.mark("vertex", range(instance.shape.vertices), "dim")
        view.mark("vertex", S, "held")
        view.mark("H", range(len(H)), "dim")
        view.mark("H", inside, "held")
        view.caption = (
            f"Node {show_path(path)}. {here.origin} S = {show_set(instance.names(S))} holds "
            f"{len(inside)} set(s) of H. {here.reason}: {rule_name(here.rule)}."
        )
        if not path and run.call("process", "marksmall"):
            view.moments[OPENING] = (
                "The paper's rules are applied to the root. They are listed under the problem, and "
                "the pseudocode is theirs, line by line."
            )
        if mark == "fail":
            view.mark("vertex", t, "now")
        stop = mark if mark != "nil" else f"depth {min(len(path), 1)}"
        view.moments[stop] = {
            "depth 0": (
                "The search starts with S as all the vertices. A node asks: does a missing "
                "transversal lie inside S?"
            ),
            "depth 1": (
                f"{here.origin} That leaves a smaller S, with at most half as many sets of H. So "
                "the depth is at most log |H|."
            ),
            "done": (
                "With at most one set of H left, the answer is easy. Nothing is missing here, so "
                "this leaf is done."
            ),
            "fail": (
                f"This leaf fails: {show_set(instance.names(t))} meets every edge of G, and holds "
                "no set of H."
            ),
        }[stop]
        if len(path) == 1 and path[0] == 2:
            view.moments["sibling"] = (
                "On to the next child. The first one's whole subtree is forgotten: only the path "
                "to here is kept."
            )

    about = _TRANSVERSAL + (
        "Is H exactly the minimal transversals of G? The search splits the question over ever "
        "smaller sets S of vertices. Gottlob showed that S need never be stored: the path to it is "
        "enough to work it out, in O(log² n) bits. S is drawn here for you; only “stored” keeps it."
    )
    return Scene(title, about, drawing, watch)


def labels(size: int, g: Edges, h: Edges, guess: Held) -> Scene:
    G, H = ([[v for v, bit in enumerate(row) if bit] for row in side] for side in (g, h))
    drawing = _drawn(range(size), G, H)
    drawing.chips("label", "the guess, decoded", [f"{label} is out" for label in guess.items])

    def watch(run: Watch, view: View) -> None:
        view.mark("vertex", guess.items, "dim")
        view.mark("vertex", run.call("witness_stored").get("inside", ()), "held")
        view.mark("vertex", run.outputs[1:], "written")
        if chosen := run.call("chosen"):
            view.point("vertex", chosen["v"], "in?")
            view.caption = f"Is vertex {chosen['v']} in the set that the guess describes?"
            view.moments["chosen"] = (
                "The set is never written down. For each vertex we ask the guess whether it is in."
            )
            if "h" in chosen:
                view.marks["H", chosen["h"]] = "now"
                view.moments["majority"] = (
                    "The guess says nothing of this vertex. It is in if at least half of the sets "
                    "of H that are left hold it."
                )
        if run.call("accepts").get("e") == len(G):
            view.moments["new"] = (
                "The set meets every edge of G. Now we check that it holds no set of H."
            )
        if len(run.outputs) > 1:
            view.moments["write"] = (
                "The guess is accepted, and the missing transversal is written out, vertex by "
                "vertex."
            )

    about = _TRANSVERSAL + (
        "H lacks one here. Gottlob and Malizia showed that log n short labels, such as “vertex 2 "
        "is out”, are enough to describe it, and that the description can be checked in logspace. "
        "This page checks one right guess, by our reconstruction of their method."
    )
    return Scene("Guess and check: a missing transversal", about, drawing, watch)
