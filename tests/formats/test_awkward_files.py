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
    "some_results.xlsx": "2 formulas without results, the first in B3",
}


def unordered(value):
    return sorted(map(unordered, value), key=str) if isinstance(value, list) else value


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_the_right_result_or_a_refusal_that_names_the_cause(case):
    arguments = [FILES / case["file"] if word == "{}" else word for word in case["args"]]
    if isinstance(case["expect"], str):
        assert CAUSES[case["file"]] in command(*arguments, code=2).stderr
        return
    done = command(*arguments)
    data = done.data
    assert not (case.get("no_warning") and "warning" in done.stderr)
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


@pytest.mark.parametrize(
    ("arguments", "hint"),
    [
        (["dualize", "counts_first.txt"], "--skip 1 or --no-header"),
        (["itemsets", "attributes.csv", "--min-support=2"], "--layout attributes"),
    ],
)
def test_a_file_in_doubt_is_asked_about(arguments, hint):
    assert hint in command(arguments[0], FILES / arguments[1], *arguments[2:], code=2).stderr


@pytest.mark.parametrize("top", ["9 8", "8 9", "9,8", "9\n8", "12 8"])
def test_a_line_of_counts_above_many_edges_is_no_edge(saved, top):
    edges = [(k, k + 1) for k in range(1, 9)]
    text = "\n".join([top, *(f"{u}{',' if ',' in top else ' '}{v}" for u, v in edges)])
    with pytest.warns(logsquare.InputWarning, match="read as counts"):
        assert list(logsquare.read_hypergraph(saved(text, "graph.dat"))) == edges


def test_a_frames_cells_are_equal_when_its_library_says_so():
    import polars as pl

    hour = 3600 * 10**6
    fold = pl.Series(
        [1698539400 * 10**6 + k * hour for k in range(3)], dtype=pl.Datetime("us", "UTC")
    )
    frame = pl.DataFrame(
        {
            "time": pl.Series([1, 2, None], dtype=pl.Datetime("ns")),
            "span": pl.Series([1, 2, 3], dtype=pl.Duration("ns")),
            "clock": pl.Series([1, 2, 3]).cast(pl.Time),
            "fold": fold.dt.convert_time_zone("Europe/Berlin"),
            "float": [float("nan"), None, 1.0],
            "text": ["", None, "a"],
            "list": [[1], [1, 2], None],
            "twice": pl.Series([5, 5, 6], dtype=pl.Datetime("ns")),
        }
    )
    assert sorted(logsquare.keys(frame).keys) == sorted((name,) for name in frame.columns[:-1])


@pytest.mark.parametrize("name", ["one_column.csv", "id_position_item.csv"])
def test_a_separator_at_the_end_of_each_row_changes_nothing(saved, name):
    file = ROOT / "tests" / "formats" / "files" / name
    closed = saved(file.read_text("utf-8").replace("\n", ",\n"))
    found = [logsquare.itemsets(logsquare.read_baskets(each), 2) for each in (file, closed)]
    assert found[0].maximal_frequent == found[1].maximal_frequent != ()
