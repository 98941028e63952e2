"""A logspace reduction composed with a decider: 2SAT, by reachability among its literals.

Variable i has the literals 2i and, negated, 2i + 1. A clause is a pair of literals.

>>> satisfiable([(0, 2), (1, 2)], 2), satisfiable([(0, 0), (1, 1)], 1)
(True, False)
"""

from __future__ import annotations

from collections.abc import Sequence

from logsquare.classics.reachability import connected, searched

Clauses = Sequence[Sequence[int]]


def implies(clauses: Clauses, u: int, v: int) -> bool:
    """The reduction: is there an arc from u to v, because "not u or v" is a clause?

    Holds one clause's number.
    """
    for c in range(len(clauses)):
        if (clauses[c][0] == u ^ 1 and clauses[c][1] == v) or (
            clauses[c][1] == u ^ 1 and clauses[c][0] == v
        ):
            return True
    return False


def satisfiable(clauses: Clauses, variables: int) -> bool:
    """Is there no variable that implies its negation, and is implied by it?

    Holds a variable, and Savitch's O(log² n) bits. The graph is never written down.
    """

    def arc(u: int, v: int) -> bool:
        """Ask the reduction for one arc."""
        return implies(clauses, u, v)

    size, k = 2 * variables, (2 * variables - 1).bit_length()
    for x in range(0, size, 2):
        if connected(arc, size, x, x + 1, k) and connected(arc, size, x + 1, x, k):
            return False
    return True


def satisfiable_stored(clauses: Clauses, variables: int) -> bool:
    """Write the graph down first, and then search it.

    Holds a bit for each two literals.
    """
    size = 2 * variables
    graph = [False] * (size * size)
    for c in range(len(clauses)):
        graph[(clauses[c][0] ^ 1) * size + clauses[c][1]] = True
        graph[(clauses[c][1] ^ 1) * size + clauses[c][0]] = True

    def arc(u: int, v: int) -> bool:
        """Look one arc up."""
        return graph[u * size + v]

    for x in range(0, size, 2):
        if searched(arc, size, x, x + 1) and searched(arc, size, x + 1, x):
            return False
    return True
