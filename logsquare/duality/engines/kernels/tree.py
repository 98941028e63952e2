"""The kernel of the paper's tree: its enumerator, the preliminary checks, and single moves.

All state lies in the workspace, so every long operation can pause and be called again.
"""

from logsquare.duality.engines.kernels import workspace as ws
from logsquare.duality.engines.kernels.enumerator import enumerator, write_module
from logsquare.duality.engines.kernels.intrinsics import (
    below,
    both,
    first,
    load_block,
    lowest,
    minus,
    ones,
    peek,
    poke,
    single,
    some,
    without_lowest,
)
from logsquare.duality.engines.kernels.rules import (
    MARKSMALL_2,
    MARKSMALL_3,
    NONE,
    PROCESS_3,
    classify,
    first_missed,
    first_spare,
    rewind,
    step,
    t_word,
)
from logsquare.duality.engines.kernels.sets import (
    Tape,
    blocks,
    columns_at,
    count_reads,
    inlined,
    level,
    node_at,
    pinned_word,
    row_size,
    row_word,
    tape_at,
    valid,
)


@inlined
def visit(t: Tape, depth: int) -> int:
    rule = classify(t, depth)
    if rule >= PROCESS_3 and depth < peek(t.memory, ws.MAX_DEPTH):
        return ws.INNER
    return ws.DONE if rule == MARKSMALL_2 or rule == MARKSMALL_3 else ws.FAIL  # noqa: SIM109


walk, skip = enumerator(level, visit, step)


@inlined
def flaw(t: Tape, h: int, minimal: int) -> int:
    """Check that edge h of H is a transversal of G, and if asked a minimal one."""
    pins = level(t, 0)
    poke(pins, ws.ROW, t.h_rows + 8 * t.words * h)
    poke(pins, ws.FLIP, 0)
    poke(pins, ws.VERTEX, NONE)
    node = node_at(t, 1)
    found, answer = first_missed(t, node), ws.MISSES
    if found == NONE and minimal:
        found, answer = first_spare(t, node, h), ws.SPARES
    poke(t.memory, ws.FOUND, found)
    return ws.PAUSED if found == NONE else answer


@inlined
def nested(t: Tape, h: int) -> int:
    """Look for another edge of H that holds all of edge h."""
    for block in range(blocks(t.h_edges)):
        outer = minus(below(t.h_edges - 512 * block), single(h - 512 * block))
        for w in range(t.words):
            columns = columns_at(t, t.h_columns, block, w)
            left = row_word(t, t.h_rows, h, w) & valid(t, w)
            count_reads(t, 8 * ones(left))
            while left:
                outer = both(outer, load_block(columns, lowest(left)))
                left = without_lowest(left)
        if some(outer):
            poke(t.memory, ws.FOUND, 512 * block + first(outer))
            return ws.REACHED
    return ws.PAUSED


@inlined
def larger(t: Tape, h: int, size: int) -> int:
    return ws.REACHED if row_size(t, t.h_rows, h) > size else ws.PAUSED


@inlined
def check_edges(t: Tape, operation: int, argument: int) -> int:
    """Run one of the three checks on each edge of H from CURSOR on."""
    for h in range(peek(t.memory, ws.CURSOR), t.h_edges):
        poke(t.memory, ws.CURSOR, h)
        if peek(t.memory, ws.READS) >= peek(t.memory, ws.FUEL):
            return ws.PAUSED
        if operation == ws.FLAW:
            answer = flaw(t, h, argument)
        else:
            answer = nested(t, h) if operation == ws.NESTED else larger(t, h, argument)
        if answer != ws.PAUSED:
            return answer
    return ws.EXHAUSTED


@inlined
def operate(memory: int, operation: int, argument: int) -> int:
    words = max(1, (peek(memory, ws.VERTICES) + 63) >> 6)
    t, depth = tape_at(memory, words), peek(memory, ws.DEPTH)
    if operation == ws.WALK:
        # With a constant width, the compiler removes the loops over words.
        return walk(tape_at(memory, 1)) if words == 1 else walk(t)
    if operation == ws.CLASSIFY:
        return visit(t, depth)
    if operation == ws.SKIP:
        return skip(t, argument)
    if operation == ws.S_WORD:
        return pinned_word(t, depth, argument)
    if operation == ws.T_WORD:
        return t_word(t, node_at(t, depth), argument)
    if operation == ws.REWIND:
        rewind(t, depth)
        return ws.REACHED
    return check_edges(t, operation, argument)


if __name__ == "__main__":
    write_module(operate)
