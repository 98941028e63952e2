import gc
import io
import json
import os
import re
import shutil
import subprocess
import sys
from collections import Counter
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from logsquare.cli import run_command

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("LOGSQUARE_EXAMPLES", 60)),
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

# Generated programs would crowd the user's own cache of machine code.
os.environ.setdefault("LOGSQUARE_CACHE", str(Path(__file__).parent.parent / ".cache"))

COMMAND = [sys.executable, "-m", "logsquare"]
ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "notes" / "examples"
POSIX = pytest.mark.skipif(
    os.name == "nt", reason="Windows has no such signal, terminal, fork or mark"
)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Of a test that is `sampled(k)`, all cases but every k-th are `slow`."""
    seen = Counter()
    for item in items:
        if sampled := item.get_closest_marker("sampled"):
            if seen[item.function] % sampled.args[0]:
                item.add_marker("slow")
            seen[item.function] += 1


def pytest_collection_finish():
    """The libraries that the tests import are large, and need not be searched for garbage."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture
def pytester(pytester, monkeypatch):
    """It reads a run's output as UTF-8, which Windows does not write unasked."""
    monkeypatch.setenv("PYTHONIOENCODING", "utf-8")
    return pytester


@pytest.fixture
def saved(tmp_path):
    def save(data, name="input.txt"):
        (tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
        return tmp_path / name

    return save


def command(*arguments, code=0, merged=False):
    """Run a command in this process, which is far quicker than starting one."""
    out = io.StringIO()
    err = out if merged else io.StringIO()
    with redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as ended:
        run_command(list(map(str, arguments)))
    done = subprocess.CompletedProcess(arguments, ended.value.code, out.getvalue(), err.getvalue())
    done.stderr = re.sub(r"note: compiling.*\n", "", done.stderr)
    assert code in (None, done.returncode), done.stderr
    if "--json" in arguments and done.stdout.count("\n") == 1:
        done.data = json.loads(done.stdout)
    return done


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Run a command in a scratch folder, and insist on an exit code."""
    monkeypatch.setattr(sys, "path", list(sys.path))

    def run(*arguments, code=0):
        with chdir(tmp_path):
            return command(*arguments, code=code)

    return run


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    names = "chromium", "chromium-browser", "google-chrome"
    path = os.environ.get("LOGSQUARE_CHROMIUM") or next(
        filter(None, map(shutil.which, names)), None
    )
    if path is None:
        stop = pytest.fail if os.environ.get("LOGSQUARE_REQUIRE_BROWSER") else pytest.skip
        stop("the page was not tested: install Chromium, or set LOGSQUARE_CHROMIUM")
    quiet = [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
    ]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=quiet)
