"""What variables point at: containers, closures and generators, each charged once while it lives.

They are freed by counting references, and by a search for cycles just before a new peak.
"""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from itertools import chain
from random import Random
from types import (
    BuiltinFunctionType,
    EllipsisType,
    FunctionType,
    MethodDescriptorType,
    NotImplementedType,
    UnionType,
    WrapperDescriptorType,
)
from typing import Any

from logsquare.errors import Unmeterable
from logsquare.metering.execution import FLOAT_BITS, FUNCTION_BITS, WORD_BITS, enum_bits
from logsquare.metering.front.vocabulary import why_refused
from logsquare.metering.library.primitives import FloatSum
from logsquare.metering.meter import Charge
from logsquare.metering.python.guests import REAL, Foreign
from logsquare.metering.values import CONTAINERS, DICT_VIEWS, fields_of, is_numpy, items_of

FRESH, RECORDED, STALE = range(3)

_CODE = type, BuiltinFunctionType, MethodDescriptorType, WrapperDescriptorType, UnionType, Foreign
_HINTS = 4
_BYTE_BITS = bytes(1 + (byte.bit_length() or 1) for byte in range(256))
_INTEGERS = {int, bool}


class Holder:
    """Something that is named in the breakdown of a peak. `state` says if that is up to date."""

    state: int

    def charges(self) -> list[Charge]:
        raise NotImplementedError


