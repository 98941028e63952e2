"""`marksmall`, `process` and the order of children, on words. See `duality.rules` for the bits."""

from logsquare.duality.engines.kernels import workspace as ws
from logsquare.duality.engines.kernels.intrinsics import (
    below,
    both,
    either,
    empty,
    first,
    lane,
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
from logsquare.duality.engines.kernels.sets import (
    Node,
    Tape,
    blocks,
    columns_at,
    count_reads,
    frequent_word,
    inlined,
    inside_block,
    level,
    node_at,
    row_word,
    s_word,
    tally,
    touched,
    valid,
)
from logsquare.duality.paper.marks import Rule

MARKSMALL_1, MARKSMALL_2, MARKSMALL_3, MARKSMALL_4, PROCESS_2, PROCESS_3, PROCESS_4 = map(int, Rule)
NONE = -1


@inlined
def first_missed(t: Tape, node: Node) -> int:
    """Return the first edge of G that misses S."""
    for block in range(blocks(t.g_edges)):
        missed = below(t.g_edges - 512 * block)
        for w in range(t.words):
            vertices = s_word(t, node, w)
            if vertices:
                missed = minus(missed, touched(t, columns_at(t, t.g_columns, block, w), vertices))
        if some(missed):
            return int(512 * block + first(missed))
    return NONE


@inlined
def first_spare(t: Tape, node: Node, h: int) -> int:
    """Return the first i in h for which no edge of G meets S in i alone."""
    alone, alone_block = empty(), NONE
    for w in range(t.words):
        spare = row_word(t, t.h_rows, h, w) & valid(t, w)
        for block in range(blocks(t.g_edges)):
            if not spare:
                break
            columns = columns_at(t, t.g_columns, block, w)
            if block != alone_block:
                if t.words > 2 and t.g_edges > 512 and not some(touched(t, columns, spare)):
                    continue
                once, twice = empty(), empty()
                for u in range(t.words):
                    vertices = s_word(t, node, u)
                    if vertices:
                        at = columns_at(t, t.g_columns, block, u)
                        once, twice = tally(t, at, vertices, once, twice)
                alone, alone_block = minus(below(t.g_edges - 512 * block), twice), block
            left = spare
            count_reads(t, 8 * ones(left))
            while left:
                i = lowest(left)
                spare ^= int(some(both(alone, load_block(columns, i)))) << i
                left = without_lowest(left)
        if spare:
            return int(64 * w + lowest(spare))
    return NONE


@inlined
def process(t: Tape, node: Node) -> tuple[int, int]:
    """Return the step that applies, and its pivot. Holds one word of I at a time."""
    frequent, frequent_at = 0, NONE
    here = level(t, node.depth)
    g_blocks, first_block = blocks(t.g_edges), peek(here, ws.FIRST_BLOCK)
    # Step 3 scans the blocks of G for an edge that misses I; step 4 those of H for one inside it.
    for turn in range(g_blocks + peek(here, ws.END_BLOCK) - first_block):
        in_g = turn < g_blocks
        block = turn if in_g else turn - g_blocks + first_block
        edges = below((t.g_edges if in_g else t.h_edges) - 512 * block)
        for w in range(t.words):
            if w != frequent_at:
                frequent, frequent_at = frequent_word(t, node, w), w
            columns = columns_at(t, t.g_columns if in_g else t.h_columns, block, w)
            edges = minus(edges, touched(t, columns, frequent if in_g else ~frequent & valid(t, w)))
            if not some(edges):
                break
        if some(edges):
            return PROCESS_3 if in_g else PROCESS_4, 512 * block + first(edges)
    return PROCESS_2, 0


@inlined
def rewind(t: Tape, depth: int) -> None:
    """Set the pins of a level to stand before its first child."""
    here = level(t, depth)
    poke(here, ws.INDEX, 0)
    poke(here, ws.PENDING, 0)
    poke(here, ws.EDGE, NONE)
    poke(here, ws.EDGES_LEFT, 0)
    poke(here, ws.WORD, t.words - 1 if peek(here, ws.RULE) == PROCESS_3 else NONE)


@inlined
def classify(t: Tape, depth: int) -> int:
    """Find and record the rule of the node at `depth`."""
    node, here = node_at(t, depth), level(t, depth)
    start = peek(level(t, depth - 1), ws.FIRST_BLOCK) if depth else 0
    stop = peek(level(t, depth - 1), ws.END_BLOCK) if depth else blocks(t.h_edges)
    total, h, end = 0, 0, 0
    for block in range(start, stop):
        edges = inside_block(t, node, block)
        if some(edges):
            if not total:
                h = 512 * block + first(edges)
            total, end = total + size(edges), block + 1
    if total == 0:
        rule, pivot = MARKSMALL_1 if first_missed(t, node) == NONE else MARKSMALL_2, 0
    elif total == 1:
        pivot = first_spare(t, node, h)
        rule = MARKSMALL_3 if pivot == NONE else MARKSMALL_4
    else:
        poke(t.memory, ws.SIZE, total)
        poke(here, ws.FIRST_BLOCK, h >> 9)
        poke(here, ws.END_BLOCK, end)
        rule, pivot = process(t, node)
    poke(here, ws.RULE, rule)
    poke(here, ws.PIVOT, pivot)
    if rule >= PROCESS_3:
        rewind(t, depth)
    return rule


@inlined
def drop_repeats(t: Tape, node: Node, E: int, word: int, pending: int) -> int:
    """Remove from `pending` each i whose child S − (E − {i}) an earlier edge F gave.

    Either F ∩ S is E ∩ S, or it is that with i exchanged for another vertex of g.
    Later edges in E's word that equal it on S are struck off at the same time.
    """
    here = level(t, node.depth)
    g = peek(here, ws.PIVOT)
    for block in range(E >> 9, -1, -1):
        near = below(t.g_edges - 512 * block)
        gains, gains_two, lacks, lacks_two = empty(), empty(), empty(), empty()
        for w in range(t.words):
            others = s_word(t, node, w) & ~row_word(t, t.g_rows, E, w)
            if others:
                columns, in_g = columns_at(t, t.g_columns, block, w), row_word(t, t.g_rows, g, w)
                near = minus(near, touched(t, columns, others & ~in_g))
                gains, gains_two = tally(t, columns, others & in_g, gains, gains_two)
        near = minus(near, gains_two)
        for w in range(t.words):
            if not some(minus(minus(near, lacks_two), single(E - 512 * block))):
                near = empty()
                break
            columns = columns_at(t, t.g_columns, block, w)
            left = s_word(t, node, w) & row_word(t, t.g_rows, E, w)
            count_reads(t, 8 * ones(left))
            while left:
                absent = minus(near, load_block(columns, lowest(left)))
                lacks_two = either(lacks_two, both(lacks, absent))
                lacks = either(lacks, absent)
                left = without_lowest(left)
        equal, earlier = minus(near, either(gains, lacks)), below(E - 512 * block)
        if block == E >> 9:
            poke(here, ws.EDGES_LEFT, peek(here, ws.EDGES_LEFT) & ~lane(equal, E >> 6 & 7))
        if some(both(equal, earlier)):
            poke(here, ws.WORD, t.words - 1)
            return 0
        exchanged = both(both(near, earlier), minus(both(gains, lacks), lacks_two))
        if some(exchanged):
            columns, left = columns_at(t, t.g_columns, block, word), pending
            count_reads(t, 8 * ones(left))
            while left:
                i = lowest(left)
                pending ^= int(some(minus(exchanged, load_block(columns, i)))) << i
                left = without_lowest(left)
            if not pending:
                break
    return pending


@inlined
def edges_meeting_pivot(t: Tape, node: Node, E: int) -> int:
    """Return the word of edges of G, from E on, that meet g ∩ S."""
    g, edges = peek(level(t, node.depth), ws.PIVOT), 0
    for w in range(t.words):
        columns = columns_at(t, t.g_columns, E >> 9, w) + 8 * (E >> 6 & 7)
        left = s_word(t, node, w) & row_word(t, t.g_rows, g, w)
        count_reads(t, ones(left))
        while left:
            edges |= peek(columns, 8 * lowest(left))
            left = without_lowest(left)
    return edges if t.g_edges - E >= 64 else edges & ~(-1 << (t.g_edges - E))


@inlined
def refill(t: Tape, depth: int) -> bool:
    """Take a level of process 3 to its next word of candidates; say if there was one."""
    here, node = level(t, depth), node_at(t, depth)
    E, w = peek(here, ws.EDGE), peek(here, ws.WORD) + 1
    if w == t.words:
        left = peek(here, ws.EDGES_LEFT)
        if not left:
            E = (E | 63) + 1
            if t.g_edges <= E:
                return False
            left = edges_meeting_pivot(t, node, E)
            if not left:
                poke(here, ws.EDGE, E)
                return True
        E, w = (E & ~63) + lowest(left), 0
        poke(here, ws.EDGES_LEFT, without_lowest(left))
        poke(here, ws.EDGE, E)
        poke(here, ws.ROW, t.g_rows + 8 * t.words * E)
        poke(here, ws.FLIP, -1)
    poke(here, ws.WORD, w)
    in_g = row_word(t, t.g_rows, peek(here, ws.PIVOT), w)
    pending = s_word(t, node, w) & row_word(t, t.g_rows, E, w) & in_g
    if pending:
        poke(here, ws.PENDING, drop_repeats(t, node, E, w, pending))
    return True


@inlined
def step(t: Tape, depth: int) -> int:
    """Turn the pins of a level toward its next child: REACHED, EXHAUSTED, or PAUSED on the way."""
    here = level(t, depth)
    if not peek(here, ws.PENDING):
        if peek(here, ws.RULE) == PROCESS_3:
            if not refill(t, depth):
                return ws.EXHAUSTED
        else:
            w, h = peek(here, ws.WORD) + 1, peek(here, ws.PIVOT)
            if w > t.words:
                return ws.EXHAUSTED
            poke(here, ws.WORD, w)
            poke(here, ws.FLIP, 0)
            if w == t.words:
                poke(here, ws.ROW, t.h_rows + 8 * t.words * h)
                poke(here, ws.VERTEX, NONE)
                poke(here, ws.INDEX, peek(here, ws.INDEX) + 1)
                return ws.REACHED
            poke(here, ws.ROW, t.root)
            poke(here, ws.PENDING, row_word(t, t.h_rows, h, w) & valid(t, w))
    pending = peek(here, ws.PENDING)
    if not pending:
        return ws.PAUSED
    poke(here, ws.VERTEX, 64 * peek(here, ws.WORD) + lowest(pending))
    poke(here, ws.PENDING, without_lowest(pending))
    poke(here, ws.INDEX, peek(here, ws.INDEX) + 1)
    return ws.REACHED


@inlined
def t_word(t: Tape, node: Node, w: int) -> int:
    """Return word w of the new transversal of a `fail` leaf."""
    here = level(t, node.depth)
    rule, pivot = peek(here, ws.RULE), peek(here, ws.PIVOT)
    if rule == PROCESS_2:
        return frequent_word(t, node, w)
    spare = 1 << (pivot & 63) if rule == MARKSMALL_4 and pivot >> 6 == w else 0
    return s_word(t, node, w) & ~spare
