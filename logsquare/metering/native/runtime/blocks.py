"""Writing the LLVM text of one function: words, cells and branches."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager

Word = str | int


class Blocks:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self.cells: dict[Hashable, str] = {}
        self._names = 0

    def name(self, prefix: str) -> str:
        self._names += 1
        return f"{prefix}{self._names}"

    def do(self, text: str) -> None:
        self.lines.append(f"  {text}")

    def let(self, text: str) -> str:
        name = self.name("%v")
        self.lines.append(f"  {name} = {text}")
        return name

    def label(self, name: str) -> None:
        self.lines.append(f"{name}:")

    def jump(self, label: str) -> None:
        """Leave the block. What is written next is never run, until a label."""
        self.do(f"br label %{label}")
        self.label(self.name("dead"))

    def op(self, operation: str, a: Word, b: Word) -> str:
        return self.let(f"{operation} i64 {a}, {b}")

    def test(self, relation: str, a: Word, b: Word) -> str:
        return self.let(f"icmp {relation} i64 {a}, {b}")

    def either(self, tests: Iterable[str], how: str = "or") -> str:
        result = "false" if how == "or" else "true"
        for k, test in enumerate(tests):
            result = self.let(f"{how} i1 {result}, {test}") if k else test
        return result

    def negated(self, test: str) -> str:
        return {"true": "false", "false": "true"}.get(test) or self.let(f"xor i1 {test}, true")

    def choose(self, test: str, a: Word, b: Word) -> Word:
        if test in ("true", "false") or a == b:
            return a if test == "true" else b
        return self.let(f"select i1 {test}, i64 {a}, i64 {b}")

    def pointer(self, word: Word) -> str:
        return self.let(f"inttoptr i64 {word} to ptr")

    def at(self, base: str, index: Word) -> str:
        return self.let(f"getelementptr i64, ptr {base}, i64 {index}")

    def load(self, address: str, fixed: bool = False, kind: str = "i64") -> str:
        return self.let(f"load {kind}, ptr {address}" + ", !invariant.load !0" * fixed)

    def put(self, address: str, word: Word) -> None:
        self.do(f"store i64 {word}, ptr {address}")

    def add(self, address: str, word: Word) -> None:
        self.put(address, self.op("add", self.load(address), word))

    def cell(self, *key: Hashable) -> str:
        """Return the address of a word of this call, which starts at 0."""
        return self.cells.setdefault(key, f"%c{len(self.cells)}")

    @contextmanager
    def when(self, test: str, rare: bool = False) -> Iterator[None]:
        then, after = self.name("then"), self.name("after")
        self.do(f"br i1 {test}, label %{then}, label %{after}" + ", !prof !1" * rare)
        self.label(then)
        try:
            yield
        finally:
            self.do(f"br label %{after}")
            self.label(after)

    @contextmanager
    def repeating(self) -> Iterator[str]:
        """Write a loop with no end but a jump to the label that is yielded."""
        again, done = self.name("again"), self.name("done")
        self.do(f"br label %{again}")
        self.label(again)
        try:
            yield done
        finally:
            self.do(f"br label %{again}")
            self.label(done)

    def leave_if(self, test: str, label: str) -> None:
        stay = self.name("stay")
        self.do(f"br i1 {test}, label %{label}, label %{stay}")
        self.label(stay)
