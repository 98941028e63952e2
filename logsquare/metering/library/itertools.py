"""The iterators of `itertools`. Those that copy their input in Python copy it here too."""

from __future__ import annotations

from typing import Any

from logsquare.metering.library.primitives import Given, become


def count(start: Any = 0, step: Any = 1) -> Any:
    while True:
        yield start
        start = start + step


def repeat(object: Any, times: int | None = None) -> Any:
    while times is None or times > 0:
        yield object
        times = times and times - 1


def cycle(iterable: Any) -> Any:
    seen = []
    for item in iterable:
        seen.append(item)
        yield item
    while seen:
        yield from seen


def chain(*iterables: Any) -> Any:
    for items in iterables:
        yield from items


def chain_from_iterable(iterables: Any) -> Any:
    for items in iterables:
        yield from items


def accumulate(iterable: Any, func: Any = None, *, initial: Any = None) -> Any:
    total = Given.NOTHING if initial is None else initial
    if initial is not None:
        yield total
    for item in iterable:
        total = item if total is Given.NOTHING else func(total, item) if func else total + item
        yield total


def compress(data: Any, selectors: Any) -> Any:
    return (item for item, chosen in zip(data, selectors, strict=False) if chosen)


def filterfalse(function: Any, iterable: Any) -> Any:
    return (item for item in iterable if not (item if function is None else function(item)))


def starmap(function: Any, iterable: Any) -> Any:
    return (function(*row) for row in iterable)


def takewhile(predicate: Any, iterable: Any) -> Any:
    for item in iterable:
        if not predicate(item):
            return
        yield item


def dropwhile(predicate: Any, iterable: Any) -> Any:
    dropping = True
    for item in iterable:
        dropping = dropping and bool(predicate(item))
        if not dropping:
            yield item


def islice(iterable: Any, *bounds: Any) -> Any:
    part = slice(*bounds)
    if (part.start or 0) < 0 or (part.stop or 0) < 0 or not (part.step is None or part.step > 0):
        raise ValueError("islice() takes no negative bound, and a step of 1 or more")
    return sliced(iterable, part.start or 0, part.stop, part.step or 1)


def sliced(iterable: Any, start: int, stop: int | None, step: int) -> Any:
    j = 0
    for item in iterable if stop != 0 or start else ():
        if j >= start and (j - start) % step == 0:
            yield item
        j += 1
        if stop is not None and j >= max(start, stop):
            return


def batched(iterable: Any, n: int) -> Any:
    items = iter(iterable)
    while batch := tuple(sliced(items, 0, n, 1)):
        yield batch


def pairwise(iterable: Any) -> Any:
    before = Given.NOTHING
    for item in iterable:
        if before is not Given.NOTHING:
            yield before, item
        before = item


def zip_longest(*iterables: Any, fillvalue: Any = None) -> Any:
    heads = [iter(each) for each in iterables]
    while True:
        row = [next(head, Given.END) for head in heads]
        if all(item is Given.END for item in row):
            return
        yield become(tuple, [fillvalue if item is Given.END else item for item in row])


def groupby(iterable: Any, key: Any = None) -> Any:
    items, groups = iter(iterable), 0
    item: Any = Given.NOTHING
    label: Any = Given.NOTHING

    def look() -> bool:
        """Fetch an item, unless one is waiting."""
        nonlocal item, label
        if item is Given.NOTHING and (item := next(items, Given.END)) is not Given.END:
            label = item if key is None else key(item)
        return item is not Given.END

    def group(own: Any, number: int) -> Any:
        nonlocal item
        while number == groups and look() and (label is own or label == own):
            taken, item = item, Given.NOTHING
            yield taken

    while look():
        present, groups = label, groups + 1
        yield present, group(present, groups)
        for _ in group(present, groups):
            pass


def tee(iterable: Any, n: int = 2) -> Any:
    """The items lie in a chain, of which each copy holds the part that it has not yet read."""
    items = iter(iterable)

    def copy(link: list[Any]) -> Any:
        while True:
            if not link:
                link += next(items, Given.END), []
            item, link = link
            if item is Given.END:
                return
            yield item

    start: list[Any] = []
    return become(tuple, [copy(start) for _ in range(n)])


def product(*iterables: Any, repeat: int = 1) -> Any:
    if repeat < 0:
        raise ValueError("repeat argument cannot be negative")
    return turned([tuple(each) for each in iterables] * repeat)


def turned(pools: list[Any]) -> Any:
    """Turn one place in each pool like an odometer."""
    places = [0] * len(pools)
    while all(pools):
        yield become(tuple, [pools[k][places[k]] for k in range(len(pools))])
        k = len(pools) - 1
        while k >= 0 and places[k] == len(pools[k]) - 1:
            places[k], k = 0, k - 1
        if k < 0:
            return
        places[k] += 1


def combinations(iterable: Any, r: int) -> Any:
    return chosen(tuple(iterable), r, 1)


def combinations_with_replacement(iterable: Any, r: int) -> Any:
    return chosen(tuple(iterable), r, 0)


def chosen(pool: Any, r: int, gap: int) -> Any:
    """Yield the items at r rising places, each at least `gap` after the one before."""
    if r < 0:
        raise ValueError("r must be non-negative")
    places = [k * gap for k in range(r)]
    while not places or places[-1] < len(pool):
        yield become(tuple, [pool[j] for j in places])
        k = r - 1
        while k >= 0 and places[k] == len(pool) - 1 - (r - 1 - k) * gap:
            k -= 1
        if k < 0:
            return
        places[k] += 1
        for later in range(k + 1, r):
            places[later] = places[later - 1] + gap


def permutations(iterable: Any, r: int | None = None) -> Any:
    pool = tuple(iterable)
    if r is not None and r < 0:
        raise ValueError("r must be non-negative")
    return arranged(pool, len(pool) if r is None else r)


def arranged(pool: Any, r: int) -> Any:
    """Backtrack through the lists of r distinct places. `j` is the next to try."""
    places: list[int] = []
    j = 0
    while r <= len(pool):
        if len(places) == r:
            yield become(tuple, [pool[k] for k in places])
        if len(places) == r or j == len(pool):
            if not places:
                return
            j = places.pop() + 1
        elif j in places:
            j += 1
        else:
            places.append(j)
            j = 0
