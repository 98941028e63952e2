"""Native code against the Python back end: the same figures, and the same errors."""

import os
import subprocess
import sys
import time
import traceback

import generated
import numpy as np
import pytest
import storing
from conftest import COMMAND
from hypothesis import given, settings
from hypothesis import strategies as st
from test_measure import Point, defined

import logsquare
from logsquare import LimitReached, Unmeterable, classics, measure
from logsquare.applications import completeness
from logsquare.duality.engines.kernels import loading
from logsquare.hypergraphs.families import FANO
from logsquare.machine import Meter
from logsquare.metering.native import jit, stack

pytestmark = pytest.mark.skipif(not stack.available(), reason="there is no native back end here")


def figures(function, inputs, backend, **limits):
    """Return all that a run shows: its value and cost, or its error and the user's line."""
    try:
        run = measure(function, *inputs, backend=backend, **limits)
    except Unmeterable:
        raise
    except LimitReached:
        return "stopped", backend
    except Exception as error:
        own = [f for f in traceback.extract_tb(error.__traceback__) if "<generated" in f.filename]
        return (repr(error), own[-1].lineno), backend
    return (
        repr((run.value, run.left)),
        run.peak_bits,
        run.extra_bits,
        run.reads,
        run.steps,
    ), run.backend


def agree(function, *inputs, **limits):
    """Check that both back ends show the same, and return the one on which `native` ended."""
    native, backend = figures(function, inputs, "native", **limits)
    assert native == figures(function, inputs, "python", **limits)[0]
    return backend


@settings(max_examples=25)
@given(generated.sources(rich=False), st.lists(generated.inputs, min_size=4, max_size=4))
def test_generated_programs_agree(source, cases):
    main = generated.define(source)
    try:
        measure(main, *cases[0], backend="native", max_steps=0)
    except Unmeterable as refusal:  # A closure inside a comprehension makes it a generator.
        assert "generator" in refusal.cause  # noqa: PT017
        return
    except LimitReached:
        pass
    for inputs in cases:
        agree(main, *inputs, budget=10**5, max_steps=20_000)


@pytest.mark.slow
@settings(max_examples=6)
@given(storing.sources, st.randoms(use_true_random=False))
def test_generated_programs_that_store_things_agree(source, rng):
    for _ in range(4):
        agree(generated.define(source), *storing.inputs(rng), budget=10**6, max_steps=20_000)


ARITHMETIC = """\
if k == 0: return a + b, a - b, a & b, a | b, a ^ b, -a, ~a, abs(a), min(a, b), a < b
if k == 1: return a * b
if k == 2: return a // b, a % b, a // 8, a % 8, divmod(a, b)
if k == 3: return a >> b % 99
if k == 4: return a << b % 99 - 1
if k == 5: return a ** (b % 70)
if k == 6: return math.isqrt(a), a.bit_length(), b.bit_count(), (a < 0) & (b < 0)
for j in range(a, b, (b - a) // 3): k += 1
return k"""


def test_arithmetic_is_pythons_and_never_wraps():
    main = defined(ARITHMETIC, "k, a, b")
    edges = [sign * 2**k + d for sign in (1, -1) for k in (31, 62, 63) for d in (-1, 0)]
    numbers = [*edges, -7, -2, -1, 0, 1, 3, 64]
    ended = {agree(main, k, a, b) for k in range(8) for a in numbers for b in numbers[::2]}
    assert ended == {"native", "python"}


@pytest.mark.parametrize(
    ("body", "x"),
    [
        ("return [ord(c) + int(c) for c in x if c in '01' and c != x[-1]], x[0] < x[1]", "0121"),
        (
            "for u, v in x:\n    yield v, u\nyield from x[0]\nyield x[1], 'ab', STEPS[1]",
            [(0, 1), (2, 3)],
        ),
        (
            "while not isinstance(x, int):\n    x = x.y\nreturn Point(y=x, x=1)",
            Point(1, Point(2, 9)),
        ),
        (
            "c = Colour.RED if x[0] else None\nreturn c is None, c == Colour.RED, Move.LEFT * 2",
            b"\1",
        ),
        (
            "a = [0] * 99\nb = a\nb[-1] = x\nt = a.pop(), x\nreturn t == (5, 5), a == b",
            5,
        ),
        ("def f(a, b=2):\n    return a and f(a - 1) + (lambda: b + x)()\nreturn f(3, b=1)", 4),
        ("yield from countdown(k=x)\nyield [x]", 4),
        (
            "t = s = None\nfor j in range(x):\n    t, s = (j, t, s), t\n    u = t[1]\nreturn s[0]",
            99,
        ),
        ("a = [1]\nfor j in a:\n    if j < x:\n        a.append(2 * j)\nreturn a", 999),
        ("s = [v + 1 for v in x]\nreturn [0] * (max(s) + 1)", [3, 1]),
        ("t = [[j for j in x] for j in x]\nreturn t[0][1] + t[1][0] + x[0]", [3, 1]),
    ],
)
def test_what_is_covered_runs_natively(body, x):
    assert agree(defined(body), x) == "native"


