import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from logsquare.audit.frames import READABLE

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

# Generated programs would crowd the user's own cache of machine code.
os.environ.setdefault("LOGSQUARE_CACHE", str(Path(__file__).parent.parent / ".cache"))

COMMAND = [sys.executable, "-m", "logsquare"]
ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "notes" / "examples"

NEED_TEMPORARIES = (
    "test_assert_space.py",
    "test_plugin.py",
    "logsquare.testing",
    "test_the_input_is_left_out",
    "no_intermediate_output",
    "examples_that_are_tests",
    "python_examples[space.md]",
    "python_examples[testing.md]",
    "4-your-own",
)


def pytest_collection_modifyitems(items):
    skip = pytest.mark.skip(reason="the audit cannot see temporaries on this version of Python")
    for item in items:
        if not READABLE and any(part in item.nodeid for part in NEED_TEMPORARIES):
            item.add_marker(skip)


@pytest.fixture
def cli(tmp_path):
    """Run the real command in a scratch folder, and insist on an exit code and no traceback."""

    def run(*arguments, code=0):
        done = subprocess.run(
            [*COMMAND, *map(str, arguments)],
            cwd=tmp_path,
            capture_output=True,
            text=True,
            timeout=150,
            check=False,
        )
        assert "Traceback" not in done.stderr
        assert done.returncode == code, done.stderr
        if "--json" in arguments and done.stdout.count("\n") == 1:
            done.data = json.loads(done.stdout)
        return done

    return run
