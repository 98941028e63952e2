"""The kernel of the shallow search: Murakami and Uno's MMCS, kept to two pins a level.

A level pins the edge e that was branched on, and the vertex v taken from it. The pinned vertices
are the partial transversal, and every set that MMCS would store is recomputed from the pins.
"""

from logsquare.duality.engines.kernels import workspace as ws
from logsquare.duality.engines.kernels.enumerator import enumerator, write_module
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
    Block,
    Tape,
    blocks,
    columns_at,
    count_reads,
    inlined,
    row_size,
    row_word,
    tape_at,
    touched,
    valid,
)
from logsquare.duality.engines.kernels.spelling import spell

NONE = -1
MANY = 15
"""The count at which the four planes of `fewest_by_columns` stop."""


@inlined
def level(t: Tape, depth: int) -> int:
    return t.memory + 8 * (ws.LEVELS + ws.SHALLOW_WORDS * depth)


@inlined
def pinned_column(t: Tape, columns: int, block: int, k: int) -> Block:
    """Return the edges of one block that hold the vertex pinned at level k."""
    return load_block(columns_at(t, columns, block, 0), peek(level(t, k), ws.VERTEX))


@inlined
def unmet(t: Tape, depth: int, block: int) -> Block:
    """Return one block of the edges of G that hold no pinned vertex."""
    edges = below(t.g_edges - 512 * block)
    for k in range(depth):
        edges = minus(edges, pinned_column(t, t.g_columns, block, k))
    count_reads(t, 8 * depth)
    return edges


@inlined
def met_twice(t: Tape, depth: int, block: int) -> Block:
    """Return the edges with two pinned vertices. A pinned vertex's other edges are critical."""
    once, twice = empty(), empty()
    for k in range(depth):
        column = pinned_column(t, t.g_columns, block, k)
        once, twice = either(once, column), either(twice, both(once, column))
    count_reads(t, 8 * depth)
    return twice


@inlined
def critical_edge(t: Tape, depth: int, k: int) -> int:
    """Return an edge that holds no pinned vertex but that of level k. There is one."""
    block, edges = blocks(t.g_edges), empty()
    while block and not some(edges):
        block, other = block - 1, depth
        edges = pinned_column(t, t.g_columns, block, k)
        while other and some(edges):
            other -= 1
            if other != k:
                edges = minus(edges, pinned_column(t, t.g_columns, block, other))
        count_reads(t, 8 * (depth - other + 1))
    return int(512 * block + first(edges))


@inlined
def note_critical_edges(t: Tape, depth: int) -> None:
    """Give each level one critical edge as its hint. It stays critical on the way back up.

    The last level has the edge that it branched on. Another needs a new one if that holds its pin.
    """
    if not depth:
        return
    last = level(t, depth - 1)
    v = peek(last, ws.VERTEX)
    poke(last, ws.HINT, peek(last, ws.EDGE))
    for k in range(depth - 1):
        if row_word(t, t.g_rows, peek(level(t, k), ws.HINT), v >> 6) >> (v & 63) & 1:
            poke(level(t, k), ws.HINT, critical_edge(t, depth, k))


@inlined
def in_all(t: Tape, block: int, edges: Block, w: int, vertices: int) -> int:
    """Keep those vertices of word w that lie in all of these edges, of which there are some."""
    vertices &= row_word(t, t.g_rows, 512 * block + first(edges), w)
    columns, left = columns_at(t, t.g_columns, block, w), vertices
    count_reads(t, 8 * ones(left))
    while left:
        u = lowest(left)
        vertices ^= int(some(minus(edges, load_block(columns, u)))) << u
        left = without_lowest(left)
    return vertices


@inlined
def improve_hint(t: Tape, k: int, block: int, edges: Block, u: int) -> None:
    """The hint holds u. Replace it by one of these edges that does not, to save the next scan."""
    count_reads(t, 8)
    edges = minus(edges, load_block(columns_at(t, t.g_columns, block, 0), u))
    if some(edges):
        poke(level(t, k), ws.HINT, 512 * block + first(edges))


