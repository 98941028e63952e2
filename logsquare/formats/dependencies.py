"""Functional dependencies, one on each line: `A B -> C`. A first line may list attributes."""

from __future__ import annotations

import re

from logsquare.formats.edge_lists import split_names
from logsquare.formats.files import open_text
from logsquare.storage import FilePath

_ARROW = re.compile(r'("(?:[^"]|"")*")|(#.*)|(-+>|→|=>)')


def read_dependencies(
    path: FilePath, encoding: str | None = None
) -> tuple[list[tuple[list[str], list[str]]], list[str]]:
    """Return the dependencies, and the attributes in order of appearance."""
    dependencies = []
    attributes: list[str] = []
    with open_text(path, encoding) as text:
        for number, line in enumerate(text.lines(), 1):
            marked = _ARROW.sub(lambda found: "\0" if found[3] else found[1] or "", line)
            sides = [split_names(side, text, number) or [] for side in marked.split("\0")]
            if len(sides) > 2 or (len(sides) == 2 and not sides[1]):
                raise text.error(number, "expected one dependency, such as `A B -> C`")
            if len(sides) == 1 and sides[0] and attributes:
                raise text.error(
                    number, "there is no `->`; only the first line may list attributes"
                )
            attributes += [name for side in sides for name in side]
            if len(sides) == 2:
                dependencies.append((sides[0], sides[1]))
    return dependencies, list(dict.fromkeys(attributes))