class Node:
    """Something that lives while `count` references to it do. `links` of them are containers'.

    Each link but one pays a toll, to say which of the shared containers it means.
    `holders` has some that did refer to it, and may still: a short cut to showing that it lives.
    """

    count: int
    links = tolls = 0
    holders: list[Node]

    def is_held_by(self, holder: Node) -> None:
        if len(self.holders) >= _HINTS:
            self.holders = [each for each in self.holders if each.holds(self)][: _HINTS // 2]
        self.holders.append(holder)

    def holds(self, node: Node) -> bool:
        return node in self.children()

    def is_root(self) -> bool:
        """Is it sure to live, whatever refers to it?"""
        return False

    def children(self) -> Iterable[Node]:
        """Yield what it refers to, once for each reference."""
        raise NotImplementedError

    def let_go(self) -> list[Node]:
        """Stop being charged, and give up its references. A second call does nothing."""
        raise NotImplementedError


class Account(Holder):
    """The bits of a container and of those inside it, under the first variable that held it."""

    __slots__ = ("bits", "frame", "slot", "state")
    initial = 0
    """For an input that was written to, the bits that it had before."""

    def __init__(self) -> None:
        self.bits = self.slot = 0
        self.frame: Any = None
        self.state = FRESH

    def charges(self) -> list[Charge]:
        if self.frame is None or not self.bits:
            return []
        return [(self.frame.level(), self.frame.function.register(self.slot), self.bits)]


class Entry(Node):
    """A container or an object. `inner` counts its references to each other node.

    It is `shared` once a closure or a generator holds it, through which it might hold itself.
    """

    __slots__ = (
        "account",
        "bits",
        "count",
        "heap",
        "holders",
        "inner",
        "keys",
        "links",
        "shared",
        "tolls",
        "value",
    )

    def __init__(self, heap: Heap, value: Any) -> None:
        self.heap, self.value = heap, value
        self.bits = self.count = self.links = self.tolls = 0
        self.shared, self.holders = False, []
        self.account: Account | None = None
        self.inner: dict[Node, int] = {}
        self.keys: dict[Any, Any] = {}

    def children(self) -> Iterable[Node]:
        return (node for node, times in self.inner.items() for _ in range(times))

    def holds(self, node: Node) -> bool:
        return node in self.inner

    def is_root(self) -> bool:
        return id(self.value) in self.heap.written

    def let_go(self) -> list[Node]:
        heap, children = self.heap, list(self.children()) if self.inner else []
        heap.entries.pop(id(self.value), None)
        heap.resize(self, -self.bits)
        self.tolls = 0
        for child in children:
            heap.unlinked(child)
        self.inner = {}
        return children


def contents(value: Any) -> Iterable[Any]:
    """Return all that a container or an object is charged for."""
    kind = type(value)
    if kind is tuple or kind is list or kind is set:
        return value  # type: ignore[no-any-return]
    if kind is dict:
        return chain.from_iterable(value.items())
    if is_numpy(value):
        return value.ravel().tolist()  # type: ignore[no-any-return]
    bound = [value.maxlen] if isinstance(value, deque) and value.maxlen is not None else []
    return chain(items_of(value), fields_of(value).values(), bound)


def text_bits(text: str | bytes) -> int:
    if isinstance(text, bytes) or text.isascii():
        return sum((text if isinstance(text, bytes) else text.encode()).translate(_BYTE_BITS))
    return sum(times * (1 + (ord(x).bit_length() or 1)) for x, times in Counter(text).items())


class Heap:
    """`live` is every bit that is charged. `symbols` gives the cost of naming a free value.

    Cycles are looked for only once the run is `tangled`: it has done something that can make one.
    `written` has the inputs and the modules' own values that have changed, and so are charged.
    """

    __slots__ = (
        *("entries", "live", "loose", "linked", "snapshot", "stale", "suspects", "symbols"),
        *("classes", "tangled", "written"),
    )

    def __init__(self) -> None:
        self.live = self.linked = self.classes = 0
        self.entries: dict[int, Entry] = {}
        self.symbols: dict[int, int] = {}
        self.written: dict[int, Entry] = {}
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
            return FUNCTION_BITS, self.entries.get(id(value)) or value.__dict__.get("_holds")
        if value is None:
            return 1, None
        if kind is str and len(value) < 2:
            return (value and ord(value).bit_length()) or 1, None
        if (entry := self.entries.get(id(value))) is not None:
            return 0, entry
        if kind is tuple and not value:
            return 1, None
        if (bits := self.symbols.get(id(value))) is not None:
            return bits, None
        if kind in CONTAINERS or kind is str:
            return 0, self._enter(value)
        if kind is float:
            return FLOAT_BITS, None
        if isinstance(value, Enum):
            return enum_bits(value), None
        if isinstance(value, Node):
            return 0, value
        return self._weigh_rare(value)

    def _weigh_rare(self, value: Any) -> tuple[int, Node | None]:
        kind = type(value)
        if hasattr(kind, REAL) or isinstance(value, tuple | BaseException) or kind is object:
            return 0, self._enter(value)
        if kind is bytes:
            return (0, self._enter(value)) if value[1:] else self.weigh(value.decode("latin-1"))
        if kind is range or kind is slice:
            return self._numbers(value.start, value.stop, value.step), None
        if kind is complex or kind is FloatSum:
            return 2 * FLOAT_BITS, None
        if kind is Fraction:
            return self._numbers(value.numerator, value.denominator), None
        if kind is Decimal:
            _, digits, exponent = value.as_tuple()
            return 4 * len(digits) + self._numbers(exponent, True), None
        if isinstance(value, (*_CODE, EllipsisType, NotImplementedType, Random)):
            return FUNCTION_BITS, None
        if is_numpy(value) and getattr(getattr(value, "dtype", None), "kind", "O") in "biufc":
            return (0, self._enter(value)) if value.ndim else self.weigh(value.item())
        if kind in DICT_VIEWS:
            raise Unmeterable("a view of a dict cannot be kept here; write list(...) around it")
        raise Unmeterable(why_refused(value))

    def _numbers(self, *parts: Any) -> int:
        weights = list(map(self.weigh, parts))
        if any(node for _, node in weights):
            raise Unmeterable("a slice is metered only if its bounds are numbers")
        return sum(bits for bits, _ in weights)

    def bits_of_text(self, text: str) -> int:
        entry = self.entries.get(id(text))
        return text_bits(text) if entry is None else entry.bits - entry.tolls

    def enter_text(self, text: str, bits: Callable[[], int]) -> str:
        """Enter a new string whose bits follow from those of others, without weighing it."""
        if len(text) > 1 and id(text) not in self.entries and id(text) not in self.symbols:
            size = bits()
            self.resize(self.entries.setdefault(id(text), Entry(self, text)), size)
        return text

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
        if (
            type(item) is FunctionType
            and "_holds" in item.__dict__
            and id(item) not in self.entries
        ):
            # Stored, a closure can be told from its like, and so it counts among the containers.
            holds, node = node, self.entries.setdefault(id(item), Entry(self, item))
            if holds is not None:
                self.refer(node, holds)
        if node is not None:
            self.refer(entry, node)

    def refer(self, entry: Entry, node: Node) -> None:
        node.count += 1
        entry.inner[node] = entry.inner.get(node, 0) + 1
        if node.links:
            self._toll(node, (self.linked - 1).bit_length())
        if entry.links or entry.shared or node is entry:
            self.tangled |= not isinstance(node, Entry) or bool(node.inner)
        node.is_held_by(entry)
        if not isinstance(node, Holder):
            self.linked += not node.links
            node.links += 1
        if entry.account is not None and isinstance(node, Entry):
            self.book(node, entry.account)

    def unlink(self, entry: Entry, item: Any) -> None:
        """Take an item off a container's bill. What it points at is loose."""
        bits, node = self.weigh(item)
        self.resize(entry, -bits - 1)
        if node is not None and node in entry.inner:
            entry.inner[node] -= 1
            if not entry.inner[node]:
                del entry.inner[node]
            self.unlinked(node)
            self.loose.append(node)

    def unlinked(self, node: Node) -> None:
        if not isinstance(node, Holder):
            node.links -= 1
            self.linked -= not node.links
            if node.tolls:
                self._toll(node, -node.tolls // node.links)

    def _toll(self, node: Node, bits: int) -> None:
        node.tolls += bits
        if isinstance(node, Entry):
            self.resize(node, bits)
        else:
            self.live += bits

    def fill(self, entry: Entry) -> None:
        """Charge a container for all its items."""
        container: Any = entry.value
        kind = type(container)
        if kind is str or kind is bytes:
            self.resize(entry, text_bits(container))
            return
        bits, items = 0, contents(container)
        plain = items is container
        if plain and len(container) > 8 and _INTEGERS.issuperset(map(type, items)):
            signs = sum(item < 0 for item in items) if min(items) < 0 else 0
            zeros = int(0 in container) if kind is set else container.count(0)
            bits, items = len(container) + sum(map(int.bit_length, items)) + zeros + signs, ()
        for item in items:
            if type(item) is int:
                bits += 1 + (item.bit_length() or 1) + (item < 0)
            else:
                self.link(entry, item)
        self.resize(entry, bits)
        if isinstance(container, set | dict):
            keys = (dict if isinstance(container, dict) else set).__iter__(container)  # type: ignore[arg-type]
            entry.keys = {key: key for key in keys if type(key) is not int}

    def resize(self, entry: Entry, change: int) -> None:
        entry.bits += change
        self.live += change
        if (account := entry.account) is not None:
            account.bits += change
            self.touch(account, bool(account.bits))
            if account.initial:
                self.credit_changed()

    def credit_changed(self) -> None:
        """An input that was written to has grown or shrunk."""

    def book(self, entry: Entry, account: Account) -> None:
        """Put a container, and those inside it, on an account, unless theirs has a name."""
        todo = [entry]
        while todo:
            entry = todo.pop()
            old = entry.account
            if old is None or (old.frame is None and old is not account):
                if old is not None:
                    old.bits -= entry.bits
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
        living: set[Node] = set()
        suspects = [node for node in self.suspects if not _is_rooted(node, living)]
        outside = {node: node.count for node in _reachable(suspects)}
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
        if hasattr(type(container), REAL):
            self.resize(entry, max(self.classes - 1, 0).bit_length())  # Which class it is of.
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


def _is_rooted(start: Node, living: set[Node]) -> bool:
    """Look back along those that hold a node for one that surely lives. It may be missed."""
    toward: dict[Node, Node | None] = {start: None}
    for node in (todo := [start]):
        if node in living or node.is_root():
            found: Node | None = node
            while found is not None:
                living.add(found)
                found = toward[found]
            return True
        for holder in node.holders:
            if holder not in toward and holder.holds(node):
                toward[holder] = node
                todo.append(holder)
    return False
