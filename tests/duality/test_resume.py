"""Checkpoints and local workers give what one unbroken run gives."""

import json
import os
import random
import signal
import subprocess
import time
from contextlib import suppress

import brute
import psutil
import pytest
from conftest import COMMAND, POSIX
from hypothesis import given
from hypothesis import strategies as st

import logsquare
from logsquare import InputError, LimitReached, decide, generate
from logsquare.duality.engines import kernel_cursor as compiled
from logsquare.duality.engines.opening import open_engine
from logsquare.duality.search import supervisor
from logsquare.duality.search.ledger import Ledger
from logsquare.duality.search.units import SearchJob
from logsquare.formats.hypergraphs.reader import write_edges
from logsquare.hypergraphs.instance import Instance
from logsquare.machine import Meter


def outcome(result):
    return result.dual, result.witness, result.path, result.nodes, result.depth


@given(brute.pairs(8, 8), st.sampled_from(["pinned", "compiled", "stored"]), st.randoms())
def test_units_cut_anywhere_and_run_in_any_order_add_up_to_the_serial_run(pair, engine, rng):
    serial, job, ledger = (
        decide(*pair, engine="stored"),
        SearchJob(Instance.of(*pair), engine),
        Ledger(),
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(compiled, "FUEL", rng.choice([1, 50, 2000]))
        while ledger.segments:
            segment = rng.choice(ledger.segments)
            report = job(segment.start, segment.stop, -1, rng.random() < 0.7)
            ledger = ledger.record(segment.start, report)
    assert (ledger.fail, ledger.total.nodes, ledger.total.depth) == outcome(serial)[2:]


def test_a_kernel_that_pauses_at_the_end_of_its_range_leaves_no_empty_one(monkeypatch):
    monkeypatch.setattr(compiled, "FUEL", 1)
    G = [[2, 3], [1, 5], [4, 6, 8]]
    job = SearchJob(Instance.of(G, brute.tr(G)), "compiled")
    ranges, cuts = [((), None)], 0
    while ranges:
        rest = job(*ranges.pop(), -1, True).rest
        assert all(stop is None or start < stop for start, stop in rest)
        ranges += rest
        cuts += len(rest)
    assert cuts > 10


@pytest.mark.parametrize("engine", ["pinned", "compiled", "stored"])
def test_a_range_may_start_and_stop_at_descriptors_that_are_no_nodes(engine):
    pair = generate("matching", 6)
    paths = [record.path for record in logsquare.tree(*pair)]
    for start, stop in ((1, 9), (2, 2)), ((1, 1, 1, 1, 1), (2, 1, 7, 1, 1)), ((3,), None), ((), ()):
        cursor = open_engine(engine, Instance.of(*pair), Meter())
        expected = sum(start <= path and (stop is None or path < stop) for path in paths)
        assert sum(leg.nodes for leg in cursor.search(start, stop)) == expected


@pytest.mark.parametrize(("engine", "size"), [("compiled", 62), ("stored", 22), ("pinned", 12)])
@pytest.mark.parametrize("missing", [0, 1])
def test_jobs_give_the_serial_answer_and_report_space_apart(engine, size, missing):
    G, H = generate("sdth", size)
    H = list(H)[: len(H) - missing]
    serial, shared = decide(G, H, engine=engine), decide(G, H, engine=engine, jobs=2)
    assert outcome(shared) == outcome(serial)
    assert 0 < max(shared.worker_bits.values()) == shared.peak_bits
    assert shared.coordinator_bits > 0


@pytest.mark.parametrize("jobs", [1, 2])
def test_time_limited_runs_add_up_even_across_engines(tmp_path, jobs):
    pair, path, stops = generate("sdth", 62), tmp_path / "saved", 0
    while True:
        try:
            engine = "stored" if stops == 1 else "compiled"
            result = decide(*pair, engine=engine, checkpoint=path, time_limit=0, jobs=jobs)
            break
        except LimitReached:
            stops += 1
    assert stops > 2
    assert outcome(result) == outcome(decide(*pair)) == outcome(decide(*pair, checkpoint=path))


def test_a_foreign_or_damaged_checkpoint_is_refused_and_left_alone(tmp_path):
    pair, path = generate("matching", 6), tmp_path / "saved"
    decide(*pair, checkpoint=path)
    good = path.read_text()
    for text, options, cause in [
        (good, {"G": pair[0], "H": list(pair[1])[1:]}, "another input"),
        (good, {"swap": True}, "other orientation"),
        (good.replace('"nodes": 15', '"nodes": 16'), {}, "checksum"),
        (good[:50], {}, "not valid JSON"),
        (good.replace('"version": 3', '"version": 4'), {}, "version 4"),
        ("{}", {}, "not a logsquare checkpoint"),
    ]:
        path.write_text(text)
        with pytest.raises(InputError, match=cause):
            decide(**{"G": pair[0], "H": pair[1], **options}, checkpoint=path)
        assert path.read_text() == text


def test_a_flawed_h_is_found_again_on_resuming(tmp_path):
    for _ in range(2):
        assert decide([[1, 2]], [[1, 2]], checkpoint=tmp_path / "saved").reason == "not-minimal"


def test_progress_rises_and_has_an_eta(monkeypatch):
    monkeypatch.setattr(supervisor, "_PROGRESS_SECONDS", -1)
    seen = []
    decide(*generate("matching", 8), engine="pinned", progress=seen.append)
    shares = [progress.share for progress in seen]
    assert shares == sorted(shares)
    assert (shares[0], shares[-1] > 0.9, seen[-1].seconds_left >= 0) == (1 / 31, True, True)


@pytest.fixture
def long_search(tmp_path):
    G, H = generate("sdth", 62)
    write_edges(tmp_path / "G.dat", G)
    write_edges(tmp_path / "H.dat", H)
    arguments = ["decide", "G.dat", "H.dat", "--engine=stored", "--checkpoint=saved", "--json"]
    return arguments, decide(G, H)


def saved_nodes(path):
    if not path.exists():
        return 0
    try:
        ledger = json.loads(path.read_text())["state"]["ledger"]
    except PermissionError:  # On Windows, while it is being replaced.
        time.sleep(0.01)
        return saved_nodes(path)
    return ledger["after"]["nodes"] + sum(s["before"]["nodes"] for s in ledger["segments"])


def start_and_wait_for_progress(tmp_path, arguments, save_seconds):
    """Start the command, saving more often than it would, and return once it has saved work."""
    program = (
        f"import logsquare.duality.search.supervisor as s; s.SAVE_SECONDS = {save_seconds}\n"
        "from logsquare.cli import main; main()"
    )
    before = saved_nodes(tmp_path / "saved")
    run = subprocess.Popen(
        [COMMAND[0], "-c", program, *arguments], cwd=tmp_path, stdout=subprocess.DEVNULL
    )
    while saved_nodes(tmp_path / "saved") == before and run.poll() is None:
        time.sleep(0.005)
    return run


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        for _ in range(1000):
            if process.status() == psutil.STATUS_ZOMBIE:
                return True
            time.sleep(0.02)
        return False
    return True


@pytest.mark.slow
@pytest.mark.parametrize("jobs", [1, 2])
def test_sigkill_at_random_moments_loses_nothing(cli, tmp_path, long_search, jobs):
    arguments, unbroken = long_search
    rng, killed = random.Random(jobs), 0
    for _ in range(4):
        run = start_and_wait_for_progress(tmp_path, [*arguments, f"--jobs={jobs}"], 0.002)
        time.sleep(rng.uniform(0, 0.05))
        workers = psutil.Process(run.pid).children(recursive=True) if run.poll() is None else []
        run.kill()
        killed += run.wait() == (1 if os.name == "nt" else -signal.SIGKILL)
        assert run.wait() != 2
        assert all(map(has_ended, workers))
    assert killed >= 2
    assert 0 < saved_nodes(tmp_path / "saved") < unbroken.nodes
    data = cli(*arguments, "--engine=compiled").data
    assert (data["dual"], data["nodes"], data["depth"]) == (True, unbroken.nodes, unbroken.depth)


@POSIX
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_saves_the_search(tmp_path, long_search, stop):
    run = start_and_wait_for_progress(tmp_path, long_search[0], 0.3)
    time.sleep(0.05)
    before = saved_nodes(tmp_path / "saved")
    run.send_signal(stop)
    assert run.wait() == 128 + stop
    assert saved_nodes(tmp_path / "saved") > before


def test_a_time_limit_alone_leaves_a_checkpoint_that_the_same_command_clears(cli, tmp_path):
    cli("generate", "matching", 8, "--out=.")
    assert ".checkpoint" in cli("decide", "G.dat", "H.dat", "--time-limit=0", code=3).stderr
    assert saved_nodes(next(tmp_path.glob("*.checkpoint"))) == 1
    assert cli("decide", "G.dat", "H.dat", "--time-limit=100", "--json").data["nodes"] == 31
    assert not list(tmp_path.glob("*.checkpoint"))
