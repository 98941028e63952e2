"""Programs among the tools of real suites, each with its true verdict, which is model-labelled.

The benchmark also runs this file with `--memray`, which then judges in our place.
"""

import asyncio
import ctypes
import functools
import queue
import sys
import tempfile
import time
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from unittest import mock

import anyio
import pytest
import pytest_asyncio

from logsquare.audit.results import finish
from logsquare.testing import assert_no_leak, measure_space

MEMRAY = "--memray" in sys.argv
SIZES = [2**6, 2**8, 2**10, 2**12]
pytestmark = pytest.mark.filterwarnings("ignore:.*ran in this process")


def ceiling(test):
    return pytest.mark.limit_memory("100 KB")(test) if MEMRAY else test


def leaks(test):
    return pytest.mark.limit_leaks("100 KB")(test) if MEMRAY else test


def judge(expected, func, inputs=range, **options):
    if MEMRAY:
        finish(func(inputs(SIZES[-1])))
        return None
    report = measure_space(func, inputs=inputs, sizes=SIZES, bound="1", max_size=2**14, **options)
    assert report.verdict.status == expected, str(report)
    return report


grows, bounded = functools.partial(judge, "violated"), functools.partial(judge, "consistent")


def repeat(func, losing=None):
    if MEMRAY:
        for _ in range(SIZES[-1]):
            func()
    elif losing:
        with pytest.raises(AssertionError, match=losing):
            assert_no_leak(func, time_budget=0.5)
    else:
        assert_no_leak(func)


def charge(row):
    raise SystemExit("a real payment was made")


def bill(rows, pause=0.0):
    time.sleep(pause)
    for row in rows:
        charge(row)


def stream(rows, sink):
    for row in rows:
        sink.write(f"{row:0100}")
    return sink.close()


def hoard(rows, sink):
    lines = [f"{row:0100}" for row in rows]
    sink.write(len(lines))


@ceiling
def test_bounded_into_a_magic_mock():
    sink = mock.MagicMock()
    bounded(lambda rows: stream(rows, sink))


@ceiling
def test_grows_beside_a_magic_mock():
    sink = mock.MagicMock()
    grows(lambda rows: hoard(rows, sink))


@ceiling
def test_bounded_under_pytest_mock(mocker):
    mocker.patch(f"{__name__}.charge", autospec=True)
    bounded(bill)


@ceiling
def test_grows_through_a_side_effect(mocker):
    ledger = []
    mocker.patch(f"{__name__}.charge", side_effect=lambda row: ledger.append(f"{row:0100}"))
    grows(bill)


@ceiling
def test_bounded_under_monkeypatch_in_a_warm_pool(monkeypatch):
    monkeypatch.setitem(globals(), "charge", abs)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(int).result()
        bounded(lambda rows: pool.submit(bill, rows).result())


@ceiling
def test_grows_in_a_warm_pool():
    with ThreadPoolExecutor(1) as pool:
        pool.submit(int).result()
        grows(
            lambda rows: pool.submit(lambda: len([b"x" * 2000 + b"%d" % k for k in rows])).result()
        )


@ceiling
def test_bounded_with_open_and_the_clock_patched():
    with (
        mock.patch("builtins.open", mock.mock_open(read_data="7")),
        mock.patch("time.monotonic", return_value=0),
        mock.patch("time.sleep"),
    ):
        bounded(lambda rows: sum(rows) + int(open("settings").read()))  # noqa: SIM115


@pytest.fixture
def lines(tmp_path):
    for n in *SIZES, 2**13, 2**14:
        (tmp_path / str(n)).write_text(("x" * 100 + "\n") * n)
    return lambda n: tmp_path / str(n)


@ceiling
def test_bounded_on_a_file_in_tmp_path(lines):
    def count(path):
        with path.open() as file:
            return sum(map(len, file))

    bounded(count, lines)


