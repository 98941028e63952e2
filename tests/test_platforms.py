"""The figures of x86 Linux, which every system must give; and the core without its libraries."""

import subprocess
import sys

import pytest
from conftest import EXAMPLES, ROOT

import logsquare
from logsquare.classics import balanced
from logsquare.hypergraphs.families import FANO
from logsquare.metering import FASTEST
from logsquare.testing import assert_space


def palindrome(x):
    return all(x[j] == x[-1 - j] for j in range(len(x) // 2))


def tally(x):
    counts = {}
    for value in sorted(x):
        counts[value % 7] = counts.get(value % 7, 0.5) + value
    return len(counts)


@pytest.mark.parametrize(
    ("engine", "bits"), [("pinned", 94), ("compiled", 8000), ("shallow", 9600), ("stored", 272)]
)
def test_decide(engine, bits):
    result = logsquare.decide(FANO, FANO[:-1], engine=engine, minimal=True)
    assert (result.dual, set(result.witness), result.peak_bits) == (False, set(FANO[-1]), bits)


def test_the_kernels_on_many_words_and_blocks(cli):
    G, H = logsquare.generate("sdth", 72)
    assert logsquare.decide(G, H, engine="compiled", jobs=2).nodes == 200_048
    cli("generate", "sdth", 72, "--out=.")
    assert sorted(cli("dualize", "G.dat").stdout.splitlines()) == sorted(
        " ".join(map(str, edge)) for edge in H
    )


@pytest.mark.parametrize("backend", sorted({"python", FASTEST}))
def test_measure(backend):
    runs = [(palindrome, "1" * 4096), (tally, list(range(999, 0, -1))), (balanced, "(())" * 99)]
    runs = [logsquare.measure(*run, backend=backend) for run in runs]
    assert [(run.backend, run.peak_bits) for run in runs] == [(backend, x) for x in (31, 10481, 19)]


def test_grade(cli):
    lines = cli("grade", EXAMPLES / "homework.py", EXAMPLES / "handed-in").stdout.splitlines()
    assert [line.split(": ")[1][:18] for line in lines] == [
        "every answer was r",
        "on the input '0000",
        "passed, and proved",
    ]


@pytest.mark.filterwarnings("ignore::logsquare.InputWarning")
def test_assert_space():
    options = {"inputs": range, "sizes": [2**8, 2**10, 2**12, 2**14, 2**16], "bound": "log"}
    assert_space(sum, **options)
    with pytest.raises(AssertionError, match="is violated"):
        assert_space(lambda xs: len(list(xs)), **options)


WITHOUT = """
import sys
sys.modules.update(dict.fromkeys("numba llvmlite psutil numpy matplotlib pympler".split()))
import logsquare
from logsquare.cli import run_command

def ones(x):
    return sum(symbol == "1" for symbol in x)

run = logsquare.measure(ones, "1" * 200_000)
print(run.backend, run.why_not_native.rpartition(": ")[2], logsquare.prove(ones, "1").bound)
print(logsquare.decide(*logsquare.generate("matching", 12), swap="auto").engine)
swept = logsquare.sweep(ones, [8, 64, 512, 4096], inputs=lambda n: "1" * n, bound="log")
print(swept.verdict.status, "<table" in swept._repr_html_())
print(logsquare.sweep("matching", [2], engines=["pinned"]).complete)
print(logsquare.grade(ones, ones, inputs=lambda n: "1" * n, bound="log").passed)
print("<svg" in logsquare.explain(ones, "01").html)
run_command(["keys", sys.argv[1]])
"""


@pytest.mark.slow
def test_the_core_needs_no_compiled_library_and_says_what_is_slower(saved):
    command = [sys.executable, saved(WITHOUT, "use.py"), EXAMPLES / "trains.csv"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT)
    assert done.stdout.splitlines() == [
        "python native code needs llvmlite, on 64-bit Linux with glibc log",
        "pinned",
        "consistent True",
        "True",
        "True",
        "True",
    ]
    slower, *_, error = done.stderr.splitlines()
    assert "Numba is not installed" in slower
    assert (done.returncode, error) == (
        2,
        "error: this needs the library numpy, which is not installed",
    )
