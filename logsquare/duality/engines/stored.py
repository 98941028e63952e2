"""The `stored` engine: whole nodes as integer masks, the way Boros and Makino describe them.

It is the baseline for both space and speed, so it is written to be fast.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from attrs import define

from logsquare.duality.engines.cursor import Cursor
from logsquare.duality.engines.interface import Engine, Flaw, Leg
from logsquare.duality.paper.marks import MARKS, Mark, Rule
from logsquare.hypergraphs.hypergraph import members
from logsquare.hypergraphs.instance import Instance, Path
from logsquare.machine import procedure
from logsquare.metering.meter import Meter, Unmetered, width

Node = tuple[int, int]
"""S as a mask of vertices, and H_S as a mask of edges."""

Outcome = tuple[Rule, int]
"""A rule with its mask: the pivot edge of an inner node, or the t of a `fail` leaf."""

_MISSED: Outcome = (Rule.MARKSMALL_2, 0)
_MATCHED: Outcome = (Rule.MARKSMALL_3, 0)
_LEG_NODES = 4096


class Counted(Sequence[int]):
    """Rows or columns of the tape. Taking one counts as reading all of its bits."""

    def __init__(self, masks: Sequence[int], m: Meter, bits: int, name: str) -> None:
        self._masks, self.meter, self.bits, self.name = masks, m, bits, name

    def __len__(self) -> int:
        return len(self._masks)

    def __getitem__(self, j: Any) -> Any:
        self.meter.count_reads(self.bits, self, j)
        return self._masks[j]

    def __iter__(self) -> Iterator[int]:
        return map(self.__getitem__, range(len(self)))


@define
class Masks:
    """The rules on whole sets."""

    g_rows: Sequence[int]
    h_rows: Sequence[int]
    g_columns: Sequence[int]
    h_columns: Sequence[int]
    all_g: int

    def classify(self, S: int, H_S: int) -> Outcome:
        """Return the rule that decides a node."""
        if H_S & (H_S - 1):
            return self.process(S, H_S)
        if not H_S:
            return _MISSED if self.missed(S) else (Rule.MARKSMALL_1, S)
        i = self.spare(S, self.h_rows[H_S.bit_length() - 1])
        return _MATCHED if i is None else (Rule.MARKSMALL_4, S ^ (1 << i))

    def missed(self, S: int) -> int:
        """Return the mask of the edges of G that miss S."""
        columns, hit = self.g_columns, 0
        for v in members(S):
            hit |= columns[v]
        return self.all_g ^ hit

    def spare(self, S: int, h: int) -> int | None:
        """Return the first i in h for which no edge of G meets S in i alone."""
        columns, once, twice = self.g_columns, 0, 0
        in_h = members(h)
        for v in in_h + members(S ^ h):
            column = columns[v]
            twice |= once & column
            once |= column
        once ^= twice
        for i in in_h:
            if not columns[i] & once:
                return i
        return None

    def process(self, S: int, H_S: int) -> Outcome:
        """Build the set I, and choose how to split."""
        columns, half, I = self.h_columns, H_S.bit_count() >> 1, 0
        for v in members(S):
            if (columns[v] & H_S).bit_count() > half:
                I |= 1 << v
        if missed := self.missed(I):
            return Rule.PROCESS_3, self.g_rows[(missed & -missed).bit_length() - 1] & S
        if inside := self.inside(H_S, S ^ I):
            return Rule.PROCESS_4, self.h_rows[(inside & -inside).bit_length() - 1]
        return Rule.PROCESS_2, I

    def inside(self, edges: int, removed: int) -> int:
        """Return those of `edges` that have no vertex in `removed`."""
        columns, hit = self.h_columns, 0
        for v in members(removed):
            hit |= columns[v]
        return edges & ~hit

    def children(self, S: int, H_S: int, rule: Rule, pivot: int) -> list[Node]:
        """Return all the children of an inner node, without repeats."""
        columns = self.h_columns
        if rule is Rule.PROCESS_4:
            nodes = [(S ^ (1 << i), H_S & ~columns[i]) for i in members(pivot)]
            return [*nodes, (pivot, self.inside(H_S, S ^ pivot))]
        found: dict[int, int] = {}
        for E in dict.fromkeys([row & S for row in self.g_rows if row & pivot]):
            once = twice = 0
            for v in members(E):
                column = columns[v]
                twice |= once & column
                once |= column
            alone, rest = H_S & ~twice, S ^ E
            for i in members(E & pivot):
                found[rest | 1 << i] = alone & columns[i]
        return list(found.items())


class StoredEngine(Cursor, Engine):
    """Keeps every child of every node on the path: polynomial space."""

    name = "stored"

    def __init__(self, instance: Instance, meter: Meter) -> None:
        shape = instance.shape
        super().__init__(shape, meter)
        tape: Sequence[Sequence[int]] = instance.masks
        if not isinstance(meter, Unmetered):
            bits = shape.vertices, shape.vertices, shape.g_edges, shape.h_edges
            names = "G rows", "H rows", "G columns", "H columns"
            tape = [
                Counted(t, meter, b, name) for t, b, name in zip(tape, bits, names, strict=True)
            ]
        self.masks = Masks(tape[0], tape[1], tape[2], tape[3], (1 << shape.g_edges) - 1)
        self._root = instance.root
        self._levels: list[list[Node]] = []
        self._outcome: Outcome | None = None

    def flaw(self, minimal: bool) -> Flaw | None:
        return check_edges(self.meter, self, minimal)

    def nested(self) -> tuple[int, int] | None:
        for inner, row in enumerate(self.masks.h_rows):
            outer = ((1 << self.shape.h_edges) - 1) ^ (1 << inner)
            for v in members(row):
                outer &= self.masks.h_columns[v]
            if outer:
                return inner, (outer & -outer).bit_length() - 1
        return None

    def node(self) -> Node:
        return self._levels[-1][self.path[-1] - 1 if self.path else 0]

    def outcome(self) -> Outcome:
        if self._outcome is None:
            self._outcome = classify_stored(self.meter, self, *self.node())
            self.meter.hold("node's rule and mask", width(len(Rule)) + self.shape.vertices, 0)
        return self._outcome

    def to_root(self) -> None:
        outside = ((1 << self.shape.vertices) - 1) ^ self._root
        self._levels = [[(self._root, self.masks.inside((1 << self.shape.h_edges) - 1, outside))]]
        self.meter.hold("root", self.shape.vertices + self.shape.h_edges, level=0)
        self._outcome = None

    def to_child(self, index: int) -> bool:
        if self.mark() is not Mark.NIL:
            return False
        nodes = store_children(self.meter, self, *self.node(), *self.outcome())
        if index > len(nodes):
            return False
        self._levels.append(nodes)
        self._outcome = None
        return True

    def to_parent(self) -> None:
        self._levels.pop()
        self._outcome = None

    def to_sibling(self) -> bool:
        if self.path[-1] == len(self._levels[-1]):
            self.up()
            return False
        self.path[-1] += 1
        self._write(len(self.path), self.path[-1])
        self._outcome = None
        return True

    def mark(self) -> Mark:
        return MARKS[self.outcome()[0]]

    def S(self) -> Iterator[int]:
        return iter(members(self.node()[0]))

    def t(self) -> Iterator[int]:
        return iter(members(self.outcome()[1]))

    def search(self, start: Path = (), stop: Path | None = None) -> Iterator[Leg]:
        """With the meter off, walk the whole tree in one tight loop."""
        if start or stop is not None or not isinstance(self.meter, Unmetered):
            yield from super().search(start, stop)
            return
        self.pathnode(())
        classify, children = self.masks.classify, self.masks.children
        stack = [enumerate(self._levels[0])]
        path, nodes, depth = [], 0, 0
        while stack:
            for index, (S, H_S) in stack[-1]:
                nodes += 1
                outcome = classify(S, H_S)
                if outcome is _MISSED or outcome is _MATCHED:
                    continue
                path.append(index)
                if MARKS[outcome[0]] is Mark.FAIL:
                    self.pathnode(tuple(path[1:]))
                    yield Leg(nodes, depth, tuple(self.path), failed=True)
                    return
                if nodes >= _LEG_NODES:
                    yield Leg(nodes, depth, (*path[1:], 1))
                    nodes = 0
                depth = max(depth, len(path))
                stack.append(enumerate(children(S, H_S, *outcome), 1))
                break
            else:
                stack.pop()
                del path[-1:]
        yield Leg(nodes, depth, None)


def store_scratch(m: Meter, engine: StoredEngine, vertices: int, edges: int) -> None:
    """Charge what a rule holds while it runs: a list of vertices, and two masks of edges."""
    m.hold("vertex list", vertices * width(engine.shape.vertices))
    m.hold("edge masks", 2 * edges)


@procedure
def check_edges(m: Meter, engine: StoredEngine, minimal: bool) -> Flaw | None:
    """Check that each edge of H is a transversal of G, with whole rows and columns."""
    m.hold("h", width(engine.shape.h_edges))
    for h in range(engine.shape.h_edges):
        row = engine.masks.h_rows[h]
        store_scratch(m, engine, row.bit_count(), engine.shape.g_edges)
        if missed := engine.masks.missed(row):
            return Flaw(h, missed=(missed & -missed).bit_length() - 1)
        if minimal and (i := engine.masks.spare(row, row)) is not None:
            return Flaw(h, spare=i)
    return None


@procedure
def classify_stored(m: Meter, engine: StoredEngine, S: int, H_S: int) -> Outcome:
    """Find the rule that decides this node, from its stored sets."""
    store_scratch(m, engine, S.bit_count(), engine.shape.g_edges)
    return engine.masks.classify(S, H_S)


@procedure
def store_children(
    m: Meter, engine: StoredEngine, S: int, H_S: int, rule: Rule, pivot: int
) -> list[Node]:
    """Build every child of this node, and store them all."""
    nodes = engine.masks.children(S, H_S, rule, pivot)
    bits = len(nodes) * (engine.shape.vertices + engine.shape.h_edges)
    m.hold("edge masks", 2 * engine.shape.h_edges)
    m.hold("children", bits, level=len(engine.path) + 1)
    return nodes
