"""Reading a Turing machine in whatever format it has."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable
from pathlib import Path

from attrs import evolve

from logsquare.classics.turing import TuringMachine
from logsquare.errors import InputError, InputWarning
from logsquare.formats.machines import jflap, simulators, yaml_tables
from logsquare.formats.machines.simulators import Fault, Lines
from logsquare.formats.text.decoding import open_text
from logsquare.output.files import FilePath

_SUFFIXES = ".jff", ".jflap", ".yaml", ".yml", ".tm", ".txt"
_SIGNS: dict[str, Callable[[Lines], TuringMachine]] = {
    r"^[ \t]*(start state|table)[ \t]*:": yaml_tables.table,
    r"^[ \t]*(init|accept)[ \t]*:": simulators.line_pairs,
    rf"^[ \t]*{simulators.BEAVER}[ \t]*$": simulators.beaver,
    r"^[ \t]*[^\s;]+[ \t]+\S[ \t]+\S[ \t]+[lr*][ \t]+\S": simulators.quintuples,
}
_TITLE = re.compile(r"\s*(?:[#/%*=-]+\s*)?[\w'’()-]{2,}(?: (?!\S \S )[^:;,]*)?[.:,;\t ]*")


def is_machine(argument: str) -> bool:
    """Does this argument of a command name a machine's file, or spell a busy beaver?"""
    return Path(argument).suffix.lower() in _SUFFIXES or _is_beaver(argument)


def _is_beaver(text: object) -> bool:
    spelled = isinstance(text, str) and re.fullmatch(simulators.BEAVER, text, re.IGNORECASE)
    return bool(spelled) and not Path(str(text)[:200]).exists()


def read_machine(path: FilePath, *, encoding: str | None = None) -> TuringMachine:
    """Read a file of JFLAP, turingmachine.io, turingmachinesimulator.com or Morphett's simulator.

    A busy beaver may be in a file, or stand in its place.

    >>> run = read_machine("1RB1LB_1LA1RZ").run("")
    >>> run.steps, run.output
    (6, '1111')
    """
    name, content = str(path), str(path)
    if not _is_beaver(path):
        with open_text(path, encoding) as text:
            name, content = text.name, text.read()
    try:
        with warnings.catch_warnings(record=True, action="always") as doubts:
            machine = _parsed(content, Path(name).suffix.lower())
    except Fault as fault:
        raise InputError(f"{name}, {fault}") from None
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None
    for doubt in doubts:
        warnings.warn(f"{name}, {doubt.message}", InputWarning, stacklevel=2)
    return evolve(machine, name=Path(name).stem)


def _parsed(content: str, suffix: str) -> TuringMachine:
    if content.lstrip().startswith("<") or "<structure" in content:
        return jflap.machine_in(content.lstrip())
    flags = re.MULTILINE | re.IGNORECASE
    read = next((f for sign, f in _SIGNS.items() if re.search(sign, content, flags)), None)
    if read is None and suffix == ".jff":
        return jflap.machine_in(content)
    if read is None:
        raise ValueError(
            "this is no Turing machine of JFLAP, turingmachine.io, turingmachinesimulator.com or "
            "Morphett's simulator, and no busy beaver such as 1RB1LB_1LA1RZ"
        )
    lines = list(enumerate(content.split("\n"), 1))
    try:
        return read(lines)
    except Fault:
        number, first = next(line for line in lines if line[1].strip())
        if not _TITLE.fullmatch(first) or any(re.search(sign, first, flags) for sign in _SIGNS):
            raise
    simulators.doubt(number, f"{first.strip()[:40]!r} was taken for a title")
    return read([(n, "" if n == number else line) for n, line in lines])
