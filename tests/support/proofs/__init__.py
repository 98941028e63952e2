"""Programs for the prover. Each comes with a class, and with a maker of its inputs of any size."""

import random
from typing import NamedTuple


class Case(NamedTuple):
    function: object
    bound: str
    make: object

    def inputs(self, n, seed=0):
        return self.make(n, random.Random(seed))


def collector(cases):
    def case(bound, make):
        return lambda function: cases.append(Case(function, bound, make)) or function

    return case


def bits(n, rng):
    return (rng.choice(["1" * n, "0" * n, "".join(rng.choices("01", k=n)), "\U0010ffff" * n]),)


def two_strings(n, rng):
    return *bits(n, rng), *bits(n // 2, rng)


def numbers(n, rng):
    return (rng.choice([[n] * n, [-n] * n, [*range(n)], [rng.randint(-n, n) for _ in range(n)]]),)


def numbers_and_one(n, rng):
    return sorted(*numbers(n, rng)), rng.randint(-n, n)


def two_lists(n, rng):
    return sorted(*numbers(n, rng)), sorted(*numbers(n, rng))


def number(n, rng):
    return (rng.choice([n, n, n - 1, -n]),)


def two_numbers(n, rng):
    return *number(n, rng), rng.randint(1, n)


def matrix(n, rng):
    side = max(int(n**0.5), 1)
    return ([[int(rng.random() < 0.3) for _ in range(side)] for _ in range(side)],)


def graph(n, rng):
    (rows,) = matrix(min(n, 40), rng)
    return rows, 0, len(rows) - 1


def edges(n, rng):
    return ([(rng.randrange(n), rng.randrange(n)) for _ in range(n)],)
