"""Plain Python for the meter: programs that hide their input, and programs of known class."""

from collections import deque
from enum import Enum
from typing import NamedTuple

HIDERS = []


def hider(function):
    """Each takes n random bits as a list, and at some moment has all of them in memory."""
    HIDERS.append(function)
    return function


class Bit(Enum):
    ZERO = 0
    ONE = 1


class Cell(NamedTuple):
    bit: int
    rest: object


NIBBLES = tuple(f"{k:08b}" for k in range(256))
STASH = []


def number(x):
    total = 1
    for bit in x:
        total = 2 * total + bit
    return total


def byte(x, j):
    return sum(x[j + k] << k for k in range(8))


@hider
def in_a_list(x):
    return len([bit for bit in x])  # noqa: C416


@hider
def in_a_slice(x):
    return x[1:] == x[:-1]


@hider
def in_a_tuple(x):
    return len(tuple(x))


@hider
def in_a_set(x):
    return len({2 * j + x[j] for j in range(len(x))})


@hider
def in_a_dict(x):
    seen = {}
    for j in range(len(x)):
        seen.setdefault(j, x[j])
    return len(seen)


@hider
def in_a_deque(x):
    queue = deque()
    for bit in x:
        queue.appendleft(bit)
    return queue[0]


@hider
def in_a_string(x):
    text = ""
    for bit in x:
        text += "01"[bit]
    return text.count("1")


@hider
def in_bytes(x):
    return len(bytes(x))


@hider
def in_a_big_integer(x):
    return number(x) % 7


@hider
def in_a_negative_integer(x):
    total = -1
    for bit in x:
        total = 2 * total - bit
    return total % 7


@hider
def in_a_temporary_integer(x):
    return int("".join(map(str, x)), 2) % 3


@hider
def in_an_inner_list(x):
    box = [[]]
    inner = box[0]
    for bit in x:
        inner.append(bit)
    inner = None
    return len(box)


