"""Turing machines as JFLAP saves them."""

import pytest
from conftest import EXAMPLES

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
        ("</automaton>", '<Sub><block id="0"/></Sub></automaton>', "building blocks"),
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
