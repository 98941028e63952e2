"""The stepper, in a real headless Chromium."""

import ast
import re
from collections import Counter

import programs
import pytest
from conftest import EXAMPLES as FILES
from playwright.sync_api import expect

import logsquare
from logsquare.course.stepper import events, growth_plot
from logsquare.course.stepper.pseudocode import listing_from
from logsquare.course.stepper.scenes.catalogue import STAGINGS, contest_of
from logsquare.course.stepper.scenes.rulings import ruling
from logsquare.experiments.classics import EXAMPLES
from logsquare.hypergraphs.families import FANO
from logsquare.hypergraphs.instance import Instance
from logsquare.machine import BorrowedTape

HOSTILE = "</script><b>"
PAIR = [[HOSTILE, "@js@"], ["c", "d"]], [[HOSTILE, "c"], [HOSTILE, "d"], ["@js@", "c"]]

REGISTERS = """() => [...document.querySelectorAll('.register')].map(
    (r) => [r.parentElement.dataset.call, r.dataset.name, +r.dataset.bits])"""


@pytest.fixture(autouse=True)
def short_plots(monkeypatch):
    monkeypatch.setattr(growth_plot, "_MATCHINGS", (2, 4, 6))
    for name, staging in STAGINGS.items():
        monkeypatch.setitem(STAGINGS, name, staging._replace(plotted=staging.plotted[:2]))


@pytest.fixture
def show(browser, tmp_path):
    page, problems, path = browser.new_page(), [], tmp_path / "page.html"
    page.on("pageerror", lambda error: problems.append(error))
    page.on("console", lambda message: problems.append(message))
    page.on("request", lambda request: request.url == path.as_uri() or problems.append(request))

    def open_page(explanation):
        explanation.save(path)
        assert path.stat().st_size < 5_000_000
        page.goto(path.as_uri())
        return page

    yield open_page
    page.close()
    assert problems == []


def step(page):
    return int(page.input_value("#scrub"))


def assert_peak_matches(page, peak_bits, by_register):
    page.keyboard.press("p")
    shown = Counter()
    for call, name, bits in page.evaluate(REGISTERS):
        shown[f"{call} (call)" if name == "call" else f"{call}.{name}" if call else name] += bits
    assert int(page.inner_text("#live")) == int(page.inner_text("#peak-bits")) == peak_bits
    assert shown == by_register


def test_each_engines_registers_and_peak_are_the_meters(show):
    page = show(logsquare.explain(*PAIR))
    for key, engine in enumerate(["literal", "pinned", "stored"], 1):
        real = logsquare.decide(*PAIR, engine=engine)
        page.keyboard.press(str(key))
        assert_peak_matches(page, real.peak_bits, real.by_register)
        assert f"{real.reads:,} reads" in page.inner_text("#runs [aria-pressed=true]")


def test_at_every_step_the_registers_add_up_and_a_read_lights_its_cell(show):
    page = show(logsquare.explain(*PAIR, engines=["pinned"]))
    rows = page.evaluate(
        """() => run.events.map((event, k) => {
            show(k);
            const bits = [...document.querySelectorAll('.register')].map((r) => +r.dataset.bits);
            return [bits.reduce((a, b) => a + b, 0), +$('live').textContent,
                $('sentence').textContent, document.querySelector('td.read')?.textContent,
                document.querySelectorAll('li.now').length];
        })"""
    )
    assert len(rows) > 300
    for total, live, sentence, cell, lines in rows:
        assert total == live
        assert "undefined" not in sentence
        assert lines == 1 or cell is None
        assert (cell is not None) == sentence.startswith("Read")
        assert cell is None or f"which is {cell}" in sentence


def test_stepping_by_keyboard_mouse_and_clock(show):
    page = show(logsquare.explain("matching", 4, engines=["pinned"]))
    page.keyboard.press("Home")
    page.keyboard.press("ArrowRight")
    page.click("#into")
    assert step(page) == 2
    while "Ask first_missed" not in page.inner_text("#sentence"):
        page.click("#into")
    call = step(page)
    page.keyboard.press("ArrowLeft")
    page.keyboard.press("ArrowDown")
    assert "first_missed answers" in page.inner_text("#sentence")
    page.keyboard.press("ArrowUp")
    assert step(page) == call - 1
    for _ in range(5):
        page.keyboard.press("n")
    assert page.inner_text("#descriptor") == "2"
    assert page.locator("#tree .forgotten circle").count() == 3
    page.fill("#scrub", "40")
    page.keyboard.press(" ")
    expect(page.locator("#scrub")).not_to_have_value("40")
    page.keyboard.press("End")
    assert (page.inner_text("#play"), page.inner_text("#sentence").endswith("dual.")) == (
        "Play",
        True,
    )


