"""The compiled entry point: the enumerator, the preliminary checks, and single moves.

All state lies in the workspace, so every long operation can pause and be called again.
"""

import sys

from numba import njit, types

from logsquare.duality.compiled import workspace as ws
from logsquare.duality.compiled.intrinsics import (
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
from logsquare.duality.compiled.rules import (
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
from logsquare.duality.compiled.sets import (
    NATIVE,
    Tape,
    blocks,
    columns_at,
    count_reads,
    inlined,
    level,
    node_at,
    pinned_word,
    row_word,
    touched,
    valid,
)


@inlined
def at_stop(t: Tape, depth: int) -> bool:
    """Has the descriptor, whose index at `depth` has just turned, reached the end of the range?"""
    length = peek(t.memory, ws.STOP_LENGTH)
    if depth > length:
        return False
    for k in range(depth):
        index, stop = peek(level(t, k), ws.INDEX), peek(level(t, k), ws.STOP)
        if index != stop:
            return bool(index > stop)
    return bool(depth == length)


@inlined
def still_new(t: Tape, depth: int) -> bool:
    """Is this leaf's t new even to the edges that an enumeration has added since the walk began?"""
    node = node_at(t, depth)
    for side in range(2):
        later = peek(t.memory, ws.LATER_H_COLUMNS if side else ws.LATER_G_COLUMNS)
        count = peek(t.memory, ws.LATER_H_EDGES if side else ws.LATER_G_EDGES)
        for block in range(blocks(count)):
            edges = below(count - 512 * block)
            for w in range(t.words):
                word, columns = t_word(t, node, w), columns_at(t, later, block, w)
                edges = minus(edges, touched(t, columns, ~word & valid(t, w) if side else word))
            if some(edges):
                return False
    return True


@inlined
def walk(t: Tape, limit: int) -> int:
    """Visit nodes depth first, until a `fail` leaf, the end of the range, or `limit` reads.

    With FRESH set, the node at DEPTH is still to be visited; otherwise its pins turn next.
    """
    m = t.memory
    depth, fresh, nodes = peek(m, ws.DEPTH), peek(m, ws.FRESH), 0
    deepest, answer = peek(m, ws.DEEPEST), ws.PAUSED
    while peek(m, ws.READS) < limit:
        if fresh:
            rule = classify(t, depth)
            nodes, deepest, fresh = nodes + 1, max(deepest, depth), 0
            if rule < PROCESS_3 or depth == peek(m, ws.MAX_DEPTH):
                if rule != MARKSMALL_2 and rule != MARKSMALL_3 and still_new(t, depth):
                    answer = ws.REACHED
                    break
                depth -= 1
        if depth < 0:
            answer = ws.EXHAUSTED
            break
        moved = step(t, depth)
        if moved == ws.EXHAUSTED:
            depth -= 1
        elif moved == ws.REACHED:
            depth, fresh = depth + 1, 1
            if at_stop(t, depth):
                answer = ws.EXHAUSTED
                break
    poke(m, ws.DEPTH, depth)
    poke(m, ws.FRESH, fresh)
    poke(m, ws.NODES, nodes)
    poke(m, ws.DEEPEST, deepest)
    return ws.EXHAUSTED if depth < 0 else answer


@inlined
def skip(t: Tape, index: int, limit: int) -> int:
    """Turn the pins at DEPTH until they stand on child `index`."""
    depth = peek(t.memory, ws.DEPTH)
    while peek(level(t, depth), ws.INDEX) < index:
        if peek(t.memory, ws.READS) >= limit:
            return ws.PAUSED
        if step(t, depth) == ws.EXHAUSTED:
            return ws.EXHAUSTED
    return ws.REACHED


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
def check_edges(t: Tape, operation: int, minimal: int, limit: int) -> int:
    """Run one of the two checks on each edge of H from CURSOR on."""
    for h in range(peek(t.memory, ws.CURSOR), t.h_edges):
        poke(t.memory, ws.CURSOR, h)
        if peek(t.memory, ws.READS) >= limit:
            return ws.PAUSED
        answer = flaw(t, h, minimal) if operation == ws.FLAW else nested(t, h)
        if answer != ws.PAUSED:
            return answer
    return ws.EXHAUSTED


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
def operate(memory: int, operation: int, argument: int, fuel: int) -> int:
    words = max(1, (peek(memory, ws.VERTICES) + 63) >> 6)
    t, depth = tape_at(memory, words), peek(memory, ws.DEPTH)
    poke(memory, ws.READS, 0)
    if operation == ws.WALK:
        # With a constant width, the compiler removes the loops over words.
        return walk(tape_at(memory, 1), fuel) if words == 1 else walk(t, fuel)
    if operation == ws.CLASSIFY:
        return classify(t, depth)
    if operation == ws.SKIP:
        return skip(t, argument, fuel)
    if operation == ws.S_WORD:
        return pinned_word(t, depth, argument)
    if operation == ws.T_WORD:
        return t_word(t, node_at(t, depth), argument)
    if operation == ws.REWIND:
        rewind(t, depth)
        return ws.REACHED
    return check_edges(t, operation, argument, fuel)


@njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **NATIVE)  # type: ignore[untyped-decorator]
def run(memory: int, operation: int, argument: int, fuel: int) -> int:
    return operate(memory, operation, argument, fuel)


def module_text() -> str:
    """Compile `run`, and return its LLVM module with an entry point that C could call."""
    signature = (types.int64,) * 4
    run.compile(signature)
    arguments = "i64 %a, i64 %b, i64 %c, i64 %d"
    name = run.overloads[signature].fndesc.llvm_func_name
    return f"""{run.inspect_llvm(signature)}
define i64 @start({arguments}) {{
  %result = alloca i64
  %error = alloca ptr
  call i32 @"{name}"(ptr %result, ptr %error, {arguments})
  %answer = load i64, ptr %result
  ret i64 %answer
}}"""


if __name__ == "__main__":
    sys.stdout.buffer.write(module_text().encode())
