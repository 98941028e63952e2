"""Machines in the YAML of turingmachine.io.

The nodes are read as they were written, so that `0` and `no` stay text, and a list may be a key.
"""

from __future__ import annotations

import re
from typing import Any

from logsquare.classics.turing import ANY, Rule, TuringMachine
from logsquare.formats.machines.simulators import Alphabet, Fault, Lines, move_of, named_accepting

Node = Any


def table(lines: Lines) -> TuringMachine:
    import yaml

    try:
        root = yaml.compose("\n".join(line for _, line in lines), yaml.SafeLoader)
    except (yaml.YAMLError, RecursionError) as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", error)
        raise Fault(mark.line + 1 if mark else 1, f"this is not YAML: {problem}") from None
    top = {key.lower(): value for key, value in _named(root).items()}
    if absent := [key for key in ("blank", "start state", "table") if _is_null(top.get(key))]:
        raise Fault(1, f"it needs `{absent[0]}:`")
    states, synonyms = _named(top["table"]), _named(top.get("synonyms"))
    if len(blank := _text(top["blank"])) != 1:
        raise Fault(_line(top["blank"]), f"the blank is one character, not {blank[:40]!r}")
    alphabet, rules = Alphabet(blank), dict[tuple[str, str], Rule]()
    for state, row in states.items():
        for key, action in _pairs(row):
            write, move, target = _instruction(action, synonyms, alphabet)
            goal = state if _is_null(target) else _declared(target, states)
            for read in (alphabet.symbol(_line(key), each) for each in _symbols(key)):
                rule = Rule(state, (read,), goal, (write,), (move,))
                if rules.setdefault((state, read), rule) != rule:
                    raise Fault(_line(key), f"the state {state} has two rules for one symbol")
    start = _declared(top["start state"], states)
    accepting = named_accepting(states.keys() - {state for state, _ in rules})
    word = "" if _is_null(top.get("input")) else _text(top["input"])
    return TuringMachine(1, start, accepting, tuple(rules.values()), alphabet.spelling, word)


def _instruction(
    node: Node, synonyms: dict[str, Node], alphabet: Alphabet
) -> tuple[str, int, Node]:
    """It is a move, a synonym, or a mapping such as `{write: 1, R: next}`."""
    if node.id == "scalar" and node.value not in ("L", "R"):
        node = synonyms.get(node.value, node)
    line = _line(node)
    parts = {node.value: None} if node.id == "scalar" else _named(node)
    written = [parts.pop(key) for key in list(parts) if key.lower() == "write"]
    if len(parts) != 1:
        raise Fault(line, "an instruction has one move, as in {write: 1, R: next}")
    ((move, target),) = parts.items()
    write = alphabet.symbol(line, _text(written[0])) if written else ANY
    return write, move_of(line, move, "LNR"), target


def _symbols(key: Node) -> list[str]:
    if key.id == "sequence":
        return list(map(_text, key.value))
    return re.split("(?<=.),(?=.)", _text(key))


def _declared(node: Node, states: dict[str, Node]) -> str:
    if _text(node) not in states:
        raise Fault(_line(node), f"the state {node.value!r} is not in the table")
    return _text(node)


def _line(node: Node) -> int:
    return int(node.start_mark.line) + 1


def _is_null(node: Node) -> bool:
    return node is None or node.tag.endswith(":null")


def _text(node: Node) -> str:
    if node.id != "scalar":
        raise Fault(_line(node), "expected a name or a symbol; put it in quotes")
    return str(node.value)


def _pairs(node: Node) -> list[tuple[Node, Node]]:
    if not _is_null(node) and node.id != "mapping":
        raise Fault(_line(node), "expected entries of the form `key: value`")
    return [] if _is_null(node) else list(node.value)


def _named(node: Node) -> dict[str, Node]:
    named: dict[str, Node] = {}
    for key, value in _pairs(node):
        if named.setdefault(_text(key), value) is not value:
            raise Fault(_line(key), f"{key.value!r} comes twice")
    return named
