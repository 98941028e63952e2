"""What is measured is the code that would run, wherever it was written."""

import functools
import os
import subprocess
import sys

import generated
import pytest

from logsquare import Unmeterable, measure


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("return a + 1", "return a - 1"),
        ("return 'yes'", "return 'no!'"),
        ("return 1 if a else 2", "return 1 if not a else 2"),
        ("assert a; return 1", "assert a; return 2"),
        ("return [k + 1 for k in [a]]", "return [k + 2 for k in [a]]"),
        ("return 1", "return 1.0"),
    ],
)
def test_an_edit_after_the_import_is_noticed(before, after, tmp_path):
    path, names = tmp_path / "edited.py", {}
    exec(compile(f"def f(a):\n    {before}\n", str(path), "exec"), names)
    path.write_text(f"def f(a):\n    {after}\n")
    with pytest.raises(Unmeterable, match="has changed"):
        measure(names["f"], 1)


def test_an_assert_that_pytest_has_rewritten_is_no_edit():
    def positive(k):
        assert k > 0, "no"
        return k

    assert measure(positive, 3).value == 3


def test_code_with_no_source_is_refused():
    with pytest.raises(Unmeterable, match="cannot be found"):
        measure(eval("lambda: 1"))


def test_lambdas_on_one_line_and_a_redefined_helper_are_told_apart():
    first, second, third = (lambda: "a"), (lambda: "b"), (lambda: lambda: "c")()
    assert [measure(f).value for f in (first, second, third)] == ["a", "b", "c"]
    main = generated.define("def helper():\n    return 1\ndef main():\n    return helper()\n")
    assert measure(main).value == 1
    main.__globals__["helper"] = second
    assert measure(main).value == "b"


def test_whatever_can_be_called_is_measured():
    def doubled(function):
        @functools.wraps(function)
        def wrapper(*given):
            return 2 * function(*given)

        return wrapper

    class Adder:
        step = 5

        @doubled
        def add(self, x):
            return x[0] + self.step

        __call__ = add

    callables = Adder().add, Adder(), functools.partial(Adder.add, Adder()), sum
    assert [measure(each, [1]).value for each in callables] == [12, 12, 12, 1]


TYPED = """from logsquare import measure
def f(x):
    return x[0] + 1

def f(x):
    return x[0] + 2

g = lambda x: f(x) * 100
print("got", measure(g, [5]).value)
"""


def test_a_function_typed_at_the_prompt_is_measured(tmp_path):
    pty = pytest.importorskip("pty")
    pytest.importorskip("readline")
    ours, theirs = pty.openpty()
    names = {**os.environ, "HOME": str(tmp_path), "TERM": "dumb", "PYTHON_BASIC_REPL": "1"}
    streams = dict.fromkeys(["stdin", "stdout", "stderr"], theirs)
    with subprocess.Popen([sys.executable, "-q"], env=names, **streams) as prompt:
        os.write(ours, f"{TYPED}exit()\n".encode())
        prompt.wait(60)
    shown = os.read(ours, 1 << 16).decode()
    os.close(ours), os.close(theirs)
    assert "got 700" in shown, shown


def test_a_function_under_a_notebooks_magic_is_measured(tmp_path):
    pytest.importorskip("IPython")
    cells = ["%%time\n" + TYPED, "%time print('and', measure(lambda x: -f(x), [1]).value)"]
    script = "from IPython import InteractiveShell as I\n"
    script += f"for cell in {cells!r}: I.instance().run_cell(cell, store_history=True)"
    (path := tmp_path / "notebook.py").write_text(script)
    names = {**os.environ, "IPYTHONDIR": str(tmp_path)}
    shown = subprocess.check_output([sys.executable, path], env=names, text=True)
    assert ("got 700" in shown, "and -3" in shown) == (True, True), shown