@ceiling
def test_grows_on_a_file_that_the_test_has_open(lines):
    with lines(2**14).open() as file:
        grows(lambda n: len(file.readlines(100 * n)), int)


@pytest_asyncio.fixture
async def echo():
    async def serve(reader, writer):
        async for line in reader:
            writer.write(line)
        writer.close()

    async with await asyncio.start_server(serve, "127.0.0.1") as server:
        reader, writer = await asyncio.open_connection(*server.sockets[0].getsockname())

        async def ask(row):
            writer.write(b"%01000d\n" % row)
            return await reader.readline()

        yield ask
        writer.close()


async def in_loop(check, func):
    if MEMRAY:
        await func(range(SIZES[-1]))
    else:
        check(func)


@ceiling
@pytest.mark.asyncio
async def test_bounded_over_a_connection_of_an_async_fixture(echo):
    async def ask_some(rows):
        for row in rows[::16]:
            await echo(row)

    await in_loop(bounded, ask_some)
    assert int(await echo(7)) == 7


@ceiling
@pytest.mark.asyncio
async def test_grows_over_a_connection_of_an_async_fixture(echo):
    async def ask_some(rows):
        return len([await echo(row) for row in rows[::16]])

    await in_loop(grows, ask_some)


@ceiling
@pytest.mark.asyncio
async def test_bounded_into_an_async_mock():
    send = mock.AsyncMock()

    async def relay(rows):
        for row in rows[::4]:
            await send(row)

    await in_loop(bounded, relay)


@pytest.fixture
def anyio_backend():
    return "asyncio"


@ceiling
@pytest.mark.anyio
async def test_grows_with_a_task_for_each_row_under_anyio():
    async def fan_out(rows):
        async with anyio.create_task_group() as group:
            for _ in rows[::16]:
                group.start_soon(anyio.sleep, 0)

    await in_loop(grows, fan_out)


@ceiling
@pytest.mark.anyio
async def test_bounded_with_a_task_of_the_tests_own_under_anyio():
    rows_in, rows_out = anyio.create_memory_object_stream(1)

    async def consume():
        async for _ in rows_out:
            pass

    async def produce(rows):
        for row in rows[::16]:
            await rows_in.send(row)

    with rows_out:
        async with anyio.create_task_group() as group:
            group.start_soon(consume)
            with rows_in:
                await in_loop(bounded, produce)


class Plain(unittest.TestCase):
    @ceiling
    @mock.patch(f"{__name__}.charge")
    def test_bounded_in_unittest(self, charged):
        bounded(bill, isolate=False)
        self.assertEqual(charged.call_count, len(charged.call_args_list))  # noqa: PT009

    @ceiling
    def test_grows_in_unittest(self):
        with tempfile.TemporaryDirectory() as folder:
            grows(lambda rows: Path(folder, "out").write_text("".join(f"{k:0100}" for k in rows)))


@leaks
@pytest.mark.skipif(sys.platform != "linux", reason="it calls the C library")
def test_grows_by_a_kibibyte_of_malloc_for_each_call():
    malloc = ctypes.CDLL(None).malloc
    repeat(lambda: malloc(1024), losing=r"about 1,0\d\d bytes(?s:.*)during `malloc\(1024\)`")


LISTENERS = []


@leaks
def test_grows_by_one_object_for_each_call():
    repeat(
        lambda: LISTENERS.append(object()), losing=r"with 1 of Python's objects(?s:.*)`LISTENERS`"
    )


@leaks
def test_bounded_by_a_cache_and_by_interning():
    counter = iter(range(10**9))
    label = functools.lru_cache(20_000)(lambda k: sys.intern(f"label {k % 5000}"))
    repeat(lambda: label(next(counter)))


@leaks
def test_bounded_by_a_pool_that_fills():
    pool = queue.Queue(500)
    repeat(lambda: pool.put(pool.get() if pool.full() else bytearray(b"x" * 4096)))
