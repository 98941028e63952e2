"""The texts that were typed into this interpreter, for a function whose source was not kept."""

from __future__ import annotations

import ast
import sys
from collections.abc import Iterator
from contextlib import suppress
from types import FunctionType

_MOST_LINES = 2000


def typed_texts(function: FunctionType) -> Iterator[str]:
    """Yield those that could define it, the latest first. Each is a guess, to be checked."""
    name = function.__code__.co_name
    word = "lambda" if name == "<lambda>" else f"def {name}"
    for texts in _magics(function), _prompted(), sys.orig_argv:
        yield from (text for text in texts if word in text)


def _magics(function: FunctionType) -> Iterator[str]:
    """IPython hands the code under `%time` and its like to a function, as a string."""
    cells = function.__globals__.get("_ih")
    for cell in reversed(cells) if isinstance(cells, list) else ():
        with suppress(SyntaxError, ValueError):
            constants = (
                each for each in ast.walk(ast.parse(cell)) if isinstance(each, ast.Constant)
            )
            yield from (each.value.strip() for each in constants if isinstance(each.value, str))


def _prompted() -> Iterator[str]:
    """Cut the prompt's history into statements. One may go on in a line that is not indented."""
    readline = sys.modules.get("readline")
    if readline is None:
        return
    last = readline.get_current_history_length()
    numbers = range(max(last - _MOST_LINES, 0) + 1, last + 1)
    lines = [readline.get_history_item(number) or "" for number in numbers]
    starts = [k for k, line in enumerate(lines) if not line[:1].isspace()] + [len(lines)]
    for k in reversed(range(len(starts) - 1)):
        for end in starts[k + 1 : k + 5]:
            yield "\n".join(lines[starts[k] : end]) + "\n"
