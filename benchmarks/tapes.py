"""A node of a huge tape in constant private memory (Linux only); reading in linear time."""

import json
import random
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import logsquare
from benchmarks.common import seconds, target
from logsquare.formats.hypergraphs.reader import write_edges, write_family


def private_peak(folder: Path, size: int) -> float:
    """Run `node` at full depth, and return the most anonymous memory seen, in MiB."""
    write_family("matching", size, folder, packed=True)
    path = ".".join("2" * (size // 2))
    arguments = ["node", "G.tape", "H.tape", path, "--engine=compiled", "--json"]
    began, peak = time.perf_counter(), 0
    command = [sys.executable, "-m", "logsquare", *arguments]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE) as run:
        while run.poll() is None:
            lines = Path(f"/proc/{run.pid}/status").read_text().splitlines()
            peak = max(
                [peak, *(int(line.split()[1]) for line in lines if line.startswith("RssAnon"))]
            )
            time.sleep(0.001)
        node = json.load(run.stdout)
    assert (node["mark"], node["S"]) == ("done", [str(v) for v in range(2, size + 1, 2)])
    took, workspace = time.perf_counter() - began, node["peak_bits"] // 8
    print(f"matching {size}: {peak / 1024:.1f} MiB private, workspace {workspace} B, {took:.1f} s")
    return peak / 1024


def main(data: Path | None) -> None:
    logsquare.decide("a", "a", engine="compiled")
    with tempfile.TemporaryDirectory() as name:
        folder, rng = Path(name), random.Random(0)
        small, large = (private_peak(folder, size) for size in (8, 48))
        target("extra private MiB at depth 24 of matching 48", large - small, most=8)
        times = []
        for edges in 50_000, 500_000:
            write_edges(folder / "G.dat", (rng.sample(range(200), 12) for _ in range(edges)))
            read = seconds(partial(logsquare.read_hypergraph, folder / "G.dat"))
            pack = seconds(partial(logsquare.pack, folder / "G.dat", folder / "G.tape"))
            megabytes = (folder / "G.dat").stat().st_size / 1e6
            print(f"{megabytes:.1f} MB: read in {read:.2f} s, packed in {pack:.2f} s")
            times.append((read, pack))
        for what, before, after in zip(("reading", "packing"), *times, strict=True):
            target(f"{what} ten times the file, time ratio", after / before, most=15)
