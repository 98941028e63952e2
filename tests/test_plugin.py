import json

import pytest

TEST = """
import pytest

@pytest.mark.space(bound="n", sizes=[64, 256, 1024, 4096])
def test_it(space):
    space(lambda n: len([0] * ({})), inputs=int)
"""


def run(pytester, source, *arguments):
    pytester.makepyfile(test_user=source)
    return pytester.runpytest_subprocess("-p", "no:cacheprovider", *arguments)


def test_a_baseline_is_written_then_held_then_updated(pytester, cli):
    option = "--space-baseline=base.json"
    first = run(pytester, TEST.format("10"), option, "--space-update", "-n", "1")
    first.assert_outcomes(passed=1)
    first.stdout.fnmatch_lines(["*= space =*", "test_user.py::test_it (call 1*consistent*bytes"])
    old = (pytester.path / "base.json").read_text()
    assert json.loads(old)["version"] == 2
    run(pytester, TEST.format("10"), option).assert_outcomes(passed=1)
    worse = run(pytester, TEST.format("n + 0"), option)
    worse.assert_outcomes(failed=1)
    worse.stdout.fnmatch_lines(["*memory regression*"])
    assert (pytester.path / "base.json").read_text() == old
    (pytester.path / "old.json").write_text(old)
    run(pytester, TEST.format("n + 0"), option, "--space-update").assert_outcomes(passed=1)
    files = pytester.path / "old.json", pytester.path / "base.json"
    assert "regression" in cli("compare", *files, code=1).stdout
    assert "better" in cli("compare", *reversed(files)).stdout


@pytest.mark.parametrize(
    ("source", "arguments", "message"),
    [
        (TEST.format("n * n // 64"), [], "*O(n) is violated*"),
        (TEST.format("1"), ["--space-baseline=absent.json"], "*cannot read*absent.json*"),
        (TEST.replace("space(lambda", "# ").replace("#", "pass #"), [], "*never called*"),
    ],
)
def test_what_must_fail_fails(pytester, source, arguments, message):
    result = run(pytester, source, *arguments)
    result.assert_outcomes(failed=1)
    result.stdout.fnmatch_lines([message])


def test_unused_it_loads_and_prints_nothing(pytester):
    source = """
        import sys

        def test_it():
            ours = {name for name in sys.modules if name.startswith(("logsquare", "pympler"))}
            assert ours == {"logsquare", "logsquare.pytest_plugin"}
    """
    result = run(pytester, source)
    result.assert_outcomes(passed=1)
    result.stdout.no_fnmatch_line("*= space =*")
