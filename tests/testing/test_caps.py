import itertools
import os
import signal
import subprocess
import sys
import threading
import time

import psutil
import pytest

from logsquare import InputError
from logsquare.testing import assert_no_leak, assert_space, measure_space, measurements
from logsquare.testing.caps import Caps

SMALL = {"inputs": range, "sizes": [4, 16, 64, 256], "bound": "1"}


@pytest.fixture(autouse=True)
def short_glimpses(monkeypatch):
    monkeypatch.setattr(measurements, "_GLIMPSE", Caps(0.3, 32 << 20))


def endless(xs):
    kept = []
    for x in itertools.count():
        try:  # noqa: SIM105
            kept.append(b"%09999d" % x)
        except Exception:
            pass


@pytest.mark.parametrize("isolate", [True, "here"])
def test_at_the_cap_on_memory_it_fails_with_what_grew(isolate):
    with pytest.raises(AssertionError, match=r"50 MiB, which is max_memory(?s:.*)`kept` in"):
        assert_space(
            endless, **SMALL, max_memory="50 MiB", isolate=isolate, allow_inconclusive=True
        )


@pytest.mark.parametrize("isolate", [True, "here"])
def test_at_the_cap_on_time_it_says_where_it_stood_and_leaves_no_process(isolate):
    earlier = psutil.Process().children(recursive=True)
    child, place = ["sleep", "60"], r"in `time.sleep\(60\)`"
    if os.name == "nt":  # Python is slow to start there, and large enough to be blamed.
        child, place = [sys.executable, "-c", "import time; time.sleep(60)"], "waits, .*, line"

    def waits(xs):
        subprocess.Popen(child)
        time.sleep(60)

    with pytest.raises(AssertionError, match=f"max_seconds(?s:.*){place}"):
        assert_space(waits, **SMALL, max_seconds=0.3, isolate=isolate)
    new = set(psutil.Process().children(recursive=True)) - set(earlier)
    assert all(each.status() == psutil.STATUS_ZOMBIE for each in psutil.wait_procs(new, 3)[1])


def spin(xs):
    while True:
        pass


def test_the_caps_hold_off_the_main_thread_in_bits_and_for_leaks():
    reports = []
    options = {**SMALL, "max_seconds": 0.2, "isolate": "here"}
    thread = threading.Thread(target=lambda: reports.append(measure_space(spin, **options)))
    thread.start()
    thread.join()
    reports.append(measure_space(spin, **options, unit="bits"))
    assert [report.verdict.bound for report in reports] == ["cap", "cap"]
    with pytest.raises(AssertionError, match="max_seconds"):
        assert_no_leak(lambda: spin(0), max_seconds=0.2, time_budget=0)
    for mistake in {"max_seconds": 0}, {"max_memory": "lots"}, {"isolate": "fork"}:
        with pytest.raises(InputError):
            assert_space(len, **SMALL, **mistake)


SCRIPT = """
import os, subprocess, time
from logsquare.testing import assert_space

def leaves_a_daemon(xs):
    subprocess.run("setsid sleep 60 >/dev/null & echo $PPID $!", shell=True)
    time.sleep(60)

assert_space(leaves_a_daemon, inputs=range, bound="1")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lets a process adopt orphans")
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_no_process_outlives_an_interrupted_check(how):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", SCRIPT], **pipes) as script:
        family = [psutil.Process(int(pid)) for pid in script.stdout.readline().split()]
        os.kill(script.pid, how)
    alive = psutil.wait_procs(family, timeout=3)[1]
    assert all(each.status() == psutil.STATUS_ZOMBIE for each in alive)
