"""Monotone DNF as a way to write a hypergraph: one edge for each term.

>>> [sorted(term) for term in terms_of("a&b | c")]
[['a', 'b'], ['c']]
"""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator

from logsquare.errors import InputError, InputWarning
from logsquare.hypergraphs.vertices import Vertex, vertex_named

_TOKEN = re.compile(
    r"""(?P<skip>\s+|\#[^\n]*) | (?P<all>&&?|∧) | (?P<any>\|\|?|∨) | (?P<open>\() | (?P<close>\))
      | (?P<negation>[!~¬'-]|(?:not|NOT)\b) | "(?P<quoted>(?:[^"\n]|"")*)"
      | (?P<name>[^\s&|∧∨()!~¬'",;\#^+*=]+) | (?P<other>.)""",
    re.VERBOSE,
)


def terms_of(text: str, source: str = "the formula") -> list[frozenset[Vertex]]:
    """Read terms joined by `|`, each of variables joined by `&`, or `true` or `false`.

    A term that another absorbs is dropped with a warning: duality is a matter of the function.
    """
    terms = list(dict.fromkeys(_terms(text, source)))
    by_member: dict[Vertex, list[frozenset[Vertex]]] = {}
    for term in filter(None, terms):
        by_member.setdefault(max(term, key=str), []).append(term)
    kept = [t for t in terms if not any(u < t for v in t for u in by_member.get(v, ()))]
    if frozenset() in terms:
        kept = [frozenset()]
    if len(kept) < len(terms):
        message = f"{source}: dropped {len(terms) - len(kept)} term(s) that other terms absorb"
        warnings.warn(message, InputWarning, stacklevel=2)
    return kept


def _terms(text: str, source: str) -> Iterator[frozenset[Vertex]]:
    def refuse(at: int, cause: str) -> InputError:
        line, column = text.count("\n", 0, at) + 1, at - text.rfind("\n", 0, at)
        return InputError(f"{source}, line {line}, column {column}: {cause}")

    term: set[Vertex] = set()
    false, wants_name, depth = False, True, 0
    for token in _TOKEN.finditer(text):
        kind = token.lastgroup
        if kind == "skip":
            continue
        if kind == "negation":
            raise refuse(token.start(), f"{token[0]!r} is a negation; the DNF must be monotone")
        if kind == "open" and wants_name:
            depth += 1
        elif kind == "close" and depth and not wants_name:
            depth -= 1
        elif kind in ("name", "quoted") and wants_name:
            false |= token[0] == "false"
            if token[0] not in ("true", "false"):
                term.add(vertex_named(token[kind].replace('""', '"')))
            wants_name = False
        elif kind == "all" and not wants_name:
            wants_name = True
        elif kind == "any" and not wants_name:
            if depth:
                raise refuse(token.start(), "'|' inside parentheses: multiply it out into a DNF")
            if not false:
                yield frozenset(term)
            term, false, wants_name = set(), False, True
        else:
            expected = "a variable" if wants_name else "'&' or '|'"
            raise refuse(token.start(), f"expected {expected} in a DNF, found {token[0]!r}")
    if wants_name or depth:
        missing = "a variable" if wants_name else "')'"
        raise refuse(len(text.rstrip()), f"the DNF ends where {missing} should be")
    if not false:
        yield frozenset(term)
