"""Random programs, and a count of their live values that owes nothing to the meter."""

import itertools
import linecache
import random
import sys
from collections import deque

from hypothesis import strategies as st

NAMES = "abc"
_serial = itertools.count()


class Writer:
    """Writes functions f0, f1, … of `(x, shared, a, b)`. Each calls only those before it.

    `x` and `shared` are handed down unchanged; `a` and `b` are always computed. With `rich`,
    they also use sets, dicts, strings, closures that escape, generators, floats, objects,
    exceptions, `match` and the library.
    """

    def __init__(self, rng, rich):
        self.rng, self.rich, self.functions = rng, rich, 0

    def pick(self, *options):
        return self.rng.choice(options)

    def number(self, depth=2):
        def e():
            return self.number(depth - 1)

        simple = [*NAMES, "shared", "len(x)", "len(cells)", *map(str, (0, 1, 2, -1, -5, 77))]
        if depth <= 0:
            return self.pick(*simple)
        forms = [
            lambda: self.pick(*simple),
            lambda: f"({e()} {self.pick(*'+-*&|^')} {e()})",
            lambda: f"({e()} {self.pick('//', '%')} ({e()} | {self.pick(1, 1, 1, 1, 0)}))",
            lambda: f"({e()} {self.pick('<<', '>>', '**')} ({e()} % {self.pick(3, 3, 9)}))",
            lambda: f"({self.pick('-', '~', 'not ', 'abs')}({e()}))",
            lambda: f"({e()} {self.pick('<', '<=', '==', '!=', '>', 'and', 'or')} {e()})",
            lambda: f"({e()} < {e()} <= {e()})",
            lambda: f"({e()} if {e()} else {e()})",
            lambda: f"x[{e()} % 8 - 4]",
            lambda: f"cells[{e()} % len(cells)]",
            lambda: f"pair[{e()} % 2]",
            lambda: f"{self.pick('min', 'max')}({e()}, {e()})",
            lambda: f"({e()}).bit_length()",
            lambda: f"({e()} in (0, 2, 77))",
            lambda: f"{self.pick('any', 'all', 'sum')}({e()} + k for k in {self.range()} if {e()})",
            lambda: f"twice(lambda k: k + {e()}, {e()} + 0 * a)",
            lambda: f"(maybe({e()} + 0 * a) or {e()})",
            lambda: f"len([{e()} for k in {self.range()}])",
        ]
        calls = lambda: f"f{self.rng.randrange(self.functions)}"  # noqa: E731
        if self.functions:
            forms += [lambda: f"{calls()}(x, shared, {e()} + 0 * a, b={e()} + 0 * a)"] * 3
        if self.rich:
            forms += [
                lambda: f"max(({e()} - k for k in {self.range()}), default={e()})",
                lambda: f"len({{{e()}, {e()}, pair}} | seen)",
                lambda: f"table.get({e()}, cells)[0]",
                lambda: f"len(str({e()}) + 'ab')",
                lambda: f"sorted(cells, key=lambda k: k * {e()})[0]",
                lambda: f"sum(k * j for k, j in {self.pick('zip(x, cells)', 'enumerate(x)')})",
                lambda: f"adder({e()} + 0 * a)({e()} + 0 * a)",
                lambda: f"next(upto({e()} % 3), {e()})",
                lambda: f"len(x[{e()} % 3 :] + cells)",
                lambda: f"math.floor({e()} % 99 / 4 + share)",
                lambda: f"box.{self.pick('value', 'double', f'bumped({e()} + 0 * a)')}",
                lambda: f"(box + Box({e()} + 0 * a)).value",
                lambda: f"sum(itertools.islice(itertools.cycle(cells), {e()} % 5))",
                lambda: f"functools.reduce(operator.xor, x, {e()})",
                lambda: f"bisect.bisect(sorted(cells), {e()})",
                lambda: f"collections.Counter(cells)[{e()}]",
            ]
        return self.pick(*forms)()

    def range(self):
        stop = self.pick("len(x)", f"{self.number(0)} % 4", "3")
        return self.pick(f"range({stop})", f"range({stop}, -2, -2)", f"range(-1, {stop}, 2)")

    def block(self, depth, looping=False):
        lines = [line for _ in range(self.rng.randint(1, 3)) for line in self.step(depth, looping)]
        return ["    " + line for line in lines]

    def step(self, depth, looping):
        e, v = self.number, self.pick(*NAMES)
        forms = [
            lambda: [f"{v} = {e()}"],
            lambda: [f"{v} {self.pick(*'+-^')}= {e()}"],
            lambda: [f"a, {v} = {e(1)}, {e(1)}"],
            lambda: [f"pair = {e(1)}, {v}"],
            lambda: [f"{v}, b = {self.pick('pair', 'divmod(a, 3)', 'both(a + 1)')}"],
            lambda: [f"cells[{e(1)} % len(cells)] {self.pick('=', '+=')} {e()}"],
            lambda: [f"cells.append({e()})"],
            lambda: [f"nest = {self.pick('cells, pair', 'nest, cells', 'pair, nest')}, 0"],
            lambda: ["_, other, _ = nest"],
            lambda: ["if len(cells) > 1:", f"    {v} = cells.pop()"],
            lambda: [f"cells = {self.pick(f'[{v}] * 3', f'[{e(1)}, {v}]', 'cells')}"],
            lambda: [f"if {e(1)} > 9:", f"    return {e()}"],
        ]
        if looping:
            forms.append(lambda: [f"if {e(1)}:", f"    {self.pick('break', 'continue')}"])
        if self.rich:
            forms += [
                lambda: [
                    f"seen.{self.pick('add', 'discard')}({self.pick(v, 'pair', f'({v}, 1)')})"
                ],
                lambda: [f"table[{v} % 3] = {self.pick('cells', '[a, b]', 'pair')}"],
                lambda: [f"table.pop({v} % 3, None)"],
                lambda: [f"cells += [{e(1)}]"],
                lambda: [f"{v}, *cells = [{v}, *cells]"],
                lambda: [f"share = {e(1)} % 9 / 7"],
                lambda: [f"box.value {self.pick('=', '+=')} {e(1)}"],
                lambda: [f"box.link = {self.pick('box', 'cells', 'Box(a + 1, box)', 'None')}"],
                lambda: [f"box = Box({e(1)} + 0 * a, {self.pick('box', 'pair')})"],
                lambda: [f"heapq.heappush(cells, {e(1)})"],
                lambda: [f"x[{e(1)} % 4] = {e(1)}"],
                lambda: [f"if {e(1)} > 5:", f"    raise Fault({v})"],
            ]
        if depth:
            loops = self.range(), "x", "pair", *["upto(a % 4)"] * self.rich
            inner = lambda inside: self.block(depth - 1, inside)  # noqa: E731
            orelse = lambda: self.pick([], ["else:", *inner(looping)])  # noqa: E731
            forms += 2 * [
                lambda: [f"if {e()}:", *inner(looping), *orelse()],
                lambda: [f"for {v} in {self.pick(*loops)}:", *inner(True), *orelse()],
                lambda: ["while fuel > 0:", "    fuel -= 1", *inner(True), *orelse()],
            ]
            caught = self.pick("Fault", "(Fault, ZeroDivisionError) as error", "Exception")
            forms += self.rich * [
                lambda: ["try:", *inner(looping), f"except {caught}:", *inner(looping), *orelse()],
                lambda: ["try:", *inner(looping), "finally:", f"    {v} = {e(1)}"],
                lambda: ["with contextlib.suppress(Fault):", *inner(looping)],
                lambda: [
                    f"match {self.pick('pair', 'cells', 'box')}:",
                    f"    case [{v}, 0 | 1] | Box(value={v}) if {e(1)}:",
                    *("    " + line for line in inner(looping)),
                ],
            ]
        return self.pick(*forms)()

    def module(self):
        lines = [HELPERS]
        for k in range(self.rng.randint(1, 3)):
            lines += [
                f"def f{k}(x, shared, a, b=3):",
                "    c, fuel, cells, pair = 0, 2, [a], (a, b)",
            ]
            lines += ["    nest = cells, pair, 0"]
            lines += ["    seen, table, box, share = set(), {}, Box(b + 0), 0.5"] * self.rich
            lines += [*self.block(2), f"    return {self.number()}"]
            self.functions += 1
        return "\n".join([*lines, f"main = f{self.functions - 1}", ""])


