"""Other libraries' objects are converted or refused, never misread."""

from pathlib import Path

import brute
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse
import xgi

import logsquare
from logsquare import InputError

HOT = {"a": [1, 1, 0], "b": [1, 1, 1], "c": [0, 1, 0]}
MATRIX = np.array(list(HOT.values())).T
ROWS = [["a", "b"], ["a", "b", "c"], ["b"]]
PADDED = [[*row, *[None] * (max(map(len, ROWS)) - len(row))] for row in ROWS]


@pytest.mark.parametrize(
    ("data", "items"),
    [
        (MATRIX, (0, 1)),
        (MATRIX > 0, (0, 1)),
        (scipy.sparse.coo_array(MATRIX), (0, 1)),
        (scipy.sparse.csc_matrix(MATRIX), (0, 1)),
        (HOT, "ab"),
        (pl.DataFrame(HOT), "ab"),
        (pl.LazyFrame(HOT), "ab"),
        (pd.DataFrame(HOT).replace(0, np.nan), "ab"),
        (pd.DataFrame({"order_id": [7, 8, 9], **HOT}), "ab"),
        (dict(zip("xyz", ROWS, strict=True)), "ab"),
        (pd.Series(ROWS), "ab"),
        (pl.Series(ROWS), "ab"),
        (pd.DataFrame(PADDED).to_numpy(), "ab"),
        ([[*row, float("nan"), None, pd.NA] for row in ROWS], "ab"),
        (xgi.Hypergraph(ROWS), "ab"),
    ],
    ids=range(15),
)
def test_baskets(data, items):
    assert [s.items for s in logsquare.itemsets(data, 2).maximal_frequent] == [tuple(items)]


@pytest.mark.parametrize(
    "data",
    [
        MATRIX * 2,
        MATRIX.tolist(),
        scipy.sparse.csr_array(MATRIX * 2),
        pd.DataFrame(PADDED),
        {"tid": [1, 1, 2], "item": ["a", "b", "a"]},
        ["a,b", "b"],
        Path("baskets.csv"),
    ],
    ids=range(7),
)
def test_baskets_that_could_mean_something_else(data):
    with pytest.raises(InputError):
        logsquare.itemsets(data, 1)


@pytest.mark.parametrize(
    "G",
    [
        nx.path_graph([1, 2, 3]),
        nx.path_graph([1, 2, 3]).edges,
        xgi.Hypergraph([[1, 2], [2, 3]]),
        xgi.Hypergraph([[1, 2], [2, 3]]).edges,
        {"e": {1, 2}, "f": {2, 3}},
        np.array([[1, 2], [2, 3]]),
    ],
    ids=range(6),
)
def test_hypergraphs(G):
    assert brute.as_sets(logsquare.dualize(G).transversals) == brute.as_sets([[2], [1, 3]])


@pytest.mark.parametrize(
    "G",
    ["G.dat", "some/where", Path("G"), MATRIX, pd.DataFrame(HOT), nx.DiGraph([(1, 2)])],
    ids=range(6),
)
def test_hypergraphs_that_could_mean_something_else(G):
    with pytest.raises(InputError):
        logsquare.decide(G, "a")


@pytest.mark.parametrize(
    "kind",
    [dict, pd.DataFrame, pl.DataFrame, lambda columns: pd.DataFrame(columns).to_records(False)],
)
def test_columns_select_where_a_table_has_names(kind):
    table = kind({"a": [1, 2], "b": [0, 0], "c": [3, 4]})
    assert logsquare.keys(table, columns=["b", "a"]).keys == (("a",),)
    with pytest.raises(InputError, match="no column 'z'"):
        logsquare.keys(table, columns=["z"])


def test_a_float_share_is_the_fraction_that_was_meant():
    for rows in range(1, 60):
        for count in range(rows + 1):
            assert logsquare.itemsets([[]] * rows, count / rows).min_count == count
