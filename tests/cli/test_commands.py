import contextlib
import inspect
import json
import os
import re
import signal
import subprocess
import sys

import pytest
from conftest import COMMAND, EXAMPLES, POSIX, command

import logsquare
from logsquare.formats.hypergraphs.reader import write_edges
from logsquare.formats.text.notation import edge_line

G, H, PARTIAL = (EXAMPLES / "fano" / name for name in ("G.dat", "H.dat", "partial.dat"))


def test_decide_node_and_check_agree_in_json(cli):
    data = cli("decide", G, PARTIAL, "--json", "--audit", code=1).data
    assert data.keys() >= {
        "dual",
        "engine",
        "n",
        "nodes",
        "depth",
        "reads",
        "peak_bits",
        "audit_bytes",
    }
    assert (data["reason"], data["witness"], data["path"]) == (
        "new-transversal",
        ["3", "5", "6", "7"],
        [3],
    )
    assert cli("check", G, PARTIAL, "3", "--json").data["witness"] == data["witness"]
    node = cli("node", G, PARTIAL, "3", "--json").data
    assert (node["mark"], node["t"], node["peak_bits"] > 0) == ("fail", data["witness"], True)
    assert cli("check", G, PARTIAL, "root", "--json", code=1).data["valid"] is False
    assert "wrong path" in cli("node", G, H, "99", code=1).stdout


@pytest.mark.parametrize(
    ("arguments", "swapped"),
    [
        ([G, H], False),
        (["--swap", G, H], True),
        ([G, H, "--swap"], True),
        (["a|b", "a&b", "--swap", "auto"], None),
    ],
)
def test_swap_stands_alone_or_takes_auto(cli, arguments, swapped):
    data = cli("decide", "--json", *arguments).data
    assert data["dual"]
    assert swapped in (None, data["swapped"])


def test_tree_streams_json_lines_and_keeps_names_as_text_in_dot(cli, tmp_path):
    lines = cli("tree", G, H, "--json").stdout.splitlines()
    assert (len(lines), json.loads(lines[1])) == (
        64,
        {"path": [1], "S": list("14567"), "mark": "nil", "t": []},
    )
    (tmp_path / "G").write_text('"a""];b" \\N\n')
    (tmp_path / "H").write_text("")
    assert r"S = {\\N, a\"];b}" in cli("tree", "G", "H", "--dot").stdout


def test_tapes_stand_in_for_text(cli):
    cli("generate", "sdth", 12, "--out=packed", "--packed")
    cli("generate", "sdth", 12, "--out=text")
    cli("pack", "text/G.dat")
    runs = [
        ("packed/G.tape", "packed/H.tape"),
        ("text/G.tape", "text/H.dat"),
        ("text/G.dat", "text/H.dat"),
    ]
    assert len({cli("decide", *pair, "--engine=stored").stdout for pair in runs}) == 1


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["decide", "absent", H], 2, "cannot read absent"),
        (["decide", sys.executable, H], 2, "binary"),
        (["decide", G, H, "--engine=fast"], 2, "no engine is called 'fast'"),
        (["decide", "a&!b", "a"], 2, "negation"),
        (["decide", G, H, "--max-reads=10"], 3, "10 tape reads"),
        (["decide", G, H, "--budget=20"], 3, "the budget is 20"),
        (["decide", G, H, f"--checkpoint={G}/saved"], 2, "cannot write"),
        (["node", G, H, "1,2"], 2, "3.1.2"),
        (["generate", "sdfp", "10", "--out=."], 2, "sizes 9, 16, 23"),
        (["sweep", "matching", "--sizes=4,x"], 2, "whole numbers"),
        (["sweep", "matching"], 2, "nothing to sweep"),
        (["itemsets", EXAMPLES / "baskets.csv"], 2, "minimum support"),
        (["explain", "matching", "30"], 2, "too large to draw"),
    ],
)
def test_each_refusal_is_one_line(cli, arguments, code, message):
    done = cli(*arguments, code=code)
    assert (done.stdout, done.stderr.count("\n")) == ("", 1)
    assert message in done.stderr


