"""Turing machines from the `.jff` files of JFLAP 4 to 7."""

from __future__ import annotations

from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from logsquare.classics.turing import BLANK, Rule, TuringMachine
from logsquare.errors import InputError
from logsquare.formats.text.decoding import open_text
from logsquare.output.files import FilePath

_MOVES = {"L": -1, "S": 0, "R": 1}
_MAX_TAPES = 16


def read_machine(path: FilePath, *, encoding: str | None = None) -> TuringMachine:
    """Read a Turing machine of one or more tapes. It may be nondeterministic, and use ~ and !."""
    with open_text(path, encoding) as text:
        content = text.read().lstrip()
    try:
        if "<!ENTITY" in content:
            raise ValueError("it defines XML entities, which JFLAP never does")
        return _machine(ElementTree.fromstring(content))
    except ElementTree.ParseError as error:
        raise InputError(f"{text.name} is not the XML that JFLAP writes: {error}") from None
    except ValueError as error:
        raise InputError(f"{text.name}: {error}") from None


def _machine(root: Element) -> TuringMachine:
    kind = (root.findtext("type") or root.get("type") or root.tag).strip()
    if kind not in ("turing", "turingbb"):
        raise ValueError(f"its type is {kind!r}, not a Turing machine of JFLAP 4 to 7")
    body = next(root.iterfind("automaton"), root)
    tapes = (root.findtext("tapes") or body.findtext("tapes") or "1").strip()
    if tapes not in map(str, range(1, _MAX_TAPES + 1)):
        raise ValueError(f"it has {tapes!r} tapes, not 1 to {_MAX_TAPES}")
    states = [each for each in body if each.tag in ("state", "block")]
    inner = [
        x
        for each in (*body, *root)
        if each is not body
        for x in each.findall(".//block") + each.findall(".//state")
    ]
    if inner:
        raise ValueError("it has building blocks, which are not read; draw their states in place")
    ids = [(state.get("id") or "").strip() for state in states]
    if len(set(ids)) < len(ids):
        raise ValueError("two states have the same id")
    shown = [state.get("name") or f"q{id}" for state, id in zip(states, ids, strict=True)]
    names = {
        id: x if shown.count(x) == 1 else f"{x} ({id})" for id, x in zip(ids, shown, strict=True)
    }

    def marked(tag: str) -> list[str]:
        return [names[id] for id, x in zip(ids, states, strict=True) if x.find(tag) is not None]

    if len(marked("initial")) != 1:
        raise ValueError(f"it has {len(marked('initial'))} initial states, and needs one")
    rules = (
        _rule(each, names, int(tapes), k) for k, each in enumerate(body.iterfind("transition"), 1)
    )
    return TuringMachine(int(tapes), marked("initial")[0], frozenset(marked("final")), tuple(rules))


def _rule(transition: Element, names: dict[str, str], tapes: int, number: int) -> Rule:
    ends = [(transition.findtext(end) or "").strip() for end in ("from", "to")]
    if unknown := [end for end in ends if end not in names]:
        raise ValueError(f"transition {number} names the state {unknown[0]!r}, which is not there")
    place = f"transition {number}, from {names[ends[0]]} to {names[ends[1]]}"

    def each_tape(tag: str) -> list[str]:
        found = sorted(
            (x.get("tape", "1").zfill(2), x.text or "") for x in transition.iterfind(tag)
        )
        if [tape for tape, _ in found] != [f"{t + 1:02}" for t in range(tapes)]:
            raise ValueError(f"{place}, needs one <{tag}> for each of the {tapes} tape(s)")
        return [text.strip() or BLANK for _, text in found]

    read, write, move = map(each_tape, ("read", "write", "move"))
    read = [f"!{BLANK}" if symbol == "!" else symbol for symbol in read]
    for symbol in *(x.removeprefix("!") for x in read), *write:
        if len(symbol) != 1:
            raise ValueError(f"{place}, has {symbol!r}: only single symbols, ~ and ! are read")
    if strange := [each for each in move if each.upper() not in _MOVES]:
        raise ValueError(f"{place}, moves {strange[0]!r}, not L, R or S")
    moves = tuple(_MOVES[each.upper()] for each in move)
    return Rule(names[ends[0]], tuple(read), names[ends[1]], tuple(write), moves)
