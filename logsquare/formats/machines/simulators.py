"""Machines in plain text: Morphett's, turingmachinesimulator.com's, and busy beavers."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable, Sequence
from string import ascii_uppercase

from logsquare.classics.turing import ANY, BLANK, Rule, TuringMachine

Lines = Sequence[tuple[int, str]]

_TRIPLE = r"(?:\d[LR][A-Z]|---)"
BEAVER = rf"{_TRIPLE}(?:[_ \t,;]*{_TRIPLE})+"
_STAND_INS = {ANY: "∼", BLANK: "▫"}
"""Elsewhere than in JFLAP, these two are symbols like any other."""


class Fault(ValueError):
    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"line {line}: {cause}")


def doubt(line: int, what: str) -> None:
    warnings.warn(f"line {line}: {what}", stacklevel=2)


class Alphabet:
    """The symbols of a file, as our rules write them. Output has the first of the `blanks`."""

    def __init__(self, blanks: str, **more: str) -> None:
        self._ours = dict.fromkeys(blanks, BLANK)
        self._ours |= {own: x for own, x in (_STAND_INS | more).items() if own not in blanks}
        self.spelling = tuple(self._ours.items())

    def symbol(self, line: int, text: str) -> str:
        if len(text) != 1:
            raise Fault(line, f"a symbol is one character, not {text[:40]!r}")
        return self._ours.get(text, text)


def move_of(line: int, text: str, left_stay_right: str) -> int:
    if len(text) != 1 or text.upper() not in left_stay_right.upper():
        raise Fault(line, f"a move is one of {', '.join(left_stay_right)}, not {text[:40]!r}")
    return left_stay_right.upper().index(text.upper()) - 1


def named_accepting(halting: Iterable[str]) -> frozenset[str]:
    """Where a format has no accepting states, a machine's author says it in their names."""
    sign = re.compile(r"(halt|q|state)?[\W_]*(acc|accept|accepted|accepts|accepting|yes)", re.I)
    return frozenset(filter(sign.fullmatch, halting))


def _without_remarks(lines: Lines, sign: str) -> list[tuple[int, str]]:
    return [(n, text) for n, line in lines if (text := line.partition(sign)[0].strip())]


def quintuples(lines: Lines) -> TuringMachine:
    """Read Morphett's `state read write move next`. `*` is any, or no change, and comes last."""
    alphabet = Alphabet("_ ", **{"*": ""})
    found: dict[tuple[str, str], Rule] = {}
    for n, line in _without_remarks(lines, ";"):
        words = line.split()
        if len(words) < 5 or words[5:] not in ([], ["!"]):
            raise Fault(n, "expected a state, a symbol, a new symbol, l, r or *, and a new state")
        state, target, move = words[0], words[4], move_of(n, words[3], "l*r")
        read, write = (alphabet.symbol(n, word) or ANY for word in words[1:3])
        rule = Rule(state, (read,), target, (write,), (move,), 2 * (state == "*") + (read == ANY))
        if found.setdefault((state, read), rule) != rule:
            doubt(n, f"this rule replaces an earlier one for state {state} and symbol {words[1]}")
        found[state, read] = rule
    sources = [rule.state for rule in found.values()]
    start = "0" if {"0", "*"} & set(sources) else sources[0]
    if start != "0":
        doubt(1, f"there is no state 0, so it starts in the first that has a rule, {start}")
    states = dict.fromkeys([start, *sources, *(rule.target for rule in found.values())])
    going = dict.fromkeys(x for x in states if x != "*" and not x.lower().startswith("halt"))
    rules = tuple(
        rule._replace(state=state, target=state if rule.target == "*" else rule.target)
        for rule in found.values()
        for state in (going if rule.state == "*" else going.keys() & {rule.state})
    )
    example = re.search(r"\$INITIAL_TAPE: *(.*)", "\n".join(line for _, line in lines))
    accepting = named_accepting(states.keys() - {rule.state for rule in rules})
    word = example[1].strip() if example else ""
    return TuringMachine(1, start, accepting, rules, alphabet.spelling, word)