@pytest.mark.parametrize(
    "arguments",
    [
        ["dualize", G],
        ["keys", EXAMPLES / "trains.csv"],
        ["itemsets", EXAMPLES / "baskets.csv", "--min-support=40%"],
        ["armstrong", EXAMPLES / "addresses.fd"],
    ],
    ids=lambda arguments: arguments[0],
)
def test_an_enumeration_is_complete_by_its_own_decision_and_a_cut_one_is_not(
    cli, tmp_path, arguments
):
    done = cli(*arguments)
    assert ("bits" if arguments[0] == "dualize" else "stores what it has found") in done.stderr
    (tmp_path / "all").write_text(done.stdout)
    assert "log² n" in cli(*arguments, "--known=all").stdout
    (tmp_path / "some").write_text(cli(*arguments, "--limit=1", code=3).stdout)
    cli(*arguments, "--known=some", "--json", code=1)


@pytest.mark.parametrize("limit", [None, 0, 3000, 2**11])
def test_dualize_writes_what_the_function_returns(cli, tmp_path, limit):
    edges = [["m"], *([f"a{k}", f"é{k}" * 9 * k or "b"] for k in range(11)), ["z z"]]
    write_edges(tmp_path / "G", edges)
    expected = [list(each) for each in logsquare.dualize(edges, limit=limit).transversals]
    command = "dualize", "G", "--format=edges", *[f"--limit={limit}"] * (limit is not None)
    code = 3 * (limit == 0)
    assert cli(*command, "--json", code=code).data["transversals"] == expected
    assert cli(*command, code=code).stdout.splitlines() == list(map(edge_line, expected))


@pytest.mark.parametrize(("text", "lines"), [("", "{}\n"), ("{}\n", ""), ("b\na\n", "a b\n")])
def test_dualize_on_the_smallest_hypergraphs(cli, tmp_path, text, lines):
    (tmp_path / "G").write_text(text)
    assert cli("dualize", "G").stdout == lines


def test_the_applications_json(cli, tmp_path):
    (tmp_path / "twins.csv").write_text("a,b\n1,2\n\n3,4\n1,2\n")
    data = cli("keys", "twins.csv", "--json").data
    assert (data["keys"], data["duplicate_rows"], data["header"]) == ([], [2, 5], True)
    data = cli("itemsets", EXAMPLES / "baskets.csv", "--threshold=2", "--json").data
    assert (data["maximal_frequent"], data["supports"]["maximal_frequent"]) == (
        [["bread", "oat milk"]],
        [3],
    )
    assert cli("coterie", G, "--json").data["dominated"] is False
    assert cli("coterie", EXAMPLES / "quorums.txt", "--json", code=1).data["dominating"] == [
        ["north"]
    ]
    assert "{1} and {2} are disjoint" in cli("coterie", "1 | 2", code=1).stdout


def test_the_demo_shows_its_three_parts(cli):
    output = cli("demo").stdout
    for part in (
        "literal",
        "new transversal",
        "pinned: O(log² n) is consistent",
        "stored: O(log² n) is violated",
    ):
        assert part in output


def test_a_closed_pipe_ends_it_quietly(cli, tmp_path):
    cli("generate", "sdfp", 16, "--out=.")
    pipes = {"cwd": tmp_path, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, "tree", "G.dat", "H.dat", "--engine=stored"], **pipes) as run:
        assert run.stdout.readline().startswith(b"root")
        run.stdout.close()
        assert (run.stderr.read(), run.wait()) == (b"", 141)


@POSIX
def test_a_terminal_shows_progress_and_ctrl_c_stops_the_kernel(cli, tmp_path):
    cli("generate", "sdfp", 30, "--out=.")
    screen, terminal = os.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    run = subprocess.Popen(
        [*COMMAND, "decide", "G.dat", "H.dat"], cwd=tmp_path, stderr=terminal, env=environment
    )
    os.close(terminal)
    shown = b""
    try:
        while b"ETA" not in shown:
            shown += os.read(screen, 4096)
        run.send_signal(signal.SIGINT)
        with contextlib.suppress(OSError):
            while more := os.read(screen, 4096):
                shown += more
        assert run.wait() == 130
    finally:
        run.kill()
        os.close(screen)
    assert b"interrupted" in shown
    assert b"Traceback" not in shown


