"""`measure` on plain Python: what it charges, what it refuses, and that it changes no answer."""

import copy
import functools
import itertools
import pickle
import random
import traceback
from collections import deque
from enum import Enum, IntEnum
from typing import NamedTuple

import generated
import numpy as np
import programs
import pytest
from hypothesis import given, settings

from logsquare import InputError, LimitReached, Unmeterable, measure
from logsquare.experiments import judge
from logsquare.machine import Meter, ReadOnceTape, Tape
from logsquare.metering.python import backend

N = 1024
BITS = random.Random(0).choices([0, 1], k=N)


def defined(body, parameters="x"):
    lines = "".join(f"    {line}\n" for line in body.split("\n"))
    return generated.define(
        f"import math; from test_measure import *\ndef main({parameters}):\n{lines}"
    )


def python(function, *inputs, **options):
    return measure(function, *inputs, backend="python", **options)


class Point(NamedTuple):
    x: int
    y: int = 7

    def norm(self):
        return self.x + self.y


class Colour(Enum):
    RED, GREEN, BLUE = "r", "g", "b"


class Move(IntEnum):
    LEFT, RIGHT = -1, 1


STEPS = ((0, 1), (1, 0))


def same(value):
    return value


def upto(stop, start=0):
    yield from range(start, stop)


def countdown(k):
    yield k
    if k:
        yield from countdown(k - 1)


def tidy():
    try:
        yield 1
    finally:
        same(0)


@pytest.mark.parametrize("hider", programs.HIDERS, ids=lambda f: f.__name__)
def test_hidden_bits_are_charged_or_refused(hider):
    if hider.__name__.endswith("attribute"):
        with pytest.raises(Unmeterable, match=r"programs\.py, line \d+"):
            measure(hider, BITS)
    else:
        run = python(hider, BITS)
        assert (run.value, run.peak_bits >= N) == (hider(list(BITS)), True)
        assert sum(run.by_level.values()) == sum(run.by_register.values()) == run.peak_bits


SIZES = [2**k for k in range(4, 13, 2)]


def growth(function):
    """Return the peaks, and how much each step of log n adds to them."""
    peaks = [python(function, "1" * n).peak_bits for n in SIZES]
    return peaks, [b - a for a, b in itertools.pairwise(peaks)]


@pytest.mark.parametrize("function", programs.LOGSPACE, ids=lambda f: f.__name__)
def test_logspace_measures_log_n(function):
    peaks, rises = growth(function)
    assert len(set(rises)) == 1
    assert [judge(SIZES, peaks, bound).status for bound in ("1", "log")] == [
        "violated",
        "consistent",
    ]


@pytest.mark.parametrize("function", programs.LOG_SQUARED, ids=lambda f: f.__name__)
def test_recursion_measures_log_squared_n(function):
    peaks, rises = growth(function)
    bends = [b - a for a, b in itertools.pairwise(rises)]
    assert 0 < min(bends) <= max(bends) <= 2 * min(bends)
    assert [judge(SIZES, peaks, bound).passes() for bound in ("log", "log^2")] == [False, True]


@pytest.mark.parametrize(
    ("body", "bits"),
    [
        ("return x[0]", 0),
        ("a = 0", 1),
        ("a = 255\na = 1", 8),
        ("a = 255\na = -1", 9),
        ("a = None\nb = True\nc = Colour.BLUE\nd = 'a'", 1 + 1 + 2 + 7),
        ("for j in range(len(x)):\n    break", 10),
        ("for j in range(len(x) - 1):\n    pass", 10 + 10),
        ("for j in range(7, -1, -1):\n    pass", 3),
        ("n = 9\nfor j in range(n):\n    pass", 4 + 4),
        ("n = 9\nfor j in range(n):\n    n = 0", 4 + 4 + 4),
        ("for j in range(8):\n    j = 0", 3 + 3),
        ("for bit in x:\n    pass", 10 + 1),
        ("a = 255\nsame(a)", 8 + 8),
        ("same(len(x))\nsame(255)", 8),
        ("same(x[0] + 254)", 8 + 8),
        ("return same(255) + same(1)", 8 + 8),
        ("a = 255\nreturn a + same(1)", 8 + 8),
        ("a = [x[0] & 0, 3]\nb = c = a\nsame(b)", (2 + 3) + 8),
        ("a = {}\na[3] = 1\na[3] = 0", 3 + 2),
        ("a = [0]\nfor j in range(4):\n    a.append(255)\n    a.pop()", 2 + 9 + 2),
        ("f = lambda: 0", 8),
        ("g = upto(255)", 8),
        ("yield len(x) + 1, 255", 0),
        ("return (1 << 99) % 7", 100),
    ],
)
def test_the_table_of_charges(body, bits):
    assert python(defined(body), BITS).peak_bits == 8 + bits


