"""What variables point at: containers, closures and generators, each charged once while it lives.

They are freed by counting references, and by a search for cycles just before a new peak.
"""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Iterable, Iterator
from enum import Enum
from itertools import chain
from types import FunctionType
from typing import Any

from logsquare.errors import Unmeterable
from logsquare.metering.execution import FUNCTION_BITS, WORD_BITS, enum_bits
from logsquare.metering.front.vocabulary import advice_on
from logsquare.metering.meter import Charge
from logsquare.metering.python.views import View

FRESH, RECORDED, STALE = range(3)

_CONTAINERS = list, tuple, str, bytes, set, frozenset, dict, deque
_DICT_VIEWS: tuple[type, ...] = type({}.keys()), type({}.values()), type({}.items())


class Holder:
    """Something that is named in the breakdown of a peak. `state` says if that is up to date."""

    state: int

    def charges(self) -> list[Charge]:
        raise NotImplementedError


class Node:
    """Something that lives while `count` references to it do."""

    count: int

    def children(self) -> Iterable[Node]:
        """Yield what it refers to, once for each reference."""
        raise NotImplementedError

    def let_go(self) -> list[Node]:
        """Stop being charged, and give up its references. A second call does nothing."""
        raise NotImplementedError


class Account(Holder):
    """The bits of a container and of those inside it, under the first variable that held it."""

    __slots__ = ("bits", "frame", "slot", "state")

    def __init__(self) -> None:
        self.bits = self.slot = 0
        self.frame: Any = None
        self.state = FRESH

    def charges(self) -> list[Charge]:
        if self.frame is None or not self.bits:
            return []
        return [(self.frame.level(), self.frame.function.register(self.slot), self.bits)]


class Entry(Node):
    """A container. `links` counts the containers that hold it. `inner` has a toll for each
    reference of its own: what it pays to say which of the shared containers that is.

    It is `shared` once a closure or a generator holds it, through which it might hold itself.
    """

    __slots__ = ("account", "bits", "count", "heap", "inner", "keys", "links", "shared", "value")

    def __init__(self, heap: Heap, value: Any) -> None:
        self.heap, self.value = heap, value
        self.bits = self.count = self.links = 0
        self.shared = False
        self.account: Account | None = None
        self.inner: dict[Node, list[int]] = {}
        self.keys: dict[Any, Any] = {}

    def children(self) -> Iterable[Node]:
        return (node for node, tolls in self.inner.items() for _ in tolls)

    def let_go(self) -> list[Node]:
        heap, children = self.heap, list(self.children()) if self.inner else []
        heap.entries.pop(id(self.value), None)
        heap.resize(self, -self.bits)
        for child in children:
            heap.unlinked(child)
        self.inner = {}
        return children


def contents(container: Any) -> Iterable[Any]:
    return chain.from_iterable(container.items()) if type(container) is dict else container


def text_bits(text: str | bytes) -> int:
    tally = Counter(map(ord, text) if isinstance(text, str) else text)
    return sum(times * (1 + (symbol.bit_length() or 1)) for symbol, times in tally.items())


