"""The layout of a kernel's whole memory, in 64-bit words: a header, a scratch block, levels."""

# Header: where the tape lies and how large it is.
G_ROWS, G_COLUMNS, G_EDGES, H_ROWS, H_COLUMNS, H_EDGES, ROOT, VERTICES = range(8)
# Header: the state of the walk, and the instruments.
DEPTH, MAX_DEPTH, FRESH, STOP_LENGTH, SIZE, CURSOR, FOUND, NODES, DEEPEST, READS = range(8, 18)
# Header: the reads at which to pause, and the output tape: where it begins, its head and its end.
FUEL, OUTPUT, WRITTEN, ROOM = range(18, 22)

SCRATCH = 22
SCRATCH_WORDS = 64
"""In the tree, a frequency for each vertex of a word. In the shallow search, the candidates among
the first 4,096 vertices; later ones are worked out each time that they are needed."""

LEVELS = SCRATCH + SCRATCH_WORDS

# Any level: the child taken, one index of the descriptor at which the walk stops, ...
INDEX, STOP = range(2)
# ... the two pins, and the candidates left in the vertex's word.
EDGE, VERTEX, PENDING = range(2, 5)

# A level of the tree: its node's rule and pivot, the blocks in which H_S lies, and more pins.
RULE, PIVOT, FIRST_BLOCK, END_BLOCK, EDGES_LEFT, WORD, ROW, FLIP = range(5, 13)
TREE_WORDS = 13

# A level of the shallow search: in half a word each, the first block of H that has an edge with all
# the pins above, and the first of G that has one with none; a word of the vertices common to the
# critical edges; and a hint, which saves recomputing. For up to 64 vertices the hint is the node's
# candidates, and otherwise one critical edge.
BLOCKS, COMMON, HINT = range(5, 8)
SHALLOW_WORDS = 8

# Operations of the kernels. The next five are the tree's alone, and the last the shallow search's.
CLASSIFY, REWIND, SKIP, WALK = range(4)
S_WORD, T_WORD, FLAW, NESTED, LARGER, SPELL = range(4, 10)
# What they answer.
PAUSED, EXHAUSTED, REACHED, MISSES, SPARES = range(5)
# What a node is.
INNER, DONE, FAIL = range(3)

NO_STOP = -1

# What SPELL is given in place of a workspace. FORCED has a count, the vertices that join every set,
# and one that is too large. TEXTS has the address of each text, which ends where the next begins.
SETS, SETS_END, FORCED, TEXTS, TEXT, TEXT_END = range(6)
# The texts: around a set, and for each vertex its name, first bare and then after the separator.
OPENING, CLOSING, NAMES = range(3)


def words(level_words: int, depth: int) -> int:
    """Return the size of a workspace: it depends on nothing but the depth bound."""
    return LEVELS + level_words * (depth + 1)
