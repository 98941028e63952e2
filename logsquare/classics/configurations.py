"""Savitch's theorem itself: a machine's configuration graph, as an input that is never stored.

A configuration is one number, whose digits in a mixed radix are the state, the input's head, and
for each work tape its head and its cells. Two more vertices stand before every start and after
every accepting state, so that acceptance is one question of reachability.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from logsquare.classics.reachability import connected, searched
from logsquare.classics.turing import ANY, BLANK, MachineRun, TuringMachine, matches
from logsquare.errors import InputError

Rules = Sequence[Sequence[int]]
"""Each is a state, the next state, and for each tape a symbol read, one written, and a move."""

_MAX_RULES = 10_000
_MAX_CONFIGURATIONS = 100_000


class Graph(NamedTuple):
    """The inputs of `accepts`. State 0 starts. Symbol 0, the blank, ends `word` on each side."""

    rules: Rules
    accepting: Sequence[int]
    word: Sequence[int]
    cells: int
    symbols: int
    size: int
    k: int


def yields(
    rule: Sequence[int], states: int, word: Sequence[int], cells: int, symbols: int, c: int, d: int
) -> bool:
    """Does this rule turn configuration c into d? It peels their digits off, one tape at a time.

    Holds what is left of the two numbers.
    """
    if c % states != rule[0] or d % states != rule[1]:
        return False
    c, d = c // states, d // states
    if word[c % len(word)] != rule[2] or d % len(word) != c % len(word) + rule[4]:
        return False
    c, d = c // len(word), d // len(word)
    for at in range(5, len(rule), 3):
        head = c % cells
        if d % cells != head + rule[at + 2]:
            return False
        c, d = c // cells, d // cells
        for cell in range(cells):
            if cell == head:
                if c % symbols != rule[at] or d % symbols != rule[at + 1]:
                    return False
            elif c % symbols != d % symbols:
                return False
            c, d = c // symbols, d // symbols
    return True


def starts(states: int, word: Sequence[int], cells: int, symbols: int, c: int) -> bool:
    """Is c a start: state 0, the input's first cell, and blank work tapes with heads anywhere?"""
    if c % states != 0 or c // states % len(word) != 1:
        return False
    c //= states * len(word)
    while c:
        c //= cells
        for _ in range(cells):
            if c % symbols:
                return False
            c //= symbols
    return True


def arc_between(
    rules: Rules,
    accepting: Sequence[int],
    word: Sequence[int],
    cells: int,
    symbols: int,
    size: int,
    u: int,
    v: int,
) -> bool:
    """Work out one arc. Vertex size − 2 is before the start, and size − 1 after acceptance.

    Holds one rule's number.
    """
    if u == size - 1 or v == size - 2:
        return False
    if u == size - 2:
        return v < size - 2 and starts(len(accepting), word, cells, symbols, v)
    if v == size - 1:
        return accepting[u % len(accepting)] == 1
    for r in range(len(rules)):
        if rules[r][0] == u % len(accepting) and yields(
            rules[r], len(accepting), word, cells, symbols, u, v
        ):
            return True
    return False


def accepts(
    rules: Rules,
    accepting: Sequence[int],
    word: Sequence[int],
    cells: int,
    symbols: int,
    size: int,
    k: int,
) -> bool:
    """Does some branch accept? Ask Savitch's algorithm, and answer its questions arc by arc.

    Holds k configurations, each about as long as the machine's work tapes.
    """

    def arc(u: int, v: int) -> bool:
        """Ask the machine's rules for one arc."""
        return arc_between(rules, accepting, word, cells, symbols, size, u, v)

    assert k >= 0
    return connected(arc, size, size - 2, size - 1, min(k, size.bit_length()))


def accepts_stored(
    rules: Rules, accepting: Sequence[int], word: Sequence[int], cells: int, symbols: int, size: int
) -> bool:
    """Search the same graph with a mark for each configuration."""

    def arc(u: int, v: int) -> bool:
        """Ask the machine's rules for one arc."""
        return arc_between(rules, accepting, word, cells, symbols, size, u, v)

    return searched(arc, size, size - 2, size - 1)


def configuration_graph(
    machine: TuringMachine, word: str, cells: int, steps: int | None = None
) -> Graph:
    """Return the inputs on which `accepts` says whether some branch accepts within its space.

    That is `cells` cells on each work tape, with the first head never past the blank at an end.
    A bound on its `steps`, if one is known, makes the recursion shallower.
    """
    if machine.writes_input:
        raise InputError("the machine writes on its first tape; here that must be read-only")
    if cells < 1:
        raise InputError(f"a work tape needs at least one cell, not {cells}")
    states, work = states_of(machine), work_symbols(machine)
    word = machine.initial(word).tapes[0]
    letters = list(dict.fromkeys([BLANK, *word]))
    rules: list[tuple[int, ...]] = []
    for rule in machine.rules:
        made: list[tuple[int, ...]] = [(states.index(rule.state), states.index(rule.target))]
        for t, (read, write, move) in enumerate(zip(rule.read, rule.write, rule.move, strict=True)):
            alphabet = work if t else letters
            made = [
                (*start, k, alphabet.index(symbol if write == ANY or not t else write), move)
                for start in made
                for k, symbol in enumerate(alphabet)
                if matches(read, symbol)
            ]
            if len(rules) + len(made) > _MAX_RULES:
                raise InputError(f"the machine has more than {_MAX_RULES:,} rules, written out")
        for each in made:
            seen = [(work if at > 2 else letters)[each[at]] for at in range(2, len(each), 3)]
            rules += [each] * (rule in machine.applicable(rule.state, seen))
    tape = [letters.index(symbol) for symbol in f"{BLANK}{word}{BLANK}"]
    size = len(states) * len(tape) * (cells * len(work) ** cells) ** (machine.tapes - 1) + 2
    longest = size if steps is None else min(size, steps + 2)
    accepting = [int(state in machine.accepting) for state in states]
    return Graph(rules, accepting, tape, cells, len(work), size, (longest - 1).bit_length())


def graph_of_run(machine: TuringMachine, word: str, run: MachineRun) -> Graph:
    """Take the bounds on cells and steps from a run, as the theorem takes them from the machine."""
    cells = max(run.work_cells - (machine.tapes - 2), 1)  # Every other tape has a cell at least.
    graph = configuration_graph(machine, word, cells if machine.tapes > 1 else 1, run.steps)
    if graph.size > _MAX_CONFIGURATIONS:
        raise InputError(
            f"with {cells} cell(s) a tape there are more than {_MAX_CONFIGURATIONS:,} "
            "configurations, and Savitch's algorithm would never end; try a shorter word"
        )
    return graph


def states_of(machine: TuringMachine) -> list[str]:
    named = (state for rule in machine.rules for state in (rule.state, rule.target))
    return list(dict.fromkeys([machine.start, *named]))


def work_symbols(machine: TuringMachine) -> list[str]:
    written = (symbol for rule in machine.rules for symbol in rule.write[1:] if symbol != ANY)
    return list(dict.fromkeys([BLANK, *written]))
