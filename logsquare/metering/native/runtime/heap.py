"""The heap: what each container is charged, who refers to it, and who held the peak.

It mirrors `python/heap.py`. `m` is the run's context, and `o` a container's header.
"""

from logsquare.metering.native.memory import (
    HEADER_WORDS,
    INLINE_ITEMS,
    MAX_LOOSE,
    MOST_LOOKS,
    SNAPSHOT_WORDS,
    At,
    Field,
    Tag,
)
from logsquare.metering.native.runtime.words import (
    Word,
    allocate,
    alwaysinline,
    burn,
    give_up,
    let_go,
    move,
    noinline,
    width,
)


@alwaysinline
def cost(m: Word, word: Word, tag: Word) -> Word:
    """Return what a container pays for an item, but for what that points at."""
    bits = tag >> Tag.BITS_AT & Tag.VARIES
    if bits != Tag.VARIES:
        return bits + 1
    return (m[At.PART_BITS] if tag & Tag.COUNTED else width(word) + (word < 0)) + 1


@alwaysinline
def charge(m: Word, o: Word, bits: Word) -> None:
    if bits:
        if o[Field.INPUT]:
            o = credit(m, o[Field.PARENT], bits)
        o[Field.BITS] += bits
        m[At.HEAP] += bits
        m[At.ROOM] -= bits
        touch(m, o)


@noinline
def credit(m: Word, account: Word, bits: Word) -> Word:
    """A written input is free of the extra bits, up to the bits that it had: its LENGTH."""
    had, has = account[Field.LENGTH], account[Field.BITS]
    m[At.CREDIT] += min(has + bits, had) - min(has, had)
    m[At.ROOM] = min(m[At.PEAK], m[At.EXTRA] + m[At.CREDIT]) - m[At.HEAP]
    return account


@alwaysinline
def touch(m: Word, o: Word) -> None:
    if o[Field.STALE] != 3:
        list_as_stale(m, o)


@noinline
def list_as_stale(m: Word, o: Word) -> None:
    for k in range(2):
        if not o[Field.STALE] >> k & 1:
            o[Field.NEXT_STALE + k], m[At.STALE + k] = m[At.STALE + k], o
    o[Field.STALE] = 3


def keep_peak(m: Word, frame: Word, live: Word, low: Word) -> None:
    """Take note of a new peak, or of new extra bits. `low` is the end of the stack."""
    total = live + m[At.HEAP]
    if total > m[At.PEAK]:
        m[At.PEAK] = total
        snapshot(m, 0, frame, low)
    if total - m[At.CREDIT] > m[At.EXTRA]:
        m[At.EXTRA] = total - m[At.CREDIT]
        if m[At.WRITES]:
            snapshot(m, 1, frame, low)
    m[At.ROOM] = min(m[At.PEAK], m[At.EXTRA] + m[At.CREDIT]) - m[At.HEAP]


