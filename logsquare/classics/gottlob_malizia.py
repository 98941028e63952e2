"""A new transversal from O(log² n) guessed bits and a plain logspace check.

This is our reconstruction, from its abstract alone, of the algorithm of Gottlob and Malizia
(SIAM J. Comput. 47(2), 2018). It needs each edge of H to meet each edge of G. A label
`(v, None)` says "v is out"; `(v, g)` says "v is in, and the rest of edge number g of G is out".

>>> labels = guess_labels([[1, 2], [3, 4]], [[1, 3], [1, 4], [2, 3]]).value
>>> labels, check_labels([[1, 2], [3, 4]], [[1, 3], [1, 4], [2, 3]], labels).value
(((1, None), (3, None)), (2, 4))
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence

from logsquare.classics.inputs import Answer
from logsquare.errors import InputError
from logsquare.metering import Held, Run, call
from logsquare.metering.meter import Meter

Sets = Iterable[Iterable[Hashable]]
Label = tuple[Hashable, int | None]
Witness = tuple[Hashable, ...]
Edges = Sequence[Sequence[int]]
"""An incidence matrix with |V| columns."""
Guess = list[int]
"""Labels as digits: v + |V|·(g + 1), with g = −1 for "out"."""


def put_in(vertices: int, guess: Guess, v: int) -> bool:
    """Does a label put v in?

    Holds one label and its place.
    """
    return any(label >= vertices and label % vertices == v for label in guess)


def put_out(vertices: int, G: Edges, guess: Guess, v: int) -> bool:
    """Does a label put v out?

    Holds one label and its place.
    """
    return any(
        label == v or (label >= vertices and label % vertices != v and G[label // vertices - 1][v])
        for label in guess
    )


def chosen(vertices: int, G: Edges, H: Edges, guess: Guess, v: int) -> bool:
    """Is v in, by a label, or by lying in at least half of the edges with no vertex out?

    Holds an edge, a vertex and two counts.
    """
    if put_in(vertices, guess, v):
        return True
    if put_out(vertices, G, guess, v):
        return False
    edges = count = 0
    for h in range(len(H)):
        if not any(H[h][u] and put_out(vertices, G, guess, u) for u in range(vertices)):
            edges, count = edges + 1, count + H[h][v]
    return 2 * count >= edges


def accepts(vertices: int, G: Edges, H: Edges, guess: Guess) -> bool:
    """Do the labels agree, and do the vertices that are in form a new transversal?

    Holds an edge and a vertex.
    """
    if any(put_in(vertices, guess, v) and put_out(vertices, G, guess, v) for v in range(vertices)):
        return False
    for e in range(len(G)):
        if not any(G[e][v] and chosen(vertices, G, H, guess, v) for v in range(vertices)):
            return False
    for e in range(len(H)):
        if all(chosen(vertices, G, H, guess, v) for v in range(vertices) if H[e][v]):
            return False
    return True


def first_accepted(vertices: int, G: Edges, H: Edges) -> Guess | None:
    """Try every guess in turn, the shorter ones first, in the same space (Theorem 5.2).

    Holds one guess: log |H| + 1 labels.
    """
    guess: Guess = []
    while not accepts(vertices, G, H, guess):
        k = len(guess)
        while k and guess[k - 1] == vertices * (len(G) + 1) - 1:
            k -= 1
            guess[k] = 0
        if k:
            guess[k - 1] += 1
        elif vertices and len(guess) < len(H).bit_length():
            guess.append(0)
        else:
            return None
    return guess


def witness(vertices: int, G: Edges, H: Edges, guess: Guess) -> Iterator[int]:
    """Write out whether the labels are accepted, and then the vertices that are in.

    Holds one vertex.
    """
    yield accepts(vertices, G, H, guess)
    for v in range(vertices):
        if chosen(vertices, G, H, guess, v):
            yield v


def witness_stored(vertices: int, G: Edges, H: Edges, guess: Guess) -> Iterator[int]:
    """Make the same check with the sets written down.

    Holds two sets of vertices and a bit for each edge.
    """
    inside = {v for v in range(vertices) if put_in(vertices, guess, v)}
    out = {v for v in range(vertices) if put_out(vertices, G, guess, v)}
    left = [not any(H[h][v] for v in out) for h in range(len(H))]
    agree = inside.isdisjoint(out)
    for v in range(vertices):
        if v not in out and sum(2 * H[h][v] - 1 for h in range(len(H)) if left[h]) >= 0:
            inside.add(v)
    yield (
        agree
        and all(any(edge[v] for v in inside) for edge in G)
        and not any(
            left[h] and all(v in inside for v in range(vertices) if H[h][v]) for h in range(len(H))
        )
    )
    yield from sorted(inside)


def guess_labels(G: Sets, H: Sets, meter: Meter | None = None) -> Answer[tuple[Label, ...] | None]:
    """Try every guess of up to ⌊log |H|⌋ + 1 labels. None means that no transversal is new."""
    m, (names, g, h) = meter or Meter(), matrices(G, H)
    guess = call(m, first_accepted, len(names), g, h)
    digits = (divmod(digit, len(names)) for digit in guess or ())
    labels = tuple((names[v], edge - 1 if edge else None) for edge, v in digits)
    return Answer(None if guess is None else labels, len(names) * (len(g) + len(h)), m.space())


def check_labels(
    G: Sets, H: Sets, labels: Iterable[Label], meter: Meter | None = None
) -> Answer[Witness | None]:
    """Return the new transversal that the labels give, or None. The labels are charged too."""
    return _check(G, H, labels, meter or Meter(), stored=False)


def check_labels_stored(
    G: Sets, H: Sets, labels: Iterable[Label], meter: Meter | None = None
) -> Answer[Witness | None]:
    """Like `check_labels`, in space that grows with |V| + |H|."""
    return _check(G, H, labels, meter or Meter(), stored=True)


def _check(
    G: Sets, H: Sets, labels: Iterable[Label], m: Meter, stored: bool
) -> Answer[Witness | None]:
    (names, g, h), guess = matrices(G, H), []
    for k, (v, edge) in enumerate(labels, 1):
        if v not in names or (edge is not None and not 0 <= edge < len(g)):
            raise InputError(f"label {k}, {(v, edge)!r}, names no vertex or no edge of G")
        guess.append(names.index(v) + len(names) * (0 if edge is None else edge + 1))
    output = iter(Run(m, witness_stored if stored else witness, len(names), g, h, Held(guess)))
    found = tuple(names[v] for v in output) if next(output) else None
    return Answer(found, len(names) * (len(g) + len(h)), m.space())


def matrices(G: Sets, H: Sets) -> tuple[list[Hashable], Edges, Edges]:
    edges = [[list(edge) for edge in side] for side in (G, H)]
    names = list(dict.fromkeys(v for side in edges for edge in side for v in edge))
    g, h = ([frozenset(edge) for edge in side] for side in edges)
    if any(a.isdisjoint(b) for a in g for b in h):
        raise InputError("each edge of H must meet each edge of G")
    g_rows, h_rows = ([bytes(v in edge for v in names) for edge in side] for side in (g, h))
    return names, g_rows, h_rows
