import mmap
import subprocess
import sys
import tempfile
import zlib
from pathlib import Path

import pytest

from logsquare import InputWarning
from logsquare.testing import assert_space, measure_space, process_peak
from logsquare.testing.process_verdict import Peaks

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these are Linux's figures")


def within(limit, func):
    return measure_space(func, inputs=int, sizes=[1], limit=limit).verdict.passes()


def read_through_a_map(path):
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as view:
        return zlib.crc32(view)


def test_a_child_is_charged_its_own_memory_and_not_our_high_water_mark(tmp_path):
    child = [sys.executable, "-S", "-c", "x = b'x' * (30 << 20); sum(range(10**6))"]
    assert not within("20 MiB", lambda n: subprocess.run(child))
    (tmp_path / "big").write_bytes(bytes(64 << 20))
    assert within(
        "20 MiB", lambda n: (read_through_a_map(tmp_path / "big"), subprocess.run("true"))
    )


def test_a_mapped_file_of_a_tmpfs_is_input_and_shared_memory_is_not():
    with tempfile.TemporaryDirectory(dir="/dev/shm") as folder:
        Path(folder, "big").write_bytes(bytes(32 << 20))
        with Path(folder, "big").open("rb") as file:
            view = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
            assert within("8 MiB", lambda n: zlib.crc32(view))
        assert within("8 MiB", lambda n: read_through_a_map(Path(folder, "big")))

    def fill(n):
        shared = mmap.mmap(-1, 32 << 20)
        for k in range(0, len(shared), 4096):
            shared[k] = 1
        return shared

    assert not within("8 MiB", fill)


def test_a_mark_that_cannot_be_reset_is_filled_up_to_or_is_a_caveat(monkeypatch):
    process_peak.reset_mark()
    monkeypatch.setattr(process_peak, "reset_mark", lambda: False)
    len(b"x" * (48 << 20))
    brief = process_peak.use(lambda: len(b"x" * (8 << 20)))
    assert 6 << 20 < brief.peak([]) < 12 << 20
    monkeypatch.setattr(process_peak, "_MOST_BALLAST", 1 << 20)
    with pytest.warns(InputWarning, match="a brief peak may be missed"):
        assert_space(len, inputs=lambda n: [len(b"x" * (8 << 20))], sizes=[1], limit="1 MiB")


@pytest.mark.parametrize(
    ("kibibytes", "status"),
    [
        ((100, 100, 400, 1600, 6300), "violated"),
        ((100, 100, 100, 100, 6300), "inconclusive"),
        ((0, 10, 50, 200, 800), "inconclusive"),
        ((60_000, 60_100, 60_400, 61_600, 66_300), "violated"),
        ((100, 400, 1600, 6300, 6400), None),
        ((10_000, 14_000, 27_000, 44_000, 27_000), "inconclusive"),
        ((10_000, 27_000, 44_000, 45_000, 42_000), None),
    ],
)
def test_a_peak_that_has_not_settled_is_no_pass(kibibytes, status):
    verdict = Peaks({4**k: size << 10 for k, size in enumerate(kibibytes, 5)}, "1").verdict()
    assert (verdict and verdict.status) in (status, status and "inconclusive")
