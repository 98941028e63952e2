import json
import os

import brute
import pytest
from hypothesis import given, settings

import logsquare
from logsquare import InputError, InputWarning, read_baskets, read_hypergraph, read_table
from logsquare.formats.hypergraphs.reader import write_edges
from logsquare.formats.text.unpacking import MAX_TEXT_BYTES
from logsquare.output.files import atomic

CLEAN = "café b\nb c\n"
TABLE = 'name,size,note\nfig,1,"a, b"\ncafé,2,\n'


def encodings(text):
    codecs = "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"
    endings = text.replace("\n", "\r\n"), text.replace("\n", "\r"), text.rstrip(), text + "\x1a"
    return [*(text.encode(codec) for codec in codecs), *endings, text.replace("é", "e\u0301")]


@pytest.mark.parametrize(
    "data",
    [
        *encodings(CLEAN),
        "café,b,\n\n;;\nb;c;\n",
        "# heading\ncafé\tb b  # why\nb\u00a0c\nb café\n",
        '{café, b}\n"b","c"\n',
        "café & b | b & c",
        '{"sets": [["café", "b"], ["b", "c"]], "other": 1}',
    ],
)
def test_an_edge_list_however_it_was_saved(saved, data):
    assert list(read_hypergraph(saved(data))) == [("b", "café"), ("b", "c")]


def test_a_code_page_is_guessed_aloud_or_given(saved):
    path = saved(("x\n" + CLEAN).encode("cp1252"))
    with pytest.warns(InputWarning, match=r"line 2: byte 0xE9 .* Windows-1252 .*--encoding"):
        assert "café" in read_hypergraph(path).vertices
    assert "cafй" in read_hypergraph(path, encoding="cp1251").vertices
    assert "café" in read_hypergraph(saved(CLEAN), encoding="cp1251").vertices
    with pytest.raises(InputError, match=r"line 3: .* but other lines are"):
        read_hypergraph(saved(CLEAN.encode() + CLEAN.encode("cp1252")))


def test_numbers_from_zero_with_gaps_and_the_empty_edge(saved):
    assert list(read_hypergraph(saved("100 0 20\n{}\n007 7\n"))) == [(0, 20, 100), (), ("007", 7)]


HIF = {"incidences": [{"edge": e, "node": v} for e, v in [("x", 1), ("y", 2), ("x", 2), ("y", 3)]]}


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("c hello\np hs 4 2\n1 2\nc again\n2 3", "any"),
        ("% weights on both\n2 3 11\n9 1 2\n8 2 3\n1\n1\n1\n", "any"),
        ("2 3\n1 2\n2 3\n", "plain.hgr"),
        ("2 3 10\n1 2\n2 3\n4\n5\n6\n", "weights.hgr"),
        (json.dumps(HIF, indent=2), "any"),
    ],
)
def test_other_tools_formats(saved, text, name):
    assert list(read_hypergraph(saved(text, name))) == [(1, 2), (2, 3)]


def test_a_file_that_could_be_either_is_never_read_silently(saved):
    triangle = "2 3\n1 2\n1 3\n"
    with pytest.warns(InputWarning, match="hMETIS"):
        assert len(read_hypergraph(saved(triangle))) == 3
    with pytest.raises(InputError, match="--format"):
        read_hypergraph(saved(triangle, "bare"))
    assert len(read_hypergraph(saved(triangle), format="hmetis")) == 2


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary"),
        (b"PK\x03\x04rest", "zip"),
        ("1 2\n\x07\n", "line 2: control character"),
        ('1\n"open 2\n', "line 2: a quoted name"),
        ("{1 2} {3}\n", "line 1: braces"),
        ("p hs 2 2\n1 2\n", "promises 2 edges"),
        ("p hs 2 1\n1 3\n", "line 2: vertex 3"),
        ("p hs 2 1\n1 2\n1\n", "line 3: there are more"),
        ('{"sets": [[1, 2]', "line 1: not valid JSON"),
        ('{"sets": [[1, null]]}', r"sets\[0\]"),
        ('{"incidences": [{"edge": 1}]}', r"incidences\[0\].node"),
        ('{"other": 1}', "no key"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=range(13),
)
def test_a_bad_file_names_the_place_and_the_cause(saved, data, cause):
    with pytest.raises(InputError, match=f"input.txt.*{cause}"):
        read_hypergraph(saved(data))


def test_missing_oversized_and_unreadable_paths(saved, tmp_path):
    huge = saved("1 2\n")
    os.truncate(huge, MAX_TEXT_BYTES + 1)
    for path, cause in (
        (huge, "limit .* 64 MiB"),
        (tmp_path / "no", "No such"),
        (tmp_path, "directory"),
    ):
        with pytest.raises(InputError, match=cause):
            read_hypergraph(path)


def test_awkward_names_survive_writing_and_reading(tmp_path):
    edges = [["a b", 'say "x"', "#1", "R&D"], ["%", "[x]", "{", "a,b"], []]
    write_edges(tmp_path / "G.dat", edges)
    assert brute.as_sets(read_hypergraph(tmp_path / "G.dat")) == brute.as_sets(edges)


