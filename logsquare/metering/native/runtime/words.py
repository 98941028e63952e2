"""The names that the runtime's Python takes from `control.ll`, for the checkers to see."""

from collections.abc import Callable
from typing import Any, TypeVar

Word = Any
"""A number, or an address."""
F = TypeVar("F")

alwaysinline: Callable[[F], F]
noinline: Callable[[F], F]

allocate: Callable[[Word, Word], Word]
"""So many words, or else the run starts again in Python, as it does with `give_up`."""
give_up: Callable[[Word], Word]
let_go: Callable[[Word], Word]
move: Callable[[Word, Word, Word], Word]
"""Copy so many words to the first address from the second."""
burn: Callable[[Word, Word], Word]
"""Bring the next tick nearer, for work on so many bytes that takes no step."""
width: Callable[[Word], Word]
as_float: Callable[[Word], Word]
