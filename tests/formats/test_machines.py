"""Turing machines as JFLAP and the other simulators save them."""

import json

import pytest
from conftest import EXAMPLES, ROOT, command

import logsquare
from logsquare import InputError

REPEAT = (EXAMPLES / "repeat.jff").read_text("utf-8")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("turing", "fa", "its type is 'fa'"),
        ("<initial/>", "", "0 initial states"),
        ("<tapes>2", "<tapes>3", "transition 1, from skip to skip, needs one <read>"),
        ("<to>2", "<to>9", "the state '9'"),
        (">R<", ">X<", "moves 'X'"),
        (">a<", ">a,b}w<", "only single symbols"),
        ("<initial/>", "<initial/><tag>R.jff0</tag>", "block R.jff0 is not in the file"),
        ("</structure>", "", "not the XML"),
    ],
)
def test_a_machine_that_cannot_be_read(saved, old, new, cause):
    with pytest.raises(InputError, match=cause):
        logsquare.read_machine(saved(REPEAT.replace(old, new)))


def test_the_forms_that_jflap_s_versions_write(saved):
    machine = logsquare.read_machine(saved(REPEAT))
    blocks = REPEAT.replace("state", "block").replace("<x>", "<tag>Machine0</tag><x>")
    for text in (
        blocks.replace("</automaton>", "<Machine0/></automaton>"),
        REPEAT.replace("<automaton>", "").replace("</automaton>", ""),
        REPEAT.encode("utf-16"),
    ):
        assert logsquare.read_machine(saved(text)) == machine


FILES = ROOT / "tests" / "formats" / "machines"


@pytest.mark.parametrize("case", json.loads((FILES / "cases.json").read_text("utf-8")))
def test_each_format_gives_its_output_and_steps(case):
    code = int(case["expect"].get("accepted") is False)
    data = command("machine", FILES / case["file"], case["word"], "--json", code=code).data
    assert {key: data[key] for key in case["expect"]} == case["expect"]


@pytest.mark.filterwarnings("ignore:.*taken for a title")
@pytest.mark.parametrize("file", sorted(FILES.glob("four_ones*")), ids=lambda file: file.name)
def test_line_ends_encoding_case_and_a_title_change_nothing(saved, file):
    text = file.read_text("utf-8")
    moves = text.replace(" r ", "\tR\t").replace("init", "Init").replace("RB1L", "rb1l")
    for variant in text.replace("\n", "\r\n").encode("utf-16"), moves, f"Exercise 2\n{text}":
        assert logsquare.read_machine(saved(variant))("") in ("1111", True)
        assert logsquare.read_machine(saved(variant)).run("").steps == 8


def block(id, name, tag, *marks):
    flags = "".join(f"<{mark}/>" for mark in marks)
    return f'<block id="{id}" name="{name}"><tag>{tag}</tag>{flags}</block>'


def arrow(source, target, read, write=None, move=None):
    rest = f"<write>{write}</write><move>{move}</move>" if move else ""
    kind = "" if move else ' block="true"'
    ends = f"<from>{source}</from><to>{target}</to>"
    return f"<transition{kind}>{ends}<read>{read}</read>{rest}</transition>"


def test_a_block_runs_until_it_halts_and_may_be_placed_twice(saved):
    scan = (
        block(0, "go", "Machine0", "initial")
        + arrow(0, 0, "!", "~", "R")
        + arrow(0, 0, "a", "x", "R")
    )
    states = (
        block(0, "one", "R.jff0", "initial")
        + block(1, "two", "R.jff0")
        + block(2, "end", "M", "final")
    )
    arrows = arrow(0, 1, "~", "#", "R") + arrow(1, 2, "~")
    body = f"<automaton>{states}{arrows}<R.jff0>{scan}</R.jff0></automaton>"
    text = f"<structure><type>turing</type>{body}</structure>"
    run = logsquare.read_machine(saved(text)).run("ab□ba")
    assert (run.accepted, run.output, run.steps, run.path) == (True, "xb#bx", 6, None)
    with pytest.raises(InputError, match="contains itself"):
        logsquare.read_machine(saved(text.replace("Machine0", "R.jff0")))


def test_morphetts_wildcards_come_last_and_a_tilde_is_a_symbol(saved):
    machine = logsquare.read_machine(
        saved("* _ * * halt-accept\n* * ? r *\n0 ~ ~ r 0\n0 a b r 1\n")
    )
    run = machine.run("~aa~ c")
    assert (run.accepted, run.output) == (True, "~b??_c")
    with pytest.raises(InputError, match="cannot be a symbol"):
        machine.run("a*")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0 a b r 1\n1 a b x 0", "line 2: a move is one of l, ., r"),
        ("init: q\nq,0\nq,1", "line 3: the second line of a rule"),
        ("blank: ' '\nstart state: a\ntable:\n  a:\n    0: {R: b}", "line 5: the state 'b'"),
        ("blank: ' '\nstart state: a\ntable: [", "line 3: this is not YAML"),
        ("1RB1LB_1LA", "one rule for each of 2 symbols"),
        ("a shopping list", "no Turing machine"),
    ],
)
def test_a_fault_names_its_line(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        logsquare.read_machine(saved(text))
