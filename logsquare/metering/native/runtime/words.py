"""The names that the runtime's Python takes from `control.ll`, for the checkers to see."""

from collections.abc import Callable
from typing import Any, NoReturn, TypeVar

Word = Any
"""A number, or an address."""
F = TypeVar("F")


def _in_llvm(*_: Word) -> NoReturn:
    raise TypeError("this function is in control.ll: it is compiled, and Python cannot call it")


def alwaysinline(function: F) -> F:
    """Only the name counts, which `lowering.py` hands to LLVM."""
    return function


noinline = alwaysinline

allocate: Callable[[Word, Word], Word] = _in_llvm
"""So many words, or else the run starts again in Python, as it does with `give_up`."""
give_up: Callable[[Word], Word] = _in_llvm
let_go: Callable[[Word], Word] = _in_llvm
move: Callable[[Word, Word, Word], Word] = _in_llvm
"""Copy so many words to the first address from the second."""
burn: Callable[[Word, Word], Word] = _in_llvm
"""Bring the next tick nearer, for work on so many bytes that takes no step."""
width: Callable[[Word], Word] = _in_llvm
as_float: Callable[[Word], Word] = _in_llvm
