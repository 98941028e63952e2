"""Plain functions of known space class. Each takes a string of n ones."""

import math

import programs

SIZES = [
    *([16, 64, 256, 1024, 4096], [10, 100, 1000, 10000], [20, 75, 300, 1100, 3000]),
    *([9, 27, 81, 243, 729, 2187], [17, 63, 257, 1023, 4097], [10, 50, 200, 1000, 5000]),
]
BELOW = {
    **{"1": [], "log": ["1", "log log n"], "log^2": ["log"], "log^3": ["log^2"], "sqrt": ["log^2"]},
    **{"sqrt(n) log n": ["sqrt"], "n": ["sqrt", "n/log n"], "n log n": ["n"]},
    "n^2": ["n log n", "n^2/log n"],
}
"""For each class, those that are just too small."""

KNOWN = [(f, "log") for f in programs.LOGSPACE] + [(f, "log^2") for f in programs.LOG_SQUARED]


def known(space_class):
    return lambda function: KNOWN.append((function, space_class)) or function


@known("1")
def ends_agree(x):
    return x[0] == x[-1]


@known("1")
def first_eight(x):
    return [x[j] for j in range(8)]


@known("1")
def length_modulo_three(x):
    rest = len(x) % 3 + 4
    return rest == 4


@known("log")
def two_counters(x):
    ones = pairs = 0
    for symbol in x:
        pairs += ones
        ones += symbol == "1"
    return pairs


@known("log")
def binary_search(x):
    low, high = 0, len(x)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if x[middle] == "1" else (low, middle)
    return low


@known("log")
def deep_but_narrow(x, k=0):
    """log n calls that hold a few bits each, since they share one counter."""
    left = len(x)

    def down():
        nonlocal left
        left //= 3
        return left == 0 or down()

    return down()


@known("log")
def binary_digits(x):
    return [len(x) >> k & 1 for k in range(len(x).bit_length())][0]  # noqa: RUF015


@known("log^2")
def powers_of_two(x):
    return len([len(x) >> k for k in range(len(x).bit_length())])


@known("log^2")
def recursive_search(x, low=0, high=None):
    high = len(x) if high is None else high
    return low if high - low < 2 else recursive_search(x, (low + high) // 2, high + 0)


@known("log^2")
def by_thirds(x, size=None):
    size = len(x) if size is None else size
    return size == 0 or by_thirds(x, size // 3)


@known("log^3")
def table_of_pointers(x):
    bits = len(x).bit_length()
    return len([len(x) for _ in range(bits * bits)])


@known("sqrt")
def one_block(x):
    return len(x[: math.isqrt(len(x))])


@known("sqrt(n) log n")
def block_starts(x):
    return len(list(range(0, len(x), math.isqrt(len(x)))))


@known("n")
def reversed_copy(x):
    return x == x[::-1]


@known("n")
def as_a_number(x):
    return int(x, 2) % 7


@known("n log n")
def positions(x):
    return len([j for j in range(len(x)) if x[j] == "1"])


def longest_run_of_ones(x):
    """It keeps the present run: O(log n) bits on random strings, and n on a rare kind."""
    run, longest = [], 0
    for bit in x:
        run = run if bit else []
        if bit:
            run.append(bit)
        longest = max(longest, len(run))
    return longest
