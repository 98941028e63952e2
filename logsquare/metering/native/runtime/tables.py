"""Dicts and sets. Keys and values lie in turn, in their order of arrival, and an index finds them.

A set's values, and both halves of a pair that was deleted, have the tag 0. The index has for each
bucket 0, or one more than the place of a key.
"""

from logsquare.metering.native.memory import MOST_ITEMS, Field
from logsquare.metering.native.runtime.heap import link, new, unlink
from logsquare.metering.native.runtime.lists import replace
from logsquare.metering.native.runtime.orders import compare, hashed
from logsquare.metering.native.runtime.words import Word, allocate, burn, give_up, let_go, noinline


def new_table(m: Word) -> Word:
    o = new(m)
    o[Field.TABLE], o[Field.USED], o[Field.CAPACITY], o[Field.CHANGES] = 1, 0, 0, 0
    return o


def look_up(m: Word, o: Word, word: Word, tag: Word) -> Word:
    """Return the place of a key, or −1."""
    bucket, mask = hashed(m, word, tag), o[Field.CAPACITY] - 1
    while mask > 0 and o[Field.INDEX][bucket & mask]:
        k = o[Field.INDEX][bucket & mask] - 1
        its = o[Field.TAGS][k]
        if its and not compare(m, o[Field.WORDS][k], its, word, tag, 0):
            return k
        bucket += 1
    return -1


def enter(m: Word, o: Word, word: Word, tag: Word, value: Word, its: Word) -> None:
    """Put a new pair at the end. There are twice as many buckets as pairs fit."""
    k, bucket, mask = o[Field.USED], hashed(m, word, tag), o[Field.CAPACITY] - 1
    while o[Field.INDEX][bucket & mask]:
        bucket += 1
    o[Field.INDEX][bucket & mask], o[Field.USED] = k + 1, k + 2
    o[Field.WORDS][k], o[Field.TAGS][k] = word, tag
    o[Field.WORDS][k + 1], o[Field.TAGS][k + 1] = value, its


@noinline
def rebuild(m: Word, o: Word) -> None:
    size, old, used = 8, o[Field.BLOCK], o[Field.USED]
    words, tags = o[Field.WORDS], o[Field.TAGS]
    while size < 3 * o[Field.LENGTH] + 2:
        size *= 2
    if size > MOST_ITEMS:
        give_up(m)
    block = allocate(m, 3 * size)
    o[Field.WORDS], o[Field.TAGS], o[Field.INDEX] = block, block + 8 * size, block + 16 * size
    o[Field.BLOCK], o[Field.CAPACITY], o[Field.USED] = block, size, 0
    for k in range(size):
        o[Field.INDEX][k] = 0
    for k in range(used // 2):
        if tags[2 * k]:
            enter(m, o, words[2 * k], tags[2 * k], words[2 * k + 1], tags[2 * k + 1])
    let_go(old)
    burn(m, 64 * size)


def store(m: Word, o: Word, word: Word, tag: Word, value: Word, its: Word) -> None:
    k = look_up(m, o, word, tag)
    if k < 0:
        if o[Field.USED] == o[Field.CAPACITY]:
            rebuild(m, o)
        enter(m, o, word, tag, value, its)
        o[Field.LENGTH] += 1
        o[Field.CHANGES] += 1
        link(m, o, word, tag)
        if its:
            link(m, o, value, its)
    elif its:
        replace(m, o, k + 1, value, its)


def take_out(m: Word, o: Word, k: Word) -> None:
    for half in range(2):
        if o[Field.TAGS][k + half]:
            unlink(m, o, o[Field.WORDS][k + half], o[Field.TAGS][k + half])
            o[Field.TAGS][k + half] = 0
    o[Field.LENGTH] -= 1
    o[Field.CHANGES] += 1