def test_names_stay_text_and_a_narrow_screen_needs_no_side_scrolling(show):
    page = show(logsquare.explain(*PAIR))
    assert page.locator("#tapes th", has_text=HOSTILE).count() == 2
    assert page.locator("#tapes b, script").count() == 2
    page.set_viewport_size({"width": 360, "height": 700})
    page.keyboard.press("p")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_long_trace_is_folded_with_a_notice_and_keeps_its_peak(show, monkeypatch):
    monkeypatch.setattr("logsquare.course.stepper.explain._DETAIL_STEPS", 3000)
    pair = logsquare.generate("majority", 5)
    page, real = (
        show(logsquare.explain(*pair, engines=["pinned"])),
        logsquare.decide(*pair, engine="pinned"),
    )
    assert "folded" in page.inner_text("#notice")
    assert_peak_matches(page, real.peak_bits, real.by_register)


def test_a_hopeless_trace_is_cut_with_a_notice(show, monkeypatch):
    monkeypatch.setattr(events, "MAX_STEPS", 20_000)
    page = show(logsquare.explain("matching", 8, engines=["literal"]))
    page.keyboard.press("End")
    assert "cut after 20,000 steps" in page.inner_text("#notice")
    assert "not finished" in page.inner_text("#sentence")


SMALL = {"turing": 2, "catalytic": 4, "cook-mertz": 1, "cook-mertz-tables": 1}

TOUR = """() => page.tour.map(() => {
    $('tour').click();
    return [run.name, $('tour-text').textContent, +$('live').textContent, $('caption').textContent];
})"""


@pytest.mark.sampled(6)
@pytest.mark.parametrize("name", EXAMPLES)
def test_a_classic_s_registers_plot_and_tour_are_those_of_its_sweep(show, name):
    size = SMALL.get(name, STAGINGS[name].size)
    page, points = show(logsquare.explain(name, size)), contest_of(name)(size)
    stops = page.evaluate(TOUR)
    assert 8 <= len(stops) <= 12
    assert all(
        text and not re.search("None(?! of)", text + caption) for _, text, _, caption in stops
    )
    for key, point in enumerate(points, 1):
        page.keyboard.press(str(key))
        assert_peak_matches(page, point.peak_bits, point.by_register)
        assert page.evaluate(
            "run.events.every((e, k) => !/undefined/.test(sentence(e, states[k])))"
        )
        ring = page.get_attribute(f"#space .here[data-name={point.engine}]", "data-value")
        assert int(ring) == point.peak_bits
        at_peak = [live for e, text, live, _ in stops if e == point.engine and "peak" in text]
        assert at_peak == [point.peak_bits]


@pytest.mark.parametrize("name", sorted(EXAMPLES.keys() - {"cook-mertz-tables"}))
def test_each_page_opens_on_an_input_where_storing_holds_more(name):
    costs = growth_plot.example_costs(name, STAGINGS[name].size)
    assert costs["bounded"].bits < costs["stored"].bits


@pytest.mark.slow
def test_the_graph_marks_the_endpoints_and_the_midpoint_that_the_work_tape_holds(show):
    page = show(logsquare.explain("savitch", 8, engines=["bounded"]))
    steps = page.evaluate(
        """() => run.events.slice(0, -1).map((_, k) => {
            show(k);
            const call = [...document.querySelectorAll('[data-call=reach]')].at(-1);
            const tags = sceneParts.filter((p) => p.tag?.textContent).flatMap(
                (p) => p.tag.textContent.split(' ').map((tag) => [tag, p.text.textContent]));
            return [call.textContent, Object.fromEntries(tags),
                document.querySelectorAll('#calls .held').length,
                document.querySelectorAll('[data-call=reach]').length];
        })"""
    )
    assert len(steps) > 500
    for call, tags, drawn_calls, live_calls in steps:
        held = dict(re.findall(r"([uvw]) = (\d)", call))
        assert [held.get(x) for x in "uvw"] == [tags.get(x) for x in ("from", "to", "via")]
        assert drawn_calls == live_calls


