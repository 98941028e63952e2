"""`assert_space` on real code. The benchmarks run every program, with the default options."""

import asyncio
import contextlib
import ctypes
import functools
import importlib
import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import pytest
from memory import SHORT, further, reported

import logsquare
from logsquare import Args, InputError, InputWarning
from logsquare.audit import watcher
from logsquare.testing import assert_space, isolation, measure_space

CASES = [case for case in reported.CASES if case.needs is None]
CASES += [c for c in further.CASES if c.name in ("warns_and_prints", "numpy_in_blocks")]
QUICK = {"sizes": SHORT, "max_size": 0}


@pytest.mark.sampled(5)
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_each_kind_of_program_is_judged_rightly(case):
    reported.POOL.submit(int).result()
    sizes = case.sizes if case.name in ("rare_leak", "lru_cache_capped") else case.sizes[:4]
    report = measure_space(case.func, inputs=case.inputs, sizes=sizes, bound=case.bound)
    assert report.verdict.status == case.expect, str(report)


@pytest.mark.slow
def test_a_limit_holds_c_memory_at_the_given_sizes_and_takes_several_arguments():
    def fill(n, *, byte):
        return len(byte * 8192 * n)

    options = {"inputs": lambda n: Args(n, byte=b"x"), "sizes": [64, 4096]}
    assert "within the limit" in str(assert_space(fill, **options, limit="50 MiB"))
    with pytest.raises(AssertionError, match=r"not within the limit: .* at n = 4,096"):
        assert_space(fill, **options, limit="20MB")
    with pytest.raises(AssertionError, match="not within the limit"):
        assert_space(reported.sqlite_memory_dedupe, inputs=range, sizes=[2**15], limit="1 MiB")
    for mistake in {"limit": "50 megs"}, {}, {"limit": 1, "time_budget": -1}:
        with pytest.raises(InputError):
            assert_space(fill, **options, **mistake)


class Query:
    def collect(self):
        return []


@pytest.mark.parametrize("result", [Query, lambda: (1, (k for k in "ab"))])
def test_work_that_is_surely_put_off_does_not_pass(result):
    verdict = measure_space(lambda xs: result(), inputs=range, bound="1", **QUICK).verdict
    assert (verdict.status, "inside the function" in verdict.evidence) == ("inconclusive", True)


def test_work_that_may_be_put_off_does_not_pass_in_silence():
    with pytest.warns(InputWarning, match="returned a partial"):
        assert_space(lambda xs: functools.partial(sorted, xs), inputs=range, bound="1", **QUICK)


@pytest.mark.parametrize(
    ("inputs", "why"),
    [
        (lambda n: list(range(4096))[:n], "no longer"),
        ({n: range(n) for n in SHORT}.get, "TypeError"),
    ],
)
def test_inputs_that_are_not_meant_for_larger_sizes_clear_nothing(inputs, why):
    report = measure_space(sorted, inputs=inputs, sizes=SHORT, bound="1")
    assert (report.verdict.status, why in report.notes[0]) == ("violated", True)


def test_a_fresh_interpreter_keeps_a_cache_from_filling_here():
    cached = importlib.import_module("specimens").functools_cache
    options = {"inputs": range, "sizes": [16, 64, 256, 1024], "bound": "1", "max_size": 0}
    assert measure_space(cached, **options, isolate="fresh").verdict.status == "violated"
    assert cached.__globals__["cached_square"].cache_info().currsize == 0


def test_a_call_that_can_go_nowhere_else_runs_here_and_says_so():
    with ThreadPoolExecutor(1) as pool:
        pool.submit(int).result()
        with pytest.warns(InputWarning, match="ran in this process"):
            assert_space(lambda xs: pool.submit(sum, xs).result(), inputs=range, bound="1", **QUICK)


def test_a_fork_that_polls_for_a_lost_thread_does_not_hang():
    beats, stop = [], threading.Event()

    def beat():
        while not stop.wait(0.001):
            beats[:] = [time.monotonic()]

    def wait_for_a_beat(xs):
        began = time.monotonic()
        while not stop.is_set() and beats < [began]:
            time.sleep(0.01)

    threading.Thread(target=beat).start()
    try:
        assert measure_space(wait_for_a_beat, inputs=range, bound="1", **QUICK).caveats
    finally:
        stop.set()


