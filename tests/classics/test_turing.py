"""Turing machines, run directly and by Savitch's algorithm."""

import itertools
import random

import pytest
from conftest import EXAMPLES, command

import logsquare
from logsquare import classics
from logsquare.classics import (
    configurations,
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
