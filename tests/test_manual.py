"""Every example of the README and the manual runs, and so does every lesson."""

import doctest
import os
import re
import shlex
import shutil
import sys
from pathlib import Path

import nbformat
import pytest
from conftest import EXAMPLES, ROOT, command
from nbclient import NotebookClient

PAGES = [ROOT / "README.md", *sorted((ROOT / "notes").glob("*.md"))]
LESSONS = sorted((ROOT / "notes" / "lessons").glob("*.ipynb"))
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def pages_with(language):
    found = [page for page in PAGES if blocks(page, language)]
    found = [pytest.param(p, marks=[pytest.mark.slow] * (p.stem == "experiments")) for p in found]
    return pytest.mark.parametrize("page", found, ids=lambda page: page.name)


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "notes" / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


@pages_with("pycon")
def test_python_examples(page, checkout):
    test = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    result = doctest.DocTestRunner(optionflags=FLAGS).run(test)
    assert (result.failed, result.attempted > 0) == (0, True)


@pages_with("console")
def test_command_examples(page, checkout, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    for example in re.split(r"^\$ logsquare ", "".join(blocks(page, "console")), flags=re.M)[1:]:
        line, expected = example.split("\n", 1)
        output = command(*shlex.split(line), code=None, merged=True).stdout
        output = re.sub(r"note: compiling.*\n", "", output)
        assert doctest.OutputChecker().check_output(expected, output, FLAGS), f"{line}\n{output}"


@pages_with("python")
def test_examples_that_are_tests(page, pytester):
    pytester.makepyfile(test_example="\n".join(blocks(page, "python")))
    assert pytester.runpytest_subprocess().ret == pytest.ExitCode.OK


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_named_tests_exist(page):
    text = page.read_text("utf-8")
    assert set(re.findall(r"^```(\w+)", text, re.M)) <= {"pycon", "console", "python", "sh", "text"}
    for target in re.findall(r"\]\(([^)#:]+)[)#]", text):
        assert (page.parent / target).exists(), target
    tests = "".join(path.read_text("utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    for name in re.findall(r"`(test_\w+)`", text):
        assert f"def {name}" in tests


@pytest.mark.sampled(10)
@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.stem)
def test_a_lesson_runs_and_its_checks_accept_only_the_solutions(lesson):
    notebook = nbformat.read(lesson, as_version=4)
    exercises = [cell for cell in notebook.cells if "exercise" in cell.metadata.get("tags", ())]
    solutions = (lesson.parent / "solutions" / f"{lesson.stem}.py").read_text("utf-8")
    checks = [cell.source.splitlines()[-1] for cell in exercises]
    notebook.cells.append(nbformat.v4.new_code_cell("\n".join([solutions, *checks])))
    NotebookClient(notebook, timeout=120, resources={"metadata": {"path": lesson.parent}}).execute()
    assert [cell.outputs[0].text[:8] for cell in exercises] == ["Not yet:"] * 2
    results = "".join(output.text for output in notebook.cells[-1].outputs)
    assert [line[:7] for line in results.splitlines()] == ["Passed:"] * 2, results
