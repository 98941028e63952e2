"""A Turing machine's run as a measurement, so that it is swept and graded like a function."""

from __future__ import annotations

from logsquare.classics.turing import TuringMachine
from logsquare.errors import InputError, LimitReached
from logsquare.metering.arguments import arguments_of
from logsquare.metering.measurement import Measurement


def unit_of(function: object) -> str:
    return "cells" if isinstance(function, TuringMachine) else "bits"


def measure_machine(
    machine: TuringMachine, made: object, max_steps: int | None, wanted: object = None
) -> Measurement:
    """The peak is in cells. The value is the output if text is `wanted`, or if nothing accepts."""
    given = arguments_of(made)
    if len(given.args) != 1 or given.kwargs:
        raise InputError("a machine's input is one string")
    run = machine.run(given.args[0], max_steps)
    computes = not machine.accepting if wanted is None else isinstance(wanted, str)
    if run.loops:
        raise LimitReached(f"the machine never halts: it repeats itself within {run.steps:,} steps")
    return Measurement(
        value=run.output if computes else run.accepted,
        peak_bits=run.work_cells,
        reads=run.steps,
        steps=run.configurations,
        backend="python",
        why_not_native=None,
        by_level={0: run.work_cells},
        by_register={f"tape {t}": cells for t, cells in enumerate(run.cells, 1)},
    )