class Heap:
    """`live` is every bit that is charged. `symbols` gives the cost of naming a free value.

    Cycles are looked for only once the run is `tangled`: it has done something that can make one.
    """

    __slots__ = (
        *("entries", "live", "loose", "linked", "snapshot", "stale", "suspects", "symbols"),
        "tangled",
    )

    def __init__(self) -> None:
        self.live = self.linked = 0
        self.entries: dict[int, Entry] = {}
        self.symbols: dict[int, int] = {}
        self.loose: list[Node] = []
        self.tangled = False
        self.suspects: dict[Node, None] = {}
        self.snapshot: dict[Holder, list[Charge]] = {}
        self.stale: dict[Holder, None] = {}

    def weigh(self, value: Any) -> tuple[int, Node | None]:
        """Return the bits of a value itself, and what it points at, which is entered if new."""
        kind = type(value)
        if kind is int or kind is bool:
            return (value.bit_length() or 1) + (value < 0), None
        if kind is FunctionType:
            return FUNCTION_BITS, value.__dict__.get("_holds")
        if value is None:
            return 1, None
        if (kind is str or kind is bytes) and len(value) < 2:
            return (value and ord(value).bit_length()) or 1, None
        if (entry := self.entries.get(id(value))) is not None:
            return 0, entry
        if kind is tuple and value and id(value) not in self.symbols:
            return 0, self._enter(value)
        if kind is View:
            return value._bits, None
        if (bits := self.symbols.get(id(value))) is not None:
            return bits, None
        if isinstance(value, Enum):
            return enum_bits(value), None
        if isinstance(value, Node):
            return 0, value
        if kind is range:
            return sum(self.weigh(end)[0] for end in (value.start, value.stop, value.step)), None
        if kind is tuple and not value:
            return 1, None
        if isinstance(value, _CONTAINERS):
            return 0, self._enter(value)
        if kind in _DICT_VIEWS:
            raise Unmeterable("a view of a dict cannot be kept here; write list(...) around it")
        raise Unmeterable(f"this makes a {kind.__name__}; {advice_on(value)}")

    def loosen(self, value: Any) -> None:
        """Charge a value that no variable holds yet."""
        node: Node | None
        if type(value) is int:
            if value.bit_length() <= WORD_BITS:
                return
            node = Entry(self, None)
            self.resize(node, value.bit_length())
        else:
            node = self.weigh(value)[1]
        if node is not None:
            node.count += 1
            self.loose.append(node)

    def link(self, entry: Entry, item: Any) -> None:
        """Charge a container for one more item."""
        bits, node = self.weigh(item)
        self.resize(entry, bits + 1)
        if node is not None:
            self.refer(entry, node)

    def refer(self, entry: Entry, node: Node) -> None:
        node.count += 1
        toll = (self.linked - 1).bit_length() if isinstance(node, Entry) and node.links else 0
        entry.inner.setdefault(node, []).append(toll)
        self.resize(entry, toll)
        if entry.links or entry.shared or node is entry:
            self.tangled |= not isinstance(node, Entry) or bool(node.inner)
        if isinstance(node, Entry):
            self.linked += not node.links
            node.links += 1
            if entry.account is not None:
                self.book(node, entry.account)

    def unlink(self, entry: Entry, item: Any) -> None:
        """Take an item off a container's bill. What it points at is loose."""
        bits, node = self.weigh(item)
        self.resize(entry, -bits - 1)
        if node is not None:
            self.resize(entry, -entry.inner[node].pop())
            if not entry.inner[node]:
                del entry.inner[node]
            self.unlinked(node)
            self.loose.append(node)

    def unlinked(self, node: Node) -> None:
        if isinstance(node, Entry):
            node.links -= 1
            self.linked -= not node.links

    def fill(self, entry: Entry) -> None:
        """Charge a container for all its items."""
        container = entry.value
        kind = type(container)
        if kind is str or kind is bytes:
            self.resize(entry, text_bits(container))
            return
        bits = 0
        for item in contents(container):
            if type(item) is int:
                bits += 1 + (item.bit_length() or 1) + (item < 0)
            else:
                self.link(entry, item)
        self.resize(entry, bits)
        if kind is set or kind is dict:
            entry.keys = {key: key for key in container if type(key) is not int}

    def resize(self, entry: Entry, change: int) -> None:
        entry.bits += change
        self.live += change
        if (account := entry.account) is not None:
            account.bits += change
            self.touch(account, bool(account.bits))

    def book(self, entry: Entry, account: Account) -> None:
        """Put a container, and those inside it, on an account, unless they are on one."""
        todo = [entry]
        while todo:
            entry = todo.pop()
            if entry.account is None:
                entry.account = account
                account.bits += entry.bits
                todo += (node for node in entry.inner if isinstance(node, Entry))
        self.touch(account)

    def touch(self, holder: Holder, matters: bool = True) -> None:
        """Note that a holder has changed. One that holds nothing any more need not be kept."""
        if matters or holder in self.snapshot:
            holder.state, self.stale[holder] = STALE, None
        else:
            holder.state = FRESH
            self.stale.pop(holder, None)

    def release(self, nodes: list[Node]) -> None:
        """Drop one reference to each node, and empty the list."""
        while nodes:
            node = nodes.pop()
            node.count -= 1
            if not node.count:
                self.suspects.pop(node, None)
                nodes += node.let_go()
            elif self.tangled and (not isinstance(node, Entry) or node.inner):
                self.suspects[node] = None

    def collect(self) -> None:
        """Free the nodes that only refer to each other."""
        outside = {node: node.count for node in _reachable(self.suspects)}
        for node in outside:
            for child in node.children():
                outside[child] -= 1
        alive = set(_reachable([node for node, count in outside.items() if count]))
        garbage = [node for node in outside if node not in alive]
        for node in garbage:
            node.count += 1
        self.release([child for node in garbage for child in node.let_go()])
        self.release(garbage)
        self.suspects.clear()

    def _enter(self, container: Any) -> Entry:
        entry = self.entries[id(container)] = Entry(self, container)
        self.fill(entry)
        return entry


def _reachable(start: Iterable[Node]) -> Iterator[Node]:
    seen = set(start)
    todo = list(seen)
    while todo:
        yield (node := todo.pop())
        fresh = set(node.children()) - seen
        seen |= fresh
        todo += fresh
