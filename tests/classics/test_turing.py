"""Turing machines, run directly and by Savitch's algorithm."""

import itertools
import random

import pytest
from conftest import EXAMPLES, ROOT, command

import logsquare
from logsquare import classics
from logsquare.classics import (
    configurations,
    turing_runs,
)
from logsquare.classics.turing import BLANK, Rule, TuringMachine

REPEAT = (EXAMPLES / "repeat.jff").read_text("utf-8")


def test_a_machine_its_work_cells_and_savitch_s_theorem():
    machine = logsquare.read_machine(EXAMPLES / "repeat.jff")
    for word in ("".join(w) for n in range(4) for w in itertools.product("ab", repeat=n)):
        run = machine.run(word)
        assert (run.accepted, run.work_cells) == (len(set(word)) < len(word), 1)
        graph = classics.configuration_graph(machine, word, cells=1, steps=min(len(word), 2))
        assert classics.accepts(*graph) == (run.accepted and run.steps <= 2)
    data = command("machine", EXAMPLES / "repeat.jff", "ab", "--savitch", "--json", code=1).data
    assert data["savitch"]["accepted"] is data["accepted"] is False


def test_the_configuration_graph_of_random_machines_agrees_with_running_them():
    rng, outcomes = random.Random(0), set()

    def rule():
        read = rng.choice(["a", "b", "~", "!a"]), rng.choice([BLANK, "x", "~"])
        write, moves = ("~", rng.choice([BLANK, "x", "~"])), (1, rng.choice([-1, 0, 1]))
        return Rule(rng.choice("pq"), read, rng.choice("pqqf"), write, moves)

    for _ in range(25):
        machine = TuringMachine(2, "p", frozenset("f"), tuple(rule() for _ in range(4)))
        try:
            run = machine.run("ab", max_steps=50)
        except logsquare.LimitReached:
            continue
        if run.work_cells <= 3 and run.steps <= 2:
            graph = configurations.graph_of_run(machine, "ab", run)
            assert configurations.accepts_stored(*graph[:-1]) == run.accepted
            outcomes.add(run.accepted)
    assert outcomes == {True, False}


def test_the_first_tape_counts_if_it_is_written_on_or_left():
    def machine(*rules):
        return TuringMachine(
            1, "p", frozenset("f"), tuple(Rule(a, (r,), b, (w,), (m,)) for a, r, b, w, m in rules)
        )

    assert machine(("p", "a", "p", "a", 1), ("p", BLANK, "f", "~", 0)).run("aaa").work_cells == 0
    assert machine(("p", "a", "p", "b", 1), ("p", BLANK, "f", "~", 0)).run("aaa").work_cells == 4
    with pytest.raises(logsquare.LimitReached, match=r"100 steps .* 96 work cells"):
        machine(("p", "~", "p", "~", 1)).run("aaaa", max_steps=100)


def test_the_four_state_busy_beaver():
    run = logsquare.read_machine("1RB1LB_1LA0LC_1RZ1LD_1RD0RA").run("")
    assert (run.steps, run.output.count("1"), run.cells) == (107, 13, (14,))


def test_both_ways_of_running_agree_with_single_steps_on_random_machines():
    rng, ends = random.Random(1), set()
    for _ in range(300):
        tapes, symbols = rng.choice([1, 2]), [BLANK, "a"]
        rules = [
            Rule(
                state,
                read,
                rng.choice("pqqrrf"),
                tuple(rng.choices(symbols, k=tapes)),
                tuple(rng.choices([-1, 0, 1], k=tapes)),
            )
            for state in "pqr"
            for read in itertools.product(symbols, repeat=tapes)
        ]
        machine = TuringMachine(tapes, "p", frozenset("f"), tuple(rules))
        walk = [machine.initial("aa")]
        while len(walk) < 400 and walk[-1].state != "f":
            walk += machine.successors(walk[-1])
        try:
            run = machine.run("aa", 399)
        except logsquare.LimitReached:
            assert len(set(walk)) == 400
            ends.add("limit")
            continue
        ends.add(run.accepted)
        assert run.loops == (len(set(walk)) < len(walk))
        if run.accepted:
            assert (run.steps, run.output) == (len(walk) - 1, walk[-1].tapes[0].strip(BLANK))
            assert run.cells[1:] == tuple(map(len, walk[-1].tapes[1:]))
            assert run == turing_runs._along_all_branches(machine, "aa", 399)
    assert ends == {True, False, "limit"}


def test_a_long_run_ends_only_at_the_stated_limit():
    scan = Rule("p", ("a",), "p", ("b",), (1,)), Rule("p", (BLANK,), "f", ("~",), (0,))
    choice = Rule("p", (BLANK,), "q", ("~",), (0,))
    for rules in scan, (*scan, choice):
        assert TuringMachine(1, "p", frozenset("f"), rules).run("a" * 30_000).steps == 30_001
    assert "after 9,999 steps" in command("machine", "1RA1RA", "--max-steps=9999", code=3).stderr


def test_a_machine_is_swept_and_graded_in_cells(tmp_path):
    machine = logsquare.read_machine(EXAMPLES / "repeat.jff")
    sizes = [2, 8, 32, 128]
    sweep = logsquare.sweep(machine, sizes, inputs=lambda n: "ab" * n, bound="1")
    sweep.save(tmp_path / "machine.json")
    assert (sweep.verdict.status, sweep.points[-1].peak_bits) == ("consistent", 1)
    assert "cells" in command("sweep", tmp_path / "machine.json").stdout
    add_one = logsquare.read_machine(ROOT / "tests" / "formats" / "machines" / "increment.jff")
    options = {"inputs": lambda n: "1" * n, "sizes": sizes, "near_misses": 8, "valid": bool}

    def reference(x):
        return f"{int(x, 2) + 1:0{len(x)}b}"

    assert logsquare.grade(add_one, reference, bound="n", **options)
    assert "131 cells" in logsquare.grade(add_one, reference, bound="log", **options).reason
    assert "it gives" in logsquare.grade(add_one, lambda x: x, bound="n", **options).reason
