"""What each release stored opens whole. Add to tests/stored; never rewrite it."""

import json
import pickle
import shutil
from importlib import import_module
from pathlib import Path

import attrs
import pytest

import logsquare
from logsquare.experiments import load_sweep
from logsquare.hypergraphs.families import FANO

STORED = Path(__file__).with_name("stored")


def test_tape_version_1():
    tape = logsquare.read_hypergraph(STORED / "fano-v1.tape")
    assert tuple(tape) == FANO
    assert logsquare.decide(tape, tape, engine="compiled").nodes == 64


@pytest.mark.parametrize("version", [1, 2])
def test_checkpoint(tmp_path, version):
    path = shutil.copy(STORED / f"checkpoint-v{version}.json", tmp_path)
    resumed = logsquare.decide(FANO, FANO, checkpoint=path, max_reads=5000)
    assert (resumed.dual, resumed.nodes, resumed.reads > 5000) == (True, 64, True)


def test_sweep_version_1():
    sweep = load_sweep(STORED / "sweep-v1.json")
    assert [(p.n, p.peak_bits) for p in sweep.of("pinned")] == [(24, 90), (66, 118)]
    assert sum(sweep.points[-1].by_level.values()) == sweep.points[-1].peak_bits == 337


def test_baseline_version_1():
    changes = logsquare.compare(STORED / "baseline-v1.json", STORED / "baseline-v1.json").changes
    assert [change.outcome for change in changes] == ["same"] * 3
    assert changes[-1].detail == "357 → 357 bits at wide-matching 128"


def test_a_change_in_counting_is_not_a_regression(tmp_path):
    old = json.loads((STORED / "sweep-v1.json").read_text())
    old["points"] += [point | {"engine": "stored", "peak_bits": 9} for point in old["points"][:2]]
    for point in old["points"]:
        point["peak_bits"] //= 2
    (tmp_path / "old").write_text(json.dumps(old))
    engines = ["pinned", "literal", "stored"]
    logsquare.sweep("matching", [4, 6], engines=engines, audit=False, prove=False).save(
        tmp_path / "new.json"
    )
    changes = logsquare.compare(tmp_path / "old", tmp_path / "new.json").changes
    assert [change.outcome for change in changes] == ["new", "new", "regression"]
    assert "counts these bits differently" in changes[0].detail


@pytest.mark.parametrize("release", ["42dc965", "7a402da"])
def test_pickled_results(release):
    results = pickle.loads((STORED / f"results-{release}.pickle").read_bytes())
    for result in filter(lambda each: attrs.has(type(each)), results.values()):
        assert attrs.asdict(result).keys() == attrs.fields_dict(type(result)).keys()
    decision = results["decide"]
    assert (type(decision), decision.witness, decision.search) == (
        logsquare.Decision,
        (2, 4),
        "tree",
    )
    assert results["sweep"].verdict.status == "inconclusive"
    assert list(results["tree"]) == results["nodes"][: len(list(results["tree"]))]
    assert list(results["graph"][0]) == [(1, 2), (3, 4)]


@pytest.mark.parametrize(
    "package",
    ["audit", "classics", "cli", "duality", "experiments", "machine", "metering", "testing"],
)
def test_each_offered_name_can_be_had(package):
    module = import_module(f"logsquare.{package}")
    assert all(getattr(module, name) is not None for name in module.__all__)
    with pytest.raises(AttributeError):
        module.absent  # noqa: B018


def test_a_sweep_of_the_second_release_opens_whole(tmp_path):
    saved = json.loads((STORED / "sweep-v2.json").read_text("utf-8"))["points"]
    load_sweep(STORED / "sweep-v2.json").save(tmp_path / "again.json")
    again = json.loads((tmp_path / "again.json").read_text("utf-8"))["points"]
    assert [{key: new[key] for key in old} for old, new in zip(saved, again, strict=True)] == saved
