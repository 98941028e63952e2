"""One word of a set of vertices, or one block of a set of edges, computed from the pins.

No function here holds more than a few words and blocks. A `Node` carries the depth and the
first word of S; every other word is worked out from the pins each time it is needed.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

from numba import njit

from logsquare.duality.engines.kernels import workspace as ws
from logsquare.duality.engines.kernels.intrinsics import (
    below,
    both,
    either,
    empty,
    first,
    load_block,
    lowest,
    minus,
    ones,
    peek,
    poke,
    single,
    size,
    some,
    without_lowest,
)

F = TypeVar("F", bound=Callable[..., Any])
Block = Any

NATIVE = {"_nrt": False, "nogil": True, "error_model": "numpy"}
"""Without Numba's runtime, code that would allocate does not compile."""


def inlined(function: F) -> F:
    """Compile a helper into its callers."""
    options = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(F, njit(**options, **NATIVE)(function))


class Tape(NamedTuple):
    """The header of the workspace at `memory`, in registers."""

    memory: int
    g_rows: int
    g_columns: int
    g_edges: int
    h_rows: int
    h_columns: int
    h_edges: int
    root: int
    vertices: int
    words: int


class Node(NamedTuple):
    depth: int
    first_word: int


@inlined
def tape_at(m: int, words: int) -> Tape:
    return Tape(
        m,
        peek(m, ws.G_ROWS),
        peek(m, ws.G_COLUMNS),
        peek(m, ws.G_EDGES),
        peek(m, ws.H_ROWS),
        peek(m, ws.H_COLUMNS),
        peek(m, ws.H_EDGES),
        peek(m, ws.ROOT),
        peek(m, ws.VERTICES),
        words,
    )


@inlined
def level(t: Tape, depth: int) -> int:
    return t.memory + 8 * (ws.LEVELS + ws.TREE_WORDS * depth)


@inlined
def count_reads(t: Tape, words: int) -> None:
    poke(t.memory, ws.READS, peek(t.memory, ws.READS) + words)


@inlined
def blocks(edges: int) -> int:
    return (edges + 511) >> 9


@inlined
def valid(t: Tape, w: int) -> int:
    """Return the bits of word w that stand for vertices."""
    left = t.vertices - 64 * w
    return -1 if left >= 64 else ~(-1 << left)


@inlined
def row_word(t: Tape, rows: int, edge: int, w: int) -> int:
    count_reads(t, 1)
    return int(peek(rows, edge * t.words + w))


@inlined
def row_size(t: Tape, rows: int, e: int) -> int:
    count = 0
    for w in range(t.words):
        count += ones(row_word(t, rows, e, w))
    return count


@inlined
def columns_at(t: Tape, columns: int, block: int, w: int) -> int:
    """Return the address of the columns, in one block of edges, of the vertices of word w."""
    return columns + 64 * (block * t.vertices + 64 * w)


@inlined
def pinned_word(t: Tape, depth: int, w: int) -> int:
    """Return word w of S: each level keeps a row, or its complement, with one bit turned."""
    word: int = peek(t.root, w)
    for k in range(depth):
        pins = level(t, k)
        v = peek(pins, ws.VERTEX)
        turned = 1 << (v & 63) if v >> 6 == w else 0
        word &= peek(peek(pins, ws.ROW), w) ^ peek(pins, ws.FLIP) ^ turned
    count_reads(t, depth + 1)
    return word


@inlined
def node_at(t: Tape, depth: int) -> Node:
    return Node(depth, pinned_word(t, depth, 0))


@inlined
def s_word(t: Tape, node: Node, w: int) -> int:
    return node.first_word if w == 0 else pinned_word(t, node.depth, w)


@inlined
def touched(t: Tape, columns: int, vertices: int) -> Block:
    """Return the edges that hold one of the vertices of a word."""
    count_reads(t, 8 * ones(vertices))
    hit = empty()
    while vertices:
        hit = either(hit, load_block(columns, lowest(vertices)))
        vertices = without_lowest(vertices)
    return hit


@inlined
def tally(t: Tape, columns: int, vertices: int, once: Block, twice: Block) -> tuple[Block, Block]:
    """Add a word of vertices to the edges met at least once, and at least twice."""
    count_reads(t, 8 * ones(vertices))
    while vertices:
        column = load_block(columns, lowest(vertices))
        twice = either(twice, both(once, column))
        once = either(once, column)
        vertices = without_lowest(vertices)
    return once, twice


@inlined
def inside_by_rows(t: Tape, node: Node, block: int, edges: Block, start: int) -> Block:
    """Keep those of a few edges whose rows, from word `start` on, lie inside S."""
    left = edges
    while some(left):
        e = first(left)
        left = minus(left, single(e))
        row, w = t.h_rows + 8 * t.words * (512 * block + e), start
        while w < t.words and not (peek(row, w) and peek(row, w) & ~s_word(t, node, w)):
            w += 1
        count_reads(t, min(w + 1, t.words) - start)
        if w < t.words:
            edges = minus(edges, single(e))
    return edges


@inlined
def inside_block(t: Tape, node: Node, block: int) -> Block:
    """Return one block of H_S."""
    edges = below(t.h_edges - 512 * block)
    if t.words > 1 or t.h_edges > 512:
        # Below process 3, an edge of H_S can meet E only in i, so it holds i.
        for k in range(node.depth):
            if peek(level(t, k), ws.FLIP):
                i = peek(level(t, k), ws.VERTEX)
                edges = both(edges, load_block(columns_at(t, t.h_columns, block, 0), i))
                count_reads(t, 8)
    for w in range(t.words):
        if not some(edges):
            break
        outside = ~s_word(t, node, w) & valid(t, w)
        if t.words > 1 and 4 * size(edges) < ones(outside):
            return inside_by_rows(t, node, block, edges, w)
        edges = minus(edges, touched(t, columns_at(t, t.h_columns, block, w), outside))
    return edges


@inlined
def frequent_word(t: Tape, node: Node, w: int) -> int:
    """Return word w of I, for the node last classified. Holds the scratch block's counts."""
    vertices = s_word(t, node, w)
    if not vertices:
        return 0
    counts, here = t.memory + 8 * ws.SCRATCH, level(t, node.depth)
    half, frequent, started = peek(t.memory, ws.SIZE) >> 1, 0, 0
    for block in range(peek(here, ws.FIRST_BLOCK), peek(here, ws.END_BLOCK)):
        edges = inside_block(t, node, block)
        if some(edges):
            columns, left = columns_at(t, t.h_columns, block, w), vertices
            count_reads(t, 8 * ones(left))
            while left:
                v = lowest(left)
                count = (peek(counts, v) & started) + size(both(edges, load_block(columns, v)))
                poke(counts, v, count)
                frequent |= int(count > half) << v
                left = without_lowest(left)
            started = -1
    return frequent
