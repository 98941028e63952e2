"""The front end: find a function's source, refuse what cannot be metered, and lower the rest.

Read `statements.py` first. `vocabulary.py` lists the built-ins that a program may use.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from logsquare.metering.front.program import Program
from logsquare.metering.front.statements import lower

_REMEMBERED = 256
_programs: dict[tuple[Callable[..., Any], ...], Program] = {}


def load(*functions: Callable[..., Any]) -> Program:
    """Check some functions and all that they call, unless that was done and nothing has changed."""
    program = _programs.get(functions)
    if program is None or not program.is_current():
        program = Program()
        for function in functions:
            program.declare(function)
        while program.waiting:
            lower(program, *program.waiting.popleft())
        if len(_programs) >= _REMEMBERED:
            _programs.clear()
        _programs[functions] = program
    return program
