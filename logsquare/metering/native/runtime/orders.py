"""Comparing, hashing and sorting any values. What is not plain is left to Python."""

from logsquare.metering.native.memory import INFINITY, MOST_DEPTH, Field, Tag
from logsquare.metering.native.runtime.words import (
    Word,
    allocate,
    alwaysinline,
    as_float,
    burn,
    give_up,
    let_go,
    move,
)


@alwaysinline
def compare(m: Word, a: Word, s: Word, b: Word, t: Word, ordering: Word) -> Word:
    """Return −1, 0 or 1 for two words with their tags. Without `ordering`, only 0 has a meaning."""
    if s & Tag.CLASS == Tag.INTEGER and t & Tag.CLASS == Tag.INTEGER:
        return (a > b) - (a < b)
    return compare_any(m, a, s, b, t, ordering, MOST_DEPTH)


def compare_any(m: Word, a: Word, s: Word, b: Word, t: Word, ordering: Word, depth: Word) -> Word:
    first, second = s & Tag.CLASS, t & Tag.CLASS
    if not (first and second and depth):
        give_up(m)
    if first == second and first <= Tag.CHARACTER:
        return (a > b) - (a < b)
    if first + second == Tag.INTEGER + Tag.FLOAT and (first == Tag.FLOAT or second == Tag.FLOAT):
        return compare(m, rank(m, a, first), Tag.INTEGER, rank(m, b, second), Tag.INTEGER, 1)
    if first == Tag.FLOAT and second == Tag.FLOAT:
        return compare(m, rank(m, a, first), Tag.INTEGER, rank(m, b, second), Tag.INTEGER, 1)
    if first == Tag.CHARACTER and second == Tag.TEXT:
        return -1 if b[Field.LENGTH] and a <= b[Field.WORDS][0] else 1
    if first == Tag.TEXT and second == Tag.CHARACTER:
        return -compare_any(m, b, t, a, s, ordering, depth)
    if first != second or first == Tag.SYMBOL:
        if ordering:
            give_up(m)
        return s != t
    if a == b or not (ordering or a[Field.LENGTH] == b[Field.LENGTH]):
        return a != b
    for k in range(min(a[Field.LENGTH], b[Field.LENGTH])):
        x, u, y, v = a[Field.WORDS][k], a[Field.TAGS][k], b[Field.WORDS][k], b[Field.TAGS][k]
        if (x != y or u != v) and compare_any(m, x, u, y, v, 0, depth - 1):
            return compare_any(m, x, u, y, v, ordering, depth - 1)
    burn(m, 16 * a[Field.LENGTH])
    return (a[Field.LENGTH] > b[Field.LENGTH]) - (a[Field.LENGTH] < b[Field.LENGTH])


def rank(m: Word, word: Word, kind: Word) -> Word:
    """Return an integer that is in order as the float is. A NaN is in no order."""
    if kind == Tag.INTEGER:
        if word >> 53 != word >> 63:
            give_up(m)
        word = as_float(word)
    size = word & (1 << 63) - 1
    if size > INFINITY:
        give_up(m)
    return -size if word < 0 else size


@alwaysinline
def hashed(m: Word, word: Word, tag: Word) -> Word:
    plain = tag & Tag.CLASS == Tag.INTEGER or tag & Tag.CLASS == Tag.CHARACTER
    mixed = (word if plain else hash_any(m, word, tag, MOST_DEPTH)) * 0x1E3779B97F4A7C15
    return mixed ^ mixed >> 29


def hash_any(m: Word, word: Word, tag: Word, depth: Word) -> Word:
    kind = tag & Tag.CLASS
    if not kind or not depth or kind == Tag.FLOAT or kind == Tag.LIST:
        give_up(m)
    if kind <= Tag.CHARACTER or kind == Tag.SYMBOL:
        return word
    total = 1
    for k in range(word[Field.LENGTH]):
        total = total * 1000003 + hash_any(m, word[Field.WORDS][k], word[Field.TAGS][k], depth - 1)
    return total


def position(m: Word, o: Word, word: Word, tag: Word) -> Word:
    """Return the first place of an item in a sequence, or −1."""
    burn(m, 16 * o[Field.LENGTH])
    for k in range(o[Field.LENGTH]):
        if not compare(m, o[Field.WORDS][k], o[Field.TAGS][k], word, tag, 0):
            return k
    return -1


def arrange(m: Word, o: Word, keys: Word, sign: Word) -> None:
    """Sort a list by the keys in another, up if the sign is 1. Equal ones keep their order."""
    count, run = o[Field.LENGTH], 1
    words, tags = keys[Field.WORDS], keys[Field.TAGS]
    block = allocate(m, 2 * count + 1)
    order, spare = block, block + 8 * count
    for k in range(count):
        order[k] = k
    while run < count:
        start = 0
        while start < count:
            i, middle, end = start, min(start + run, count), min(start + 2 * run, count)
            j = middle
            for k in range(end - start):
                left = j == end
                if i < middle and not left:
                    a, b = order[i], order[j]
                    left = sign * compare(m, words[a], tags[a], words[b], tags[b], 1) <= 0
                spare[start + k] = order[i if left else j]
                i, j = i + left, j + 1 - left
            start = end
        order, spare, run = spare, order, 2 * run
        burn(m, 64 * count)
    for part in range(2):
        for k in range(count):
            spare[k] = o[Field.WORDS + part][order[k]]
        move(o[Field.WORDS + part], spare, count)
    let_go(block)
