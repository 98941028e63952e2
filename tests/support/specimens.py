"""Functions of known space class, holding their state in every way that we could think of.

Each takes a list of n distinct numbers.
"""

import array
import collections
import functools
import heapq
import io
import itertools
import math
import sys

import numpy as np

SPECIMENS = []


def known(space_class):
    def register(func):
        SPECIMENS.append((func, space_class))
        return func

    return register


TABLE = list(range(3000))
LOG = []
MEMO = {}
TEXT = ""


class Registry:
    entries = []  # noqa: RUF012

    def note(self, x):
        self.entries.append(x)


class Box:
    pass


SHARED = Box()


@functools.cache
def cached_square(x):
    return x * x


@functools.lru_cache(maxsize=32)
def briefly_cached_square(x):
    return x * x


@known("1")
def running_sum(xs):
    total = 0
    for x in xs:
        total += x
    return total


@known("1")
def generator_pipeline(xs):
    yield from (x + 1 for x in filter(None, xs))


@known("1")
def large_constant(xs):
    buffer = bytearray(1 << 22)
    for x in xs:
        buffer[x] = 1


@known("1")
def sliding_window(xs):
    window = collections.deque(maxlen=16)
    for x in xs:
        window.append(x)


@known("1")
def window_that_fills_late(xs):
    window = collections.deque(maxlen=1000)
    for x in xs:
        window.append(x)


@known("1")
def bounded_cache(xs):
    return sum(map(briefly_cached_square, xs))


@known("1")
def reads_a_global_table(xs):
    return sum(TABLE[x % 3000] for x in xs)


@known("1")
def changes_its_input_in_place(xs):
    for k in range(len(xs)):
        xs[k] += 1000


@known("1")
def ten_counters(xs):
    return collections.Counter(x % 10 for x in xs)


@known("1")
def top_five(xs):
    return heapq.nlargest(5, xs)


@known("1")
def short_strings(xs):
    return max(len(f"item number {x}") for x in xs)


@known("1")
def numpy_view(xs):
    block = np.zeros(512)
    return block[: len(xs)].sum()


@known("1")
def imports_and_catches(xs):
    import colorsys

    try:
        return xs[len(xs)]
    except IndexError:
        return colorsys.rgb_to_hsv(0, 0, 0)


@known("log")
def halving_recursion(xs, low=0, high=None):
    high = len(xs) if high is None else high
    if high - low == 1:
        return xs[low]
    middle = (low + high) // 2
    return halving_recursion(xs, low, middle) + halving_recursion(xs, middle, high)


@known("log")
def binary_digits(xs):
    digits, n = [], len(xs)
    while n:
        digits.append(n % 2)
        n //= 2
    return len(digits)


@known("log")
def generator_recursion(xs, n=None):
    n = len(xs) if n is None else n
    if n > 1:
        yield from generator_recursion(xs, n // 3)
    yield n


@known("log^2")
def triangle_of_lists(xs):
    bits = len(xs).bit_length()
    return len([[0] * bits for _ in range(bits * 4)])


@known("log^2")
def recursion_with_registers(xs, n=None):
    n = len(xs) if n is None else n
    registers = [0] * (8 * len(xs).bit_length())
    return len(registers) + (recursion_with_registers(xs, n // 2) if n > 1 else 0)


@known("sqrt")
def block_sums(xs):
    step = math.isqrt(len(xs))
    return max([sum(itertools.islice(xs, k, k + 2)) for k in range(0, len(xs), step)])


@known("sqrt")
def one_block_at_a_time(xs):
    step = math.isqrt(len(xs))
    for k in range(0, len(xs), step):
        yield sum(xs[k : k + step])


@known("n")
def local_set(xs):
    seen = set()
    for x in xs:
        if x not in seen:
            seen.add(x)
    return len(seen)


@known("n")
def list_in_a_closure(xs):
    def make():
        hidden = []
        return lambda x: hidden.append(x)

    note = make()
    for x in xs:
        note(x)


@known("n")
def functools_cache(xs):
    return sum(cached_square(x) for x in xs)


def holding(xs):
    copy = list(xs)
    yield from range(3)
    yield len(copy)


@known("n")
def generator_behind_yield_from(xs):
    yield from holding(xs)


@known("n")
def generator_behind_for(xs):
    for _ in holding(xs):
        pass


@known("n")
def list_only_on_the_stack(xs):
    for _ in list(range(len(xs))):
        pass


@known("n")
def module_global(xs):
    for x in xs:
        LOG.append(x)


@known("n")
def global_memo_cleared_at_the_end(xs):
    for x in xs:
        MEMO[x] = None
    MEMO.clear()


@known("n")
def rebound_global_string(xs):
    global TEXT
    TEXT = "ab" * len(xs)


@known("n")
def class_attribute(xs):
    registry = Registry()
    for x in xs:
        registry.note(x)


@known("n")
def attribute_of_a_global(xs):
    SHARED.copy = tuple(xs)


@known("n")
def default_argument(xs, kept=[]):  # noqa: B006
    kept.extend(xs)


@known("n")
def grows_its_input(xs):
    for k in range(len(xs)):
        xs.append(k)


@known("n")
def big_integer(xs):
    mask = 0
    for x in xs:
        mask |= 1 << x
    return mask.bit_count()


@known("n")
def growing_string(xs):
    text = ""
    for _ in xs:
        text += "x"
    return len(text)


@known("n")
def string_buffer(xs):
    buffer = io.StringIO()
    for _ in xs:
        buffer.write("x")


@known("n")
def typed_array(xs):
    return len(array.array("q", xs))


@known("n")
def numpy_array(xs):
    view = np.zeros(len(xs))[:3]
    return float(view[0])


@known("n")
def numpy_temporary(xs):
    return int(np.arange(len(xs)).sum())


@known("n")
def deep_recursion(xs):
    def down(k):
        return 0 if k == 0 else 1 + down(k - 1)

    sys.setrecursionlimit(len(xs) + 2000)
    return down(len(xs) // 8)


@known("n")
def linked_list(xs):
    head = None
    for k in range(len(xs) // 8):
        head = (k, head)


@known("n")
def sorted_temporary(xs):
    return sorted(xs)[0]


@known("n")
def integer_temporary(xs):
    return (1 << len(xs)).bit_length()


@known("n")
def temporary_on_one_iteration(xs):
    for k in range(100):
        len(bytes(len(xs) if k == 77 else 1))


@known("n")
def hidden_in_an_iterator(xs):
    ahead, behind = itertools.tee(iter(xs))
    sum(ahead)
    return next(behind)


@known("n")
def linear_beside_a_large_constant(xs):
    buffer = bytearray(1 << 22)
    flags = bytearray(len(xs))
    return len(buffer) + len(flags)


@known("n")
def linear_after_a_larger_constant(xs):
    buffer = bytearray(1 << 22)
    del buffer
    copy = list(xs)
    return len(copy)


@known("n log n")
def sparse_table(xs):
    return len([list(xs) for _ in range(len(xs).bit_length())])


@known("n^2")
def square_matrix(xs):
    return np.empty((len(xs) // 4, len(xs) // 4), np.uint8).shape
