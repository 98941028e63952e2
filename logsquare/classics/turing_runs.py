"""Running a Turing machine: straight on while it has no choice, and else along all branches.

Either way a step takes constant time, however long the tapes are.
"""

from __future__ import annotations

from array import array
from collections import defaultdict, deque
from collections.abc import Sequence
from functools import cache
from operator import add, getitem
from typing import Any

from logsquare.classics.turing_tables import ANY, BLANK, MachineRun, Rule, TransitionTable
from logsquare.errors import LimitReached

_STRIDE = 4096
_LONGEST_LOOP = 200_000
_BRANCH_STEPS = 200_000


class _Choice(Exception):
    """Several rules apply."""


def run(machine: TransitionTable, word: str, max_steps: int | None) -> MachineRun:
    try:
        return _Straight(machine, word).run(max_steps or (10**8 if machine.tapes == 1 else 10**7))
    except _Choice:
        return _along_all_branches(machine, word, max_steps or _BRANCH_STEPS)


def _work(lengths: Sequence[int], before: int, word: str, written: bool) -> tuple[int, ...]:
    """Count each tape's cells. Of the first, `before` lie to the left of the input.

    If it is not `written`, its input and the blank at each end of that are free.
    """
    after = lengths[0] - before - len(word)
    free = len(word) + min(before, 1) + min(after, 1) if word else min(lengths[0], 2)
    return (lengths[0] - free * (not written), *lengths[1:])


def _unhalted(steps: int, where: str, cells: int) -> LimitReached:
    return LimitReached(
        f"the machine had not halted after {steps:,} steps {where}, with {cells:,} work cells"
    )


