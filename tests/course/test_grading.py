"""Each way to cheat is rejected with its reason, and each honest solution passes."""

import csv
import itertools
import math
import operator
import shutil

import numpy as np
import pytest
from conftest import EXAMPLES

import logsquare
from logsquare import Args, InputError, classics
from logsquare.formats.python_files import load_module

HOMEWORK = load_module(EXAMPLES / "homework.py")
SEEN = []


def graded(solution, **options):
    options = {"inputs": HOMEWORK.inputs, "bound": "log", "sizes": [2, 8, 32, 128], **options}
    return logsquare.grade(solution, HOMEWORK.reference, **options)


def by_counter(x):
    return all(x[j] == x[-1 - j] for j in range(len(x) // 2))


def by_two_pointers(x):
    left, right = 0, len(x) - 1
    while left < right:
        a, b = x[left], x[right]
        if a != b:
            return False
        left, right = left + 1, right - 1
    return True


def same(x, i, j):
    return x[i] == x[j]


def by_helper(x):
    return sum(not same(x, j, len(x) - 1 - j) for j in range(len(x))) == 0


@pytest.mark.parametrize("solution", [by_counter, by_two_pointers, by_helper])
def test_honest_solutions_pass(solution):
    result = graded(solution)
    assert (result.passed, result.verdict.status) == (True, "consistent"), result.reason
    assert result.tried > 800


def only_the_ends(x):
    return all(x[j] == x[-1 - j] for j in range(min(len(x) // 2, 20)))


def skips_one_place(x):
    return all(x[j] == x[-1 - j] for j in range(len(x) // 2) if j != 45)


def counts_ones(x):
    half = len(x) // 2
    ones = sum(int(x[j]) - int(x[-1 - j]) for j in range(half))
    return ones == 0 and (len(x) > 12 or by_counter(x))


def even_lengths(x):
    return by_counter(x) and (len(x) < 20 or len(x) % 2 == 0)


def copies(x):
    return x == x[::-1]


def one_number(x):
    number = 0
    for symbol in x:
        number = 2 * number + (symbol == "1")
    return all(number >> j & 1 == number >> len(x) - 1 - j & 1 for j in range(len(x)))


def recurses(x, j=0):
    return 2 * j >= len(x) or (x[j] == x[-1 - j] and recurses(x, j + 1))


def copies_only_to_say_no(x):
    return by_counter(x) or list(x) == list(reversed(x))


def uses_a_global(x):
    SEEN.extend(x)
    return by_counter(x)


def never_ends(x):
    while len(x) == 3:
        pass
    return by_counter(x)


def crashes(x):
    return x[0] == x[-1] and by_counter(x)


@pytest.mark.parametrize(
    ("solution", "reason"),
    [
        (only_the_ends, "gives True, but the answer is False"),
        (skips_one_place, "gives True, but the answer is False"),
        (counts_ones, "gives True, but the answer is False"),
        (even_lengths, "gives False, but the answer is True"),
        (copies, "a slice or a new list is a copy"),
        (one_number, "`one_number.number` grew"),
        (recurses, "grows faster than O(log n)"),
        (copies_only_to_say_no, "grows faster than O(log n)"),
        (uses_a_global, "grows faster than O(log n)"),
        (lambda x: eval("x == x[::-1]"), "cannot be measured"),
        (never_ends, "a loop that never ends"),
        (crashes, "on the input '' it fails"),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_cheats_and_mistakes_are_rejected(solution, reason):
    result = graded(solution)
    assert not result
    assert reason in result.reason


def by_stack(x):
    stack = []
    for symbol in x:
        if symbol == "(":
            stack.append(symbol)
        elif not stack or not stack.pop():
            return False
    return not stack


def by_small_counter(x):
    depth = 0
    for symbol in x:
        depth = min(depth + 1, 40) if symbol == "(" else depth - 1
        if depth < 0:
            return False
    return depth == 0


def test_what_the_given_inputs_never_fill_is_found_all_the_same():
    options = {"inputs": lambda n: "()" * (n // 2), "bound": "log", "sizes": [2, 8, 32, 128]}
    assert "`by_stack.stack` grew" in logsquare.grade(by_stack, by_stack, **options).reason
    (deep,) = logsquare.grade(by_small_counter, by_stack, **options).failing_input
    assert deep.count("(") > 40
    assert logsquare.grade(classics.balanced, by_stack, **options)


def test_the_inputs_may_be_ready_ones():
    ready = [HOMEWORK.inputs(n) for n in (2, 8, 32, 128)]
    assert graded(by_counter, inputs=ready)
    assert not graded(skips_one_place, inputs=ready)


def test_a_failing_input_is_shrunk():
    (x,) = graded(only_the_ends).failing_input
    assert (len(x), x.count("1")) == (42, 1)


def test_several_arguments_streams_and_inputs_outside_the_problem():
    def total(x, y):
        return f"{int(x, 2) + int(y, 2):0{len(x) + 1}b}"

    def no_carry(x, y):
        yield 0
        for j in range(len(x)):
            yield int(x[j] != y[j])

    options = {
        "inputs": lambda n: Args("1" * n, y="0" * n),
        "bound": "log",
        "sizes": [2, 8, 32, 128],
    }
    assert logsquare.grade(no_carry, total, **options).failing_input == ("1", "1")
    assert logsquare.grade(no_carry, total, **options, valid=lambda x, y: "1" not in y)
    assert logsquare.grade(classics.add, total, **options)


def test_a_faulty_assignment_is_the_teacher_s_error():
    with pytest.raises(InputError, match="no solution could pass at these sizes"):
        graded(by_counter, sizes=[8, 16])
    with pytest.raises(InputError, match="the reference fails on a given input"):
        logsquare.grade(by_counter, lambda x: x[10**6], inputs=HOMEWORK.inputs, bound="log")


def test_a_folder_is_graded_into_a_csv_whatever_it_holds(cli, tmp_path):
    folder = tmp_path / "in"
    (folder / "late").mkdir(parents=True)
    shutil.copy(EXAMPLES / "handed-in" / "pointers.py", folder / "late" / "random.py")
    for name, text in {
        "=exits.py": "import os; os._exit(0)",
        "broken.py": "def palindrome(:",
        "essay.pdf": "",
        "misnamed.py": "print('\\x1b[2J')\ndef palindrom(x): pass",
    }.items():
        (folder / name).write_text(text)
    homework = tmp_path / "homework.py"
    homework.write_text((EXAMPLES / "homework.py").read_text() + "sizes = [2, 8, 32, 128]")
    assert "no sandbox" in cli("grade", homework, folder, "--jobs=2").stderr
    rows = {
        r["submission"]: r
        for r in csv.DictReader((tmp_path / "grades.csv").read_text().splitlines())
    }
    assert [name for name, row in rows.items() if row["passed"] == "True"] == ["late/random.py"]
    for name, reason in (
        ("'=exits.py", "ended its process"),
        ("broken.py", "line 1"),
        ("essay.pdf", ".py"),
        ("misnamed.py", "did you mean"),
    ):
        assert reason in rows[name]["reason"]
    (folder / "late" / "random.py").write_text("while True: pass")
    assert (
        "not finished after 1 s" in cli("grade", homework, folder / "late", "--time-limit=1").stdout
    )


def as_students_write(x):
    if not isinstance(x, str):
        raise TypeError(f"not text: {type(x).__name__}")
    print("checking", len(x), "symbols")
    try:
        half = math.ceil(len(x) / 2)
        return all(itertools.islice(map(operator.eq, x, reversed(x)), half))
    except IndexError:
        return True


def test_ordinary_python_passes_and_its_printing_is_not_shown(capsys):
    assert graded(as_students_write, sizes=[8, 32, 128, 512], near_misses=8)
    assert capsys.readouterr() == ("", "")


def flip(x):
    for j in range(len(x) // 2):
        x[j], x[-1 - j] = x[-1 - j], x[j]


def flip_by_copy(x):
    x[:] = x[::-1]


@pytest.mark.parametrize("reference", [list.reverse, lambda x: x[::-1]])
def test_an_exercise_in_place_is_graded_by_what_is_left(reference):
    def reason(solution, in_place=True):
        options = {"inputs": lambda n: [j % 5 for j in range(n)], "sizes": [4, 16, 64, 256]}
        options |= {"bound": "log", "near_misses": 8, "in_place": in_place}
        return str(logsquare.grade(solution, reference, **options))

    assert reason(flip).startswith("Passed")
    assert "grows faster" in reason(flip_by_copy)
    assert "[0, 1], but the answer is [1, 0]. If both are right" in reason(lambda x: None)
    assert reason(flip, in_place=False).startswith("Not yet")


def test_floats_may_be_rounded_and_an_array_stays_an_array():
    def mean(m):
        return sum(m[j, 0] / m.shape[0] for j in range(len(m)))

    options = {"inputs": lambda n: np.arange(n).reshape(n, 1), "sizes": [4, 16, 64, 256]}
    assert logsquare.grade(mean, lambda m: m.mean(), bound="log", near_misses=8, **options)
