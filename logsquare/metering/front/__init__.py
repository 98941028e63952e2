"""The front end: find a function's source, and lower it to `code.py`.

Read `statements.py` first. `vocabulary.py` lists the built-ins that run as they are.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from logsquare.metering.front.program import Program
from logsquare.metering.front.statements import lower

_REMEMBERED = 256
_programs: dict[tuple[Any, ...], Program] = {}


def load(entry: Callable[..., Any] | None, *others: Any) -> Program:
    """Lower a function and those it is given, unless that was done and nothing has changed."""
    program = _programs.get((entry, *others))
    if program is None or not program.is_current():
        program = Program()
        if entry is not None:
            program.declare(entry)
        for function in others:
            program.constant(function, function)
        while program.waiting:
            lower(program, *program.waiting.popleft())
        if len(_programs) >= _REMEMBERED:
            _programs.clear()
        _programs[entry, *others] = program
    return program
