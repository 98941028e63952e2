"""Turing machines from the `.jff` files of JFLAP 4 to 7.

Building blocks and variables are written out as plain states: `copy/q1` is the state q1 of the
block `copy`, and `q2 {w=a}` is q2 while the variable w holds a.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from logsquare.classics.turing import ANY, BLANK, Rule, TuringMachine

_MOVES = {"L": -1, "S": 0, "R": 1}
_MAX_TAPES = 16
_MAX_DEPTH = 40
_MAX_RULES = 200_000


def machine_in(content: str) -> TuringMachine:
    if "<!ENTITY" in content:
        raise ValueError("it defines XML entities, which JFLAP never does")
    try:
        root = ElementTree.fromstring(content)
    except ElementTree.ParseError as error:
        raise ValueError(f"this is not the XML that JFLAP writes: {error}") from None
    kind = (root.findtext("type") or root.get("type") or root.tag).strip()
    if kind.lower() not in ("turing", "turingbb"):
        raise ValueError(f"its type is {kind!r}, not a Turing machine of JFLAP 4 to 7")
    body = next(root.iterfind("automaton"), root)
    tapes = (root.findtext("tapes") or body.findtext("tapes") or "1").strip()
    if tapes not in map(str, range(1, _MAX_TAPES + 1)):
        raise ValueError(f"it has {tapes!r} tapes, not 1 to {_MAX_TAPES}")
    flat = _Flat(int(tapes))
    start = flat.add([body, root], "", [])
    return _without_variables(
        TuringMachine(flat.tapes, start, frozenset(flat.accepting), tuple(flat.rules))
    )


class _Flat:
    """As in JFLAP 7, a block runs until it halts, and only then are its own transitions tried."""

    def __init__(self, tapes: int) -> None:
        self.tapes, self.rules, self.accepting = tapes, list[Rule](), list[str]()
        self._size = 0

    def add(self, scopes: list[Element], prefix: str, leaves: list[str]) -> str:
        """Add the first automaton of `scopes`, and return its start. `leaves` gets its states."""
        body, where = scopes[0], f"the block {prefix[:-1][:60]}" if prefix else "it"
        states = [each for each in body if each.tag in ("state", "block")]
        self._grow(len(states))
        if len(scopes) > _MAX_DEPTH:
            raise ValueError(f"{where} contains itself, or lies too deep in others")
        names, entries, members = _names(states), {}, dict[str, list[str]]()
        for (id, name), state in zip(names.items(), states, strict=True):
            final = not prefix and state.find("final") is not None
            self.accepting += [name] * final
            if final or (inner := _inside(state, scopes)) is None:
                entries[id], members[id] = prefix + name, [prefix + name]
            else:
                entries[id] = self.add(
                    [inner, *scopes], f"{prefix}{name}/", members.setdefault(id, [])
                )
            leaves += members[id]
        initial = [id for id, x in zip(names, states, strict=True) if x.find("initial") is not None]
        if len(initial) != 1:
            raise ValueError(f"{where} has {len(initial)} initial states, and needs one")
        in_turn = self.tapes == 1 and any(state.tag == "block" for state in states)
        for number, transition in enumerate(body.iterfind("transition"), 1):
            rule = _rule(
                transition,
                names,
                self.tapes,
                f"transition {number}" + f" of {where}" * bool(prefix),
            )
            self._grow(len(members[rule.state]))
            for leaf in members[rule.state]:
                levels = leaf.count("/") - prefix.count("/") - names[rule.state].count("/")
                rank = 2 * levels + (in_turn and rule.read[0][0] == "!")
                self.rules.append(rule._replace(state=leaf, target=entries[rule.target], rank=rank))
        return entries[initial[0]]

    def _grow(self, more: int) -> None:
        self._size += more
        if self._size > _MAX_RULES:
            raise ValueError(f"with its blocks written out, it has over {_MAX_RULES:,} parts")


def _names(states: list[Element]) -> dict[str, str]:
    ids = [(state.get("id") or "").strip() for state in states]
    if len(set(ids)) < len(ids):
        raise ValueError("two states have the same id")
    shown = [state.get("name") or f"q{id}" for state, id in zip(states, ids, strict=True)]
    counts = Counter(shown)
    return {id: x if counts[x] == 1 else f"{x} ({id})" for id, x in zip(ids, shown, strict=True)}


def _inside(state: Element, scopes: list[Element]) -> Element | None:
    """A block's tag names the element that has its states. JFLAP 7 tags plain states too."""
    tag = (state.findtext("tag") or "").strip()
    found = next((x for scope in scopes for x in scope if tag and x.tag == tag), None)
    if found is None and ".jff" in tag:
        raise ValueError(f"the building block {tag} is not in the file")
    filled = found is not None and any(each.tag in ("state", "block") for each in found)
    return found if filled else None