def snapshot(m: Word, k: Word, frame: Word, low: Word) -> None:
    """Copy the stack, and the names and bits of those containers that have changed."""
    m[At.PEAK_FRAME + k], o = frame, m[At.STALE + k]
    move(low + m[At.STACK_COPY + k], low, (m[At.TOP] - low) // 8)
    burn(m, m[At.TOP] - low)
    while o:
        place = (o - m[At.FIRST]) // HEADER_WORDS * SNAPSHOT_WORDS
        move(m[At.HEAP_COPY + k] + place, o + 8 * Field.BITS, SNAPSHOT_WORDS)
        o[Field.STALE] -= 1 << k
        o = o[Field.NEXT_STALE + k]
    m[At.STALE + k] = 0


def loosen(m: Word, o: Word) -> None:
    if m[At.LOOSE] == m[At.LOOSE_ROOM]:
        room = max(2 * m[At.LOOSE_ROOM], MAX_LOOSE)
        longer = allocate(m, room)
        move(longer, m[At.LOOSE_ONES], m[At.LOOSE])
        let_go(m[At.LOOSE_ONES])
        m[At.LOOSE_ONES], m[At.LOOSE_ROOM] = longer, room
    m[At.LOOSE_ONES][m[At.LOOSE]] = o
    m[At.LOOSE] += 1


def header(m: Word) -> Word:
    """Return an empty container. Its first few items lie in the header itself."""
    o = m[At.FREE]
    if o:
        m[At.FREE] = o[Field.WORDS]
    else:
        o = m[At.NEXT]
        if o == m[At.END]:
            give_up(m)
        m[At.NEXT] += 8 * HEADER_WORDS
    o[Field.LENGTH], o[Field.COUNT], o[Field.CAPACITY] = 0, 1, INLINE_ITEMS
    o[Field.WORDS], o[Field.TAGS] = o + 8 * Field.INLINE, o + 8 * (Field.INLINE + INLINE_ITEMS)
    o[Field.OWNER], o[Field.PARENT], o[Field.BLOCK], o[Field.TABLE] = 0, 0, 0, 0
    return o


def new(m: Word) -> Word:
    o = header(m)
    loosen(m, o)
    return o


@alwaysinline
def link(m: Word, o: Word, word: Word, tag: Word) -> None:
    """Charge a container for one more item."""
    charge(m, o, cost(m, word, tag))
    if tag & Tag.HEAP:
        nest(m, o, word)


@alwaysinline
def unlink(m: Word, o: Word, word: Word, tag: Word) -> None:
    """Take an item off a container's bill. What it points at is loose."""
    charge(m, o, -cost(m, word, tag))
    if tag & Tag.HEAP:
        unnest(m, o, word)


def nest(m: Word, o: Word, inner: Word) -> None:
    """A cycle could not be freed by counting, and is left to Python. So is what an input holds."""
    if o[Field.INPUT] or inner == o or (o[Field.LINKS] and looks_left(inner, o, MOST_LOOKS) < 0):
        give_up(m)
    if inner[Field.LINKS]:
        toll = width(m[At.LINKED] - 1) if m[At.LINKED] > 1 else 0
        inner[Field.TOLLS] += toll
        charge(m, inner, toll)
    else:
        m[At.LINKED] += 1
    inner[Field.LINKS] += 1
    inner[Field.COUNT] += 1
    o[Field.NESTED] += 1
    if not inner[Field.OWNER] and not inner[Field.PARENT]:
        inner[Field.PARENT] = o
        touch(m, inner)


def looks_left(start: Word, wanted: Word, looks: Word) -> Word:
    """Search what a container holds. The result is negative unless `wanted` is surely not there."""
    if start == wanted:
        return -1
    for k in range(places(start) if start[Field.NESTED] else 0):
        looks -= 1
        if looks >= 0 and start[Field.TAGS][k] & Tag.HEAP:
            looks = looks_left(start[Field.WORDS][k], wanted, looks)
        if looks < 0:
            return -1
    return looks


@alwaysinline
def places(o: Word) -> Word:
    return o[Field.USED] if o[Field.TABLE] else o[Field.LENGTH]


def unnest(m: Word, o: Word, inner: Word) -> None:
    inner[Field.LINKS] -= 1
    o[Field.NESTED] -= 1
    if inner[Field.LINKS]:
        refund = (inner[Field.TOLLS] + inner[Field.LINKS] - 1) // inner[Field.LINKS]
        inner[Field.TOLLS] -= refund
        charge(m, inner, -refund)
    else:
        m[At.LINKED] -= 1
    if inner[Field.PARENT] == o:
        inner[Field.PARENT] = 0
        touch(m, inner)
    loosen(m, inner)


def release(m: Word, o: Word) -> None:
    if o:
        o[Field.COUNT] -= 1
        if not o[Field.COUNT]:
            charge(m, o, -o[Field.BITS])
            for k in range(places(o) if o[Field.NESTED] else 0):
                if o[Field.TAGS][k] & Tag.HEAP:
                    unnest(m, o, o[Field.WORDS][k])
            if o[Field.BLOCK]:
                let_go(o[Field.BLOCK])
            o[Field.WORDS], m[At.FREE] = m[At.FREE], o


@noinline
def empty(m: Word) -> None:
    while m[At.LOOSE]:
        m[At.LOOSE] -= 1
        release(m, m[At.LOOSE_ONES][m[At.LOOSE]])


@alwaysinline
def pointing(m: Word, o: Word) -> Word:
    """Return what a variable pays to point at a container, or at none."""
    return width(m[At.LINKED] - 1) if o and o[Field.LINKS] else 0


@alwaysinline
def point(m: Word, old: Word, o: Word, frame: Word, register: Word) -> None:
    """A variable takes a container, or none, and lets go of the one that it had."""
    if old:
        loosen(m, old)
    if o:
        o[Field.COUNT] += 1
        if not o[Field.OWNER] and not o[Field.PARENT]:
            o[Field.OWNER], o[Field.REGISTER] = frame, register
            touch(m, o)


def disown(m: Word, o: Word, frame: Word, register: Word) -> None:
    """Let the next variable that takes a container name it. A register of −1 is any."""
    if o and o[Field.OWNER] == frame and (register < 0 or o[Field.REGISTER] == register):
        o[Field.OWNER] = 0
        touch(m, o)


def free_all(m: Word) -> None:
    """Give back all that the run has allocated."""
    o = m[At.FIRST]
    while o < m[At.NEXT]:
        if o[Field.COUNT]:
            let_go(o[Field.BLOCK])
        o += 8 * HEADER_WORDS
    o = m[At.WRITTEN]
    while o:
        let_go(o[Field.BLOCK])
        o = o[Field.NEXT_STALE]
    let_go(m[At.LOOSE_ONES])