def test_a_variable_passed_down_unchanged_is_charged_once():
    def down(wide, depth):
        if depth:
            yield from down(wide, depth - 1)

    def calls(wide, depth):
        return depth == 0 or calls(wide=wide, depth=depth - 1)

    def main(k):
        wide = 1 << k
        return calls(wide, 50) and list(down(wide, 50))

    assert measure(main, 1010).peak_bits - measure(main, 10).peak_bits == 1000


def test_the_bits_of_an_integer_input_can_be_read_without_a_copy():
    run = measure(lambda x: sum(x >> j & 1 for j in range(x.bit_length())), (1 << 4096) - 1)
    assert (run.value, run.peak_bits < 64) == (4096, True)


def composed(f, rho, x, j):
    if rho == 0:
        return x[j]
    return f(lambda i: composed(f, rho - 1, x, i), j)


def test_lemma_3_1_each_stage_of_a_plain_composition_adds_the_same_space():
    def rotate(bit, j):
        return bit((j + 1) % 64 + 64)

    runs = [measure(composed, rotate, rho, BITS, 0) for rho in range(1, 9)]
    assert [run.value for run in runs] == BITS[65:73]
    assert {b.peak_bits - a.peak_bits for a, b in itertools.pairwise(runs)} <= {40, 41, 42}
    assert len(runs[-1].by_level) == 9


