"""Scenes of the problems on graphs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise
from typing import Any

from logsquare.classics.configurations import Graph, states_of, work_symbols
from logsquare.classics.inputs import Adjacency
from logsquare.classics.turing import BLANK, TuringMachine
from logsquare.course.stepper.scenes.drawing import Drawing, Scene, View, Watch, circle, layers
from logsquare.course.stepper.scenes.strings import clause_names, literal_name
from logsquare.metering.arguments import Args
from logsquare.metering.tapes import ReadOnceTape


def drawn_graph(
    arcs: Sequence[Sequence[int]], size: int, source: int, target: int, directed: bool = True
) -> Drawing:
    drawing, pairs = Drawing(), [(u, v) for u, v in arcs]
    drawing.label(f"from vertex {source} to vertex {target}")
    drawing.graph(range(size), pairs, layers(size, pairs, source), directed=directed)
    return drawing


def _of_matrix(matrix: Adjacency, source: int, target: int, directed: bool = True) -> Drawing:
    arcs = [(u, v) for u, row in enumerate(matrix) for v, bit in enumerate(row) if bit]
    return drawn_graph(arcs, len(matrix), source, target, directed)


def show_search(run: Watch, view: View) -> None:
    """Mark what a search that stores has visited."""
    here = run.call("explore", "searched", "breadth_first")
    if "visited" in here:
        view.mark("vertex", (v for v, seen in enumerate(here["visited"]) if seen), "held")
        view.caption = (
            f"{sum(here['visited'])} vertices are marked as visited, and every vertex has its bit."
        )
        if "u" in here:
            view.point("vertex", here["u"], "u")


def _show_midpoints(run: Watch, view: View, name: Callable[[int], str]) -> None:
    calls = run.calls("reach", "connected")
    if not calls:
        return
    (u, v, k), w = (calls[-1][each] for each in "uvk"), calls[-1].get("w")
    view.point("vertex", u, "from", "end")
    view.point("vertex", v, "to", "end")
    view.caption = f"Is there a path from {name(u)} to {name(v)} of at most {1 << k} arc(s)?"
    if w is not None:
        view.point("vertex", w, "via")
        view.caption += f" Try the midpoint {name(w)}."
        if len({u, v, w}) == 3:
            view.moments["midpoint"] = (
                "A path has a midpoint. We do not know which, so we try each in turn, and remember "
                "only the present one."
            )
    if k == 0:
        view.marks["arc", (u, v)] = "now"
        if u != v:
            view.moments["arc"] = (
                "Each level halves the length. At length 1, the question is just whether there is "
                "an arc."
            )
    outer = calls[-2] if len(calls) > 1 else {}
    if (u, v) == (outer.get("w"), outer.get("v")) and len({outer["u"], u, v}) == 3:
        view.moments["second"] = (
            "The first half has a path. That is forgotten, and the second half reuses its space."
        )
    function, asked, answer = run.returned or ("", {}, None)
    if function in ("reach", "connected") and asked["k"] > 0 and asked["u"] != asked["v"]:
        view.moments[f"answer {answer}"] = (
            "Both halves have paths, so this call says yes. The path itself is not kept."
            if answer
            else (
                "No midpoint worked, so this call says no. If the question comes again, so does "
                "all that work."
            )
        )


def false_starts(size: int) -> Args:
    """A path of up to seven arcs, and dead ends at its start, which are tried first."""
    path = [0, *range(size - 1, max(size - 8, 0), -1)]
    arcs = {*pairwise(path), *((0, v) for v in range(1, size) if v not in path)}
    matrix = [[int((u, v) in arcs) for v in range(size)] for u in range(size)]
    return Args(matrix, 0, path[-1], (size - 1).bit_length())


def savitch(arcs: Adjacency, source: int, target: int, k: int) -> Scene:
    def watch(run: Watch, view: View) -> None:
        show_search(run, view)
        _show_midpoints(run, view, str)

    about = (
        "Is there a path from one vertex to another? Breadth-first search remembers every vertex "
        "that it has met. Savitch's algorithm remembers none: it tries each midpoint, and asks "
        "about the two halves one after the other. That takes log N levels of log N bits, and far "
        "more time."
    )
    return Scene("Savitch's algorithm", about, _of_matrix(arcs, source, target), watch)


def two_sat(clauses: Sequence[Sequence[int]], variables: int) -> Scene:
    drawing, size = Drawing(), 2 * variables
    drawing.chips("c", "the clauses", clause_names(clauses))
    drawing.label("the graph of implications; dashed arcs are not stored")
    arcs = dict.fromkeys(arc for a, b in clauses for arc in ((a ^ 1, b), (b ^ 1, a)))
    drawing.graph(list(map(literal_name, range(size))), arcs, circle(size), "ghost")

    def watch(run: Watch, view: View) -> None:
        graph = run.call("satisfiable_stored").get("graph", ())
        view.mark("arc", (divmod(j, size) for j, bit in enumerate(graph) if bit), "held")
        show_search(run, view)
        _show_midpoints(run, view, literal_name)
        if (c := run.call("implies").get("c")) is not None:
            view.marks["c", c] = "now"
            view.moments["reduction"] = (
                "The decider asks for an arc. The reduction answers by reading the clauses, and "
                "keeps nothing."
            )

    about = (
        "Can clauses of two literals all be made true? “a or b” says that not a implies b. They "
        "cannot exactly when some variable implies its negation and is implied by it: a question "
        "of paths. The reduction to that graph is in logspace, and its output is never written: "
        "Savitch's algorithm asks it for one arc at a time."
    )
    return Scene("2SAT, by a reduction to reachability", about, drawing, watch)


def _decoded(proof: ReadOnceTape, size: int, source: int) -> list[list[list[int] | int]]:
    """For each round and vertex: its path, or the number of vertices listed against it."""
    tape, bits = ReadOnceTape(proof.tape.meter, ()), size.bit_length()
    tape.tape = proof.tape

    def path() -> list[int]:
        return [source, *(tape.read(bits) or 0 for _ in range(tape.read(bits) or 0))]

    rounds: list[list[list[int] | int]] = []
    count = 1
    while tape.head < tape.tape.capacity:
        rounds.append(
            [path() if tape.read() else len([path() for _ in range(count)]) for _ in range(size)]
        )
        count = sum(isinstance(entry, list) for entry in rounds[-1])
    return rounds


def counting(arcs: Adjacency, source: int, target: int, proof: ReadOnceTape) -> Scene:
    drawing, rounds = _of_matrix(arcs, source, target), _decoded(proof, len(arcs), source)
    said = [
        [f"{v}: no" if isinstance(x, int) else "→".join(map(str, x)) for v, x in enumerate(entries)]
        for entries in rounds
    ]
    widest = max(len(text) for texts in said for text in texts)
    drawing.chips("proof", "the certificate for this round, decoded", said[0], widest)

    def watch(run: Watch, view: View) -> None:
        show_search(run, view)
        here = run.call("verify")
        if "v" not in here:
            return
        k, v, count = here["k"], here["v"], here["count"]
        view.texts.update((("proof", j), text) for j, text in enumerate(said[k - 1]))
        view.mark("proof", range(v), "dim")
        view.marks["proof", v] = "now"
        view.point("vertex", v, "v", "end")
        if (u := run.call("follow").get("u")) is not None:
            view.point("vertex", u, "u")
        entry = rounds[k - 1][v]
        if isinstance(entry, int):
            view.caption = (
                f"Round {k}: {v} is not within {k} arc(s). The proof lists all {entry} of the "
                "last round, with paths."
            )
            view.moments["no"] = (
                "To prove that v is out of reach, the certificate lists the whole last round. The "
                "count shows that none is left out."
            )
        else:
            view.caption = f"Round {k}: {v} is within {k} arc(s), by the path {said[k - 1][v]}."
            view.moments["yes"] = (
                "To prove that v is within reach, the certificate gives a path. We follow it, "
                "holding one vertex."
            )
        if k == 2:
            view.moments["round"] = f"A new round. Of the last one we keep only its count, {count}."
        if k == len(rounds) and v == target:
            view.moments["still"] = (
                "The count has stood still, so nothing more can be reached, and the target was "
                "never among them."
            )

    about = (
        "A path is easy to prove: show it. How can one prove that there is none, to a checker that "
        "reads the proof once and has only log n bits? Immerman and Szelepcsényi count the "
        "vertices within k arcs, round by round. Knowing the count, the checker can tell that a "
        "list is complete. So NL is closed under complement."
    )
    return Scene("Inductive counting: a proof that there is no path", about, drawing, watch)


def random_walk(edges: Adjacency, source: int, target: int, coins: ReadOnceTape) -> Scene:
    def watch(run: Watch, view: View) -> None:
        show_search(run, view)
        walk = run.call("random_walk")
        if "here" not in walk:
            return
        here, drawn = walk["here"], walk.get("drawn")
        view.point("vertex", here, "here", "end")
        view.caption = f"At vertex {here}."
        if drawn is not None and drawn != here:
            view.point("vertex", drawn, "drawn")
            near = drawn < len(edges) and edges[here][drawn]
            view.caption += f" The coins say {drawn}, which is {'a' if near else 'no'} neighbour."
            view.moments[f"draw {bool(near)}"] = (
                "The coins name a neighbour, so we go there, and forget where we were."
                if near
                else (
                    "The coins name a vertex that is no neighbour, so we stay. A coin can be read "
                    "only once."
                )
            )
            if near and drawn == source:
                view.moments["back"] = "Back to the start, and the walk cannot know it."
        if here == target:
            view.moments["there"] = (
                "The target is reached. A yes is never wrong; only a no can be bad luck."
            )

    about = (
        "Are two vertices of an undirected graph connected? Walk at random, and remember nothing "
        "but where you are. Within a polynomial number of steps the walk very likely meets every "
        "vertex that it can. The coins lie on a tape that is read once, so they cannot serve as "
        "memory."
    )
    return Scene(
        "Reachability by a random walk", about, _of_matrix(edges, source, target, False), watch
    )


def turing(machine: TuringMachine, word: str, *inputs: Any) -> Scene:
    graph, states, symbols, drawing = (
        Graph(*inputs),
        states_of(machine),
        work_symbols(machine),
        Drawing(),
    )
    drawing.chips("state", "the machine's states", states)
    drawing.cells(
        "word", "its input, with the heads marked", f"{BLANK}{word or BLANK}{BLANK}", tagged=False
    )
    drawing.chips(
        "c", f"three of its {graph.size - 2:,} configurations, which are not stored", [""] * 3, 50
    )

    @cache
    def decoded(c: int) -> tuple[int, int, str]:
        (rest, state), tapes = divmod(c, len(states)), []
        rest, head = divmod(rest, len(graph.word))
        for _ in range(machine.tapes - 1):
            (rest, at), cells = divmod(rest, graph.cells), ""
            for cell in range(graph.cells):
                rest, symbol = divmod(rest, graph.symbols)
                cells += f"[{symbols[symbol]}]" if cell == at else symbols[symbol]
            tapes.append(cells)
        return (
            state,
            head,
            f"{states[state]}, head at {head}" + ", work " * bool(tapes) + " ".join(tapes),
        )

    def watch(run: Watch, view: View) -> None:
        _show_midpoints(run, view, lambda c: f"no. {c}")
        show_search(run, view)
        here = run.call("connected", "searched")
        for row, (variable, tag) in enumerate([("u", "from"), ("w", "via"), ("v", "to")]):
            if (c := here.get(variable)) is None:
                continue
            text = "the start" if c == graph.size - 2 else "acceptance"
            if c < graph.size - 2:
                state, head, text = decoded(c)
                view.marks["word", head] = "now" if row == 1 else "end"
                view.marks["state", state] = "now" if row == 1 else "end"
            view.texts["c", row] = f"{tag} no. {c}: {text}"[:50]
            view.marks["c", row] = "now" if row == 1 else "end"
        if run.call("yields"):
            view.moments["rule"] = (
                "An arc is worked out from the machine's rules: does one step turn this "
                "configuration into that?"
            )

    about = (
        "A nondeterministic machine accepts if some branch does. Each of its configurations "
        "(state, heads and work tapes) is a vertex, and each step an arc, so acceptance is "
        "reachability. Run Savitch's algorithm on that graph without writing it down, and space s "
        "becomes s² with no guessing. That is Savitch's theorem."
    )
    return Scene("Savitch's theorem, on a Turing machine", about, drawing, watch)