def test_decide_passes_on_the_audits_doubt(monkeypatch):
    monkeypatch.setattr(watcher, "READABLE", False)
    result = logsquare.decide("a", "a", audit=True)
    assert "temporaries cannot be seen" in result.audit_doubt
    assert result.audit_doubt in result._repr_html_()


def test_memory_left_from_writing_a_file_does_not_hide_its_reading(tmp_path):
    pool = []

    def write(n):
        pool[:] = [bytearray(b"x" * 4096 * n)]
        (tmp_path / str(n)).write_bytes(pool[0])
        return tmp_path / str(n)

    def read(path):
        buffer = pool[0] if len(pool[0]) >= path.stat().st_size else None
        return len(buffer or path.read_bytes())

    report = measure_space(read, inputs=write, sizes=[4, 4096], limit="8 MiB")
    assert report.verdict.status == "violated"


def pay():
    raise SystemExit("a real payment was made")


def test_without_fork_the_patches_are_kept(monkeypatch):
    monkeypatch.setattr(isolation, "CAN_FORK", False)
    monkeypatch.setitem(globals(), "pay", int)
    with pytest.warns(InputWarning, match="cannot fork"):
        assert_space(lambda xs: pay(), inputs=range, bound="1", **QUICK)


def test_a_call_that_reads_its_mocks_record_has_it_whole_and_is_told_so():
    def check(xs):
        sink = mock.Mock()
        for x in xs[::16]:
            sink(x)
        assert len(sink.call_args_list) == len(xs) // 16

    report = measure_space(check, inputs=range, bound="1", **QUICK)
    assert (report.verdict.status, "mock's record" in str(report)) == ("violated", True)


ROWS = list(range(1000))


@pytest.mark.sampled(3)
@pytest.mark.parametrize(
    ("func", "inputs", "status"),
    [
        (lambda rows: [str(row) for row in rows], lambda n: ROWS[:n], "inconclusive"),
        (lambda n: [str(row) for row in ROWS[:n]], int, "inconclusive"),
        (lambda text: text.split(), lambda n: "a few words", "inconclusive"),
        (list, lambda n: iter(ROWS[: n % 7]), "inconclusive"),
        (lambda n: n * (n + 1) // 2, int, "consistent"),
        (lambda n: sum(len(ROWS) for _ in range(n)), int, "consistent"),
        (max, lambda n: iter(range(8 * n)), "consistent"),
    ],
)
def test_a_pass_needs_work_that_grew(func, inputs, status):
    sizes = [2**8, 2**10, 2**12, 2**14, 2**16]
    report = measure_space(func, inputs=inputs, sizes=sizes, bound="1", max_size=0)
    assert report.verdict.status == status, str(report)


@pytest.mark.parametrize("seed", range(3))
def test_lines_of_random_bounded_length_pass(seed):
    def lines(n):
        draw = random.Random(seed)
        return [" ".join("word" for _ in range(int(draw.expovariate(0.2)) % 60)) for _ in range(n)]

    def longest(lines):
        most = 0
        for line in lines:
            words = line.upper().split()
            most = max(most, len(words))
        return most

    assert_space(longest, inputs=lines, sizes=SHORT, bound="1", max_size=2**14)


def test_a_budget_that_is_given_is_used_and_the_line_of_a_leak_is_named():
    malloc = ctypes.CDLL(None).malloc
    malloc.restype = ctypes.c_void_p

    def slow(n):
        sum(range(10**7 * (n > 4096)))
        ctypes.memset(malloc(8 * n), 1, 8 * n)

    report = measure_space(slow, inputs=int, sizes=SHORT, bound="1", time_budget=30)
    assert report.verdict.status == "violated"
    assert "during `ctypes.memset(malloc(8 * n), 1, 8 * n)` in" in str(report)


def test_inputs_that_cannot_be_made_twice_and_a_foreign_loop_are_explained(tmp_path):
    with pytest.raises(InputError, match=r"inputs\(64\) is called several times"):
        assert_space(str, inputs=lambda n: (tmp_path / str(n)).mkdir(), bound="1", **QUICK)

    async def wait(xs):
        await future

    with contextlib.closing(asyncio.new_event_loop()) as loop:
        future = loop.create_future()
        with pytest.raises(InputError, match="bound to another event loop"):
            assert_space(wait, inputs=range, bound="1", **QUICK)