@pytest.mark.parametrize(
    ("body", "x"),
    [
        ("return x[2]", "ab"),
        ("return x[0][-2]", [(1,)]),
        ("a = [1]\na[x] = 2", 1),
        ("a = [1]\na.pop()\na.pop()", 0),
        ("return 1 % x", 0),
        ("a, b = x", [1, 2, 3]),
        ("assert x, 'no'", 0),
        ("raise ValueError(f'{x} is bad')", 7),
        ("y = None if x else 1\nreturn y + 1", 1),
    ],
)
def test_an_error_is_pythons_with_the_users_line(body, x):
    assert isinstance(figures(defined(body), [x], "native")[0][1], int)
    agree(defined(body), x)


@pytest.mark.parametrize("body", ["[0] * x", "'ab' * x", "[[1]] * (x * x)", "list(range(x))[-x]"])
def test_a_huge_allocation_is_stopped_or_is_pythons_error(body):
    shown = figures(defined(f"return {body}"), [2**60], "native", budget=10**6)[0]
    assert shown == "stopped" or "MemoryError" in shown[0] or "OverflowError" in shown[0]


def test_endless_recursion_is_an_error():
    with pytest.raises(RecursionError):
        measure(defined("return same(x + 1) + main(x + 1)"), 0, backend="native")


def test_limits_are_exact():
    main = defined("return sum(same(x[j % 2] + j) for j in range(5_000_000))")
    run = measure(main, [1, 2], backend="native")
    limits = {"budget": run.peak_bits, "max_reads": run.reads, "max_steps": run.steps}
    assert measure(main, [1, 2], backend="native", **limits) == run
    for name, value in limits.items():
        with pytest.raises(LimitReached):
            measure(main, [1, 2], backend="native", **{name: value - 1})


def test_auto_changes_back_end_unseen_and_says_why_it_does_not():
    main = defined("for j in range(x):\n    if j % 50_000 == 0:\n        yield 1 << j // 5_000")
    assert "too short" in measure(main, 9).why_not_native
    for steps, backend in (300_000, "native"), (400_000, "python"):
        run = measure(main, steps)
        assert (run.value, run.backend, run.steps) == (list(main(steps)), backend, steps + 1)
    assert "past 64 bits at <generated" in run.why_not_native
    sets = defined("for j in range(x):\n    pass\nreturn len([*{j}])")
    assert "line 5: native code does not cover" in measure(sets, 200_000).why_not_native
    with pytest.raises(Unmeterable, match="line 5: native code does not cover"):
        measure(sets, 1, backend="native")


ROWS = [(1, "a", "x"), (2, "a", "y"), (3, "b", "x")]
ARCS = [(0, 1), (1, 2), (3, 0)]


@pytest.mark.parametrize(
    "run",
    [
        lambda m: logsquare.new_transversal(FANO[1:], FANO[:3], engine="literal", meter=m),
        lambda m: list(logsquare.tree([[1, 2], [3]], [[1, 3, 4]], engine="pinned", meter=m)),
        lambda m: logsquare.check_keys(ROWS, [[1]], meter=m),
        lambda m: logsquare.check_itemsets(
            ["ab", "abc", "c"], 2, maximal_frequent=[["c"]], meter=m
        ),
        lambda m: logsquare.check_armstrong([([1], [2])], ROWS, meter=m),
        lambda m: classics.savitch(ARCS, 0, 3, m),
        lambda m: classics.verify_unreachable(
            ARCS, 0, 3, classics.prove_unreachable(ARCS, 0, 3), m
        ),
        lambda m: (classics.parity("1011011", m), classics.parity_stored("10110", m)),
        lambda m: classics.guess_labels([[1, 2], [3, 4]], [[1, 3], [1, 4], [2, 3]], m),
    ],
)
def test_our_own_algorithms_are_covered_and_agree(run):
    native, python = Meter(), Meter()
    native.backend, python.backend = "native", "python"
    assert run(native) == run(python)
    assert native.space() == python.space()


