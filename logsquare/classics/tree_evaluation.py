"""Tree evaluation, the ordinary way and after Cook and Mertz (STOC 2024; Lemmas 9 and 10).

A complete binary tree has a vector at each leaf and a function of two vectors at each inner node.
Node 1 is the root, and node u has the children 2u and 2u + 1. `leaves[u − len(leaves)]` is a leaf's
vector and `nodes[u − 1]` a node's function. Entry i of that function's value is a polynomial modulo
7, which `f(nodes, u, i, entry)` evaluates on `entry(0)`, `entry(1)`, …: first the left vector, and
then the right. `quadratic` and `table` are two such f.

>>> leaves, product = [[2], [3]], [[[(1, 0, 1)]]]
>>> list(cook_mertz(quadratic, product, leaves, 3, BorrowedTape.random(3, symbols=P)))
[6]
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from logsquare.metering.tapes import BorrowedTape

Entry = Callable[[int], int]
Polynomial = Callable[[Any, int, int, Entry], int]
Leaves = Sequence[Sequence[int]]

P = 7
INVERSES = (0, 1, 4, 5, 2, 3, 6)
ROOTS = (0, 0, 6, 2, 0, 0, 3)
"""For m = 2, 3 and 6, an element ω of order m. m must exceed the degree of every polynomial."""


def quadratic(nodes: Any, u: int, i: int, entry: Entry) -> int:
    """Add up the terms (c, a, b), each worth c · entry(a) · entry(b). An a or b of −1 means 1.

    Holds a term's number and a sum.
    """
    total = 0
    for k in range(len(nodes[u - 1][i])):
        term = nodes[u - 1][i][k][0]
        for side in range(1, 3):
            if nodes[u - 1][i][k][side] >= 0:
                term = term * entry(nodes[u - 1][i][k][side]) % P
        total = (total + term) % P
    return total


def table(nodes: Any, u: int, i: int, entry: Entry) -> int:
    """Extend a table on bits multilinearly: its degree is the number of bits that go in.

    Holds a row, a product and a sum. On bits, this is just the table's entry.
    """
    total = 0
    for row in range(len(nodes[u - 1])):
        term = nodes[u - 1][row][i]
        for a in range(len(nodes[u - 1]).bit_length() - 1):
            if term:
                term = term * (entry(a) if row >> a & 1 else 1 - entry(a)) % P
        total = (total + term) % P
    return total


def value_of(f: Polynomial, nodes: Any, leaves: Leaves, at: list[int]) -> list[int]:
    """Evaluate the left child, keep its vector, evaluate the right child, and apply the function.

    Holds one vector on each level. `at[0]`, the node's address, is shared by all levels.
    """
    if at[0] >= len(leaves):
        return [leaves[at[0] - len(leaves)][i] for i in range(len(leaves[0]))]
    at[0] *= 2
    left = value_of(f, nodes, leaves, at)
    at[0] += 1
    right = value_of(f, nodes, leaves, at)
    at[0] //= 2
    return [
        f(nodes, at[0], i, lambda a: left[a] if a < len(left) else right[a - len(left)])
        for i in range(len(left))
    ]


def evaluate(f: Polynomial, nodes: Any, leaves: Leaves) -> Iterator[int]:
    """Write out the root's vector, found the ordinary way."""
    for entry in value_of(f, nodes, leaves, [1]):  # noqa: UP028
        yield entry


def looked_up(nodes: Any, leaves: Leaves, at: list[int]) -> int:
    """Evaluate a tree of tables the ordinary way, with each vector of bits as one number."""
    if at[0] >= len(leaves):
        return sum(leaves[at[0] - len(leaves)][i] << i for i in range(len(leaves[0])))
    at[0] *= 2
    row = looked_up(nodes, leaves, at)
    at[0] += 1
    row += looked_up(nodes, leaves, at) << len(leaves[0])
    at[0] //= 2
    return sum(nodes[at[0] - 1][row][i] << i for i in range(len(leaves[0])))


def evaluate_tables(f: Polynomial, nodes: Any, leaves: Leaves) -> Iterator[int]:
    """Write out the root's bits. Tables need no polynomial, so `f` is not used."""
    value = looked_up(nodes, leaves, [1])
    for i in range(len(leaves[0])):
        yield value >> i & 1


def scale(tape: BorrowedTape, z: int, factor: int) -> None:
    """Multiply register z, a third of the tape."""
    for i in range(z * len(tape) // 3, (z + 1) * len(tape) // 3):
        tape[i] = tape[i] * factor % P


def add_leaf(leaves: Leaves, tape: BorrowedTape, at: list[int], z: int) -> None:
    """Add a leaf's vector to register z."""
    for i in range(len(tape) // 3):
        j = z * len(tape) // 3 + i
        tape[j] = (tape[j] + leaves[at[0] - len(leaves)][i]) % P


def add_share(f: Polynomial, nodes: Any, m: int, tape: BorrowedTape, at: list[int], z: int) -> None:
    """Add to register z one m-th of the node's function of the other two registers."""

    def entry(a: int) -> int:
        """Read the other two registers, which follow z round the tape."""
        return tape[((z + 1) * len(tape) // 3 + a) % len(tape)]

    for i in range(len(tape) // 3):
        j = z * len(tape) // 3 + i
        tape[j] = (tape[j] + f(nodes, at[0], i, entry) * INVERSES[m]) % P


def add(
    f: Polynomial, nodes: Any, leaves: Leaves, m: int, tape: BorrowedTape, at: list[int], z: int
) -> None:
    """Add this node's vector to register z, and leave the other two as they were.

    Holds a round and a side. Each round turns a register about its child's vector by ω, so after m
    rounds it is back, and the mean of the function over the rounds is its value at the centre.
    """
    if at[0] >= len(leaves):
        add_leaf(leaves, tape, at, z)
        return
    for _round in range(m):
        for side in range(2):
            x = (z + 1 + side) % 3
            scale(tape, x, ROOTS[m] * INVERSES[(1 - ROOTS[m]) % P] % P)
            at[0] = 2 * at[0] + side
            add(f, nodes, leaves, m, tape, at, x)
            at[0] //= 2
            scale(tape, x, (1 - ROOTS[m]) % P)
        add_share(f, nodes, m, tape, at, z)


def cook_mertz(
    f: Polynomial, nodes: Any, leaves: Leaves, m: int, tape: BorrowedTape
) -> Iterator[int]:
    """Write out the root's vector, with three borrowed registers for the whole tree.

    Holds one vector, to tell what was added, and O(log m) bits on each level.
    """
    before = [tape[i] for i in range(len(tape) // 3)]
    add(f, nodes, leaves, m, tape, [1], 0)
    for i in range(len(before)):
        yield (tape[i] - before[i]) % P
        tape[i] = before[i]