@inlined
def dropped(t: Tape, depth: int, w: int, vertices: int) -> int:
    """Return those vertices that lie in all the critical edges of some pinned vertex."""
    doomed = 0
    for k in range(depth):
        common = vertices
        if t.words > 1:
            common &= row_word(t, t.g_rows, peek(level(t, k), ws.HINT), w)
        poke(level(t, k), ws.COMMON, common)
        doomed |= common
    for block in range(blocks(t.g_edges)):
        if not doomed:
            break
        twice, doomed = met_twice(t, depth, block), 0
        for k in range(depth):
            common = peek(level(t, k), ws.COMMON)
            if common:
                count_reads(t, 8)
                edges = minus(pinned_column(t, t.g_columns, block, k), twice)
                if some(edges):
                    if t.words > 1:
                        improve_hint(t, k, block, edges, 64 * w + lowest(common))
                    common = in_all(t, block, edges, w, common)
                    poke(level(t, k), ws.COMMON, common)
                doomed |= common
    return doomed


@inlined
def candidates(t: Tape, depth: int, w: int, vertices: int) -> int:
    """Keep the candidates: a vertex is none if, at some level, it lies in e and is not before v."""
    start = 0
    if t.words == 1 and depth:
        start, vertices = depth - 1, vertices & peek(level(t, depth - 1), ws.HINT)
    for k in range(start, depth):
        v = peek(level(t, k), ws.VERTEX)
        if v >> 6 <= w:
            later = -1 << (v & 63) if v >> 6 == w else -1
            vertices &= ~(row_word(t, t.g_rows, peek(level(t, k), ws.EDGE), w) & later)
            if not vertices:
                break
    return vertices & ~dropped(t, depth, w, vertices) if vertices else 0


@inlined
def fewest_by_rows(t: Tape, block: int, edges: Block) -> tuple[int, int]:
    """Return the first edge with the fewest candidates, which are all in the scratch block."""
    best, fewest = NONE, t.vertices + 1
    count_reads(t, size(edges) * t.words)
    for k in range(8):
        left = lane(edges, k)
        while left:
            e, count = 512 * block + 64 * k + lowest(left), 0
            for w in range(t.words):
                count += ones(peek(t.g_rows, e * t.words + w) & peek(t.memory, ws.SCRATCH + w))
            if count < fewest:
                best, fewest = e, count
            left = without_lowest(left)
    return best, fewest


@inlined
def fewest_by_columns(t: Tape, depth: int, block: int, edges: Block) -> tuple[int, int]:
    """The same for 512 edges at once, each with a counter of four bits that stops at MANY."""
    a, b, c, d, over = empty(), empty(), empty(), empty(), empty()
    for w in range(t.words):
        columns, left = columns_at(t, t.g_columns, block, w), 0
        if w < ws.SCRATCH_WORDS:
            left = peek(t.memory, ws.SCRATCH + w)
        elif some(both(edges, touched(t, columns, valid(t, w)))):
            left = candidates(t, depth, w, valid(t, w))
        count_reads(t, 8 * ones(left))
        while left:
            carry = load_block(columns, lowest(left))
            a, carry = added(a, carry)
            b, carry = added(b, carry)
            c, carry = added(c, carry)
            d, carry = added(d, carry)
            over, left = either(over, carry), without_lowest(left)
    count = 0
    for plane in (d, c, b, a):
        without = minus(edges, either(plane, over))
        count = 2 * count + int(not some(without))
        if some(without):
            edges = without
    return 512 * block + first(edges), count


@inlined
def added(plane: Block, carry: Block) -> tuple[Block, Block]:
    return minus(either(plane, carry), both(plane, carry)), both(plane, carry)


@inlined
def choose_edge(t: Tape, depth: int, block: int, edges: Block) -> int:
    """Return an unmet edge with the fewest candidates; none that comes later than one with one."""
    if t.words > 1:
        note_critical_edges(t, depth)
    total, best, fewest = 0, NONE, t.vertices + 1
    for w in range(min(t.words, ws.SCRATCH_WORDS)):
        word = candidates(t, depth, w, valid(t, w))
        poke(t.memory, ws.SCRATCH + w, word)
        total += ones(word)
    if t.words == 1:
        poke(level(t, depth), ws.HINT, peek(t.memory, ws.SCRATCH))
    while True:
        if some(edges):
            by_rows = t.words <= ws.SCRATCH_WORDS and size(edges) * t.words <= total
            e, count = NONE, MANY
            if not by_rows:
                e, count = fewest_by_columns(t, depth, block, edges)
            if by_rows or (t.words <= ws.SCRATCH_WORDS and count == MANY < fewest):
                e, count = fewest_by_rows(t, block, edges)
            if count < fewest:
                best, fewest = e, count
        block += 1
        if fewest <= 1 or block == blocks(t.g_edges):
            return best
        edges = unmet(t, depth, block)