@pytest.mark.filterwarnings("ignore:.*has no edges")
@settings(max_examples=30)
@given(brute.hypergraphs(vertices=130, edges=12))
def test_a_packed_tape_is_the_same_hypergraph(tmp_path_factory, edges):
    folder = tmp_path_factory.mktemp("tape")
    write_edges(folder / "G.dat", edges + edges[::2])
    text = read_hypergraph(folder / "G.dat", format="edges")
    assert list(logsquare.pack(folder / "G.dat", folder / "G.tape", format="edges")) == list(text)


def test_tapes_over_different_vertices_are_lined_up(saved, tmp_path):
    G = logsquare.pack(saved("1 2\n0 1 2\n3 4\n"), tmp_path / "G.tape")
    H = logsquare.pack(saved("1 3\n1 4\n2 3\n"), tmp_path / "H.tape")
    for engine in "pinned", "compiled", "stored":
        assert logsquare.decide(G, H, engine=engine, minimal=True).witness == (2, 4)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda data: data[:-1], "truncated"),
        (lambda data: data[:5], "not a logsquare tape"),
        (lambda data: data[:20], "truncated"),
        (lambda data: data + b"\0", "damaged"),
        (lambda data: data[:130] + b"\xff" + data[131:], "digest"),
        (lambda data: data[:8] + b"\x02" + data[9:], "version 2"),
        (lambda data: b"1 2\n", "not a logsquare tape"),
    ],
)
def test_a_spoilt_tape_is_refused(saved, tmp_path, spoil, cause):
    logsquare.pack(saved(CLEAN), tmp_path / "G.tape")
    with pytest.raises(InputError, match=cause):
        read_hypergraph(saved(spoil((tmp_path / "G.tape").read_bytes()), "bad.tape"))


def test_a_failed_write_loses_nothing(saved, tmp_path):
    path = saved("old")

    def fail():
        with atomic(path) as file:
            file.write(b"new")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fail()
    with pytest.raises(InputError, match="source itself"):
        logsquare.pack(path, path)
    assert (path.read_text(), os.listdir(tmp_path)) == ("old", ["input.txt"])


@pytest.mark.parametrize(
    "data",
    [
        *encodings(TABLE),
        "name;size;note\nfig;1;a, b\ncafé;2;\n",
        "name\tsize\tnote\nfig\t1\ta, b\ncafé\t2\t\n",
        "sep=|\nname|size|note\nfig|1|a, b\ncafé|2|\n",
        "Fruit in stock\n\n" + TABLE,
        "Fruit in stock,,\n,,\n" + TABLE + ",,\n",
        TABLE.replace("\n", ",\n"),
        '"name" , "size" , "note"\nfig , 1 , "a, b" \ncafé,2,\n',
    ],
)
def test_a_table_however_it_was_saved(saved, data):
    table = read_table(saved(data))
    assert table.columns == ("name", "size", "note")
    assert table.rows == [["fig", "1", "a, b"], ["café", "2", ""]]


def test_the_header_is_guessed_aloud_or_given(saved):
    path = saved("M,0.4\nF,0.5\n")
    assert (read_table(path).columns, "no header" in read_table(path).notes[0]) == (
        ("1", "2"),
        True,
    )
    assert read_table(path, header=True).columns == ("M", "0.4")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("a,b\n1,2\n3\n4,5\n", "line 3: this row has 1 fields"),
        ("a,b\n1,2\n3,4,5\n6,7\n", "line 3: this row has 3 fields"),
        ('a,b\n1,"2\n3,4\n', "line 2: a quote"),
        ("a,a\n1,2\n", "line 1: two columns"),
        ("\n\n", "no rows"),
    ],
)
def test_a_bad_table_names_the_line(saved, data, cause):
    with pytest.raises(InputError, match=cause):
        read_table(saved(data), header=True)


@pytest.mark.parametrize(
    "data",
    [
        "a b \nb\nc a\n",
        "a,b\nb,\nc,a\n",
        "item1;item2\na;b\nb\nc;a\n",
        "Sales by day\n\n# made on Monday\na,b\nb\nc,a\n",
        "a,b,c\n1.0,1e+00,0\n0,1,0\n1,0,1\n",
        "a,b,c\n1,1,0\n0,1,0\n1,0,1\n",
        "Week 1,,,\nid,a,b,c\n7,TRUE,TRUE,FALSE\n8,FALSE,TRUE,FALSE\n9,TRUE,FALSE,TRUE\n",
    ],
)
def test_baskets_in_each_layout(saved, data):
    assert [set(row) for row in read_baskets(saved(data)).rows] == [set("ab"), set("b"), set("ac")]


def test_what_looks_like_a_failed_export_is_not_read_silently(saved):
    with pytest.warns(InputWarning, match="no edges"):
        read_hypergraph(saved(""))
    with pytest.raises(InputError, match="no rows below this header"):
        read_table(saved("a,b\n"))
    with pytest.raises(InputError, match="line 2: 'state' has 'ok'"):
        read_baskets(saved("a,b,c,state\n1,0,1,ok\n0,0,1,ok\n"))