@pytest.mark.parametrize("engine", ["literal", "pinned", "stored"])
def test_the_hypergraph_shows_the_set_of_each_node_that_is_visited(show, engine):
    G, H = [[1, 2], [3]], [[1, 3], [2, 3]]
    page = show(logsquare.explain(G, H, engines=[engine]))
    for node in logsquare.tree(G, H):
        page.keyboard.press("n")
        drawn = page.locator("#scene .held[data-shape=dot]").all_text_contents()
        assert tuple(map(int, drawn)) == node.S


def test_the_certificate_is_decoded_and_the_borrowed_tape_comes_back(show):
    page = show(logsquare.explain("counting", 8))
    page.evaluate("show(run.events.length - 3)")
    assert "0→2→6" in page.text_content("#scene")
    assert "7: no" in page.text_content("#scene")
    page = show(logsquare.explain("catalytic", 4))
    changed = page.locator("#scene .held[data-shape=box]")
    page.keyboard.press("p")
    assert changed.count() > 0
    page.keyboard.press("End")
    assert changed.count() == 0


def test_a_folded_run_keeps_the_stops_of_its_tour(show, monkeypatch):
    def texts():
        stops = show(logsquare.explain("savitch", 8)).evaluate(TOUR)
        return {(text, caption) for _, text, _, caption in stops if "midpoint" in text}

    whole = texts()
    monkeypatch.setattr("logsquare.course.stepper.explain._DETAIL_STEPS", 20)
    assert texts() == whole != set()


def swap_twice(tape):
    for _ in range(2):
        tape[0], tape[1] = tape[1], tape[0]


def test_a_user_s_machine_and_borrowed_tape_are_drawn(show):
    machine = logsquare.read_machine(FILES / "repeat.jff")
    page = show(logsquare.explain(machine, "aba"))
    assert "a shortest one that accepts" in page.inner_text("#notice")
    assert page.evaluate("show(9), [$('live').textContent, at]") == ["1", 3]
    page = show(logsquare.explain(logsquare.read_machine("1RB1LB_1LA1RZ")))
    assert page.evaluate("show(9), $('scene').textContent.trim()").startswith("tape 11111")
    page = show(logsquare.explain(machine, "aa", engines=["bounded"]))
    assert "the start" in "".join(page.evaluate("show(20), [$('scene').textContent]"))
    page = show(logsquare.explain(swap_twice, BorrowedTape([3, 5], 8)))
    captions = page.evaluate("run.events.map((_, k) => (show(k), $('caption').textContent[0]))")
    assert (max(captions), captions[-1]) == ("2", "0")


def test_nothing_is_hidden_on_a_laptop_and_the_work_tape_is_on_a_phone_s_first_screen(show):
    page = show(logsquare.explain(FANO, FANO, engines=["stored"]))
    page.set_viewport_size({"width": 1280, "height": 720})
    assert "meets each of them" in page.inner_text("#about")
    for table in page.locator("#tapes table").all():
        box = table.bounding_box()
        assert (table.locator("tr").count(), box["y"] + box["height"] < 720) == (8, True)
        assert table.evaluate("t => t.parentElement.scrollHeight <= t.parentElement.clientHeight")
    page.set_viewport_size({"width": 360, "height": 700})
    page.reload()
    box = page.locator("#stack").bounding_box()
    assert box["y"] + box["height"] < 700


def test_results_and_trees_draw_themselves_with_names_as_text():
    values = logsquare.decide(*PAIR[:1], []), logsquare.tree(*PAIR), logsquare.dualize(PAIR[0])
    for value in *values, logsquare.node(*PAIR, ()), logsquare.explain(*PAIR, engines=["stored"]):
        assert HOSTILE not in value._repr_html_()
        assert "/script&gt;" in value._repr_html_()