@pytest.mark.parametrize(
    "arguments", [["--help"], ["decide", G, H], ["decide", G, H, "--engine=compiled"]]
)
def test_heavy_libraries_load_only_when_used(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "logsquare", *arguments]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "typer" in imports
    for library in "numba", "matplotlib", "distributed", "pandas", "tracemalloc", "pympler":
        assert f" {library}\n" not in imports
    if "--engine=compiled" in arguments:
        assert " numpy\n" not in imports
        assert "logsquare.metering.front" not in imports


def test_every_exported_name_exists():
    imported = re.findall(r"from logsquare\..* import (.*)", inspect.getsource(logsquare))
    assert {*", ".join(imported).split(", ")} - {"on_first_use"} == {*logsquare.__all__}
    assert all(getattr(logsquare, name).__doc__ for name in logsquare.__all__)


OWN = """
def palindrome(x):
    return all(x[j] == x[-1 - j] for j in range(len(x) // 2))

def typed(x: str, shift):
    for symbol in x:
        yield int(symbol) + shift

def worked_out(x):
    return eval(x)
"""


def test_measure_runs_a_function_of_a_file(cli, tmp_path):
    (tmp_path / "own.py").write_text(OWN)
    (tmp_path / "rows").write_text("[[1], 2,\n [1]]\n")
    run = cli("measure", "own.py:palindrome", "0110", "--json").data
    assert (run["value"], run["reads"], sum(run["by_register"].values())) == (
        True,
        4,
        run["peak_bits"],
    )
    assert cli("measure", "own.py:palindrome", "@rows").stdout.startswith("True\n")
    (tmp_path / "rows").write_text("0110 \n")
    assert "count as symbols" in cli("measure", "own.py:palindrome", "@rows").stderr
    assert cli("measure", "own.py:typed", "10", "-3", "--breakdown").stdout.startswith("-2\n-3\n")
    assert (
        "9 steps" in cli("measure", "own.py:typed", "1" * 99, "0", "--max-steps=9", code=3).stderr
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("own.py:worked_out 01", "own.py, line 10: eval is not metered"),
        (
            "own.py:palindrome 1001",
            "line 3: TypeError: object of type 'int' has no len(); 1001 was",
        ),
        ("own.py:palindrom 01", "did you mean palindrome?"),
        ("own.py:palindrome 01 --budgte=3", "no option is called --budgte"),
        ("own.py:palindrome", "missing a required argument: 'x'"),
        ("mine.py:f", "cannot read mine.py"),
        ("broken.py:f", "broken.py, line 1:"),
    ],
)
def test_measure_names_each_mistake(cli, tmp_path, arguments, message):
    (tmp_path / "own.py").write_text(OWN)
    (tmp_path / "broken.py").write_text("def f(:\n")
    assert message in cli("measure", *arguments.split(), code=2).stderr


def test_standard_input_and_a_fault_of_our_own(tmp_path, monkeypatch):
    run = subprocess.run([*COMMAND, "decide", "-", H], input=G.read_bytes(), capture_output=True)
    assert run.stdout.startswith(b"dual")
    monkeypatch.setattr("logsquare.duality.search.decide.decide", lambda *_, **__: 1 // 0)
    assert "ZeroDivisionError" in command("decide", G, H, code=70).stderr


def test_a_script_with_workers_needs_no_main_guard(tmp_path):
    (tmp_path / "script.py").write_text(
        "import logsquare\n"
        "print(logsquare.decide(*logsquare.generate('matching', 6), engine='stored', jobs=2).dual)"
    )
    run = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True)
    assert (run.stdout, run.stderr) == (b"True" + os.linesep.encode(), b"")
