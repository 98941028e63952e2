"""The commands that measure and prove the user's own function."""

import ast
import inspect
import math
import re
import reprlib
import sys
import warnings
from collections.abc import Callable
from contextlib import redirect_stdout
from enum import Enum
from typing import Annotated, Any

from attrs import asdict
from typer import Argument, Option

from logsquare.cli import options as o
from logsquare.cli.output import metered, print_fields, print_json, print_table, say
from logsquare.errors import InputError, InputWarning
from logsquare.formats.python_files import blaming_user, load_function
from logsquare.formats.text.decoding import open_text
from logsquare.metering.arguments import Args
from logsquare.metering.measurement import measure_on
from logsquare.output.text import breakdown_rows, count

Inputs = Annotated[
    list[str] | None,
    Argument(
        metavar="INPUT...",
        help="A Python literal such as 7 or '[[0,1],[1,0]]', other text, or @FILE for a file's "
        "contents. For a parameter annotated str, it is always text.",
    ),
]


def measure(
    function: Annotated[str, Argument(metavar="FILE.py:FUNC", help="A plain Python function.")],
    inputs: Inputs = None,
    backend: Annotated[str, Option(help="auto, python or native.")] = "auto",
    budget: o.Budget = None,
    max_reads: o.MaxReads = None,
    max_steps: Annotated[
        int | None, Option(min=0, help="Stop after this many calls and turns of loops.")
    ] = None,
    breakdown: Annotated[bool, Option("--breakdown", help="Show who held the peak.")] = False,
    json: o.Json = False,
) -> int:
    """Run a function, and count the bits of every value that it holds."""
    func = load_function(function)
    values = read_inputs(func, inputs or [])
    streaming = not json and inspect.isgeneratorfunction(func)

    def hint(error: BaseException) -> str:
        numbers = [str(value) for value in values if type(value) is int and value > 1]
        if not numbers or "'int'" not in str(error):
            return ""
        return f"; {numbers[0]} was taken as a number, so for text write \"'{numbers[0]}'\""

    with metered("measuring", budget, max_reads, streaming=streaming) as m:
        emit = (lambda output: say(_literal(output), flush=True)) if streaming else None
        with blaming_user(function, hint), redirect_stdout(sys.stderr if json else sys.stdout):
            run = measure_on(m, func, Args(*values), backend, max_steps, emit)
    if json:
        figures = asdict(run, recurse=False, filter=lambda field, _: field.name[0] != "_")
        print_json(figures | {"value": _json(run.value), "left": _json(run.left)})
        return 0
    if not streaming:
        say(_literal(run.value))
    left = ", ".join(map(reprlib.repr, run.left or ()))
    written = [["extra", f"{run.extra_bits:,} bits"], ["inputs left", left]]
    print_fields(
        [
            ["peak memory", f"{run.peak_bits:,} bits"],
            *(written if run.left else []),
            ["reads", count(run.reads)],
            ["steps", count(run.steps)],
            ["back end", run.backend + (f": {run.why_not_native}" if run.why_not_native else "")],
        ]
    )
    if breakdown:
        print_table(breakdown_rows(run.by_level, run.by_register))
    return 0


def prove(
    function: Annotated[str, Argument(metavar="FILE.py:FUNC", help="A plain Python function.")],
    inputs: Inputs = None,
    bound: Annotated[str | None, Option(help="Exit with 1 unless it is within this class.")] = None,
    n: Annotated[int, Option("--n", min=0, help="The size at which to give the bits.")] = 4096,
    json: o.Json = False,
) -> int:
    """Prove a bound on the bits, for all inputs of the examples' shapes. Exits 1 if not proved."""
    from logsquare.metering.proof.result import proof_for

    func = load_function(function)
    proof = proof_for(func, Args(*read_inputs(func, inputs or [])))
    good = proof.proved if bound is None else proof.within(bound)
    if json:
        fields = asdict(proof, filter=lambda field, _: field.name[0] != "_")
        print_json(
            {"proved": proof.proved, **fields, "n": n, "bits": proof.bits(n) if proof else None}
        )
    else:
        say(
            *proof.lines(n),
            *[f"That is not within O({bound})."] * (proof.proved and not good),
            sep="\n",
        )
    return int(not good)


def read_inputs(function: Callable[..., Any], words: list[str]) -> tuple[Any, ...]:
    notes = getattr(function, "__annotations__", {})
    names = getattr(getattr(function, "__code__", None), "co_varnames", ())
    texts = [notes.get(name) in (str, "str") for name in names] + [False] * len(words)
    return tuple(map(_input, words, texts))


def _input(word: str, is_text: bool) -> Any:
    if word.startswith("--"):
        raise InputError(f"no option is called {word}")
    if word.startswith("@"):
        with open_text(word[1:]) as file:
            path, word = word[1:], file.read().rstrip("\r\n")
        if not word or word != word.strip():
            cause = "the blanks at its ends count as symbols" if word else "it is empty"
            warnings.warn(f"{path}: {cause}", InputWarning, stacklevel=1)
    try:
        # 000 is a literal too, but is surely meant as three symbols.
        return word if is_text or re.fullmatch("0[0-9]+", word) else ast.literal_eval(word)
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        if word.isdigit():
            raise InputError(
                f"an input of {len(word):,} digits needs quotes, or a str parameter"
            ) from None
        return word


def _literal(value: Any) -> str:
    return hex(value) if type(value) is int and value.bit_length() > 14_000 else repr(value)


def _json(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return list(map(_json, value))
    simple = isinstance(value, str | None) or (
        isinstance(value, int) and value.bit_length() < 14_000
    )
    simple |= type(value) is float and math.isfinite(value)
    return value if simple and not isinstance(value, Enum) else _literal(value)
