"""The layout of the kernel's whole memory, in 64-bit words: a header, a scratch block, levels."""

from logsquare.duality.instance import Shape

# Header: where the tape lies and how large it is.
G_ROWS, G_COLUMNS, G_EDGES, H_ROWS, H_COLUMNS, H_EDGES, ROOT, VERTICES = range(8)
# Header: the state of the walk, and the instruments.
DEPTH, MAX_DEPTH, FRESH, STOP_LENGTH, SIZE, CURSOR, FOUND, NODES, DEEPEST, READS = range(8, 18)
# Header: edges found by an enumeration since the walk began. A `fail` leaf must be new to them.
LATER_G_COLUMNS, LATER_G_EDGES, LATER_H_COLUMNS, LATER_H_EDGES = range(18, 22)

COUNTS = 22
"""Scratch: one frequency for each of the 64 vertices of a word."""

LEVELS = COUNTS + 64

# A level: its node's rule and pivot, and the blocks in which H_S lies; ...
RULE, PIVOT, FIRST_BLOCK, END_BLOCK = range(4)
# ... the pins of the child taken, and the candidates left in the words of E and of i; ...
INDEX, EDGE, EDGES_LEFT, WORD, PENDING, VERTEX, ROW, FLIP = range(4, 12)
# ... and one index of the descriptor at which the walk stops.
STOP = 12
LEVEL_WORDS = 13

# Operations of the kernel.
CLASSIFY, REWIND, SKIP, WALK, S_WORD, T_WORD, FLAW, NESTED = range(8)
# What they answer.
PAUSED, EXHAUSTED, REACHED, MISSES, SPARES = range(5)

NO_STOP = -1


def words(shape: Shape) -> int:
    """Return the size of the workspace: it depends on nothing but the depth bound."""
    return LEVELS + LEVEL_WORDS * (shape.max_depth + 1)