@pytest.mark.parametrize(
    "function", [programs.halves, programs.recursive_generator, programs.tree_evaluation]
)
def test_a_users_function_is_explained_under_its_own_name(show, function):
    page, run = show(logsquare.explain(function, "0110")), logsquare.measure(function, "0110")
    assert page.inner_text("h1") == function.__name__
    assert_peak_matches(page, run.peak_bits, run.by_register)
    assert "log²" not in page.inner_text("body")


def test_handlers_cases_and_objects_are_shown_line_by_line():
    class Pair:
        def __init__(self, first):
            self.first, self.second = first, 9

    def guarded(x):
        pair = Pair(x[0])
        try:
            match pair.first:
                case 7:
                    return x[1]
        except IndexError:
            return 0
        finally:
            pair = None

    page = logsquare.explain(guarded, [7]).html
    for line in "  try:", "      case 7:", "  except IndexError:", "  finally:", "Pair(7, 9)":
        assert f'"{line}"' in page


def test_the_paper_s_page_opens_on_its_rules_and_says_why_a_child_was_chosen(show):
    page = show(logsquare.explain("matching", 4))
    assert page.inner_text("#runs [aria-pressed=true] b") == "literal"
    assert page.inner_text("#code li").startswith("process(")
    assert page.text_content("#scene .now[data-shape=box]").startswith("process 3")
    page.keyboard.press("n")
    page.keyboard.press("n")
    assert "Child 1 tries {1} and the edge {1, 2}" in page.inner_text("#caption")


@pytest.mark.parametrize(("family", "size"), [("majority", 5), ("sdth", 8), ("matching", 6)])
def test_the_rule_that_is_told_of_a_node_is_the_one_that_made_it(family, size):
    G, H = map(list, logsquare.generate(family, size))
    instance = Instance.of(G, H[1:])
    for node in logsquare.tree(G, H[1:]):
        told = ruling(instance, node.path)
        assert (instance.names(told.S), told.mark) == (node.S, node.mark)
        assert bool(told.origin) == bool(node.path)


def test_savitch_s_page_shows_the_price_in_time():
    costs = growth_plot.example_costs("savitch", STAGINGS["savitch"].size)
    assert costs["bounded"].time > 30 * costs["stored"].time


def test_the_lent_words_are_scrambled_and_come_back_though_the_tracer_dozes(show, monkeypatch):
    monkeypatch.setattr("logsquare.course.stepper.explain._DETAIL_STEPS", 600)
    monkeypatch.setattr("logsquare.course.stepper.tracer._WATCHED_STEPS", 0)
    page, words = show(logsquare.explain("catalytic", 12, engines=["bounded"])), {}
    for _ in range(page.evaluate("page.tour.length")):
        page.keyboard.press("t")
        letters = "".join(page.locator("#scene [data-shape=box]").all_text_contents())
        words[page.inner_text("#tour-text").partition(":")[0]] = "THIS·DISK·IS" in letters
    assert [words[stop] for stop in ("Scrambled", "Used", "Restored")] == [False, False, True]


def meeting(x):
    slow = fast = 0
    while fast + 2 < len(x) and x[slow] <= x[fast]:
        slow, fast = slow + 1, fast + 2
    return slow


def test_a_users_function_gets_its_input_drawn_with_its_pointers_and_a_plot(show):
    page = show(logsquare.explain(meeting, [1, 1, 1, 1, 1]))
    page.evaluate("show(run.events.length - 2)")
    assert "slow ← fast ← 0" in page.inner_text("#code")
    tags = page.evaluate("sceneParts.filter((p) => p.tag).map((p) => p.tag.textContent)")
    assert tags == ["", "", "slow", "", "fast"]
    n, bits, *_ = page.evaluate("page.growth.series.meeting[3]")
    assert bits == logsquare.measure(meeting, [1] * n).peak_bits
    page = show(logsquare.explain(lambda arcs: arcs[0][1], [[0, 1, 1], [0, 0, 1], [0, 0, 0]]))
    assert page.locator("#scene [data-shape=arrow]").count() == 3
    assert "says little" in page.inner_text("#moral")


def test_pseudocode_keeps_the_order_of_operations_and_the_text_of_strings():
    source = "def f(x):\n  return x % 2 * 3 == len('a == b * c')"
    lines = listing_from("f", ast.parse(source).body[0]).lines
    assert lines[1].strip() == "return (x % 2)·3 = len('a == b * c')"
