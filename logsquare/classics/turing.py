"""Multi-tape Turing machines as JFLAP runs them: tapes endless both ways, accepting by state."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from attrs import frozen

from logsquare.errors import LimitReached
from logsquare.output.notebook import Drawn

BLANK = "□"
ANY = "~"

_MAX_STORED_CELLS = 1 << 26


class Rule(NamedTuple):
    """For each tape: what is read (a symbol, `~` for any, or `!a` for any but a), what is written
    (a symbol, or `~` to leave it), and the move (−1, 0 or 1)."""

    state: str
    read: tuple[str, ...]
    target: str
    write: tuple[str, ...]
    move: tuple[int, ...]


def matches(read: str, symbol: str) -> bool:
    return read in (symbol, ANY) or (len(read) == 2 and read[1] != symbol)


class Configuration(NamedTuple):
    """Each tape is the cells that its head has visited, and the input; `heads` point into those."""

    state: str
    tapes: tuple[str, ...]
    heads: tuple[int, ...]


@frozen
class MachineRun(Drawn):
    """`work_cells` is the most that any branch used, among the `configurations` that were met.

    They are the cells visited on every tape but the first. If the machine can write on that one,
    it counts too; if not, only what its head visits beyond the blank at each end of the input.
    `steps` is the length of the shortest accepting branch, or else the distance of the last met.
    """

    accepted: bool
    work_cells: int
    steps: int
    configurations: int


@frozen
class TuringMachine:
    """The input stands on the first tape. Several rules may apply: then it is nondeterministic."""

    tapes: int
    start: str
    accepting: frozenset[str]
    rules: tuple[Rule, ...]

    @property
    def writes_input(self) -> bool:
        return any(rule.write[0] not in (ANY, rule.read[0]) for rule in self.rules)

    def run(self, word: str, max_steps: int = 200_000) -> MachineRun:
        """Follow all branches, breadth first, until one accepts. This stores what it has met."""
        writes = self.writes_input
        tapes = (word or BLANK, *[BLANK] * (self.tapes - 1))
        start = Configuration(self.start, tapes, (0,) * self.tapes)
        distance, waiting, most, stored, now = {start: 0}, deque([start]), 0, 0, start
        while waiting:
            now = waiting.popleft()
            cells = sum(map(len, now.tapes))
            most, stored = max(most, cells - (0 if writes else _free(now.tapes[0]))), stored + cells
            if now.state in self.accepting:
                return MachineRun(True, most, distance[now], len(distance))
            if len(distance) > max_steps or stored > _MAX_STORED_CELLS:
                raise LimitReached(
                    f"the machine had not halted after {len(distance) - 1:,} steps on all its "
                    f"branches, with {most:,} work cells"
                )
            for following in self.successors(now):
                if following not in distance:
                    distance[following] = distance[now] + 1
                    waiting.append(following)
        return MachineRun(False, most, distance[now], len(distance))

    def successors(self, now: Configuration) -> Iterator[Configuration]:
        seen = [tape[head] for tape, head in zip(now.tapes, now.heads, strict=True)]
        for rule in self.rules:
            if rule.state == now.state and all(map(matches, rule.read, seen)):
                tapes, heads = zip(
                    *map(_moved, now.tapes, now.heads, rule.write, rule.move), strict=True
                )
                yield Configuration(rule.target, tapes, heads)


def _free(tape: str) -> int:
    """Count the cells of a read-only input, with the blank at each end if it has been visited."""
    if not (word := tape.strip(BLANK)):
        return min(len(tape), 2)
    return len(word) + tape.startswith(BLANK) + tape.endswith(BLANK)


def _moved(tape: str, head: int, write: str, move: int) -> tuple[str, int]:
    if write != ANY:
        tape = tape[:head] + write + tape[head + 1 :]
    if head + move < 0:
        return BLANK + tape, 0
    return tape + BLANK * (head + move == len(tape)), head + move
