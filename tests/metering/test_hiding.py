"""Each program holds 40 random words of 50 bits in some kind of state, and is charged for them."""

import math
import random

import generated
import pytest

from logsquare import measure

WORDS = [random.Random(k).getrandbits(50) for k in range(40)]
BITS = 40 * 50 - 100  # A random word may begin with zeros.

HEAD = """
import collections, dataclasses, enum, fractions, functools, heapq, itertools, operator, random
class Flags(enum.IntFlag):
    ONE = 1
class Box:
    shared = 0
class Slotted:
    __slots__ = ("word",)
class Fault(Exception):
    pass
@dataclasses.dataclass(frozen=True)
class Frozen:
    word: int
TOTAL, TABLE = 0, {}
@functools.cache
def cached(word):
    return 0
def once(word):
    yield word
def caught(kind, word):
    try:
        raise kind(word)
    except Exception as error:
        return error
def with_field(owner, name, word):
    setattr(owner, name, word)
    return owner
def handling(x, j):
    try:
        raise Fault(x[j] + 0)
    except Fault:
        return j and handling(x, j - 1)
def tidying(x, j):
    try:
        return x[j] + 0
    finally:
        j and tidying(x, j - 1)
def drained(items, count):
    for _ in range(count):
        next(items)
    return items
def bits(x):
    return (word >> k & 1 for word in x for k in range(50))
def main(x):
    global TOTAL
"""

EACH_WORD = [
    "word / 2**50",
    "complex(0, word)",
    "fractions.Fraction(1, word)",
    "Flags(word)",
    "collections.deque((), word)",
    "caught(ValueError, word)",
    "caught(Fault, word)",
    "with_field(Box(), 'word', word)",
    "with_field(Slotted(), 'word', word)",
    "with_field(Box(), f'f{word}', 0) and 0",
    "Frozen(word)",
    "min((), default=once(word + 0))",
    "max([once(word + 0)], key=id)",
    "itertools.count(word + 0)",
    "itertools.repeat(0, word + 0)",
    "itertools.islice(x, word + 0)",
    "functools.partial(abs, word + 0)",
    "operator.itemgetter(word + 0)",
    "(word + 0).bit_length",
    "random.Random(word + 0)",
    "collections.defaultdict(lambda word=word: word)",
    "slice(word)",
    "cached(word)",
    "TABLE.setdefault(word)",
]

WHOLE = [
    "for word in x: Box.shared = Box.shared << 50 | word",
    "for word in x: TOTAL = TOTAL << 50 | word",
    "a, b = itertools.tee(word + 0 for word in x)\nfor _ in a: pass\nreturn next(b)",
    "return next(drained(itertools.cycle(word + 0 for word in x), 50))",
    "return next(itertools.permutations(word + 0 for word in x))[0]",
    "heap = []\nfor word in x: heapq.heappush(heap, word)",
    "g = (kept := [word + 0 for word in x] for _ in 'a')\nnext(g)\ng = 0\nreturn len(kept)",
    "return len(collections.Counter(x))",
    "return handling(x, len(x) - 1)",
    "return tidying(x, len(x) - 1)",
    "for j in range(len(x)): x[j] ^= 1",
    "random.seed(functools.reduce(lambda a, b: a << 50 | b, x))",
    "two = object(), object()\nreturn len([two[bit] for bit in bits(x)])",
    "two = once(0), once(0)\nreturn len([two[bit] for bit in bits(x)])",
    "return len([(Box, Slotted)[bit]() for bit in bits(x)])",
    "order = {}\nfor j, bit in enumerate(bits(x)): order[2 * j + bit] = order[2 * j + 1 - bit] = 0",
]


def peak(body, x=WORDS):
    lines = "".join(f"    {line}\n" for line in body.split("\n"))
    return measure(generated.define(HEAD + lines), x).peak_bits


@pytest.mark.parametrize("place", EACH_WORD)
def test_a_word_in_any_value_is_charged(place):
    assert peak(f"return len([{place} for word in x])") >= BITS


@pytest.mark.parametrize("body", WHOLE)
def test_words_in_any_state_are_charged(body):
    assert peak(body) >= BITS


def test_a_seed_is_charged_after_its_variable_has_gone():
    later = "\nreturn len([word + 0 for word in x])"
    assert peak("random.seed(1 << 1000)" + later) >= peak(later) + 1000


@pytest.mark.parametrize("each", ["Box()", "once(0)", "(lambda: j)", "[]"])
def test_an_order_of_things_that_are_alike_is_charged(each):
    body = f"a = [{each} for j in x]\nb = [a[j] for j in x]"
    order = random.Random(0).sample(range(256), 256)
    added = peak(body, order) - peak(body.partition("\n")[0], order)
    assert added >= math.log2(math.factorial(256))
