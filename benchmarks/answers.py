"""Not speed but truth: every known answer of the public data."""

from pathlib import Path

import logsquare
from benchmarks.common import pairs, right

KEYS = {"abalone": 29, "bridges": 5, "iris": 0, "nursery": 1}
CHESS = {"95%": (11, 84), "90%": (34, 125), "80%": (226, 405)}
SAMPLES = {"pace.hgr": 6, "hmetis-weighted.hgr": 6, "algorun-win100.json": 287}
NODES = {
    "abalone-keys": 456,
    "echocardiogram-keys": 2078,
    "chess-90": 4298,
    "ac_200k": 21_687,
    "stellar-2019": 27_541,
}


def main(data: Path | None) -> None:
    if not data:
        return
    results = {}
    for name, G, H in pairs(data):
        decision, edges = logsquare.decide(G, H), list(H)
        results[f"{name} is dual"] = decision.dual and decision.nodes == NODES.get(
            name, decision.nodes
        )
        gone = edges.pop(len(edges) // 2)
        witness = set(logsquare.decide(G, edges).witness)
        results[f"{name} less an edge has a new transversal"] = all(
            witness.intersection(g) for g in G
        ) and not any(witness.issuperset(h) for h in edges)
        smallest = logsquare.decide(G, edges, minimal=True, swap="auto").witness
        results[f"{name}: made minimal, it is that edge"] = set(smallest) == set(gone)
        found = logsquare.dualize(G).transversals
        results[f"{name}: dualize gives H"] = sorted(map(sorted, found)) == sorted(map(sorted, H))
    for name, count in KEYS.items():
        table = logsquare.read_table(data / "tables" / f"{name}.csv")
        results[f"{name} has {count} keys"] = len(logsquare.keys(table).keys) == count
    chess = logsquare.read_baskets(data / "baskets" / "chess.dat")
    for support, counts in CHESS.items():
        borders = logsquare.itemsets(chess, support)
        sizes = len(borders.maximal_frequent), len(borders.minimal_infrequent)
        results[f"chess at {support} has {counts}"] = sizes == counts
    for name, count in SAMPLES.items():
        G = logsquare.read_hypergraph(data / "formats" / name)
        results[f"{name} has {count} transversals"] = (
            len(logsquare.dualize(G).transversals) == count
        )
    edges = list(map(set, logsquare.read_hypergraph(data / "formats" / "lesmis.hif.json")))
    results["lesmis has 44 minimal edges"] = sum(not any(f < e for f in edges) for e in edges) == 44
    for claim, holds in results.items():
        right(claim, holds)
