import csv
import json
import signal
import subprocess
import time

import pytest
from conftest import COMMAND

import logsquare
from logsquare.experiments import load_sweep


@pytest.mark.slow
def test_points_say_what_was_measured_and_what_was_computed():
    sweep = logsquare.sweep(
        "matching", [4, 8, 10], engines=["literal", "pinned"], affordable=40_000
    )
    assert [(p.measure, p.computed, p.seconds is None) for p in sweep.of("literal")] == [
        ("decide", False, False),
        ("decide", True, True),
        ("pathnode", True, True),
    ]
    real = logsquare.decide(*logsquare.generate("matching", 8), engine="pinned")
    point = sweep.of("pinned")[1]
    assert (point.peak_bits, point.reads, point.by_level) == (
        real.peak_bits,
        real.reads,
        real.by_level,
    )
    assert 0 < sweep.of("pinned")[0].audit_bytes < 50_000, "the translated program is not counted"
    assert sweep.verdict.status == "inconclusive"


@pytest.mark.slow
def test_crossovers_are_marked_and_their_absence_is_said(cli, tmp_path):
    files = [f"--out=sweep.{ending}" for ending in ("json", "csv", "png", "svg", "pdf")]
    done = cli(
        "sweep",
        "wide-matching",
        "--sizes=4,8,16",
        "--no-audit",
        "--engine=pinned,compiled,stored",
        *files,
    )
    assert "pinned beats stored on space from n = 104." in done.stdout
    assert "compiled does not beat stored" in done.stdout
    for ending, magic in ("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml"):
        assert (tmp_path / f"sweep.{ending}").read_bytes().startswith(magic)
    assert cli("sweep", "sweep.json", "--one-panel", "--out=one.svg").stdout == done.stdout
    assert "for O(n^(2/3))" in cli("sweep", "sweep.json", "--bound=n^(2/3)").stdout
    assert "pinned: also notes each choice" in (tmp_path / "one.svg").read_text()
    with open(tmp_path / "sweep.csv") as file:
        assert [row["n"] for row in csv.DictReader(file)] == ["24", "104", "448"] * 3


def test_users_own_pairs_and_names_stay_text(tmp_path):
    sweep = logsquare.sweep({"=cmd()<b>$": logsquare.generate("majority", 5)}, engines=["stored"])
    sweep.save(tmp_path / "a.csv")
    sweep.save(tmp_path / "a.json")
    assert "'=cmd()" in (tmp_path / "a.csv").read_text()
    assert "=cmd()&lt;b&gt;" in sweep._repr_html_()
    assert load_sweep(tmp_path / "a.json") == sweep


@pytest.mark.slow
def test_jobs_measure_the_same_points():
    one, two = (
        logsquare.sweep("majority", [3, 5], engines=["pinned", "stored"], audit=False, jobs=jobs)
        for jobs in (1, 2)
    )
    assert [(p.n, p.peak_bits, p.reads) for p in one.points] == [
        (p.n, p.peak_bits, p.reads) for p in two.points
    ]


def test_an_interrupted_sweep_keeps_its_finished_points(tmp_path):
    out = tmp_path / "sweep.json"
    arguments = ["sweep", "matching", "--sizes=4,26", "--engine=pinned", "--measure=decide"]
    with subprocess.Popen([*COMMAND, *arguments, f"--out={out}"], stdout=subprocess.PIPE) as run:
        while not out.exists() and run.poll() is None:
            time.sleep(0.05)
        run.send_signal(signal.SIGINT)
        assert b"pinned" in run.stdout.read()
    assert run.returncode == 130
    assert ([p.size for p in load_sweep(out).points], load_sweep(out).complete) == ([4], False)


@pytest.mark.parametrize(
    ("edit", "code", "message"),
    [
        (lambda d: None, 0, "same"),
        (lambda d: d["points"][-1].update(peak_bits=999), 1, "to 999 bits"),
        (lambda d: d["points"].pop(), 1, "no longer measured at matching 6"),
        (lambda d: d.update(version=99), 2, "version 99"),
        (lambda d: d.update(subject="other"), 2, "no series in common"),
        (lambda d: d["points"][0].pop("n"), 2, "damaged"),
    ],
)
def test_compare(cli, tmp_path, edit, code, message):
    logsquare.sweep("matching", [4, 6], engines=["pinned"], audit=False).save(tmp_path / "old.json")
    document = json.loads((tmp_path / "old.json").read_text())
    edit(document)
    (tmp_path / "new").write_text(json.dumps(document))
    done = cli("compare", "old.json", "new", code=code)
    assert message in done.stdout + done.stderr


def test_a_broken_bound_exits_1(cli):
    done = cli("sweep", "squaring", "--sizes=16,64,256,1024,4096", "--json", code=1)
    assert done.data["verdict"] == "violated"