def _rule(transition: Element, names: dict[str, str], tapes: int, place: str) -> Rule:
    """Return a rule between ids. What it reads may still assign a variable."""
    ends = [(transition.findtext(end) or "").strip() for end in ("from", "to")]
    if unknown := [end for end in ends if end not in names]:
        raise ValueError(f"{place} names the state {unknown[0]!r}, which is not there")
    place = f"{place}, from {names[ends[0]]} to {names[ends[1]]}"

    def each_tape(tag: str, between_blocks: str | None) -> list[str]:
        found = sorted(
            (x.get("tape", "1").zfill(2), x.text or "") for x in transition.iterfind(tag)
        )
        if not found and between_blocks and transition.get("block"):
            return [between_blocks] * tapes
        if [tape for tape, _ in found] != [f"{t + 1:02}" for t in range(tapes)]:
            raise ValueError(f"{place}, needs one <{tag}> for each of the {tapes} tape(s)")
        return [text if text in (" ", "! ") else text.strip() or BLANK for _, text in found]

    read, write, move = each_tape("read", None), each_tape("write", ANY), each_tape("move", "S")
    read = [f"!{BLANK}" if symbol == "!" else symbol for symbol in read]
    listed, variable = _assignment(read[0]) if tapes == 1 else (read, None)
    plain = listed if variable else [symbol.removeprefix("!") for symbol in read]
    for symbol in *plain, *write, variable or ANY:
        if len(symbol) != 1 or (variable and ANY in listed):
            forms = "single symbols, ~, !a and, on one tape, a,b}w are read"
            raise ValueError(f"{place}, has {symbol!r}: only {forms}")
    if strange := [each for each in move if each.upper() not in _MOVES]:
        raise ValueError(f"{place}, moves {strange[0]!r}, not L, R or S")
    moves = tuple(_MOVES[each.upper()] for each in move)
    return Rule(ends[0], tuple(read), ends[1], tuple(write), moves)


def _assignment(read: str) -> tuple[list[str], str | None]:
    """`a,b}w` reads a or b, and keeps it in w."""
    symbols, brace, variable = read.rpartition("}")
    if not (symbols and brace and variable):
        return [read], None
    return [symbol.strip() or BLANK for symbol in symbols.split(",")], variable.strip()


def _without_variables(machine: TuringMachine) -> TuringMachine:
    if not any(_assignment(rule.read[0])[1] for rule in machine.rules):
        return machine

    def name(state: str, held: dict[str, str]) -> str:
        values = ", ".join(f"{variable}={symbol}" for variable, symbol in sorted(held.items()))
        return f"{state} {{{values}}}" if held and state not in machine.accepting else state

    def steps(rule: Rule, held: dict[str, str]) -> Iterator[tuple[str, dict[str, str]]]:
        symbols, variable = _assignment(rule.read[0])
        for symbol in symbols:
            if variable:
                yield symbol, held | {variable: symbol}
            else:
                yield symbol[:-1] + held.get(symbol[-1], symbol[-1]), held

    waiting, met, rules = [(machine.start, dict[str, str]())], {machine.start}, []
    for state, held in waiting:
        for rule in machine.leaving(state):
            for read, after in steps(rule, held):
                target, write = name(rule.target, after), after.get(rule.write[0], rule.write[0])
                rules.append(
                    Rule(name(state, held), (read,), target, (write,), rule.move, rule.rank)
                )
                if target not in met:
                    met.add(target)
                    waiting.append((rule.target, after))
        if len(rules) > _MAX_RULES:
            raise ValueError(f"with its variables written out, it has over {_MAX_RULES:,} rules")
    return TuringMachine(1, machine.start, machine.accepting, tuple(rules))
