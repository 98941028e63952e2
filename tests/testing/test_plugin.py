import json

import pytest

TEST = """
import pytest

@pytest.mark.space(bound="n", sizes=[64, 256, 1024, 4096], max_size=0)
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
            light = "lazy", "released", "testing", "testing.plugin"
            assert ours == {"logsquare"} | {f"logsquare.{name}" for name in light}
    """
    result = run(pytester, source)
    result.assert_outcomes(passed=1)
    result.stdout.no_fnmatch_line("*= space =*")


@pytest.mark.parametrize("old_key", [None, "test_user.py", "project/deep/test_user.py"])
def test_a_baseline_guards_from_any_folder_and_so_does_one_of_version_1(pytester, old_key):
    folder, baseline = pytester.path / "project" / "deep", pytester.path / "base.json"
    folder.mkdir(parents=True)
    options = "-p", "no:cacheprovider", f"--space-baseline={baseline}", folder
    (folder / "test_user.py").write_text(TEST.format("n"))
    pytester.runpytest(*options, "--space-update", f"--rootdir={folder}").assert_outcomes(passed=1)
    if old_key:
        document = json.loads(baseline.read_text())
        name, series = min(document["series"].items())
        del series["counting"]
        document |= {"version": 1, "series": {f"{old_key}::{name.split('::')[1]}": series}}
        baseline.write_text(json.dumps(document))
    (folder / "test_user.py").write_text(TEST.format("9 * n"))
    worse = pytester.runpytest(*options, f"--rootdir={folder.parent}")
    worse.stdout.fnmatch_lines(["*memory regression*"])


def test_a_project_may_set_a_ceiling_and_a_test_its_own(pytester):
    pytester.makeini("[pytest]\nspace_limit = 10 kB")
    own = (
        TEST.format("n").replace("test_it", "test_own").replace("max_size", "limit=10**8, max_size")
    )
    result = run(pytester, TEST.format("n") + own)
    result.assert_outcomes(passed=1, failed=1)
    result.stdout.fnmatch_lines(["*not within the limit*"])


def test_the_narrowest_marker_wins_and_the_fixture_finds_leaks(pytester):
    source = """
        import pytest

        pytestmark = pytest.mark.space(sizes=[4096], limit=1)

        @pytest.mark.space(limit="1 MB")
        @pytest.mark.parametrize("k", [1, pytest.param(2, marks=pytest.mark.space(limit="1 kB"))])
        def test_it(space, k):
            space(list, inputs=range)

        def test_leak(space):
            space.assert_no_leak(dict)
    """
    result = run(pytester, source)
    result.assert_outcomes(passed=2, failed=1)
    result.stdout.fnmatch_lines(["*test_leak: nothing was lost*", "FAILED*test_it?2?*"])


@pytest.mark.slow
def test_a_baseline_from_xdists_groups_guards_a_serial_run(pytester):
    grouped = TEST.replace("def test", "@pytest.mark.xdist_group('big')\ndef test")
    option = "--space-baseline=base.json"
    run(pytester, grouped.format("n"), option, "--space-update", "-n1", "--dist=loadgroup")
    written = (pytester.path / "base.json").read_text()
    assert "test_it (call" in written
    (pytester.path / "base.json").write_text(written.replace("test_it (", "test_it@big ("))
    run(pytester, grouped.format("9 * n"), option).stdout.fnmatch_lines(["*memory regression*"])
