"""Lists of known sets, as the enumerations print them."""

from __future__ import annotations

from logsquare.formats.edge_lists import numbered_sets
from logsquare.formats.files import open_text
from logsquare.storage import FilePath

CLAIMS = {"frequent:": True, "infrequent:": False}


def read_known(path: FilePath, encoding: str | None = None) -> list[list[str]]:
    """Read one set on each line. Unlike a hypergraph's, the names stay text."""
    with open_text(path, encoding) as text:
        return [names for _, names in numbered_sets(text)]


def read_known_itemsets(
    path: FilePath, encoding: str | None = None
) -> list[tuple[bool | None, list[str]]]:
    """Read itemsets, each with its claim: a first word `frequent:` or `infrequent:`, or none."""
    return [
        (CLAIMS[names[0]], names[1:]) if names and names[0] in CLAIMS else (None, names)
        for names in read_known(path, encoding)
    ]
