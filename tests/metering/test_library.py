"""Each stand-in gives what the library itself gives, value or error."""

import random

import generated
import pytest

from logsquare import measure

HEAD = """
import copy, math, queue, random, string
from bisect import *
from collections import *
from functools import *
from heapq import *
from itertools import *
from operator import add, attrgetter, itemgetter, methodcaller, mul, neg
SECOND = itemgetter(1)
def after(y, change, *given, **named):
    return change(y, *given, **named), y
def heap(x):
    return after(list(x), heapify)[1]
def through(q, x):
    for v in x:
        q.put(v)
    return [q.get() for _ in range(q.qsize())], q.empty()
def main(x):
"""

EXPRESSIONS = """
[*accumulate(x)], [*accumulate(x, mul, initial=2)], [*chain(x, "ab")], [*chain.from_iterable([x])]
[*combinations(x, 2)], [*combinations_with_replacement(x, 2)], [*permutations(x, 3)]
[*product(x, "ab")], [*product(x[:2], repeat=2)], [*compress("abcd", x)], [*pairwise(x)]
[*islice(count(3, 2), 1, 9, 3)], [*islice(cycle(x), 9)], [*repeat(x, 2)], [*starmap(add, zip(x, x))]
[*dropwhile(bool, x)], [*takewhile(bool, x)], [*filterfalse(None, x)], [*zip_longest(x, "ab")]
[(k, [*run]) for k, run in groupby(x, lambda v: v % 2)], [[*each] for each in tee(iter(x), 3)]
[*islice(x, -1)]
[*zip(x, "abc", strict=True)]
heap(x), after(heap(x), heappush, 2), after(heap(x), heappushpop, 3), [*merge(sorted(x), [2, 5])]
after(heap(x), heappop), after(heap(x), heapreplace, 3)
nsmallest(2, x), nlargest(3, x, key=lambda v: v % 3), nlargest(0, x)
bisect_left(sorted(x), 3), bisect(sorted(x), 3, 0, len(x)), after(sorted(x), insort, 2, key=abs)
reduce(add, x), reduce(mul, x, 1), partial(max, 2, key=neg)(*x), sorted(x, key=cmp_to_key(add))
[f(v) for f in [lru_cache(2)(lambda v: [v])] for v in x], cache(neg)(1)
Counter(x), Counter(x).most_common(2), Counter(x) - Counter([1, 3]), [*Counter(x).elements()]
after(defaultdict(list), lambda d: [d[v % 2].append(v) for v in x]), OrderedDict.fromkeys(x)
after(OrderedDict(enumerate(x)), OrderedDict.popitem, last=False)
deque(x, 2), after(deque(x), deque.rotate, 2), dict(ChainMap({1: 2}, dict(enumerate(x))))
sorted(enumerate(x), key=SECOND), [*map(attrgetter("real"), x)], methodcaller("count", 1)(x)
through(queue.Queue(), x), through(queue.LifoQueue(), x), through(queue.PriorityQueue(), x)
random.random(), random.sample(x, len(x) // 2), after(list(x), random.shuffle), random.choice(x)
random.Random(len(x)).randint(1, 99), random.seed(4), random.choices("ab", k=3)
math.prod(x), math.fsum(v / 3 for v in x), math.gcd(*x), string.digits[len(x)], copy.deepcopy([x])
min(x), max(x, key=neg), sum([x, x], []), any(x), all(x), frozenset(x), [*reversed(x)]
"""


def outcome(work):
    random.seed(1)
    try:
        return repr(work())
    except (ValueError, IndexError, KeyError, TypeError) as error:
        return type(error)


@pytest.mark.parametrize("expression", EXPRESSIONS.strip().split("\n"))
def test_a_stand_in_agrees_with_the_library(expression):
    main, rng = generated.define(f"{HEAD}    return {expression}\n"), random.Random(0)
    for x in (rng.choices(range(-1, 5), k=n) for n in (0, 1, 2, 3, 3, 5, 6)):
        assert outcome(lambda: measure(main, x).value) == outcome(lambda: main(x)), x  # noqa: B023
