"""Lists, tuples, deques and strings: a word and a tag for each item, side by side in one block."""

from logsquare.metering.native.memory import MOST_ITEMS, At, Field, Tag
from logsquare.metering.native.runtime.heap import charge, cost, header, link, new, unlink
from logsquare.metering.native.runtime.words import (
    Word,
    allocate,
    alwaysinline,
    burn,
    give_up,
    let_go,
    move,
    noinline,
)


@noinline
def reserve(m: Word, o: Word, before: Word, capacity: Word) -> None:
    """Move the items to a new block, with room for so many `before` them, and from them on."""
    size = before + capacity
    if size > MOST_ITEMS:
        give_up(m)
    block = allocate(m, 2 * size)
    words, tags = block + 8 * before, block + 8 * (size + before)
    move(words, o[Field.WORDS], o[Field.LENGTH])
    move(tags, o[Field.TAGS], o[Field.LENGTH])
    let_go(o[Field.BLOCK])
    o[Field.BLOCK], o[Field.WORDS], o[Field.TAGS], o[Field.CAPACITY] = block, words, tags, capacity
    burn(m, 16 * size)


@alwaysinline
def append(m: Word, o: Word, word: Word, tag: Word) -> None:
    k = o[Field.LENGTH]
    if k == o[Field.CAPACITY]:
        reserve(m, o, 0, 2 * k + 4)
    o[Field.WORDS][k], o[Field.TAGS][k], o[Field.LENGTH] = word, tag, k + 1
    link(m, o, word, tag)


@alwaysinline
def replace(m: Word, o: Word, k: Word, word: Word, tag: Word) -> None:
    old, its = o[Field.WORDS][k], o[Field.TAGS][k]
    o[Field.WORDS][k], o[Field.TAGS][k] = word, tag
    if (tag | its) & Tag.HEAP:
        unlink(m, o, old, its)
        link(m, o, word, tag)
    else:
        charge(m, o, cost(m, word, tag) - cost(m, old, its))


def insert(m: Word, o: Word, k: Word, word: Word, tag: Word) -> None:
    length = o[Field.LENGTH]
    k = min(max(k + length if k < 0 else k, 0), length)
    if not k and length:
        if o[Field.WORDS] == o[Field.BLOCK] or not o[Field.BLOCK]:
            reserve(m, o, length, o[Field.CAPACITY])
        start_at(o, -1)
    else:
        if length == o[Field.CAPACITY]:
            reserve(m, o, 0, 2 * length + 4)
        shift(m, o, k + 1, k, length - k)
    o[Field.WORDS][k], o[Field.TAGS][k], o[Field.LENGTH] = word, tag, length + 1
    link(m, o, word, tag)


@alwaysinline
def delete(m: Word, o: Word, k: Word) -> None:
    unlink(m, o, o[Field.WORDS][k], o[Field.TAGS][k])
    o[Field.LENGTH] -= 1
    if k < o[Field.LENGTH]:
        if k:
            shift(m, o, k, k + 1, o[Field.LENGTH] - k)
        else:
            start_at(o, 1)


def start_at(o: Word, k: Word) -> None:
    o[Field.WORDS] += 8 * k
    o[Field.TAGS] += 8 * k
    o[Field.CAPACITY] -= k


def shift(m: Word, o: Word, to: Word, start: Word, count: Word) -> None:
    move(o[Field.WORDS] + 8 * to, o[Field.WORDS] + 8 * start, count)
    move(o[Field.TAGS] + 8 * to, o[Field.TAGS] + 8 * start, count)
    burn(m, 16 * count)


def extend(m: Word, o: Word, source: Word, start: Word, count: Word, step: Word) -> None:
    """Append so many of another's items, which may be its own."""
    length, bits = o[Field.LENGTH], 0
    if length + count > o[Field.CAPACITY]:
        reserve(m, o, 0, length + max(count, length))
    words, tags = source[Field.WORDS], source[Field.TAGS]
    for k in range(count):
        word, tag = words[start + k * step], tags[start + k * step]
        o[Field.WORDS][length + k], o[Field.TAGS][length + k] = word, tag
        if tag & Tag.HEAP:
            o[Field.LENGTH] = length + k
            link(m, o, word, tag)
        else:
            bits += cost(m, word, tag)
    o[Field.LENGTH] = length + count
    charge(m, o, bits)
    burn(m, 64 * count)


def repeated(m: Word, source: Word, times: Word) -> Word:
    o, length = new(m), source[Field.LENGTH]
    if length and times > 0:
        reserve(m, o, 0, length * min(times, MOST_ITEMS + 1))
        for _ in range(times):
            extend(m, o, source, 0, length, 1)
    return o


def end_of_slice(end: Word, length: Word, step: Word) -> Word:
    """Bring an end of a slice within a sequence, as Python does."""
    least = -(step < 0)
    return min(max(end + length if end < 0 else end, least), length + least)


def turns(start: Word, stop: Word, step: Word) -> Word:
    gap = stop - start if step > 0 else start - stop
    return (gap - 1) // (step if step > 0 else -step) + 1 if gap > 0 else 0


def reverse(m: Word, o: Word) -> None:
    words, tags, last = o[Field.WORDS], o[Field.TAGS], o[Field.LENGTH] - 1
    for k in range(o[Field.LENGTH] // 2):
        words[k], words[last - k] = words[last - k], words[k]
        tags[k], tags[last - k] = tags[last - k], tags[k]
    burn(m, 16 * last)


def digits(m: Word, number: Word, character: Word) -> Word:
    """Return an integer written out."""
    o, rest = new(m), number
    while rest or not o[Field.LENGTH]:
        append(m, o, 48 + max(rest % 10, -(rest % 10)), character)
        rest //= 10
    if number < 0:
        append(m, o, 45, character)
    reverse(m, o)
    return o


@noinline
def take_over(m: Word, o: Word) -> None:
    """An input's list is about to be written to. It is charged from now on, on its account."""
    account, bits = m[At.ACCOUNTS + o[Field.INPUT]], 0
    if not account:
        account = header(m)
        m[At.ACCOUNTS + o[Field.INPUT]], account[Field.OWNER] = account, -o[Field.INPUT]
    reserve(m, o, 0, o[Field.LENGTH])
    for k in range(o[Field.LENGTH]):
        bits += cost(m, o[Field.WORDS][k], o[Field.TAGS][k])
    o[Field.PARENT], o[Field.NEXT_STALE], m[At.WRITTEN] = account, m[At.WRITTEN], o
    m[At.CREDIT] -= min(account[Field.BITS], account[Field.LENGTH])
    account[Field.LENGTH] += bits
    m[At.CREDIT] += min(account[Field.BITS], account[Field.LENGTH])
    charge(m, o, bits)
