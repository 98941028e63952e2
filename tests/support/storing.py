"""Random programs that store things, in all the ways that native code covers."""

import random

from hypothesis import strategies as st

HELPERS = """
import heapq, math
from collections import deque
def halves(items):
    if len(items) < 2:
        return items
    return halves(items[len(items) // 2 :]) + halves(items[: len(items) // 2])
def push(items, item):
    items.append(item)
    return len(items)
def main(x, rows, w, m):
    a, b, f, s, t = 1, m, 0.5, "", "ab"
    p, q, table, heap = [m], [0] * 3, [[1], [2, m]], []
    d, seen, queue, pair = {1: 2}, set(), deque([m]), (m, 1)
"""


class Writer:
    def __init__(self, rng):
        self.pick, self.rng = lambda *options: rng.choice(options), rng

    def number(self):
        v, items = self.pick("a", "b", "m", "3", "-2", "77"), self.items()
        return self.pick(
            *(
                v,
                v,
                f"{v} + 1",
                f"len({items})",
                f"len({self.text()})",
                f"{items}[{self.pick(0, -1)}]",
            ),
            *(f"d.get({self.key()}, {v})", f"({self.key()} in {self.pick('d', 'seen')})", "len(d)"),
            *(f"({v} in {items})", f"{self.pick('min', 'max', 'sum')}({items})", f"int(f * {v})"),
            *(f"(pair {self.pick('<', '==', '>=')} ({v}, a))", f"(s {self.pick('<', '==')} t)"),
            *(f"(f {self.pick('<', '==')} {v})", "('a' in w)", "(p == q)", f"push(p, {v})"),
        )

    def key(self):
        return self.pick("a", "b % 5", "pair", "(a, 1)", "s", "w[0]", "t", "True", "None", "w")

    def items(self):
        own, other = (self.pick("p", "q", "x", "table[-1]", "rows[0]") for _ in range(2))
        return self.pick(
            *[own] * 8,
            f"{own}[{self.slice()}] + [1]",
            f"({own} + {other})",
            f"({own} * 2)",
            f"halves({own})",
            f"list({own})",
            f"sorted({own})",
            f"{own}.copy()",
            "list(range(a % 4, 9, 2))",
            f"sorted({own}, key=lambda v: -v, reverse=True)",
            f"[v + 1 for v in {own}]",
        )

    def slice(self):
        return self.pick(":", "1:", ":-1", "::-1", "a % 3 : b", "::2", "-2:", "5:1:-2", ":0")

    def text(self):
        own, other = (self.pick("s", "t", "w", "'xy'", "'z'", "''") for _ in range(2))
        return self.pick(
            *(own, own, f"{own} + {other}", f"{own}[{self.slice()}]", f"{own} * (a % 3)", "str(b)"),
            *(
                f"f'{{a}}-{{{self.pick('s', 'w')}}}'",
                f"'-'.join([{own}, {other}])",
                f"''.join([{own}])",
            ),
        )

    def step(self, depth):
        v, e, box = (
            self.pick("a", "b"),
            self.number(),
            self.pick("p", "q", "p", "table[0]", "x", "rows[-1]"),
        )
        simple = [
            *(
                f"{v} = {e}",
                f"{box}.append({e})",
                f"{box}[{self.pick(0, -1)}] = {e}",
                f"{box}[0] += 1",
            ),
            *(
                f"{self.pick('p', 'q')} = {self.items()}",
                f"{box}.extend({self.items()})",
                "p, q = q, p",
            ),
            *(
                f"if len({box}) > 1: {v} = {box}.pop({self.pick('', 0, 1)})",
                f"{box}.insert({v} % 4 - 1, {e})",
            ),
            *(
                f"if len({box}) > 1: del {box}[0]",
                f"{box}.reverse()",
                f"{box}.sort()",
                f"q += {self.items()}",
            ),
            *(
                f"table.append({self.items()})",
                f"table[0] = {self.items()}",
                "table = [p] * 3 + table[:2]",
            ),
            *("table[0], table[-1] = table[-1], table[0]", "if len(table) > 1: q = table.pop()"),
            *(
                "table = [[0] * 2 for _ in range(3)]",
                "rows[0], rows[1] = rows[1], rows[0]",
                "table.sort()",
            ),
            *(f"{self.pick('s', 't')} {self.pick('=', '+=')} {self.text()}",) * 4,
            *(
                f"d[{self.key()}] = {e}",
                f"d.pop({self.key()}, 0)",
                f"{v} = d.setdefault({self.key()}, 5)",
            ),
            *(
                f"seen.{self.pick('add', 'discard')}({self.key()})",
                f"pair = {e}, {v}",
                "d = {a: 1, t: b}",
            ),
            *(
                f"queue.{self.pick('append', 'appendleft')}({e})",
                f"if queue: a = queue.{self.pick('pop', 'popleft')}()",
            ),
            *(f"heapq.heappush(heap, ({e}, a))", "if heap: a, b = heapq.heappop(heap)"),
            *(
                f"f = {self.pick('f + a', 'b / 3', 'min(f, math.inf)', '-f', 'math.sqrt(abs(f))')}",
                "q = [f] * 2",
            ),
        ]
        if not depth or self.rng.random() < 0.75:
            return [self.pick(*simple)]
        head = self.pick(
            *(f"if {e}:", f"for {v} in range({e} % 6):", f"for {v} in {self.items()}[:3]:"),
            *(
                f"for t in {self.text()}:",
                "for key, a in d.items():",
                "for b in d.values():",
                "for key in d:",
            ),
        )
        return [head, *self.block(depth - 1, 3)]

    def block(self, depth, size):
        return ["    " + line for _ in range(size) for line in self.step(depth)]

    def module(self):
        result = "    return a, b, f, s, t, p, q, table, heap, d, sorted([len(seen)]), queue"
        return "\n".join([HELPERS.rstrip(), *self.block(2, 7), result, ""])


sources = st.integers(0, 2**32).map(lambda seed: Writer(random.Random(seed)).module())


def inputs(rng):
    def numbers():
        return [rng.randint(-9, 99) for _ in range(rng.randint(1, 6))]

    return numbers(), [numbers(), numbers()], rng.choice(["abca", "b", "xé€"]), rng.randint(-5, 50)