def line_pairs(lines: Lines) -> TuringMachine:
    """Read `init:` and `accept:`, and pairs of lines: `state,reads` and `next,writes,moves`."""
    alphabet, settings, rows = Alphabet("_"), {}, []
    for n, line in _without_remarks(lines, "//"):
        if setting := re.fullmatch(r"(name|init|accept)\s*:(.*)", line, re.IGNORECASE):
            settings[setting[1].lower()] = n, [word.strip() for word in setting[2].split(",")]
        else:
            rows.append((n, [word.strip() for word in line.split(",")]))
    n, start = settings.get("init", (1, [""]))
    if len(start) > 1 or not start[0]:
        raise Fault(n, "it needs one initial state, as in `init: q0`")
    tapes, rules = max(len(rows[0][1]) - 1, 1) if rows else 1, []
    for (n, (state, *read)), (m, (target, *rest)) in zip(
        rows[::2], [*rows[1::2], (0, [""])], strict=False
    ):
        if len(read) != tapes:
            raise Fault(n, f"expected a state and {tapes} symbol(s), apart by commas")
        if len(rest) != 2 * tapes:
            cause = f"a new state, {tapes} symbol(s) and {tapes} move(s), apart by commas"
            raise Fault(m or n, f"the second line of a rule has {cause}")
        reads = tuple(alphabet.symbol(n, each) for each in read)
        writes = tuple(alphabet.symbol(m, each) for each in rest[:tapes])
        moves = tuple(move_of(m, each, "<->") for each in rest[tapes:])
        rules.append(Rule(state, reads, target, writes, moves))
    n, accepting = settings.get("accept", (1, []))
    sources = {rule.state for rule in rules}
    known = {start[0], "", *sources, *(rule.target for rule in rules)}
    if rules and start[0] not in sources:
        doubt(settings["init"][0], f"no rule leaves the initial state, {start[0]}")
    for state in accepting:
        if state in sources:
            doubt(n, f"rules leave {state}, but a run ends when it comes to an accepting state")
        elif state not in known:
            doubt(n, f"no rule leads to {state}")
    return TuringMachine(
        tapes, start[0], frozenset(accepting) - {""}, tuple(rules), alphabet.spelling
    )


def beaver(lines: Lines) -> TuringMachine:
    """Read `1RB1LB_1LA1RZ`. A state without rules halts, and `---` counts as `1RZ`."""
    filled, alphabet = _without_remarks(lines, "#"), Alphabet("0")
    for n, line in filled:
        if not re.fullmatch(BEAVER, line, re.IGNORECASE):
            raise Fault(n, "expected rules such as 1RB1LB_1LA1RZ")
    text = "\n".join(line for _, line in filled).upper()
    if len(filled) > 1 and "_" in text:
        raise Fault(filled[1][0], "this is a second machine; give one at a time")
    rows = [re.findall(_TRIPLE, part) for part in re.split("[_\n]", text)]
    triples = [each.replace("---", "1RZ") for row in rows for each in row]
    symbols = len(rows[0]) if len(rows) > 1 else max([2, *(int(x[0]) + 1 for x in triples)])
    uneven = len(set(map(len, rows))) > 1 or len(triples) % symbols
    if uneven or len(triples) > 25 * symbols or any(int(x[0]) >= symbols for x in triples):
        raise Fault(
            filled[0][0], f"each of up to 25 states needs one rule for each of {symbols} symbols"
        )
    rules = []
    for k, (write, move, target) in enumerate(map(tuple, triples)):
        read, new = alphabet.symbol(n, str(k % symbols)), alphabet.symbol(n, write)
        moves = (move_of(n, move, "LSR"),)
        rules.append(Rule(ascii_uppercase[k // symbols], (read,), target, (new,), moves))
    return TuringMachine(1, "A", frozenset(), tuple(rules), alphabet.spelling)
