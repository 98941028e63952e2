"""Turing machines, run directly: the busy beavers, and the cost of a long scan."""

import tempfile
from functools import partial
from pathlib import Path

import logsquare
from benchmarks.common import in_turn, right, target, timed

BEAVERS = {
    "1RB1LB_1LA0LC_1RZ1LD_1RD0RA": (107, 13),
    "1RB1LC_1RC1RB_1RD0LE_1LA1LD_1RZ0LA": (47_176_870, 4_098),
}
SCAN = "0 a b r 1\n1 a b r 0\n0 _ _ * halt\n"


def machine_of(text: str):
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "machine.txt")).write_text(text)
        return logsquare.read_machine(file)


def main(data: Path | None) -> None:
    for text, known in BEAVERS.items():
        run, took = timed(partial(machine_of(text).run, ""))
        found = run.steps, run.output.count("1")
        right(f"{text}: {found[0]:,} steps and {found[1]:,} ones", found == known)
    target("the 5-state beaver, seconds", took, most=10)
    short, long = in_turn(*(partial(machine_of(SCAN).run, "a" * n) for n in (10**5, 10**6)))
    target("a scan of ten times the length, time", long / short, most=13)
