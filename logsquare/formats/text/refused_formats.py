"""Formats that are not read, each known by a line of its own, so as to be refused by name."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cache
from itertools import islice

from logsquare.formats.text.cells import Line, bare
from logsquare.formats.text.guesses import Reading

_OF_ANY_FILE = {
    "ARFF": r"(?i:@(?:relation|attribute))\s",
    "Matrix Market": r"%%MatrixMarket",
    "XML or HTML": r"(?i:<\?xml|<!doctype|<html|<table|<graphml|<gexf)",
    "a drawn table, as in Markdown": r"[|+ :]*[-=]{3,}[ :]*[|+ \t][ :]*[-=|+ :\t]*[-=|+:]\s*$",
    "a block of Markdown, in its fence": r"```",
    "SQL": r"(?i:create\s+table|insert\s+into)\s.*\(",
    "LaTeX": r"\\begin\{",
    "a Git LFS pointer": r"version https://git-lfs",
    "JSON": r'\[?\s*\{\s*"[^"]*"\s*:',
}
_OF_SETS = {
    "DIMACS, of which only `p cnf` and `p hs` are read": r"p\s+[a-z]{2,}\s+\d+\s+\d+",
    "Graphviz DOT": r"(?:strict\s+)?(?:di)?graph\b.*\{\s*$",
    "GML": r"(?:graph|node|edge)\s*\[\s*$",
    "Pajek": r"(?i:\*(?:vertices|edges|arcs))\b",
    "a list of atoms with parentheses, such as HyperBench's": (
        r"(?!(?:c|list|set|frozenset)\()\w+\s*\([^()]*,[^()]*\)[,.\s]*$"
    ),
    "SPMF's format for sequences": r"(?:\d+\s+)+-1\s.*-2\s*$",
    "LIBSVM, or another format with weights": (
        r"(?=\S+\s+\S)(?!(?:[012]?\d(?::[0-5]\d){1,2}(?:\s+|$))+$)"  # Times are names.
        r"(?:[-+\d.]+\s+)*\d+:[-\d.]+(?:[\s:]+[-\d.]+)*\s*$"
    ),
    "a list of arcs or rules, with arrows": r".*(?:-+>|<-|=>|[→←↔⇒]|\s--\s)",
    "an edge list with attributes, as NetworkX writes it": r"\S+ \S+ \{(?:'.*)?\}\s*$",
    "sets in brackets after their labels": (
        r"(?!(?:c|list|set|frozenset)\()[^;\t{\[(]*[^;\t{\[(\s]"
        r"(?: *[{\[][^}\]]*,|(?<!,) +[{\[][^}\]]* ).*[}\]]"
    ),
    "a list of names in single quotes": r"'[^']*'(?:[\s,;]+'[^']*')+\s*$",
    "YAML, or a list with dashes": r"-\s+[^\s-]",
}


@cache
def _pattern(sets: bool) -> tuple[list[str], re.Pattern[str]]:
    known = _OF_ANY_FILE | (_OF_SETS if sets else {})
    return list(known), re.compile(r"\s*(?:" + "|".join(f"({p})" for p in known.values()) + ")")


def refuse_foreign(reading: Reading, lines: Iterable[Line], *, sets: bool, option: str) -> None:
    """Look at the first lines. A file of `sets` has more that it could be mistaken for."""
    names, pattern = _pattern(sets)
    for number, line in islice(lines, 20):
        found = pattern.match(line[:500] if line.startswith(("{", "[{")) else bare(line)[:500])
        if found and found.lastindex:
            cause = f"this looks like {names[found.lastindex - 1]}, which is not read here"
            raise reading.refusal(
                number, cause + (f"; {option} reads the lines as they are" if option else "")
            )
