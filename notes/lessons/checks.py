"""The graded exercises of the course. Each prints "Passed" or "Not yet", and why.

This file holds the reference answers, which may use any space.
"""

import math
import random

import logsquare
from logsquare import Args
from logsquare.duality import pathnode
from logsquare.machine import BorrowedTape

SIZES = [4, 16, 64, 256]


def exercise(reference, inputs, bound="log", sizes=SIZES, then=None, **options):
    """A solution that passes must pass the exercise `then` as well."""
    options = {"near_misses": 64, **options}

    def graded(solution):
        return logsquare.grade(
            solution, reference, inputs=inputs, bound=bound, sizes=sizes, **options
        )

    def check(solution):
        result = graded(solution)
        print(then.graded(solution) if result and then else result)

    check.graded, check.bound, check.sizes = graded, bound, sizes
    check.inputs = inputs[0] if isinstance(inputs, list) else inputs
    return check


def bits(n, symbols="01"):
    return "".join(random.choices(symbols, k=n))


def mirrored(n, symbols="01"):
    half = bits(n // 2, symbols)
    return half + "1" * (n % 2) + half[::-1]


def graph(n, density=0.5):
    """About n bits of adjacency matrix."""
    size = math.isqrt(n)
    return [[int(random.random() < density) for _ in range(size)] for _ in range(size)]


SQUARES = [16, 64, 256, 1024]

# 1. Space

palindrome = exercise(lambda x: x == x[::-1], mirrored, sizes=[*SIZES, 1024], near_misses=1024)
zeros_then_ones = exercise(
    lambda x: x == "0" * (len(x) // 2) + "1" * (len(x) // 2),
    lambda n: "0" * (n // 2) + "1" * (n // 2),
)

# 2. Recomputing

increment = exercise(lambda x: f"{int(x or '0', 2) + 1:0{len(x) + 1}b}", [bits, lambda n: "1" * n])


def _without_dashes(x):
    return x.replace("-", "") == x.replace("-", "")[::-1]


def _dashed(n):
    x = list(mirrored(n - n // 4))
    for _ in range(n // 4):
        x.insert(random.randint(0, len(x)), "-")
    return "".join(x)


dashed_palindrome = exercise(_without_dashes, _dashed)

# 3. Reachability


def _reaches_end(following):
    met, here = set(), 0
    while here not in met:
        met.add(here)
        here = following[here]
    return len(following) - 1 in met


def _one_long_way(n):
    order = [0, *random.sample(range(1, n - 1), n - 2), n - 1]
    following = dict(zip(order, [*order[1:], 0], strict=True))
    return [following[v] for v in range(n)]


reaches_end = exercise(_reaches_end, _one_long_way, valid=lambda x: x and max(x) < len(x))


def _walk_of(arcs, u, v, t):
    ends = {u}
    for _ in range(t):
        ends = {w for end in ends for w, arc in enumerate(arcs[end]) if arc}
    return v in ends


def _walks(t, density):
    return lambda n: Args(graph(n, density(n)), 0, math.isqrt(n) - 1, t)


walk_of = exercise(
    _walk_of,
    [_walks(4, lambda n: 0.9), _walks(3, lambda n: 1.5 / math.isqrt(n))],
    sizes=SQUARES,
    max_steps=10**7,
    then=exercise(
        _walk_of,
        lambda n: Args([[0, 1], [1, 0]], 0, n % 2, n),
        "log^2",
        [*SIZES, 1024],
        near_misses=8,
    ),
)

# 4. Certificates


def _is_path(arcs, path):
    ends = path[0] == 0 and path[-1] == len(arcs) - 1
    return ends and all(arcs[path[j]][path[j + 1]] for j in range(len(path) - 1))


def _with_path(n):
    arcs = graph(n, 0.2)
    path = [0, *random.sample(range(1, len(arcs) - 1), len(arcs) - 2), len(arcs) - 1]
    for j in range(len(path) - 1):
        arcs[path[j]][path[j + 1]] = 1
    return Args(arcs, path)


is_path = exercise(_is_path, _with_path, sizes=SQUARES)


def _implications(clauses):
    return [arc for a, b in clauses for arc in ((a ^ 1, b), (b ^ 1, a))]


implications = exercise(
    _implications, lambda n: [random.choices(range(2 * n), k=2) for _ in range(n)]
)

# 5. Machines and games


def _after(x, t):
    for _ in range(t):
        row = f"0{x}0"
        x = "".join(str(int(row[j]) ^ int(row[j + 2])) for j in range(len(x)))
    return x


after = exercise(_after, [lambda n: Args(bits(n), 1), lambda n: Args(bits(n), 3)])


def _nand_tree(x):
    while len(x) > 1:
        x = ["0" if x[j] == x[j + 1] == "1" else "1" for j in range(0, len(x), 2)]
    return x[0] == "1"


def _close_game(n, wins=True):
    """Every position is as near to the other outcome as it can be."""
    if n <= 1:
        return "1" if wins else "0"
    sides = random.sample([True, False], 2) if wins else [True, True]
    return "".join(_close_game(n // 2, side) for side in sides)


def _is_full(x):
    return len(x).bit_count() == 1


_GAMES = [_close_game, lambda n: _close_game(n, False)]
game = exercise(_nand_tree, _GAMES, "log^2", [4, 16, 64, 256, 1024], valid=_is_full)

# 6. Randomness

remainder = exercise(lambda x, p: int(x, 2) % p, lambda n: Args("1" + bits(n - 1), 2 * n + 1))


def _walk_end(edges, draws):
    here = 0
    for drawn in draws:
        here = drawn if edges[here][drawn] else here
    return here


walk_end = exercise(
    _walk_end,
    lambda n: Args(graph(n), random.choices(range(math.isqrt(n)), k=n // 4)),
    sizes=SQUARES,
)

# 7. The paper


def _meets_all(G, t):
    return all(any(a and b for a, b in zip(edge, t, strict=True)) for edge in G)


def _is_minimal(G, t):
    without = ([*t[:v], 0, *t[v + 1 :]] for v in range(len(t)) if t[v])
    return _meets_all(G, t) and not any(_meets_all(G, fewer) for fewer in without)


def _with_minimal(n):
    """Every second vertex is in t, and each edge holds just one of those."""
    G = graph(n)
    t = [1 - v % 2 for v in range(len(G))]
    for e, edge in enumerate(G):
        edge[::2] = [int(v == e // 2) for v in range(len(edge[::2]))]
    return Args(G, t)


is_minimal_transversal = exercise(_is_minimal, _with_minimal, sizes=SQUARES)


def failing_path(find):
    G, H = map(list, logsquare.generate("matching", 6))
    for gone in range(len(H)):
        partial = H[:gone] + H[gone + 1 :]
        path = find(pathnode(G, partial, ()))
        if path is None or not logsquare.check(G, partial, path).valid:
            print(f"Not yet: without {H[gone]} in H, {path} is not the path of a fail leaf.")
            return
    print("Passed: each path was a valid certificate.")


# 8. Catalytic space


def _paths(back, tape):
    counts = [1]
    for v in range(1, len(back)):
        counts.append((counts[-1] + counts[back[v]]) % 251)
    return counts[-1]


paths = exercise(
    _paths,
    lambda n: Args([0, *map(random.randrange, range(1, n))], BorrowedTape.random(n, 251, seed=n)),
    valid=lambda back, tape: all(back[v] < v for v in range(1, len(back))),
    max_steps=lambda n: 1000 + 50 * n,
)
small_game = exercise(_nand_tree, _GAMES, "log", [4, 16, 64, 256, 1024], valid=_is_full)


# 9. Proof


def _divisors(m):
    return [d for d in range(2, m + 1) if m % d == 0] or [2]


def _nesting(x):
    depths = [0]
    for symbol in x:
        depths.append(depths[-1] + 1 if symbol == "(" else max(depths[-1] - 1, 0))
    return max(depths)


def _prime_below(n):
    return next((m for m in range(n, 1, -1) if _divisors(m) == [m]), n)


first_divisor = exercise(lambda m: _divisors(m)[0], [_prime_below, int], proved=True)
nesting = exercise(_nesting, lambda n: bits(n, "()"), proved=True)


# 10. Trade-offs

in_order = exercise(sorted, lambda n: random.choices(range(n), k=n), near_misses=8)
repeats = exercise(
    lambda x: len(set(x)) < len(x),
    lambda n: random.sample(range(n), n),
    "sqrt",
    [16, 64, 256, 1024],
    valid=lambda x: all(0 <= v < len(x) for v in x),
    max_steps=lambda n: 1000 + 6 * n * math.isqrt(n),
    near_misses=8,
)