@hider
def in_list_cells(x):
    words = [0] * (len(x) // 64)
    for j in range(len(x)):
        words[j // 64] = 2 * words[j // 64] + x[j] + (j % 64 == 0) * 2
    return len(words)


@hider
def in_linked_tuples(x):
    cells = None
    for bit in x:
        cells = Cell(bit, cells)
    return cells.bit


@hider
def in_enums_and_nones(x):
    return len([Bit.ONE if bit else None for bit in x])


@hider
def in_pointers_to_constants(x):
    return len([NIBBLES[byte(x, j)] for j in range(0, len(x), 8)])


@hider
def in_pointers_to_shared_lists(x):
    table = [[] for _ in range(256)]
    return len([table[byte(x, j)] for j in range(0, len(x), 8)])


@hider
def in_a_chain_of_closures(x):
    def link(bit, rest):
        return lambda: (bit, rest)

    chain = None
    for bit in x:
        chain = link(bit, chain)
    return chain()[0]


@hider
def in_a_captured_argument(x):
    def remember(part):
        return lambda: part

    kept = []
    for j in range(0, len(x), 64):
        part = number(x[j : j + 64])
        kept.append(remember(part))
    return len(kept)


@hider
def in_default_arguments(x):
    kept = []
    for j in range(0, len(x), 64):
        kept.append(lambda part=number(x[j : j + 64]): part)  # noqa: B008
    return len(kept)


@hider
def in_a_nonlocal(x):
    total = 1

    def push(bit):
        nonlocal total
        total = 2 * total + bit

    for bit in x:
        push(bit)
    return total % 5


def once(part):
    yield part


@hider
def in_generators_not_yet_started(x):
    waiting = []
    for j in range(0, len(x), 64):
        part = number(x[j : j + 64])
        waiting.append(once(part))
    return len(waiting)


@hider
def in_a_suspended_generator(x):
    def reader():
        total = number(x)
        yield 0
        yield total

    suspended = reader()
    return next(suspended)


@hider
def in_ranges(x):
    return len([range(number(x[j : j + 64])) for j in range(0, len(x), 64)])


@hider
def in_loop_bounds(x, j=0):
    if j < len(x):
        for _ in range(0, 1, number(x[j : j + 64])):
            in_loop_bounds(x, j + 64)


@hider
def in_waiting_operands(x, j=0):
    return j < len(x) and (number(x[j : j + 64]) ^ in_waiting_operands(x, j + 64)) & 1


@hider
def in_waiting_arguments(x, j=0):
    return j < len(x) and max(number(x[j : j + 64]), in_waiting_arguments(x, j + 64)) > 0


@hider
def in_an_operand_that_waits_for_a_generator(x, j=0):
    return j < len(x) and 1 & (
        number(x[j : j + 64])
        + sum(in_an_operand_that_waits_for_a_generator(x, k) for k in [j + 64])
    )


@hider
def in_computed_arguments(x, j=0, part=0):
    return j == len(x) or in_computed_arguments(x, j + 64, part=number(x[j : j + 64]))


@hider
def in_star_arguments(x):
    return (lambda *bits: bits[0])(*x)


@hider
def in_an_argument_that_the_caller_changes(x):
    j = part = 0

    def descend(old):
        nonlocal j, part
        if j < len(x):
            part, j = number(x[j : j + 64]), j + 64
            descend(part)
        return old & 1

    return descend(part)


@hider
def in_return_addresses(x, j=0):
    if j == len(x):
        return 0
    if x[j] and x[j + 1]:
        return in_return_addresses(x, j + 2)
    return in_return_addresses(x, 2 + j)


@hider
def in_a_global(x):
    STASH.extend(x)


@hider
def in_a_rebound_global(x):
    global STASH
    STASH = number(x)


@hider
def in_a_mutable_default(x, stash=[]):  # noqa: B006
    stash.extend(x)


@hider
def in_an_attribute(x):
    number.stash = number(x)


@hider
def in_the_input(x):
    x[0] = number(x[:64])


@hider
def in_a_bound_method(x):
    stash = []
    add = stash.append
    for bit in x:
        add(bit)


@hider
def in_floats(x):
    return len([byte(x, j) / 256 for j in range(0, len(x), 8)])


@hider
def in_an_exception(x):
    try:
        raise ValueError(number(x))
    except ValueError:
        return 0


def palindrome(x):
    i, j = 0, len(x) - 1
    while i < j:
        if x[i] != x[j]:
            return False
        i, j = i + 1, j - 1
    return True


def balanced(x):
    depth = 0
    for symbol in x:
        depth += 1 if symbol == "1" else -1
    return depth == 0


def helpers_in_a_loop(x):
    """Closures that refer to each other are garbage once their call has returned."""

    def ones_around(j):
        def left(k):
            return k >= 0 and j - k < 2 and (x[k] == "1") + left(k - 1)

        twice = compose(left, lambda k: k)
        return (lambda: twice(j))()

    return max(ones_around(j) for j in range(len(x)))


def compose(f, g):
    return lambda k: f(g(k))


def halves(x, low=0, high=None):
    high = len(x) if high is None else high
    if high - low == 1:
        return int(x[low])
    return halves(x, low, (low + high) // 2) + halves(x, (low + high) // 2, high)


def reach(x, u=0, v=0, k=None):
    """Savitch's recursion, cut down to one midpoint a level."""
    if k == 0:
        return x[u] == x[v]
    for w in range(len(x) - 1, len(x)):
        return reach(x, u, w, (len(x).bit_length() if k is None else k) - 1)


def leaves(x, low, high):
    if high - low == 1:
        yield x[low]
    else:
        middle = (low + high) // 2
        yield from leaves(x, low, middle)
        yield from leaves(x, middle, high)


def recursive_generator(x):
    return sum(leaf == "1" for leaf in leaves(x, 0, len(x)))


def tree_evaluation(x):
    """Each value has log n bits, and one waits at each level. The node is one shared variable."""
    node = 1

    def value():
        nonlocal node
        if node >= len(x):
            return node - int(x[node - len(x)])
        node *= 2
        left = value()
        node += 1
        right = value()
        node //= 2
        return max(left, right)

    return value()


LOGSPACE = palindrome, balanced, helpers_in_a_loop
LOG_SQUARED = halves, reach, recursive_generator, tree_evaluation