def test_a_whole_real_run_of_literal_equals_its_forecast():
    pair = logsquare.generate("matching", 8)
    real, computed = logsquare.decide(*pair, engine="literal"), logsquare.forecast(*pair)
    assert (real.reads, real.by_register) == (computed.reads, computed.by_register)
    assert real.reads > 10**7


def test_progress_and_the_clock_are_seen_inside_one_node_of_literal():
    pair, seen = logsquare.generate("wide-matching", 256), []
    with pytest.raises(LimitReached, match="time limit"):
        logsquare.decide(*pair, engine="literal", time_limit=3, progress=seen.append)
    stuck = [progress.reads for progress in seen if progress.nodes == seen[-1].nodes]
    assert len(set(stuck)) > 1


def test_ctrl_c_stops_native_code(tmp_path):
    (tmp_path / "spin.py").write_text("def spin():\n    yield 1\n    while True:\n        pass\n")
    command = [*COMMAND, "measure", "spin.py:spin", "--backend=native"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE) as run:
        run.stdout.readline()
        time.sleep(0.1)
        run.send_signal(2)
        try:
            assert run.wait(20) == 130
        finally:
            run.kill()


@pytest.mark.parametrize("damage", [lambda code: b"", lambda code: code[:-9] + bytes([1] * 9)])
def test_code_is_cached_by_its_source_and_a_damaged_cache_is_rebuilt(tmp_path, monkeypatch, damage):
    monkeypatch.setenv("LOGSQUARE_CACHE", str(tmp_path))
    built, original = [], jit._compile
    monkeypatch.setattr(jit, "_compile", lambda *a: built.append(1) or original(*a))

    def run(k):
        return measure(defined(f"return x + {k}"), 1, backend="native").value, len(built)

    assert [run(1), run(1), run(2)] == [(2, 1), (2, 1), (3, 2)]
    for path in tmp_path.iterdir():
        path.write_bytes(damage(path.read_bytes()))
    assert [run(1), run(1)] == [(2, 3), (2, 3)]
    monkeypatch.setenv("LOGSQUARE_CACHE", os.devnull)
    assert run(1) == (2, 4)


def test_the_kernels_key_covers_what_it_imports_and_numbas_settings_do_not_matter():
    for path in loading.SOURCES:
        if path.stem in ("tree", "rules", "sets", "intrinsics"):
            ours = {
                line.split()[1] for line in path.read_text().splitlines() if "from logsq" in line
            }
            keyed = {f"logsquare.duality.engines.kernels.{each.stem}" for each in loading.SOURCES}
            assert ours <= keyed | {
                "logsquare.duality.engines.kernels",
                "logsquare.duality.paper.marks",
            }
    program = (
        "import logsquare, sys; print(logsquare.dualize('a').transversals, 'numba' in sys.modules)"
    )
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    shown = subprocess.check_output([sys.executable, "-c", program], env=environment, text=True)
    assert shown == "(('a',),) False\n"


def test_a_lazy_reduction_that_outruns_its_guess_is_given_up_aloud(monkeypatch, caplog):
    lean = logsquare.check_keys(ROWS, [[1]])
    monkeypatch.setattr(completeness, "LAZY_READS", lean.reads - 1)
    monkeypatch.setattr("logsquare.applications.relation.Relation.lazy_reads", lambda *_: 0)
    stored = logsquare.check_keys(ROWS, [[1]])
    assert (stored.missing, stored.peak_bits, stored.engine) == (lean.missing, None, "compiled")
    assert "had not ended" in caplog.text
    with pytest.raises(LimitReached):
        logsquare.check_keys(ROWS, [[1]], meter=Meter(max_reads=3))


@pytest.mark.parametrize("x", ["A", "", b"A", (), [[1], []], np.array([1]), np.array([[1, 2]])])
def test_the_back_ends_agree_on_the_smallest_inputs(x):
    function = (lambda a, b: a == b) if isinstance(x, str) and x else lambda a, b: (a, len(b))
    runs = [measure(function, x, x, backend=each) for each in ("python", "native")]
    assert len({(repr(r.value), r.peak_bits, r.reads, r.steps) for r in runs}) == 1
