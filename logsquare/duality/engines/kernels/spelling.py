"""Turning the transversals on the output tape into text, which in Python takes most of the time."""

from logsquare.duality.engines.kernels import workspace as ws
from logsquare.duality.engines.kernels.intrinsics import peek, poke
from logsquare.duality.engines.kernels.sets import inlined


@inlined
def copy(out: int, table: int, entry: int) -> int:
    """Copy one text a word at a time, so that up to a word after it is spoilt. Return its end."""
    start, end = peek(table, entry), peek(table, entry + 1)
    poke(out, 0, peek(start, 0))
    k = 1
    while start + 8 * k < end:
        poke(out, k, peek(start, k))
        k += 1
    return int(out + end - start)


@inlined
def spell(job: int) -> int:
    """Write whole sets until the words or the room are used up. Return how many."""
    words, end, table = peek(job, ws.SETS), peek(job, ws.SETS_END), peek(job, ws.TEXTS)
    forced, out, count = peek(job, ws.FORCED), peek(job, ws.TEXT), 0
    while words < end and out < peek(job, ws.TEXT_END):
        size, k, f = peek(words, 0), 1, 1
        out = copy(out, table, ws.OPENING)
        for place in range(size + peek(forced, 0)):
            if k <= size and peek(words, k) < peek(forced, f):
                v, k = peek(words, k), k + 1
            else:
                v, f = peek(forced, f), f + 1
            out = copy(out, table, ws.NAMES + 2 * v + int(place > 0))
        out = copy(out, table, ws.CLOSING)
        words, count = words + 8 * (size + 1), count + 1
    poke(job, ws.SETS, words)
    poke(job, ws.TEXT, out)
    return count
