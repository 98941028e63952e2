"""More functions of known class, on a list of n random numbers below n.

Every second one was kept aside until the rule for verdicts was fixed.
"""

import heapq
import math
import random

KNOWN = []


def known(space_class):
    return lambda function: KNOWN.append((function, space_class)) or function


def numbers(n):
    return [random.randrange(n) for _ in range(n)]


@known("1")
def ends(a):
    return a[0] + a[-1] > 0


@known("1")
def small_table(a):
    flags = [0] * 12
    return len(flags)


@known("1")
def parity_of_length(a):
    kind = len(a) % 2
    return kind or a[0] % 2


@known("1")
def three_flags(a):
    three = [a[0] > 0, a[1] > 0, True]
    return len(three)


@known("log")
def largest(a):
    return max(a)


@known("log")
def odd_cells(a):
    count = 0
    for v in a:
        count += v % 2
    return count


@known("log")
def one_counter(a):
    i = 0
    while i < len(a):
        i += 1
    return i


@known("log")
def squares(a):
    return sum(v * v for v in a)


@known("log")
def length(a):
    size = len(a)
    return size


@known("log")
def top_five(a):
    top = [0] * 5
    for v in a:
        top[v % 5] = max(top[v % 5], v)
    return top[0]


@known("log")
def root_counter(a):
    return sum(1 for _ in range(math.isqrt(len(a))))


@known("log")
def ternary_digits(a):
    return [len(a) // 3**k % 3 for k in range(int(math.log(len(a), 3)) + 1)].count(0)


@known("log^2")
def by_halves(a):
    def go(lo, hi):
        return a[lo] if hi - lo < 2 else max(go(lo, (lo + hi) // 2), go((lo + hi) // 2, hi))

    return go(0, len(a))


@known("log^2")
def fast_power(a):
    def power(e):
        return 1 if e == 0 else power(e // 2) ** 2 % len(a)

    return power(len(a))


@known("log^2")
def skip_pointers(a):
    return len([a[(1 << k) - 1] for k in range(len(a).bit_length())])


@known("log^2")
def by_quarters(a):
    def go(k, at):
        here = at + k
        return k < 1 or go(k // 4, here)

    return go(len(a), len(a))


@known("log^2")
def wide_number(a):
    x = len(a) ** len(a).bit_length()
    return x % 7


@known("log^2")
def stack_of_ranges(a):
    stack, i = [], len(a)
    while i:
        stack.append((i, len(a) - i))
        i = 2 * i // 3
    return len(stack)


@known("log^3")
def triangle_of_pointers(a):
    return len([[len(a)] * k for k in range(len(a).bit_length())])


@known("log^3")
def rows_in_levels(a):
    def go(k):
        row = [len(a) >> j for j in range(len(a).bit_length())]
        return k < 2 or (go(k // 2) and row)

    return len([go(len(a))])


@known("sqrt")
def block_flags(a):
    return len([False] * math.isqrt(len(a)))


@known("sqrt")
def growing_marks(a):
    marks = []
    while len(marks) ** 2 < 4 * len(a):
        marks.append(1)
    return len(marks)


@known("sqrt(n) log n")
def block_heads(a):
    step = math.isqrt(len(a))
    return len([a[i] for i in range(0, len(a), step)])


@known("sqrt(n) log n")
def first_block(a):
    block = a[: math.isqrt(len(a))]
    return max(block)


@known("n")
def parities(a):
    return len([v % 2 == 0 for v in a])


@known("n")
def mask(a):
    seen = 0
    for v in a:
        seen |= 1 << v
    return seen.bit_count()


@known("n")
def sieve(a):
    sieve = [True] * len(a)
    for p in range(2, math.isqrt(len(a)) + 1):
        for q in range(p * p, len(a), p):
            sieve[q] = False
    return sum(sieve)


@known("n")
def letters(a):
    return len("".join("ab"[v % 2] for v in a))


@known("n")
def padded_tree(a):
    size = 1
    while size < len(a):
        size *= 2
    return len([0] * (2 * size))


@known("n")
def thirds(a):
    return len([1 for v in a if v % 3 == 0])


@known("n")
def fibonacci(a):
    x, y = 0, 1
    for _ in a:
        x, y = y, x + y
    return x % 10


@known("n")
def histogram(a):
    counts = [0] * len(a)
    for v in a:
        counts[v] += 1
    return max(counts)


@known("n log n")
def merge_sort(a):
    def merge_sort(b):
        if len(b) < 2:
            return b
        return list(heapq.merge(merge_sort(b[: len(b) // 2]), merge_sort(b[len(b) // 2 :])))

    return len(merge_sort(a))


@known("n log n")
def sorted_copy(a):
    return sorted(a)[0]


@known("n log n")
def distinct(a):
    return len(set(a))


@known("n log n")
def index(a):
    where = {}
    for i, v in enumerate(a):
        where[v] = i
    return len(where)


@known("n log n")
def prefix_sums(a):
    sums = [0]
    for v in a:
        sums.append(sums[-1] + v)
    return sums[-1]


@known("n log n")
def factorial(a):
    return math.factorial(len(a)) % 7


@known("n log n")
def labels(a):
    names = [f"item {i}" for i in range(len(a))]
    return len(names)


@known("n log n")
def merge_by_popping(a):
    def merged(b):
        if len(b) < 2:
            return b
        left, right, out = merged(b[::2]), merged(b[1::2]), []
        while left and right:
            out.append((left if left[-1] > right[-1] else right).pop())
        return left + right + out[::-1]

    return len(merged(a))


@known("n log n")
def sparse_table(a):
    return len([[0] * (len(a) - (1 << k) + 1) for k in range(len(a).bit_length())])


@known("n log n")
def halves_as_floats(a):
    return len([(v / 2, v) for v in a[::2]])


@known("n^2")
def square_mask(a):
    return (1 << len(a) ** 2 // 8) % 7


@known("n^2")
def powers(a):
    return len([1 << i for i in range(len(a))])


@known("n^2")
def strings(a):
    return len(["a" * (i // 8) for i in range(0, len(a), 4)])


@known("n^2")
def binomials(a):
    row = [1]
    for k in range(len(a) // 2):
        row.append(row[-1] * (len(a) - k) // (k + 1))
    return len(row)