@inlined
def holding_pins(t: Tape, depth: int, block: int) -> Block:
    """Return one block of the edges of H that hold every pinned vertex."""
    edges, k = below(t.h_edges - 512 * block), depth
    while k and some(edges):
        k -= 1
        edges = both(edges, pinned_column(t, t.h_columns, block, k))
    count_reads(t, 8 * (depth - k))
    return edges


@inlined
def is_in_h(t: Tape, depth: int, start: int) -> bool:
    for block in range(start, blocks(t.h_edges)):
        edges = holding_pins(t, depth, block)
        while some(edges):
            if row_size(t, t.h_rows, 512 * block + first(edges)) == depth:
                return True
            edges = minus(edges, single(first(edges)))
    return False


@inlined
def write_out(t: Tape, depth: int) -> None:
    """Write the number of pinned vertices, and then the vertices in order. Pause when full."""
    written = peek(t.memory, ws.WRITTEN)
    out = peek(t.memory, ws.OUTPUT) + 8 * written
    poke(out, 0, depth)
    for k in range(depth):
        v, at = peek(level(t, k), ws.VERTEX), k
        while at and peek(out, at) > v:
            poke(out, at + 1, peek(out, at))
            at -= 1
        poke(out, at + 1, v)
    poke(t.memory, ws.WRITTEN, written + depth + 1)
    if written + depth + 1 >= peek(t.memory, ws.ROOM):
        poke(t.memory, ws.FUEL, 0)


@inlined
def rewind(t: Tape, depth: int) -> None:
    here = level(t, depth)
    poke(here, ws.INDEX, 0)
    poke(here, ws.VERTEX, NONE)
    poke(here, ws.PENDING, 0)


@inlined
def visit(t: Tape, depth: int) -> int:
    """A node fails if its pins are a transversal that H lacks, or if it would pass the cap."""
    passed = peek(level(t, depth - 1), ws.BLOCKS) if depth else 0
    start, block, edges = passed >> 32, passed & 0xFFFFFFFF, empty()
    while block < blocks(t.g_edges):
        edges = unmet(t, depth, block)
        if some(edges):
            break
        block += 1
    if not some(edges):
        poke(t.memory, ws.FOUND, 1)
        if peek(t.memory, ws.OUTPUT):
            write_out(t, depth)
            return ws.DONE
        return ws.DONE if is_in_h(t, depth, start) else ws.FAIL
    if depth == peek(t.memory, ws.MAX_DEPTH):
        poke(t.memory, ws.FOUND, 0)
        return ws.FAIL
    while start + 1 < blocks(t.h_edges) and not some(holding_pins(t, depth, start)):
        start += 1
    poke(level(t, depth), ws.BLOCKS, start << 32 | block)
    poke(level(t, depth), ws.EDGE, choose_edge(t, depth, block, edges))
    rewind(t, depth)
    return ws.INNER


@inlined
def step(t: Tape, depth: int) -> int:
    """Pin the edge's next candidate."""
    here = level(t, depth)
    w, pending = peek(here, ws.VERTEX) >> 6, peek(here, ws.PENDING)
    while not pending:
        w += 1
        if w == t.words:
            return ws.EXHAUSTED
        pending = row_word(t, t.g_rows, peek(here, ws.EDGE), w)
        if t.words == 1:
            pending &= peek(here, ws.HINT)
        elif pending:
            pending = candidates(t, depth, w, pending)
    poke(here, ws.VERTEX, 64 * w + lowest(pending))
    poke(here, ws.PENDING, without_lowest(pending))
    poke(here, ws.INDEX, peek(here, ws.INDEX) + 1)
    return ws.REACHED


walk, skip = enumerator(level, visit, step)


@inlined
def operate(memory: int, operation: int, argument: int) -> int:
    if operation == ws.SPELL:
        return spell(memory)
    words = max(1, (peek(memory, ws.VERTICES) + 63) >> 6)
    t, depth = tape_at(memory, words), peek(memory, ws.DEPTH)
    if operation == ws.WALK:
        return walk(tape_at(memory, 1)) if words == 1 else walk(t)
    if operation == ws.CLASSIFY:
        return visit(t, depth)
    if operation == ws.SKIP:
        return skip(t, argument)
    rewind(t, depth)
    return ws.REACHED


if __name__ == "__main__":
    write_module(operate)