@pytest.mark.parametrize(
    "body",
    [
        "p = Point(y=x[1], x=2)\nreturn p._replace(x=p.y), p[0], Point(1), isinstance(p, tuple)",
        "return [c.value + c.name for c in Colour], Colour('g'), len(Colour), Move.LEFT * 2",
        "return min(x), max(x, key=lambda v: -v), min([], default=4), max(1, 2, 3), sum(x, 5)",
        "return sorted(x, reverse=True), sorted(map(str, x), key=len), list(reversed(x))",
        "return list(zip(x, upto(9), 'abc')), dict(enumerate(x, 1)), set(filter(None, x))",
        "a, (b, *c), d = 1, x, 2\nreturn a, b, c, d, [*x, *upto(2)], (*x,), {*x}",
        "a, b = map(abs, x[:2])\nreturn a, b, 3 in upto(9), 9 not in (k for k in x)",
        "g = upto(5, start=1)\nnext(g)\nfor k in g:\n    break\nreturn k, list(g), next(g, 0)",
        "fs = [lambda: k for k in x]\nfs += [lambda k=k: k for k in x]\nreturn [f() for f in fs]",
        "k = 5\nreturn [k for k in range(k) for k in range(k)], k, {k: v for k, v in STEPS}",
        "q = deque(x, maxlen=3)\nq.append(9)\nq.rotate(1)\nq.extendleft(upto(2))\nreturn q",
        "d = {(1, 2): [3]}\nd[1, 2] += [4]\nd.update({5: 6})\ndel d[5]\nreturn d.popitem(), d",
        "d = {1: [2], 3: [4]}\nreturn [(k, v) for k, v in d.items()], sorted(d.values())",
        "s = set(x)\ns -= {1}\ns |= {(7, 8)}\ns.remove((7, x[0] + 5))\ns &= {3, 4}\nreturn s",
        "a = list(x)\na[1:3] = [[1]]\ndel a[-1]\na.insert(0, 2)\na.remove(3)\na *= 2\nreturn a",
        "a = list(x)\na.sort(key=lambda v: v % 3)\nb = a.copy()\na.clear()\nreturn a, b",
        "return f'{x[0]:03b}-{x!r}', '.'.join(map(str, x)).split('.'), x.count(1), x.index(4)",
        "return x == list(x), x < [3, 2], x + [1], 2 * x, x, (x, [x]), 4 in x, x[::-1], x[:]",
        "if (n := len(x)) > 1 and same(n):\n    return n, [y := 2, y + same(y := 3)]",
        "return -7 // 2, -7 % 2, -7 >> 1, divmod(-7, 2), pow(3, 99, 7), math.isqrt(99), 1 < 2 < 2",
        "def f(a, /, b=same, *c, d=len(x)):\n    return b(a), c, d\nreturn f(1), f(1, abs, 2, d=3)",
        "try:\n    x[9]\nexcept IndexError as e:\n    return str(e)\nfinally:\n    [1]",
        "from contextlib import suppress\nwith suppress(KeyError), suppress():\n    {}[1]",
        "match x:\n    case [1, *_]: pass\n    case [int(a), *b] if a > 2: return a, b",
        "class A:\n    def __lt__(s, o): pass\na = A()\na.me = a\nreturn len(sorted([a, a]))",
        "return sum(v / 10 for v in x), math.ceil(len(x) / 2), round(math.log2(9), 3), [*tidy()]",
        "return '%s' % (x[0],), '%d-%d' % tuple(x[:2]), 'a,b'.split(sep=','), dict(a=1, **{})",
        "y = list(x)\nback = reversed(y)\ny.append(9)\nreturn list(back), list(iter(y.pop, 4))",
        "d = dict.fromkeys(x)\nreturn next(reversed(d.items())), [*map(next, [iter(x), iter([])])]",
        "g = ((d := [v]) * 2 for v in x)\nreturn next(g), d + next(g), d, len(d)",
        "a = []\na.append(a)\na = None\nb = [[1]] * 3\nb[0].append(2)\ndel a\nreturn b",
    ],
)
def test_what_people_write_gives_the_plain_answer_and_frees_all_it_held(body, monkeypatch):
    tapes, original = [], backend.Worktape
    monkeypatch.setattr(backend, "Worktape", lambda *a: tapes.append(original(*a)) or tapes[0])
    function, x = defined(body), [3, 1, 4, 1, 5]
    assert repr(python(function, x).value) == repr(function(x))
    tapes[0].sweep()
    tapes[0].collect()
    assert (tapes[0].live, tapes[0].entries) == (0, {})


@pytest.mark.slow
@settings(max_examples=150)
@given(generated.sources(rich=True), generated.inputs)
def test_generated_programs_keep_their_answers_and_are_never_undercharged(source, inputs):
    main = generated.define(source)
    try:
        run = generated.outcome(lambda: python(main, *inputs, budget=10**5, max_steps=20_000))
    except LimitReached:
        return
    assert getattr(run, "value", run) == generated.outcome(main, *copy.deepcopy(inputs))
    if not isinstance(run, tuple):
        assert run.peak_bits >= generated.most_bits_in_frames(main, inputs)


@pytest.mark.parametrize(
    ("body", "advice"),
    [
        ("return eval('1')", "eval is not metered"),
        ("return open('f')", "pass what it holds as an input"),
        ("import re; return re.match('a', 'b')", "use the methods of strings"),
        ("return np.sort(x)", "use its cells one by one"),
        ("return same.__globals__", ".__globals__ is not metered"),
        ("return random.getstate()", "keep a seed"),
        ("y = yield 1", "as a statement"),
        ("return same", "holds a function"),
        ("return [upto(2)]", "holds a generator"),
        ("next(tidy())", "before its finally"),
    ],
)
def test_the_rest_is_refused_by_name_and_line_but_only_if_it_is_reached(body, advice):
    function = defined(f"if x:\n    {body}")
    with pytest.raises(Unmeterable, match=advice) as refusal:
        measure(function, [3, 1])
    assert refusal.value.line == (2 if advice.startswith("holds") else 4)
    assert str(pickle.loads(pickle.dumps(refusal.value))) == str(refusal.value)
    assert not measure(function, []).value


