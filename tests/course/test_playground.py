"""The playground: its answers on CPython, its build, and its page in a real Chromium."""

import io
import json
import re
import subprocess
import tarfile
import urllib.parse
from contextlib import chdir

import pytest
from conftest import COMMAND, ROOT
from playwright.sync_api import expect

import logsquare
from logsquare.course.playground import npm, requests, site
from logsquare.course.playground.starters import starters
from logsquare.experiments.classics import EXAMPLES

STARTERS = {each["id"]: each for each in starters()["starters"]}
PALINDROME = "def palindrome(x):\n    return all(x[j] == x[-1 - j] for j in range(len(x) // 2))"
HOSTILE = "<script>top.hit = 1</script><img src=x onerror='top.hit = 1'>"


def palindrome(x):
    return all(x[j] == x[-1 - j] for j in range(len(x) // 2))


def answers(do="run", start="own", **fields):
    posted = []
    with chdir(ROOT / "notes" / "lessons"):
        requests.answer(json.dumps({**STARTERS[start], "do": do, **fields}), posted.append)
    return {each["kind"]: each for each in map(json.loads, posted)}


@pytest.mark.parametrize(
    ("fields", "line", "field", "text"),
    [
        ({"source": "def f(x):\n  return (\n"}, 2, None, "never closed"),
        ({"source": "def f(x):\n  y = 1\n  return x[9]"}, 3, None, "IndexError"),
        ({"source": "import re\ndef f(x):\n  return re.match('a', x)"}, 3, None, "not metered"),
        ({"source": "def f(x):\n  return f(x)"}, 1, None, "RecursionError"),
        ({"source": "raise SystemExit"}, 1, None, "SystemExit"),
        ({"source": "x = 1"}, None, "function", "defines no function"),
        ({"input": "0110"}, None, "input", "text in quotes"),
        ({"input": "1, 2"}, None, None, "cannot take 2"),
        ({"inputs": "1 / 0"}, None, "inputs", "ZeroDivisionError"),
        ({"sizes": "many"}, None, "sizes", "whole numbers"),
        ({"bound": "small"}, None, "bound", "small"),
    ],
)
def test_an_error_names_its_line_or_its_field(fields, line, field, text):
    error = answers(**fields)["error"]
    assert (error["line"], error["field"]) == (line, field)
    assert text in error["text"]
    assert "program.py" not in error["text"]


def test_the_main_function_is_found_and_printing_has_an_end():
    source = (
        "def main(x):\n  return helper(x)\ndef helper(x):\n  print(x * 9999)\n  return 7\n1 + 1"
    )
    found = answers(source=source, inputs="")
    assert found["proof"]["text"].startswith("main")
    assert (found["bits"]["value"], len(found["printed"]["text"])) == ("7", 20_000)
    assert "curve" not in found


def test_a_slow_curve_is_cut_short_aloud(monkeypatch):
    monkeypatch.setattr(requests, "_CURVE_SECONDS", 0)
    found = answers()
    assert "stops at n = 64" in found["printed"]["text"]
    assert "inconclusive" in found["curve"]["lines"][0]


def test_every_lesson_and_classic_is_there_and_stands_alone(monkeypatch):
    assert sum("check" in each for each in STARTERS.values()) == 20
    assert EXAMPLES.keys() < STARTERS.keys()
    monkeypatch.setattr(requests, "explain_function", lambda *_: None)
    monkeypatch.setattr(requests, "proof_for", lambda *_: logsquare.prove(palindrome, "0"))
    monkeypatch.setattr("logsquare.explain", lambda *_: None, raising=False)
    monkeypatch.setattr("logsquare.sweep", lambda *_, **__: None, raising=False)
    errors = {name: answers(start=name, inputs="").get("error") for name in STARTERS}
    assert {name for name, error in errors.items() if error} == {"paths"}  # It keeps the loan.


def test_a_package_is_checked_against_its_pin_and_cached(tmp_path, monkeypatch):
    pinned = npm.packages()["crelt"]
    genuine = pinned._archive()
    (served := tmp_path / "crelt" / "-" / f"crelt-{pinned.version}.tgz").parent.mkdir(parents=True)
    monkeypatch.setenv("NPM_CONFIG_REGISTRY", tmp_path.as_uri())
    monkeypatch.setenv("LOGSQUARE_CACHE", str(tmp_path / "cache"))
    with pytest.raises(logsquare.InputError, match="cannot fetch crelt"):
        pinned.files()
    tarfile.open(fileobj=(other := io.BytesIO()), mode="w:gz").close()
    served.write_bytes(other.getvalue())
    with pytest.raises(logsquare.InputError, match="another digest"):
        pinned.files()
    served.write_bytes(genuine)
    files = pinned.files()
    served.unlink()
    assert pinned.files() == files
    next((tmp_path / "cache" / "npm").iterdir()).write_bytes(b"damaged")
    with pytest.raises(logsquare.InputError, match="cannot fetch"):
        pinned.files()


def test_out_replaces_an_earlier_playground_but_no_other_page(cli, tmp_path):
    for _ in range(2):
        assert "static host" in cli("playground", "--out=site").stdout
    assert sum(path.stat().st_size for path in (tmp_path / "site").rglob("*")) < 12e6
    assert (tmp_path / "site" / "index.html").read_bytes().count(site._MARK) == 1
    (tmp_path / "index.html").write_text("mine")
    assert "some other page" in cli("playground", "--out=.", code=2).stderr


@pytest.fixture(scope="module")
def address():
    command = [*COMMAND, "playground", "--port=0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        yield re.search(r"http\S+", server.stdout.readline())[0]
        server.terminate()


@pytest.fixture
def page(browser, address):
    context, problems = browser.new_context(), []
    context.set_default_timeout(30_000)
    own = address, "blob:"
    context.on("request", lambda x: x.url.startswith(own) or problems.append(x.url))
    page = context.new_page()
    page.on("pageerror", lambda error: problems.append(error))
    yield page
    assert (page.evaluate("window.hit"), problems) == (None, [])
    context.close()


def write(page, source):
    page.click(".cm-content")
    page.keyboard.press("Control+a")
    page.keyboard.insert_text(source)


def finish(page):
    expect(page.locator(".stop:visible")).to_be_disabled(timeout=90_000)


def test_a_student_measures_steps_is_stopped_and_is_graded(page, address):
    page.goto(address)
    page.click(".cm-content")
    page.keyboard.press("Control+a")
    page.keyboard.type(PALINDROME.replace("\n    ", "\n"))
    page.keyboard.press("Control+Enter")
    finish(page)
    bits = [logsquare.measure(palindrome, x).peak_bits for x in ("0110", "1" * 4096)]
    assert page.inner_text("#peak") == f"{bits[0]} bits"
    assert page.locator("#curve-panel circle").count() == 5
    assert str(bits[1]) in page.locator("#curve-panel tr").last.locator("td").all_text_contents()
    assert "consistent with O(log n)" in page.inner_text(".verdict")
    assert page.inner_text("#proof-panel pre") == str(logsquare.prove(palindrome, "0110"))
    stepper = page.frame_locator("#stepper-panel iframe")
    stepper.locator("#into").click()
    page.keyboard.press("p")
    expect(stepper.locator("#live")).to_have_text(str(bits[0]))

    write(page, "def spin(x):\n    while True:\n        pass")
    page.click("#run")
    expect(page.locator("#status")).to_have_text("Measuring…")
    page.click(".stop:visible")
    write(page, "import re\ndef f(x):\n    return re.match('0', x)")
    page.click("#run")
    finish(page)
    assert page.inner_text(".faulty").strip() == "return re.match('0', x)"

    page.select_option("#starter", "zeros_then_ones")
    page.click("#grade")
    finish(page)
    assert page.inner_text("#grade-panel p").startswith("Not yet: on the input '10'")
    page.select_option("#starter", "palindrome")
    write(page, PALINDROME)
    page.click("#grade")
    finish(page)
    assert page.inner_text("#grade-panel p").startswith("Passed")

    page.click("#to-paper")
    page.click("#walk")
    finish(page)
    assert "{2, 4}" in page.inner_text("#decision-panel")
    expect(stepper.locator("#caption")).to_contain_text("process 4")
    page.reload()
    page.click("#to-function")
    page.select_option("#starter", "palindrome")
    assert "x[-1 - j]" in page.inner_text(".cm-content")


@pytest.mark.slow
def test_a_link_runs_nothing_and_markup_stays_text_at_a_phone_s_width(page, address):
    source = f'def f(x):\n    """{HOSTILE}"""\n    print(x)\n    return x'
    fields = {"source": source, "input": repr(HOSTILE), "inputs": "", "sizes": HOSTILE}
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto(f"{address}#{urllib.parse.urlencode(fields | {'check': HOSTILE, 'id': 'own'})}")
    expect(page.locator("#notice")).to_contain_text("nothing has run")
    assert page.locator(".stop:visible").is_disabled()
    assert page.locator("[id$=-panel]:visible, #grade:visible").count() == 0
    page.focus(".cm-content")
    for key in "Escape", *["Tab"] * 6, "Enter":
        page.keyboard.press(key)
    finish(page)
    assert page.inner_text("#printed-panel pre").strip() == HOSTILE
    assert "<script>" in page.inner_text("#bits-panel code")
    expect(page.frame_locator("#stepper-panel iframe").locator("#about")).to_contain_text(HOSTILE)
    assert page.locator("main script, main img").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 360

    page.click(".share:visible")
    link = page.input_value("#link")
    page.select_option("#starter", "own")
    assert "majority" in page.inner_text(".cm-content")
    page.goto(link)
    expect(page.locator("#input")).to_have_value(repr(HOSTILE))
