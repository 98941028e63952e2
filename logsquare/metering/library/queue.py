"""Queues as one thread uses them: what would wait for another thread raises at once."""

from __future__ import annotations

import collections
import heapq
import queue
from typing import Any


class Queue:
    def __init__(self, maxsize: int = 0) -> None:
        self.maxsize = maxsize
        self.queue: Any = collections.deque() if self._first_out else []

    _first_out = True

    def qsize(self) -> int:
        return len(self.queue)

    def empty(self) -> bool:
        return not self.queue

    def full(self) -> bool:
        return 0 < self.maxsize <= len(self.queue)

    def put(self, item: Any, block: bool = True, timeout: Any = None) -> None:
        if self.full():
            raise queue.Full
        self._put(item)

    def get(self, block: bool = True, timeout: Any = None) -> Any:
        if not self.queue:
            raise queue.Empty
        return self._get()

    put_nowait, get_nowait = put, get

    def _put(self, item: Any) -> None:
        self.queue.append(item)

    def _get(self) -> Any:
        return self.queue.popleft() if self._first_out else self.queue.pop()


class LifoQueue(Queue):
    _first_out = False


class PriorityQueue(Queue):
    _first_out = False

    def _put(self, item: Any) -> None:
        heapq.heappush(self.queue, item)

    def _get(self) -> Any:
        return heapq.heappop(self.queue)
