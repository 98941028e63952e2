"""Directed reachability with O(log n) bits of its own, and a borrowed tape that it gives back.

This is our reconstruction, from its opening alone, of Cook and Pyne's *Efficient Catalytic Graph
Algorithms* (arXiv 2509.06209). The tape is two banks of N registers. Pushing their contents along
the arcs is linear and can be undone, so two runs that differ by 1 at the source differ at the
target by a weighted count of walks, whatever the tape held.

>>> catalytic_reach([(0, 1), (1, 2)], 3, 0, 2, *borrowed_for(3))
True
"""

from __future__ import annotations

from collections.abc import Sequence

from logsquare.metering.tapes import BorrowedTape, ReadOnceTape

Arcs = Sequence[Sequence[int]]

TRIES = 6
"""A count of walks that is not 0 can still be 0 modulo q, so several q are tried."""


def modulus_bits(size: int) -> int:
    """Return the bits of q, which lies below about (N log N)²."""
    return 2 * (size * size.bit_length()).bit_length()


def register_bits(size: int) -> int:
    return modulus_bits(size) + size.bit_length() + 4


def borrowed_for(size: int, seed: int = 0) -> tuple[BorrowedTape, ReadOnceTape]:
    """Return a random tape for a graph of so many vertices, and coins."""
    tape = BorrowedTape.random(2 * size, 1 << register_bits(size), seed)
    return tape, ReadOnceTape.coins(40 * TRIES * register_bits(size), seed)


def draw(coins: ReadOnceTape, bits: int) -> int:
    drawn = coins.read(bits)
    assert drawn is not None, "the coins ran out"
    return drawn


def shift(tape: BorrowedTape, amount: int) -> None:
    """Add one amount to every register, and let each wrap round.

    Holds one place.
    """
    top = 1 << register_bits(len(tape) // 2)
    for j in range(len(tape)):
        tape[j] = (tape[j] + amount) % top


def fits(tape: BorrowedTape, q: int) -> bool:
    """Does every register lie below the last multiple of q, so that its residue can change freely?

    Holds one place.
    """
    top = 1 << register_bits(len(tape) // 2)
    return all(tape[j] // q < top // q for j in range(len(tape)))


def push(arcs: Arcs, size: int, tape: BorrowedTape, q: int, turn: int, sign: int) -> None:
    """Add each register of one bank to the other bank's, at its own vertex and along its arcs.

    Holds one arc and its two ends. Only residues modulo q change.
    """
    for a in range(len(arcs) + size):
        u = turn % 2 * size + (arcs[a][0] if a < len(arcs) else a - len(arcs))
        v = (1 - turn % 2) * size + (arcs[a][1] if a < len(arcs) else a - len(arcs))
        tape[v] = tape[v] // q * q + (tape[v] + sign * tape[u]) % q


def reading(
    arcs: Arcs, size: int, source: int, target: int, tape: BorrowedTape, q: int, c: int
) -> int:
    """Add c at the source, push N − 1 times, read the target, and undo it all.

    Holds a turn and the reading.
    """
    tape[source] = tape[source] // q * q + (tape[source] + c) % q
    for turn in range(size - 1):
        push(arcs, size, tape, q, turn, 1)
    seen = tape[(size - 1) % 2 * size + target] % q
    for turn in range(size - 2, -1, -1):
        push(arcs, size, tape, q, turn, -1)
    tape[source] = tape[source] // q * q + (tape[source] - c) % q
    return seen


def catalytic_reach(
    arcs: Arcs, size: int, source: int, target: int, tape: BorrowedTape, coins: ReadOnceTape
) -> bool:
    """Can the target be reached? A yes is sure, and a no is very likely.

    Holds q, a shift and one reading.
    """
    tries = 0
    while tries < TRIES:
        q, amount = max(draw(coins, modulus_bits(size)), 2), draw(coins, register_bits(size))
        shift(tape, amount)
        found = False
        if fits(tape, q):
            tries += 1
            found = reading(arcs, size, source, target, tape, q, 0) != reading(
                arcs, size, source, target, tape, q, 1
            )
        shift(tape, -amount)
        if found:
            return True
    return False


def breadth_first(arcs: Arcs, size: int, source: int, target: int) -> bool:
    """Visit the vertices in order of distance from the source, on the same list of arcs.

    Holds a bit for each vertex, and two layers of vertices.
    """
    visited, layer = [False] * size, [source]
    visited[source] = True
    while layer:
        following = []
        while layer:
            u = layer.pop()
            for a in range(len(arcs)):
                if arcs[a][0] == u and not visited[arcs[a][1]]:
                    visited[arcs[a][1]] = True
                    following.append(arcs[a][1])
        layer = following
    return visited[target]