class _Straight:
    """Symbols are numbered from 1. A cell that has never been under the head holds 0."""

    def __init__(self, machine: TransitionTable, word: str) -> None:
        self.machine, self.word = machine, word
        tapes = machine.initial(word).tapes
        written = (symbol for rule in machine.rules for symbol in rule.write)
        self.symbols = [BLANK, *dict.fromkeys([BLANK, *tapes[0], *written])]
        self.codes = {symbol: code for code, symbol in enumerate(self.symbols)}
        self.tapes = [self._cells([self.codes[symbol] for symbol in tape]) for tape in tapes]
        self.heads, self.origin = [0] * machine.tapes, 0
        self.state, self.steps = machine.start, 0
        self._action = cache(self._find_action)
        self._rows: dict[str, list[Any]] = defaultdict(lambda: [None] * len(self.symbols))
        """For one tape: by state and symbol, what to write, the move, and the next state's row."""

    def run(self, limit: int) -> MachineRun:
        """From time to time, see whether it comes back to where it is."""
        advance = self._stride if self.machine.tapes == 1 else self._step
        due = 64
        while self.steps < limit:
            if not advance(min(due, limit) - self.steps):
                return self._result()
            if self.steps == due < limit:
                if self._returns(min(due // 64 + 8, _LONGEST_LOOP, limit - due)):
                    return self._result(loops=True)
                due *= 4
        if self._next() is None:
            return self._result()
        cells = self._result().work_cells
        if self._returns(min(limit, _LONGEST_LOOP)):
            return self._result(loops=True)
        raise _unhalted(limit, "in all", cells)

    def _cells(self, codes: Any) -> Any:
        return bytearray(codes) if len(self.symbols) < 256 else array("I", codes)

    def _find_action(self, state: str, codes: tuple[int, ...]) -> Any:
        seen = [self.symbols[code] for code in codes]
        rules = [] if state in self.machine.accepting else self.machine.applicable(state, seen)
        if len(rules) > 1:
            raise _Choice
        for rule in rules:
            pairs = zip(rule.write, seen, strict=True)
            return [self.codes[x if w == ANY else w] for w, x in pairs], rule.move, rule.target
        return None

    def _next(self) -> Any:
        return self._action(self.state, tuple(map(getitem, self.tapes, self.heads)))

    def _make_room(self, cells: int) -> None:
        for t, tape in enumerate(self.tapes):
            if self.heads[t] < cells:
                more = cells + len(tape) // 2
                tape[:0] = self._cells([0]) * more
                self.heads[t] += more
                self.origin += more * (t == 0)
            if len(tape) - self.heads[t] <= cells:
                tape += self._cells([0]) * (cells + len(tape) // 2)

    def _step(self, most: int) -> bool:
        """Take up to `most` steps. Return False if the machine has halted."""
        self._make_room(most := min(most, _STRIDE))
        for _ in range(most):
            if (action := self._next()) is None:
                return False
            written, moves, self.state = action
            for tape, head, code in zip(self.tapes, self.heads, written, strict=True):
                tape[head] = code
            self.heads = list(map(add, self.heads, moves))
            self.steps += 1
        return True

    def _stride(self, most: int) -> bool:
        """The same for one tape, many times as fast."""
        self._make_room(most := min(most, _STRIDE))
        (tape,), (head,), state, row = self.tapes, self.heads, self.state, self._rows[self.state]
        taken = 0
        try:
            for taken in range(most):  # noqa: B007
                tape[head], move, state, row = row[tape[head]]
                head += move
            taken = most
        except TypeError:  # The row has no entry yet.
            pass
        self.heads, self.state, self.steps = [head], state, self.steps + taken
        if taken < most and (action := self._next()):
            (code,), (move,), target = action
            row[tape[head]] = code, move, target, self._rows[target]
        return taken == most or action is not None

    def _returns(self, steps: int) -> bool:
        """Go on for some steps. A loop leaves the cells near the heads as they were."""
        self._make_room(2 * steps + 2)

        def near() -> list[Any]:
            pairs = zip(self.tapes, self.heads, strict=True)
            return [tape[head - steps : head + steps + 1] for tape, head in pairs]

        place, cells = (self.state, self.heads), near()
        for _ in range(steps):
            if not self._step(1):
                break
            if (self.state, self.heads) == place and near() == cells:
                return True
        return False

    def _result(self, loops: bool = False) -> MachineRun:
        spans = []
        for tape, head in zip(self.tapes, self.heads, strict=True):
            raw, size = bytes(tape), memoryview(tape).itemsize
            first, stop = (
                (len(raw) - len(raw.lstrip(b"\0"))) // size,
                -(-len(raw.rstrip(b"\0")) // size),
            )
            spans.append(range(min(first, head), max(stop, head + 1)))
        before, written = self.origin - spans[0].start, self.machine.writes_input
        cells = _work(list(map(len, spans)), before, self.word, written)
        codes = self.tapes[0][spans[0].start : spans[0].stop]
        text = codes.decode("latin-1") if isinstance(codes, bytearray) else "".join(map(chr, codes))
        output = self.machine.spelled(text.translate(self.symbols).strip(BLANK))
        accepted = self.state in self.machine.accepting
        return MachineRun(
            accepted, sum(cells), self.steps, self.steps + 1, output, cells, self.state, loops
        )


class _Stacks:
    """Stacks of symbols, each a number. Equal stacks have equal numbers, and 0 is the empty one."""

    def __init__(self) -> None:
        self.cells: list[tuple[str, int, int]] = [(BLANK, 0, 0)]
        """The top symbol, the stack below it, and the height."""
        self._numbers: dict[tuple[str, int], int] = {}

    def push(self, symbol: str, below: int) -> int:
        number = self._numbers.setdefault((symbol, below), len(self.cells))
        if number == len(self.cells):
            self.cells.append((symbol, below, self.cells[below][2] + 1))
        return number

    def moved(self, tape: Halves, write: str, move: int) -> Halves:
        left, right = tape
        seen, rest, _ = self.cells[right]
        symbol = seen if write == ANY else write
        if move > 0:
            return self.push(symbol, left), rest or self.push(BLANK, 0)
        right = self.push(symbol, rest)
        return (
            (self.cells[left][1], self.push(self.cells[left][0], right)) if move else (left, right)
        )

    def text(self, stack: int) -> str:
        symbols = []
        while stack:
            symbol, stack, _ = self.cells[stack]
            symbols.append(symbol)
        return "".join(symbols)


Halves = tuple[int, int]
"""A tape as two stacks: what lies left of the head, and the rest, with the head's cell on top."""


def _along_all_branches(machine: TransitionTable, word: str, limit: int) -> MachineRun:
    stacks, right, written = _Stacks(), 0, machine.writes_input
    for symbol in reversed(machine.initial(word).tapes[0]):
        right = stacks.push(symbol, right)
    now = machine.start, ((0, right), *[(0, stacks.push(BLANK, 0))] * (machine.tapes - 1))
    reached: dict[Any, tuple[Any, Rule] | None] = {now: None}
    waiting, most, applicable = deque([(now, 0)]), tuple[int, ...](), cache(machine.applicable)
    while waiting:
        now, place = waiting.popleft()
        state, tapes = now
        lengths = [stacks.cells[left][2] + stacks.cells[rest][2] for left, rest in tapes]
        cells = _work(lengths, stacks.cells[tapes[0][0]][2] - place, word, written)
        most = max(cells, most, key=sum)
        if state in machine.accepting:
            break
        if len(reached) > limit:
            raise _unhalted(len(reached) - 1, "on all its branches", sum(most))
        for rule in applicable(state, tuple(stacks.cells[rest][0] for _, rest in tapes)):
            following = rule.target, tuple(map(stacks.moved, tapes, rule.write, rule.move))
            if following not in reached:
                reached[following] = now, rule
                waiting.append((following, place + rule.move[0]))
    path, step = [], reached[now]
    while step:
        path.append(step[1])
        step = reached[step[0]]
    tape = stacks.text(tapes[0][0])[::-1] + stacks.text(tapes[0][1])
    figures = sum(most), len(path), len(reached), machine.spelled(tape.strip(BLANK)), most
    return MachineRun(state in machine.accepting, *figures, state, path=tuple(reversed(path)))
