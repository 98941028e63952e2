"""Files as other programs write them. `files/cases.json` has their results, model-labelled."""

import json

import pytest
from conftest import ROOT, command

import logsquare

FILES = ROOT / "tests" / "formats" / "files"
CASES = json.loads((FILES / "cases.json").read_text("utf-8"))
CAUSES = {
    "long3.csv": "long layout, one row an item, but which columns identify a basket?",
    "oh_qty2.csv": "one-hot table has quantities",
    "weka.arff": "ARFF",
    "dimacs.col": "DIMACS",
    "hyperbench.hg": "parentheses",
    "incidence.csv": "incidence matrix",
    "multivalued.fd": "->>",
}


def unordered(value):
    return sorted(map(unordered, value), key=str) if isinstance(value, list) else value


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_the_right_result_or_a_refusal_that_names_the_cause(case):
    arguments = [FILES / case["file"] if word == "{}" else word for word in case["args"]]
    if isinstance(case["expect"], str):
        assert CAUSES[case["file"]] in command(*arguments, code=2).stderr
        return
    data = command(*arguments).data
    for key, value in case["expect"].items():
        if isinstance(value, dict):
            assert {side: data[key][side] for side in value} == value
        else:
            assert unordered(data[key]) == unordered(value)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("long3.csv", "--id-column=Member_number --id-column=2 --item-column=itemDescription"),
        ("oh_qty2.csv", "--present=>0"),
    ],
)
def test_the_option_that_a_refusal_names_settles_it(name, options):
    data = command("itemsets", FILES / name, "--min-support=60%", "--json", *options.split()).data
    assert (data["maximal_frequent"], data["transactions"]) == ([["bread", "oat milk"]], 5)


@pytest.mark.parametrize(
    ("name", "cause"),
    [("rowsbad", "rows and its columns"), ("dup", "repeated"), ("stray", "past the last vertex")],
)
def test_a_tape_with_a_valid_digest_must_also_be_consistent(name, cause):
    fano = logsquare.read_hypergraph(FILES / "ok.tape")
    assert logsquare.decide(fano, fano).dual
    with pytest.raises(logsquare.InputError, match=f"inconsistent: .*{cause}"):
        logsquare.read_hypergraph(FILES / f"{name}.tape")
