"""From a checked program, and the kinds of its inputs, to the text of an LLVM module."""

from __future__ import annotations

from collections.abc import Sequence

from logsquare.errors import Unmeterable
from logsquare.metering import library
from logsquare.metering.code import Function
from logsquare.metering.native.calls import Passed
from logsquare.metering.native.functions import Statements
from logsquare.metering.native.kinds import Kind
from logsquare.metering.native.memory import At, Reason
from logsquare.metering.native.runtime.lowering import with_runtime
from logsquare.metering.native.writer import Unit


def module_text(unit: Unit, entry: Function, inputs: Sequence[Kind]) -> str:
    """Write the program again and again, until no type grows. `@start` runs it."""
    unit.changed, outside = True, Function("start", entry.file, entry.node, None)
    while unit.changed:
        unit.changed, unit.faults, unit.refusals = False, [], []
        parts, done = [_start(unit, outside, entry, inputs)], 0
        while done < len(unit.functions):
            function = list(unit.functions)[done]
            parts.append(Statements(unit, function).define(_recurs(unit, function)))
            done += 1
    if unit.refusals:
        own = [refusal for refusal in unit.refusals if not refusal[1].startswith(library.FOLDER)]
        what, file, line = own[0] if own else (unit.refusals[0][0], entry.file, entry.node.lineno)
        raise Unmeterable(f"native code does not cover {what}", file, line)
    return with_runtime("\n\n".join(parts))


def _start(unit: Unit, outside: Function, entry: Function, inputs: Sequence[Kind]) -> str:
    """The inputs' words wait in the context. For a held list, that is the address of its items."""
    w = Statements(unit, outside)
    unit.note("sweeps", entry)
    with w.attempt():
        passed = []
        for k, kind in enumerate(inputs):
            value = w.value(w.load(w.at("%m", At.VALUES + k)), kind)
            if kind is unit.kinds.held:
                copy = w.build(unit.kinds.heap(list, k))
                with w.places(value) as place:
                    w.append(copy, w.cell_at(value, place))
                passed.append(Passed(copy, "true", "true"))
            else:
                passed.append(Passed(value))
        w.report(Reason.DONE, 0, [w.invoke(entry, "null", passed)])
    heading = "internal void @begin(ptr %m, ptr %caller, i64 %base, ptr %outer)"
    start = "define void @start(ptr %m) {\n  call void @begin(ptr %m, ptr null, i64 0, ptr null)"
    return f"{w.text(heading, -1, 0)}\n{start}\n  ret void\n}}"


def _recurs(unit: Unit, function: Function) -> bool:
    """Is it the first function of a cycle of calls? Each cycle has one, which guards the stack."""
    later = [each for each in unit.functions if unit.functions[each] >= unit.functions[function]]
    reached, todo = set(), [function]
    while todo:
        caller = todo.pop()
        fresh = [f for f in later if f not in reached and ("calls", caller, f) in unit.facts]
        reached.update(fresh)
        todo += fresh
    return function in reached