HELPERS = """
import bisect, collections, contextlib, functools, heapq, itertools, math, operator
class Fault(IndexError):
    pass
class Box:
    def __init__(self, value, link=None):
        self.value, self.link = value, link
    @property
    def double(self):
        return 2 * self.value
    def bumped(self, k):
        self.value += k
        return self.value
    def __add__(self, other):
        return Box(self.value + other.value)
def twice(f, k):
    return f(f(k + 0) + 0)
def maybe(k):
    return k if k % 2 else None
def both(k):
    return k, -k
def adder(k):
    return lambda j: j + k
def upto(k):
    for j in range(k):
        yield j
"""


def define(source):
    """Return the `main` of a source, which is findable as a notebook's cell is."""
    name, names = f"<generated {next(_serial)}>", {}
    linecache.cache[name] = len(source), None, source.splitlines(True), name
    exec(compile(source, name, "exec"), names)
    return names["main"]


def sources(rich):
    return st.integers(0, 2**32).map(lambda seed: Writer(random.Random(seed), rich).module())


inputs = st.tuples(
    st.lists(st.integers(-9, 99), min_size=4, max_size=4), *[st.integers(-20, 20)] * 3
)


def outcome(function, *arguments):
    try:
        return function(*arguments)
    except (ZeroDivisionError, IndexError, MemoryError) as error:
        return type(error), str(error)


def most_bits_in_frames(main, arguments):
    """Run a program as it is, and at each line count what its frames really hold."""
    most, file, first = 0, main.__code__.co_filename, arguments[0]
    arguments = list(first), *arguments[1:]

    def bits(value, seen):
        if isinstance(value, int):
            return max(1, abs(value).bit_length()) + (value < 0)
        if isinstance(value, float):
            return 64
        if id(value) in seen:
            return 0
        seen.add(id(value))
        if type(value).__name__ in ("Box", "Fault"):
            items = [*vars(value).values(), *getattr(value, "args", ())]
        elif isinstance(value, dict):
            items = [*value, *value.values()]
        else:
            items = value if isinstance(value, list | tuple | set | deque) else []
        return sum(1 + bits(item, seen) for item in items)

    def look(frame, event, argument):
        nonlocal most
        total, seen = 0, {id(arguments[0])} if arguments[0] == first else set()
        while frame.f_code.co_filename == file:
            code, outermost = frame.f_code, frame.f_back.f_code.co_filename != file
            if not code.co_name.endswith(("comp>", "<genexpr>")):
                free = {"shared", *code.co_freevars, *("ab" if outermost else "")}
                values = [v for name, v in frame.f_locals.items() if name not in free]
                total += 8 + sum(bits(value, seen) for value in values)
            frame = frame.f_back
        most = max(most, total)
        return look

    before = sys.gettrace()
    sys.settrace(lambda frame, *_: look if frame.f_code.co_filename == file else None)
    try:
        main(*arguments)
    finally:
        sys.settrace(before)
    return most
