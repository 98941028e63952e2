import argparse
import ast
import asyncio
import difflib
import fractions
import io
import json
import re
import sys
import threading

import numpy as np
import pytest

from logsquare.audit import audit, frames


def test_this_interpreters_frames_can_be_read():
    assert (sys.version_info < (3, 15)) == frames.READABLE


def test_the_input_is_left_out_and_a_copy_is_not():
    big = [str(k) * 5 for k in range(20_000)]
    assert audit(lambda xs: xs[0], big).peak_bytes < 1000
    assert 160_000 <= audit(lambda xs: len(list(xs)), big).peak_bytes < 162_000


def test_a_numpy_memory_map_is_not_memory(tmp_path):
    np.zeros(1 << 18).tofile(tmp_path / "data")
    result = audit(lambda path: float(np.memmap(path, np.float64, "r")[5]), tmp_path / "data")
    assert result.result == 0
    assert result.peak_bytes < 200_000


@pytest.mark.slow
def test_varied_library_code_runs_unharmed_under_the_audit():
    async def pause():
        await asyncio.sleep(0)
        return 1

    def workload(text):
        parser = argparse.ArgumentParser()
        parser.add_argument("--level", type=fractions.Fraction)
        coroutine = pause()
        try:
            while True:
                coroutine.send(None)
        except* StopIteration:
            pass
        return (
            parser.parse_args(["--level", "3/4"]).level,
            ast.unparse(ast.parse(text)),
            list(difflib.ndiff(["one", "two"], ["one", "twos"])),
            json.dumps({"a": [1, {"b": None}]}, indent=1),
            re.findall(r"(?P<rare>x{2,5}|y)+?z", "xxzyz"),
        )

    text = "def f(x):\n    return [y for y in x if y]"
    assert audit(workload, text, instructions=30_000).result == workload(text)


def test_the_tracer_is_put_back_even_after_an_error():
    def tracer(frame, event, argument):
        return None

    outer = sys.gettrace()
    sys.settrace(tracer)
    try:
        with pytest.raises(ZeroDivisionError):
            audit(lambda x: 1 / x, 0)
        assert sys.gettrace() is tracer
    finally:
        sys.settrace(outer)


def test_what_cannot_be_seen_is_admitted():
    def threaded(n):
        thread = threading.Thread(target=lambda: list(range(n)))
        thread.start()
        thread.join()

    assert "thread" in audit(threaded, 10).doubt
    assert "tracing off" in audit(sys.settrace, None).doubt


def test_a_coroutine_is_run():
    assert audit(asyncio.sleep, 0, 7).result == 7


def test_reading_through_a_text_buffer_is_no_growth():
    result = audit(lambda file: sum(1 for _ in file), io.StringIO("line\n" * 5000))
    assert (result.result, result.used_bytes < 2000) == (5000, True)