@pytest.mark.parametrize(
    "x",
    [
        *("0110", b"\0\1\1\0", (0, 1, 1, 0), np.array([0, 1, 1, 0]), Tape(Meter(), "0110")),
        *([np.int64(0), 1, 1, 0], [Move.LEFT, None, None, Move.LEFT], deque("abba")),
    ],
    ids=lambda x: type(x).__name__,
)
def test_inputs_of_each_kind_are_read(x):
    run = measure(programs.palindrome, x)
    assert (run.value, run.reads, run.steps) == (True, 4, 3)


def test_only_the_cells_of_a_nested_input_are_reads_and_a_pointer_into_it_is_charged():
    def diagonal(rows):
        return [row[k] for k, row in enumerate(rows)]

    def deepest(tree):
        while not isinstance(tree, int):
            tree = tree.y
        return tree

    assert (
        measure(diagonal, np.eye(3, dtype=int)).value,
        measure(diagonal, ["ab", "cd"]).reads,
    ) == ([1] * 3, 2)
    chain = functools.reduce(lambda rest, k: Point(k, rest), range(5000), 0)
    assert measure(deepest, chain).by_register["deepest.tree"] == 13
    assert measure(
        lambda proof: (proof.read(2), proof.read(2)), ReadOnceTape(Meter(), "101")
    ).value == (2, None)


def test_output_is_written_in_one_pass_and_is_free():
    def parities(x):
        odd = 0
        for bit in x:
            odd ^= bit
            yield odd

    run = measure(parities, BITS)
    assert (run.value, run.reads, run.peak_bits) == (list(parities(BITS)), N, 8 + 1 + 10 + 1)
    assert measure(lambda x: (1 - bit for bit in parities(x)), BITS).reads == N
    assert measure(defined("a = [0]\nyield a\na[0] = 1\nyield a"), 0).value == [[0], [1]]


def test_limits_are_exact_and_stop_what_would_never_end():
    run = measure(programs.halves, "1" * 64)
    limits = {"budget": run.peak_bits, "max_reads": run.reads, "max_steps": run.steps}
    assert measure(programs.halves, "1" * 64, **limits) == run
    for name, value in limits.items():
        with pytest.raises(LimitReached):
            measure(programs.halves, "1" * 64, **{name: value - 1})
    for body, name in [
        ("a = 1\nwhile True:\n    a += a", "budget"),
        ("return 2 ** 2 ** 60", "budget"),
        ("while True:\n    x[0]", "max_reads"),
        ("while True:\n    pass", "max_steps"),
    ]:
        with pytest.raises(LimitReached):
            measure(defined(body), BITS, **{name: 1000})


@pytest.mark.parametrize(
    "options", [{"backend": "fast"}, {"budget": -1}, {"max_steps": "9"}, {"inputs": ()}]
)
def test_mistaken_options_are_refused(options):
    with pytest.raises(InputError):
        measure(same, *options.pop("inputs", [1]), **options)


def test_an_error_of_the_program_is_its_own_with_its_own_line():
    with pytest.raises(IndexError, match="string index") as raised:
        measure(defined("j = len(x)\nreturn x[j]"), "ab")
    own = [f for f in traceback.extract_tb(raised.tb) if f.filename.startswith("<generated")]
    assert [(f.name, f.lineno, f.line) for f in own] == [("main", 4, "return x[j]")]
    with pytest.raises(ValueError, match="bad: ab"):
        measure(defined("raise ValueError(f'bad: {x}')"), "ab")
    with pytest.raises(RecursionError):
        measure(defined("return main(x) + 1"), 0)


def test_the_figures_are_the_same_on_every_python():
    runs = [python(f, "10" * 32) for f in (*programs.LOGSPACE, *programs.LOG_SQUARED)]
    runs += [python(f, BITS) for f in programs.HIDERS[:32]]
    totals = [sum(getattr(run, name) for run in runs) for name in ("peak_bits", "reads", "steps")]
    assert totals == [120_872, 33_930, 33_599]


def test_what_a_partial_supplies_is_an_input():
    run = measure(functools.partial(composed, lambda bit, j: 1 - bit(j), j=1), 3, [0, 1])
    assert (run.value, run.reads) == (0, 1)
