"""A new transversal from O(log² n) guessed bits and a plain logspace check.

This is our reconstruction, from its abstract alone, of the algorithm of Gottlob and Malizia
(SIAM J. Comput. 47(2), 2018). It needs each edge of H to meet each edge of G. A label
`(v, None)` says "v is out"; `(v, g)` says "v is in, and the rest of edge number g of G is out".

>>> labels = guess_labels([[1, 2], [3, 4]], [[1, 3], [1, 4], [2, 3]]).value
>>> labels, check_labels([[1, 2], [3, 4]], [[1, 3], [1, 4], [2, 3]], labels).value
(((1, None), (3, None)), (2, 4))
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable

from attrs import frozen

from logsquare.classics.inputs import Answer, sets_on
from logsquare.errors import InputError
from logsquare.machine import Meter, guess_and_check, procedure

Sets = Iterable[Iterable[Hashable]]
Label = tuple[Hashable, int | None]
Guess = tuple[int, ...]
Witness = tuple[Hashable, ...]


@frozen
class Pair:
    """G and H on tapes. A label is the digit v + |V|·(g + 1), with g = −1 for "out"."""

    names: list[Hashable]
    vertices: int
    g_edges: int
    h_edges: int
    G: Callable[[int, int], int]
    H: Callable[[int, int], int]

    @classmethod
    def on(cls, m: Meter, G: Sets, H: Sets) -> Pair:
        edges = [[list(edge) for edge in side] for side in (G, H)]
        names = list(dict.fromkeys(v for side in edges for edge in side for v in edge))
        g, h = ([frozenset(edge) for edge in side] for side in edges)
        if any(a.isdisjoint(b) for a in g for b in h):
            raise InputError("each edge of H must meet each edge of G")
        return cls(
            names, len(names), len(g), len(h), sets_on(m, g, names, "G"), sets_on(m, h, names, "H")
        )

    @property
    def n(self) -> int:
        return self.vertices * (self.g_edges + self.h_edges)

    @property
    def base(self) -> int:
        return self.vertices * (self.g_edges + 1)


@procedure
def put_in(m: Meter, I: Pair, guess: Guess, v: int) -> bool:
    """Does a label put v in?

    Holds the place of one label.
    """
    for k in m.range("k", len(guess)):
        if guess[k] >= I.vertices and guess[k] % I.vertices == v:
            return True
    return False


@procedure
def put_out(m: Meter, I: Pair, guess: Guess, v: int) -> bool:
    """Does a label put v out?

    Holds the place of one label.
    """
    for k in m.range("k", len(guess)):
        if guess[k] == v:
            return True
        if (
            guess[k] >= I.vertices
            and guess[k] % I.vertices != v
            and I.G(guess[k] // I.vertices - 1, v)
        ):
            return True
    return False


@procedure
def chosen(m: Meter, I: Pair, guess: Guess, v: int) -> bool:
    """Is v in, by a label, or by lying in at least half of the edges with no vertex out?

    Holds an edge, a vertex and two counts.
    """
    if put_in(m, I, guess, v):
        return True
    if put_out(m, I, guess, v):
        return False
    edges = m.let("edges", 0, I.h_edges + 1)
    count = m.let("count", 0, I.h_edges + 1)
    for h in m.range("h", I.h_edges):
        for u in m.range("u", I.vertices):
            if I.H(h, u) and put_out(m, I, guess, u):
                break
        else:
            edges = m.let("edges", edges + 1, I.h_edges + 1)
            count = m.let("count", count + I.H(h, v), I.h_edges + 1)
    return 2 * count >= edges


@procedure
def accepts(m: Meter, I: Pair, guess: Guess) -> bool:
    """Do the labels agree, and do the vertices that are in form a new transversal?

    Holds an edge and a vertex.
    """
    for v in m.range("v", I.vertices):
        if put_in(m, I, guess, v) and put_out(m, I, guess, v):
            return False
    for e in m.range("e", I.g_edges):
        for v in m.range("v", I.vertices):
            if I.G(e, v) and chosen(m, I, guess, v):
                break
        else:
            return False
    for e in m.range("e", I.h_edges):
        for v in m.range("v", I.vertices):
            if I.H(e, v) and not chosen(m, I, guess, v):
                break
        else:
            return False
    return True


@procedure
def witness(m: Meter, I: Pair, guess: Guess) -> Witness | None:
    """Write out the vertices that are in, if the labels are accepted.

    Holds one vertex.
    """
    if not accepts(m, I, guess):
        return None
    return tuple([I.names[v] for v in m.range("v", I.vertices) if chosen(m, I, guess, v)])


@procedure
def witness_stored(m: Meter, I: Pair, guess: Guess) -> Witness | None:
    """Make the same check with the sets written down.

    Holds two sets of vertices and a set of edges.
    """
    V = range(I.vertices)
    m.hold("in and out", 2 * I.vertices)
    inside = {v for v in m.range("v", I.vertices) if put_in(m, I, guess, v)}
    out = {v for v in m.range("v", I.vertices) if put_out(m, I, guess, v)}
    m.hold("edges left", I.h_edges)
    left = [h for h in m.range("e", I.h_edges) if not any(I.H(h, v) for v in out)]
    m.let("count", len(left), I.h_edges + 1)
    if inside & out:
        return None
    inside |= {v for v in V if v not in out and 2 * sum(I.H(h, v) for h in left) >= len(left)}
    if not all(any(I.G(e, v) for v in inside) for e in m.range("e", I.g_edges)):
        return None
    if any(all(v in inside for v in V if I.H(e, v)) for e in left):
        return None
    return tuple(I.names[v] for v in sorted(inside))


def guess_labels(G: Sets, H: Sets, meter: Meter | None = None) -> Answer[tuple[Label, ...] | None]:
    """Try every guess of up to ⌊log |H|⌋ + 1 labels. None means that no transversal is new."""
    m = meter or Meter()
    I = Pair.on(m, G, H)
    guess = guess_and_check(
        m, lambda m, guess: accepts(m, I, guess), length=I.h_edges.bit_length(), base=I.base
    )
    if guess is None:
        return Answer(None, I.n, m.space())
    digits = (divmod(digit, I.vertices) for digit in guess)
    return Answer(tuple((I.names[v], g - 1 if g else None) for g, v in digits), I.n, m.space())


def check_labels(
    G: Sets, H: Sets, labels: Iterable[Label], meter: Meter | None = None
) -> Answer[Witness | None]:
    """Return the new transversal that the labels give, or None. The labels are charged too."""
    return _check(witness, G, H, labels, meter or Meter())


def check_labels_stored(
    G: Sets, H: Sets, labels: Iterable[Label], meter: Meter | None = None
) -> Answer[Witness | None]:
    """Like `check_labels`, in space linear in |V| + |H|."""
    return _check(witness_stored, G, H, labels, meter or Meter())


def _check(
    checker: Callable[[Meter, Pair, Guess], Witness | None],
    G: Sets,
    H: Sets,
    labels: Iterable[Label],
    m: Meter,
) -> Answer[Witness | None]:
    I, guess = Pair.on(m, G, H), []
    for k, (v, g) in enumerate(labels, 1):
        if v not in I.names or (g is not None and not 0 <= g < I.g_edges):
            raise InputError(f"label {k}, {(v, g)!r}, names no vertex or no edge of G")
        digit = I.names.index(v) + I.vertices * (0 if g is None else g + 1)
        guess.append(m.let(f"label {k}", digit, I.base))
    return Answer(checker(m, I, tuple(guess)), I.n, m.space())
