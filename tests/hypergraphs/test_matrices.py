"""The matrix by columns and over other vertices, against its definition."""

import random

import pytest

from logsquare.hypergraphs import matrices
from logsquare.hypergraphs.hypergraph import Hypergraph


@pytest.mark.parametrize(("vertices", "edges"), [(0, 1), (1, 0), (3, 5), (64, 512), (130, 1100)])
def test_columns_and_renumbering(vertices, edges, monkeypatch):
    monkeypatch.setattr(matrices, "_PIECE_BYTES", 1)
    rng = random.Random(edges)
    masks = [rng.getrandbits(vertices) for _ in range(edges)]
    graph = Hypergraph.of_masks(range(0, 2 * vertices, 2), masks)
    columns = [sum((mask >> v & 1) << e for e, mask in enumerate(masks)) for v in range(vertices)]
    assert matrices.column_masks(graph) == columns
    assert bytes(matrices.columns_of(graph)) == b"".join(
        (column >> start & 2**512 - 1).to_bytes(64, "little")
        for start in range(0, edges, 512)
        for column in columns
    )
    assert list(matrices.renumbered(graph, range(2 * vertices + 70))) == list(graph)
