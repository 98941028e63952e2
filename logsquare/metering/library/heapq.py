"""Binary heaps, which leave each item in the very place that Python's do."""

from __future__ import annotations

from typing import Any

from logsquare.metering.library.primitives import Given


def rise(heap: Any, top: int, j: int) -> None:
    while j > top and heap[j] < heap[above := (j - 1) >> 1]:
        heap[j], heap[above] = heap[above], heap[j]
        j = above


def sink(heap: Any, top: int) -> None:
    """Take an item all the way down, along the smaller children, and let it rise again."""
    j = top
    while (below := 2 * j + 1) < len(heap):
        if below + 1 < len(heap) and not heap[below] < heap[below + 1]:
            below += 1
        heap[j], heap[below] = heap[below], heap[j]
        j = below
    rise(heap, top, j)


def heappush(heap: Any, item: Any) -> None:
    list.append(heap, item)
    rise(heap, 0, len(heap) - 1)


def heappop(heap: Any) -> Any:
    if not heap:
        raise IndexError("index out of range")
    last = list.pop(heap)
    return heapreplace(heap, last) if heap else last


def heapreplace(heap: Any, item: Any) -> Any:
    least, heap[0] = heap[0], item
    sink(heap, 0)
    return least


def heappushpop(heap: Any, item: Any) -> Any:
    return heapreplace(heap, item) if heap and heap[0] < item else item


def heapify(heap: Any) -> None:
    for top in range(list.__len__(heap) // 2 - 1, -1, -1):
        sink(heap, top)


def best(n: int, iterable: Any, key: Any, largest: bool) -> list[Any]:
    """Keep at most 2n items, and sort them whenever there are that many."""
    kept: list[Any] = []
    for item in iterable if n > 0 else ():
        kept.append(item)
        if len(kept) == 2 * n:
            kept.sort(key=key, reverse=largest)
            del kept[n:]
    kept.sort(key=key, reverse=largest)
    del kept[max(n, 0) :]
    return kept


def nsmallest(n: int, iterable: Any, key: Any = None) -> list[Any]:
    return best(n, iterable, key, False)


def nlargest(n: int, iterable: Any, key: Any = None) -> list[Any]:
    return best(n, iterable, key, True)


def merge(*iterables: Any, key: Any = None, reverse: bool = False) -> Any:
    sources = [iter(each) for each in iterables]
    heads: dict[int, Any] = {
        k: x for k in range(len(sources)) if (x := next(sources[k], Given.END)) is not Given.END
    }
    while heads:
        k = (max if reverse else min)(heads, key=lambda j: key(heads[j]) if key else heads[j])
        yield heads[k]
        heads[k] = next(sources[k], Given.END)
        if heads[k] is Given.END:
            del heads[k]
