"""Scenes of the problems on strings."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from logsquare.course.stepper.scenes.drawing import Drawing, Scene, View, Watch


def parentheses(x: str) -> Scene:
    drawing = Drawing()
    drawing.cells("x", "the input", x)

    def watch(run: Watch, view: View) -> None:
        here = run.call("balanced", "balanced_stored")
        if "j" not in here:
            return
        j, depth = here["j"], here.get("depth", len(here.get("stack", ())))
        if "stack" in here:
            view.mark("x", _unclosed(x, j)[:depth], "held")
        view.point("x", j, "j")
        view.caption = f"At position {j}; {depth} still open."
        if depth == 1:
            view.moments["open"] = (
                "A parenthesis opens. All open ones look alike, so we only count them."
            )
        if depth == 4:
            view.moments["wider"] = (
                "The count needs a third bit. It gains one each time that it doubles: log n bits "
                "in all."
            )
        if j and x[j - 1] == ")":
            view.moments["close"] = (
                "One has closed, and the count has fallen. Below zero we would answer no."
            )
        if j == len(x) // 2:
            view.moments["half"] = "Halfway. Of all that was read, only the count is left."
        if j == len(x) - 1:
            view.moments["last"] = (
                "The last symbol. The answer is yes if it brings the count to zero."
            )

    about = (
        "Does every parenthesis have its partner? The usual answer is a stack, which can grow as "
        "long as the input. But all its entries are the same, so its height is enough: a counter "
        "of log n bits. Problems that need only a few counters and positions form the class L."
    )
    return Scene("Balanced parentheses, with a counter", about, drawing, watch)


def _unclosed(x: str, end: int) -> list[int]:
    stack: list[int] = []
    for j in range(end):
        stack = [*stack, j] if x[j] == "(" else stack[:-1]
    return [*stack, end]


def formula(x: str) -> Scene:
    drawing = Drawing()
    drawing.cells("x", "the formula: ! is not, & is and, | is or", x)

    def watch(run: Watch, view: View) -> None:
        here, scan = run.call("evaluate_formula", "evaluate_formula_stored"), run.call("partner")
        if "j" not in here:
            return
        view.mark("x", range(here["j"]), "dim")
        view.point("x", here["j"], "j", "end" if scan else "now")
        waiting = " ".join("01!&|"[k] for k in here.get("stack", ()))
        view.caption = (
            f"The stack: {waiting}"
            if "stack" in here
            else f"The last value was {here.get('value', 0)}."
        )
        if scan:
            view.point("x", scan["j"], "scan")
            view.moments[f"scan {scan['step']}"] = (
                (
                    "The left side settles this operator, so the right side is skipped, by "
                    "counting parentheses."
                )
                if scan["step"] > 0
                else "A group has ended. Was it a negation? No stack says so: we walk back to look."
            )
            if scan["step"] < 0 and here["j"] == len(x) - 1:
                view.moments["far"] = (
                    "The last walk crosses the whole formula. Such walks make the time quadratic."
                )
        elif x[here["j"] : here["j"] + 1] in ("&", "|"):
            view.moments["operator"] = (
                "1 & B and 0 | B are both just B, so the left side can be forgotten."
            )

    about = (
        "What is the value of a Boolean formula? A stack of waiting operators can grow as long as "
        "the formula. Here only a position and the last value are kept. Whatever the stack would "
        "have said is found again by walking over the formula and counting parentheses."
    )
    return Scene("Evaluating a formula without a stack", about, drawing, watch)


def _arithmetic(x: str, y: str, length: int, name: str) -> Drawing:
    drawing = Drawing()
    drawing.cells("x", "x", x, indent=length - len(x))
    drawing.cells("y", "y", y, indent=length - len(y))
    drawing.cells(
        "z", f"the {name}: output, which is written once and never read", [""] * length, "ghost"
    )
    return drawing


def _show_result(run: Watch, view: View, length: int, stored: str) -> None:
    held = run.call(stored).get("bits", ())
    view.fill("z", reversed(held), "held", length - len(held))
    view.fill("z", run.outputs, "written")
    if len(run.outputs) == 1:
        view.moments["output"] = (
            "The highest bit is written out and forgotten. The output tape costs nothing, since it "
            "cannot be read."
        )
    if len(run.outputs) == length // 2:
        view.moments["half"] = (
            "Half of the answer is out, and the work tape is no fuller than before."
        )


def addition(x: str, y: str) -> Scene:
    length = len(x) + 1

    def watch(run: Watch, view: View) -> None:
        _show_result(run, view, length, "add_stored")
        k, j = run.call("add", "add_stored").get("k"), run.call("carry").get("j")
        if k is None:
            return
        for group in "xy":
            view.point(group, len(x) - 1 - k, "k", "end")
            view.caption = f"Column {k}, counted from the right."
            if j is not None:
                view.point(group, len(x) - 1 - j, "j")
                view.caption = f"Does a carry reach column {k}? Look at column {j}."
        if j is not None:
            same = x[-1 - j] == y[-1 - j]
            view.moments[f"carry {same}"] = (
                "Two equal bits settle it: two ones make a carry, and two zeros stop any."
                if same
                else "A one and a zero only pass a carry on, so we must look further to the right."
            )

    about = (
        "Add two numbers, and write the sum with its highest bit first. On paper we start from the "
        "right and keep the whole sum. In logspace there is no room for it, so each carry is "
        "worked out afresh by looking to the right. The output can be long: only what is held "
        "counts."
    )
    return Scene("Addition in logarithmic space", about, _arithmetic(x, y, length, "sum"), watch)


def multiplication(x: str, y: str) -> Scene:
    length = len(x) + len(y)

    def watch(run: Watch, view: View) -> None:
        _show_result(run, view, length, "multiply_stored")
        outer, j = run.call("multiply", "multiply_stored"), run.call("column").get("j")
        if "wanted" in outer:
            view.point("z", length - 1 - outer["wanted"], "wanted", "end")
        if "k" in outer:
            view.point("z", length - 1 - outer["k"], "k")
            view.caption = (
                f"Adding up column {outer['k']}; the total so far is {outer.get('total', 0)}."
            )
            if j is not None:
                view.point("y", len(y) - 1 - j, "j")
                view.point("x", len(x) - 1 - outer["k"] + j, "k−j")
            if outer["k"] == 2 and j == 1:
                view.moments["column"] = (
                    "Column k of the long multiplication is never written: it is a count of pairs "
                    "of ones."
                )
            if outer.get("total", 0) > 2:
                view.moments["carry"] = (
                    "A carry can pass 1 here, but never n, so it fits in log n bits."
                )
            if run.outputs and outer["k"] == 0:
                view.moments["again"] = "For the next bit, every column below it is added up again."

    about = (
        "Multiply two numbers. Long multiplication fills a table of n rows, but each of its bits "
        "is just a bit of x times a bit of y, so it need not be stored. A running total of log n "
        "bits carries from column to column. For each bit of the product, all that is done again."
    )
    return Scene(
        "Multiplication in logarithmic space", about, _arithmetic(x, y, length, "product"), watch
    )


def _stages(title: str, about: str, length: Any, x: Sequence[int], rho: int) -> Scene:
    drawing = Drawing()
    drawing.cells("0", "the input", x, tagged=False)
    for stage in range(1, rho + 1):
        size = length(len(x), stage)
        if size <= 256:
            drawing.cells(
                str(stage), f"stage {stage}: {size} bit(s)", [""] * size, "ghost", tagged=False
            )
        else:
            drawing.label(f"stage {stage}: about 2^{size.bit_length() - 1} bits, too long to draw")

    def watch(run: Watch, view: View) -> None:
        calls, stored = run.calls("composed"), run.call("last_bit_stored")
        if stored.get("times", 0) > 1 and isinstance(stored.get("y"), list):
            stage = next(k for k in range(rho + 1) if length(len(x), k) == len(stored["y"]))
            view.fill(str(stage), stored["y"], "held")
        if stored:
            view.caption = f"Writing out stage {stored.get('times', 1)} in full."
        for call in calls:
            view.marks[str(call["rho"]), call["j"]] = "end"
        if calls:
            stage, j = calls[-1]["rho"], calls[-1]["j"]
            view.marks[str(stage), j] = "now"
            place = f"bit {j}" if j < 10**9 else f"a bit whose place has {j.bit_length()} bits,"
            view.caption = f"Wanted: {place} of stage {stage}. Dashed strings are not stored."
            if len(calls) == 1:
                view.moments["top"] = (
                    "We want one bit of the last stage. None of the dashed strings exists anywhere."
                )
            elif len(calls) == 2:
                view.moments["down"] = (
                    "It depends on the stage before, so that stage is run, for one bit alone."
                )
            if stage == 0:
                view.moments["input"] = (
                    "The question has come down to the real input. Each stage holds just one "
                    "position."
                )
            if stage == rho - 1 and j:
                view.moments["other"] = (
                    "The first half is done and forgotten but for one bit. The same space serves "
                    "the second."
                )

    return Scene(title, about, drawing, watch)


def parity(f: Any, length: Any, x: Sequence[int], rho: int) -> Scene:
    about = (
        "Fold a string in half log n times, by adding neighbours modulo 2, until one bit is left. "
        "Each fold is in logspace, but its output is too long to keep. So a stage that needs a bit "
        "runs the stage before it for that bit alone: log n stages of log n bits each. This is "
        "Lemma 3.1 of Gottlob's paper."
    )
    return _stages("Composing without storing: parity", about, length, x, rho)


def squaring(f: Any, length: Any, x: Sequence[int], rho: int) -> Scene:
    about = (
        "This one fails, on purpose. Each stage writes n² zeros, which takes hardly any space. But "
        "after log n stages the string has nⁿ bits, and merely pointing at one of them takes n log "
        "n. Composing is cheap only while every output stays polynomial in length."
    )
    return _stages("Why outputs must stay polynomial", about, length, x, rho)


def literal_name(literal: int) -> str:
    return "¬" * (literal % 2) + f"x{literal // 2}"


def clause_names(clauses: Sequence[Sequence[int]]) -> list[str]:
    return [" ∨ ".join(map(literal_name, clause)) for clause in clauses]


def tqbf(prefix: str, clauses: Sequence[Sequence[int]]) -> Scene:
    drawing = Drawing()
    drawing.chips(
        "q", "the quantifiers", [f"{'∀' if q == 'A' else '∃'}x{i}" for i, q in enumerate(prefix)], 6
    )
    drawing.chips("c", "the clauses, which must all be true", clause_names(clauses))

    def watch(run: Watch, view: View) -> None:
        values, c = (
            run.call("holds", "tqbf_stored").get("values", ()),
            run.call("satisfied").get("c"),
        )
        view.fill(
            "q",
            (
                f"{'∀' if q == 'A' else '∃'}x{i}={x}"
                for i, (q, x) in enumerate(zip(prefix, values, strict=False))
            ),
            "held",
        )
        table = run.call("tqbf_stored").get("table")
        view.caption = (
            f"{len(values)} of {len(prefix)} variables have values."
            if table is None
            else f"The table has {len(table)} rows."
        )
        if c is not None:
            view.marks["c", c] = "now"
            view.moments["leaf"] = (
                "Every variable has a value, so the clauses can be checked. This is one row of the "
                "truth table."
            )
        if len(values) == 1:
            view.moments["first"] = (
                "The first variable is given 0. For ∀ both values must work; for ∃ one is enough."
            )
        if values and values[-1] == 1:
            view.moments["second"] = (
                "That did not settle it, so 1 is tried, in the very same space."
            )
        if values and values[0] == 1:
            view.moments["half"] = (
                "Half of all assignments are dealt with, and one bit remembers it."
            )

    about = (
        "Is a formula with “for all” and “there is” true? Think of a game in which two players set "
        "the variables in turn. There are exponentially many plays, but we look at one at a time "
        "and reuse the space. So the problem is in PSPACE, polynomial space; no problem there is "
        "harder."
    )
    return Scene("Quantified formulas in polynomial space", about, drawing, watch)
