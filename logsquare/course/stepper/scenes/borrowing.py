"""Scenes of the algorithms that borrow a full tape."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle
from typing import Any

from logsquare.course.stepper.scenes.drawing import Drawing, Scene, View, Watch, layers
from logsquare.course.stepper.scenes.graphs import drawn_graph, show_search
from logsquare.experiments.classic_inputs import arc_list
from logsquare.metering.arguments import Args
from logsquare.metering.tapes import BorrowedTape, ReadOnceTape

_LETTERS = "·ABCDEFGHIJKLMNOPQRSTUVWXYZ"
_WORDS = "THIS DISK IS FULL OF MY DATA GIVE IT BACK UNHURT "


def _written(cell: int, lent: BorrowedTape) -> object:
    """A large number is shown as a letter, by its remainder."""
    return cell if lent.symbols <= 100 else _LETTERS[cell % len(_LETTERS)]


def lent_words(size: int) -> Args:
    """The sweep's input, with each register moved a little, so that the tape reads as words."""
    *graph, tape, coins = arc_list(size).args
    letters = (max(_LETTERS.find(letter), 0) for letter in cycle(_WORDS))
    cells = [max(x // len(_LETTERS) - 1, 0) * len(_LETTERS) + next(letters) for x in tape]
    return Args(*graph, BorrowedTape(cells, tape.symbols), coins)


def show_loan(run: Watch, view: View, lent: BorrowedTape, parts: int) -> int:
    """Mark the cells that differ from what was lent, and count them."""
    changed = [j for j, cell in enumerate(run.borrowed) if cell != lent[j]]
    for j in changed:
        key = f"part {j * parts // len(lent)}", j % (len(lent) // parts)
        view.marks[key] = "held"
        view.texts[key] = _written(run.borrowed[j], lent)
    return len(changed)


def draw_loan(drawing: Drawing, lent: BorrowedTape, names: Sequence[str]) -> None:
    size = len(lent) // len(names)
    for k, name in enumerate(names):
        cells = [_written(x, lent) for x in lent[k * size : (k + 1) * size]]
        drawing.cells(
            f"part {k}", name + "; blue differs from what was lent" * (k == 0), cells, tagged=False
        )


def catalytic(
    arcs: Sequence[Sequence[int]],
    size: int,
    source: int,
    target: int,
    lent: BorrowedTape,
    coins: ReadOnceTape,
) -> Scene:
    drawing = drawn_graph(arcs, size, source, target)
    draw_loan(drawing, lent, ["bank 0", "bank 1"])

    def watch(run: Watch, view: View) -> None:
        show_search(run, view)
        changed, reading, push = (
            show_loan(run, view, lent, 2),
            run.call("reading"),
            run.call("push"),
        )
        if run.call("shift"):
            view.caption = f"Shifting every register; {changed} differ from what was lent."
            view.moments["lent"] = (
                "Lent: the tape is full of someone else's data, drawn as a letter a register. "
                "A random shift, which can be undone, now lets us count modulo q in it."
            )
        function, asked, answer = run.returned or ("", {}, None)
        if function == "shift":
            view.caption = f"{changed} of {len(lent)} registers differ from what was lent."
            view.moments[f"shifted {asked['amount'] < 0}"] = (
                "Restored: the words can be read again. The tape was used, and not a bit is lost."
                if asked["amount"] < 0
                else "Scrambled: the words are gone, but none of their information is."
            )
        if function == "reading":
            view.marks["vertex", target] = "now"
            view.caption = f"Run {asked['c'] + 1} of 2 read {answer} at the target."
            if asked["c"]:
                view.moments["used"] = (
                    "Used: the two readings differ only if the 1 that was added at the source has "
                    "arrived. What the tape held has cancelled out."
                )
        if push:
            way = "Pushing" if push["sign"] > 0 else "Undoing"
            view.caption = (
                f"Run {reading['c'] + 1} of 2. {way} turn {push['turn'] + 1} of {size - 1}."
            )
            for end, role in ("u", "end"), ("v", "now"):
                if end in push:
                    view.marks["vertex", push[end] % size] = role  # type: ignore[assignment]
                    view.marks[f"part {push[end] // size}", push[end] % size] = role  # type: ignore[assignment]
            if (reading["c"], push["sign"]) != (1, -1):
                view.moments[f"push {reading['c']} {push['sign']}"] = (
                    (
                        "Now the same again, with 1 more at the source. That 1 reaches the target "
                        "only along a path."
                    )
                    if reading["c"]
                    else (
                        "Each register is added to its neighbours' in the other bank. Nothing is "
                        "erased."
                    )
                    if push["sign"] > 0
                    else (
                        "The target's register has been read. Every addition is now subtracted "
                        "again, in reverse."
                    )
                )

    about = (
        "Can a full disk help you compute? Here the algorithm borrows a tape of someone else's "
        "data, and must give it back unchanged. It adds registers along the arcs, once as they are "
        "and once with 1 more at the source. The readings at the target differ only if there is a "
        "path. This is our reconstruction of an algorithm of Cook and Pyne."
    )
    return Scene("Catalytic reachability", about, drawing, watch)


def cook_mertz(
    f: Any, nodes: Any, leaves: Sequence[Sequence[int]], m: int, lent: BorrowedTape
) -> Scene:
    drawing, size = Drawing(), 2 * len(leaves) - 1
    arcs = [((v - 1) // 2, v) for v in range(1, size)]
    drawing.label(f"a vector of {len(leaves[0])} numbers at each leaf, and functions above")
    drawing.graph(range(1, size + 1), arcs, layers(size, arcs, 0), directed=False)
    draw_loan(drawing, lent, ["register 0", "register 1", "register 2"])

    def watch(run: Watch, view: View) -> None:
        show_loan(run, view, lent, 3)
        calls = run.calls("add", "value_of", "looked_up")
        if run.outputs:
            view.caption = "The root's vector is register 0 less what it held before."
            view.moments["out"] = (
                "Registers 1 and 2 are as they were lent. Register 0 has gained the answer, which "
                "is written out and taken off."
            )
        if not calls:
            return
        node = calls[-1]["at"][0]
        view.mark("vertex", ((node >> k) - 1 for k in range(1, node.bit_length())), "end")
        view.marks["vertex", node - 1] = "now"
        if "z" not in calls[-1]:
            view.mark(
                "vertex",
                ((node >> k) - 2 for k in range(node.bit_length() - 1) if node >> k & 1),
                "held",
            )
            view.caption = f"At node {node}. The vector of each blue left child is being kept."
            return
        turn = calls[-1].get("_round")
        view.caption = f"Adding node {node} to register {calls[-1]['z']}" + (
            "." if turn is None else f": round {turn + 1} of {m}."
        )
        if run.call("add_leaf"):
            view.moments["leaf"] = (
                "A leaf adds its vector to a register, on top of whatever is there."
            )
        if run.call("add_share"):
            view.moments["share"] = (
                f"The node's function is applied to two registers full of junk. Over {m} "
                "rounds the junk cancels."
            )
        if turn == 1:
            view.moments["round"] = (
                "A new round visits both children again. That is the price: the time multiplies at "
                "each level."
            )
        if node == 3:
            view.moments["right"] = (
                "The right subtree uses the register that holds the left one's result as its "
                "scratch, and puts it back."
            )

    about = (
        "Evaluate a tree of functions. The ordinary way keeps a left child's value while it works "
        "on the right: one value on each level, which was long thought necessary. Cook and Mertz "
        "use three registers for the whole tree. A register can hold a result and be scratch space "
        "at once, because every change to it is undone."
    )
    if f.__name__ == "table":
        about += " On general tables, as here, that wins only at sizes that no run could reach."
    return Scene("Tree evaluation, after Cook and Mertz", about, drawing, watch)
