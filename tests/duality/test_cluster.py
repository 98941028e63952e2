"""A real Dask cluster on loopback, started with the commands that the manual gives."""

import re
import shlex
import socket
import subprocess
import sys
import time
from pathlib import Path

import brute
import programs
import pytest
from conftest import ROOT
from distributed import Client

import logsquare
from logsquare.duality.search import supervisor


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@pytest.fixture
def cluster(tmp_path):
    port = str(free_port())
    manual = (ROOT / "notes" / "long-runs.md").read_text("utf-8").replace("\\\n", " ")
    commands = [
        shlex.split(c.replace("8786", port)) for c in re.findall(r"^dask (.*) &$", manual, re.M)
    ]
    dask = Path(sys.executable).with_name("dask")
    quiet = {"cwd": tmp_path, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    processes = [subprocess.Popen([dask, *command], **quiet) for command in commands]
    address = f"tcp://127.0.0.1:{port}"
    try:
        with Client(address, timeout=60, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_a_cluster_gives_the_serial_results_even_if_a_worker_dies(cluster, tmp_path, monkeypatch):
    address, workers = cluster
    G, H = logsquare.generate("sdth", 62)
    partial = list(H)[:-1]
    serial, shared = (logsquare.decide(G, partial, scheduler=s) for s in (None, address))
    assert (shared.witness, shared.path, shared.nodes) == (
        serial.witness,
        serial.path,
        serial.nodes,
    )
    small = logsquare.generate("matching", 8)
    assert brute.as_sets(
        logsquare.dualize(small[0], scheduler=address).transversals
    ) == brute.as_sets(small[1])
    assert (
        len(logsquare.sweep("matching", [4, 6], engines=["stored"], scheduler=address).points) == 2
    )
    own = {"inputs": lambda n: "1" * n, "bound": "log"}
    here, there = (
        logsquare.sweep(programs.palindrome, [4, 64], **own, scheduler=s) for s in (None, address)
    )
    assert [p.by_register for p in there.points] == [p.by_register for p in here.points]

    script = (
        "import logsquare, os, sys; pair = logsquare.generate('sdfp', 30); "
        "logsquare.decide(*pair, scheduler=sys.argv[1], progress=lambda _: os.kill(os.getpid(), 9))"
    )
    assert subprocess.run([sys.executable, "-c", script, address], check=False).returncode == -9
    with Client(address, set_as_default=False) as client:
        deadline = time.monotonic() + 30
        while any(client.has_what().values()) and time.monotonic() < deadline:
            time.sleep(0.1)
        assert not any(client.has_what().values())
    with monkeypatch.context() as patch:
        patch.setattr("logsquare.duality.search.cluster._DASK", "1.0")
        with pytest.raises(logsquare.InputError, match=r"has distributed 20.*this process has 1.0"):
            logsquare.decide(G, H, scheduler=address)

    serial, killed_at = logsquare.decide(G, H), []

    def kill_one(progress):
        if progress.nodes > serial.nodes // 4 and not killed_at:
            workers[0].kill()
            killed_at.append(progress.nodes)

    monkeypatch.setattr(supervisor, "_PROGRESS_SECONDS", -1)
    options = {"engine": "stored", "scheduler": address, "checkpoint": tmp_path / "saved"}
    shared = logsquare.decide(G, H, **options, progress=kill_one)
    assert killed_at[0] < serial.nodes
    assert (shared.dual, shared.nodes, len(shared.worker_bits)) == (True, serial.nodes, 2)


@pytest.mark.parametrize("address", ["tcp://127.0.0.1:{}", "tpc://127.0.0.1:{}", "127.0.0.1:x", ""])
def test_an_unreachable_scheduler_is_one_clear_error(cli, address):
    done = cli("decide", "a&b", "a|b", "--scheduler", address.format(free_port()), code=2)
    assert re.fullmatch(r"error: cannot reach a Dask scheduler at .*\n", done.stderr)
