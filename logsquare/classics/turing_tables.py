"""What a Turing machine is made of: its rules, its configurations, and the record of a run."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from attrs import Factory, field, frozen

from logsquare.errors import InputError
from logsquare.output.notebook import Drawn
from logsquare.released import with_later_fields

BLANK = "□"
ANY = "~"


class Rule(NamedTuple):
    """For each tape: what is read (a symbol, `~` for any, or `!a` for any but a), what is written
    (a symbol, or `~` to leave it), and the move (−1, 0 or 1). Of the rules that match, only those
    of the lowest `rank` apply."""

    state: str
    read: tuple[str, ...]
    target: str
    write: tuple[str, ...]
    move: tuple[int, ...]
    rank: int = 0

    def __str__(self) -> str:
        tapes = zip(self.read, self.write, self.move, strict=True)
        steps = " | ".join(f"{read} → {write}, {'SRL'[move]}" for read, write, move in tapes)
        return f"{self.state}: {steps}, go to {self.target}"


def matches(read: str, symbol: str) -> bool:
    return read in (symbol, ANY) or (len(read) == 2 and read[1] != symbol)


class Configuration(NamedTuple):
    """Each tape is the cells that its head has visited, and the input; `heads` point into those."""

    state: str
    tapes: tuple[str, ...]
    heads: tuple[int, ...]

    @property
    def seen(self) -> list[str]:
        return [tape[head] for tape, head in zip(self.tapes, self.heads, strict=True)]

    def after(self, rule: Rule) -> Configuration:
        tapes, heads = zip(*map(_moved, self.tapes, self.heads, rule.write, rule.move), strict=True)
        return Configuration(rule.target, tapes, heads)


@with_later_fields
@frozen
class MachineRun(Drawn):
    """`work_cells` is the most that any branch used, among the `configurations` that were met.

    They are the cells visited on every tape but the first. If the machine can write on that one,
    it counts too; if not, only what its head visits beyond the blank at each end of the input.
    `cells` has them for each tape. `steps` is the length of the shortest accepting branch, or else
    the distance of the last met. That branch ends in `state`, with `output` on the first tape.

    `path` has that branch's rules, if the machine met a choice. `loops` says that it met none,
    and came back to where it had been.
    """

    accepted: bool
    work_cells: int
    steps: int
    configurations: int
    output: str = field(default="", eq=False)
    cells: tuple[int, ...] = field(default=(), eq=False, repr=False)
    state: str = field(default="", eq=False)
    loops: bool = field(default=False, eq=False, repr=False)
    path: tuple[Rule, ...] | None = field(default=None, eq=False, repr=False)


@with_later_fields
@frozen
class TransitionTable:
    """Several rules may apply at once: then the machine is nondeterministic.

    `spelling` pairs symbols of the machine's own file, such as its blank, with those of the rules.
    `example` is the input that the file came with.
    """

    tapes: int
    start: str
    accepting: frozenset[str]
    rules: tuple[Rule, ...]
    spelling: tuple[tuple[str, str], ...] = ()
    example: str = field(default="", eq=False)
    name: str = field(default="machine", eq=False)
    _by_state: dict[str, list[Rule]] = field(
        default=Factory(lambda machine: _grouped(machine.rules), takes_self=True),
        init=False,
        eq=False,
        repr=False,
    )

    @property
    def writes_input(self) -> bool:
        return any(rule.write[0] not in (ANY, rule.read[0]) for rule in self.rules)

    def initial(self, word: str) -> Configuration:
        if not isinstance(word, str):
            raise InputError(f"a machine's input is one string, not a {type(word).__name__}")
        if refused := [own for own, ours in self.spelling if not ours and own in word]:
            raise InputError(f"{refused[0]!r} cannot be a symbol of this machine's input")
        first = word.translate({ord(own): ours for own, ours in self.spelling}) or BLANK
        return Configuration(self.start, (first, *[BLANK] * (self.tapes - 1)), (0,) * self.tapes)

    def spelled(self, tape: str) -> str:
        return tape.translate({ord(ours): own for own, ours in self.spelling[::-1] if ours})

    def leaving(self, state: str) -> Sequence[Rule]:
        return self._by_state.get(state, ())

    def applicable(self, state: str, seen: Sequence[str]) -> list[Rule]:
        found = [r for r in self.leaving(state) if all(map(matches, r.read, seen))]
        lowest = min((rule.rank for rule in found), default=0)
        return list(dict.fromkeys(rule for rule in found if rule.rank == lowest))

    def successors(self, now: Configuration) -> Iterator[Configuration]:
        return map(now.after, self.applicable(now.state, now.seen))


def _grouped(rules: Sequence[Rule]) -> dict[str, list[Rule]]:
    by_state: dict[str, list[Rule]] = {}
    for rule in rules:
        by_state.setdefault(rule.state, []).append(rule)
    return by_state


def _moved(tape: str, head: int, write: str, move: int) -> tuple[str, int]:
    if write != ANY:
        tape = tape[:head] + write + tape[head + 1 :]
    if head + move < 0:
        return BLANK + tape, 0
    return tape + BLANK * (head + move == len(tape)), head + move
