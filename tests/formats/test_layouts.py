"""One data set, written in every layout by the tools that people use, has one meaning."""

import csv
import gzip
import io
import json
import warnings
from unittest import mock

import openpyxl
import pandas as pd
import pytest
from conftest import command
from hypothesis import example, given, settings
from hypothesis import strategies as st

from logsquare import InputError, InputWarning, keys, read_baskets, read_hypergraph, read_table
from logsquare.formats.tables.dependencies import read_dependencies
from logsquare.formats.text import decoding
from logsquare.formats.text.notation import edge_line

NAMES = ["bread", "oat milk", "jam", "tea", "R&D kit", "crème", "C#", '5" nail', "nuts, salted"]
SHOP = [["bread", "oat milk"], ["bread", "oat milk", "jam"], ["bread", "jam"], ["oat milk", "tea"]]


def delimited(rows, sep=",", **options):
    text = io.StringIO()
    csv.writer(text, delimiter=sep, **options).writerows(rows)
    return text.getvalue()


def padded(baskets, gap=""):
    return [[*row, *[gap] * (max(map(len, baskets)) - len(row))] for row in baskets]


def series(stem, baskets):
    return [f"{stem}{k + 1}" for k in range(max(map(len, baskets)))]


def hot(baskets, yes=1, no=0):
    items = sorted(set().union(*baskets))
    return pd.DataFrame(
        [[yes if x in row else no for x in items] for row in baskets], columns=items
    )


def long(baskets):
    return [(k + 101, item) for k, row in enumerate(baskets) for item in row]


def workbook(rows):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(list(row))
    book.save(data)
    return data.getvalue()


def r_table(frame):
    def quoted(name):
        return '"' + name.replace('"', '""') + '"'

    rows = [f'"{k + 1}" ' + " ".join(map(str, row)) for k, row in enumerate(frame.values)]
    return "\n".join([" ".join(map(quoted, frame.columns)), *rows])


WRITERS = {
    "own": lambda b: "\n".join(map(edge_line, b)),
    "csv": delimited,
    "semicolons": lambda b: delimited(b, ";", quoting=csv.QUOTE_ALL),
    "tsv": lambda b: delimited(b, "\t"),
    "padded": lambda b: delimited(padded(b)),
    "NA": lambda b: delimited(padded(b, "NA")),
    "pandas": lambda b: pd.DataFrame(padded(b, None)).to_csv(),
    "pandas, no index": lambda b: pd.DataFrame(padded(b, None)).to_csv(index=False, na_rep="NaN"),
    "R": lambda b: delimited(
        [["", *series("V", b)], *([k + 1, *r] for k, r in enumerate(padded(b, "NA")))]
    ),
    "zeros": lambda b: delimited([*row, 0, 0] for row in padded(b, 0)),
    "joined": lambda b: "".join(
        delimited([series("item", b), *part]) for part in (padded(b)[:2], padded(b)[2:])
    ),
    "dated": lambda b: delimited(
        [[*series("Artikel ", b), "Datum"], *([*row, "2024-05-01"] for row in padded(b))]
    ),
    "labels": lambda b: "".join(f"T{k}: {delimited([row])}" for k, row in enumerate(b)),
    "numbered": lambda b: "".join(f"{k}. {{{edge_line(row)}}}\n" for k, row in enumerate(b)),
    "pandas, a series": lambda b: pd.Series(b).to_csv(),
    "pandas, exploded": lambda b: pd.Series(b).explode().to_csv(),
    "counted": lambda b: delimited([["Item(s)", *series("Item ", b)], *([len(r), *r] for r in b)]),
    "ids": lambda b: delimited([f"T{k}", *row] for k, row in enumerate(b)),
    "titled": lambda b: "Sales in May\n\n" + delimited([series("product", b), *b]),
    "long": lambda b: delimited([("order_id", "product"), *long(b)]),
    "long, shuffled": lambda b: delimited([("item", "tid"), *sorted(p[::-1] for p in long(b))]),
    "long, no header": lambda b: delimited(long(b), "\t"),
    "long, pandas": lambda b: pd.DataFrame(long(b), columns=["InvoiceNo", "Description"]).to_csv(),
    "lists": lambda b: "\n".join(map(repr, b)),
    "lists in a cell": lambda b: pd.DataFrame({"items": b}).to_csv(),
    "bars in a cell": lambda b: delimited(
        [("TID", "basket"), *((k, delimited([r], "|").strip()) for k, r in enumerate(b))], ";"
    ),
    "one-hot": lambda b: hot(b).to_csv(index=False),
    "one-hot, truth": lambda b: hot(b, True, False).to_csv(sep="\t"),
    "one-hot, German": lambda b: hot(b, "WAHR", "FALSCH").to_csv(sep=";", index_label="Beleg"),
    "one-hot, crosses": lambda b: hot(b, "x", "").to_csv(index_label="Customer"),
    "one-hot, floats": lambda b: hot(b, 1.0, 0.0).to_csv(sep=";", decimal=",", index=False),
    "one-hot, R": lambda b: r_table(hot(b)),
    "json": json.dumps,
    "gzip": lambda b: gzip.compress(delimited(b).encode("utf-16")),
    "xlsx": workbook,
    "xlsx, long": lambda b: workbook([["Week 1"], [], ("Transaction", "Item"), *long(b)]),
    "xlsx, one-hot": lambda b: workbook([hot(b).columns, *hot(b, True, False).values.tolist()]),
}
more = st.lists(st.lists(st.sampled_from(NAMES), min_size=1, max_size=5, unique=True), max_size=8)


@pytest.mark.parametrize("layout", WRITERS)
@settings(max_examples=25)
@given(data=more.flatmap(lambda rows: st.permutations(SHOP + rows)))
def test_every_layout_gives_the_same_baskets(tmp_path_factory, layout, data):
    path, content = tmp_path_factory.getbasetemp() / "baskets", WRITERS[layout](data)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    try:
        read = read_baskets(path)
    except InputError as error:  # A first basket of new names alone could as well be a header.
        assert "could be a header" in str(error)  # noqa: PT017
        assert not set(data[0]) & set().union(*data[1:])
        return
    assert sorted(map(sorted, read.rows)) == sorted(map(sorted, data))
    assert len(read.notes) == 1


@pytest.mark.parametrize(
    ("text", "sets"),
    [
        (",0,1,2\n0,1,2.0,\n1,2,3.0,4.0\n", [[1, 2], [2, 3, 4]]),
        ("0,1,2\n1,2.0,\n2,3.0,4.0\n", [[1, 2], [2, 3, 4]]),
        ("% about\n#more\n@ITEM=1=x\n1 2\n2 3\n", [[1, 2], [2, 3]]),
        ("7\t1 2\n8\t2 3 4\n", [[1, 2], [2, 3, 4]]),
        ("TID,items\nT1,a,b,c\nT2,b\n", ["abc", "b"]),
        ("tid,items\n7,1 2\n8,2 3 4\n", [[1, 2], [2, 3, 4]]),
        ("T1: a b\nT2: b c\n", ["ab", "bc"]),
        ("I1,I2,I5\nI2,I4\n", [["I1", "I2", "I5"], ["I2", "I4"]]),
        ("a,b,c\na,,c\n,b,\n", ["ac", "b"]),
        ("a,b,c\n●,,●\n,●,\n", ["ac", "b"]),
        ("a b c\n1 0 1\n0 0 0\n", ["ac", ""]),
        ("0,1,2\n1,0,1\n1,1,0\n", [[0, 2], [0, 1]]),
        ("a,b,name\n1,0,Ann\n1,1,Bo\n0,1,Cy\n", ["a", "ab", "b"]),
        ("#py #js\n#py #go\n", [["#py", "#js"], ["#py", "#go"]]),
        ("@ann @bo\n@bo\n", [["@ann", "@bo"], ["@bo"]]),
        ('c("a", "b")\nc("b")\n', ["ab", "b"]),
        ("frozenset({'a', 'b'})\nset()\n", ["ab", ""]),
        ('"items","transactionID"\n"{a,b}",1\n"{}",2\n"{b}",3\n', ["ab", "", "b"]),
        ("Date,Transaction,Item\n1/2/24,1,a\n1/2/24,1,b\n1/3/24,2,NONE\n", ["ab", ""]),
        ("T1\t{a, b}\nT2\t{b}\n", ["ab", "b"]),
        ("a:b:c\n1:0:1\n0:1:0\n", ["ac", "b"]),
        ("a + b\nb + c\na + b + c\n", ["ab", "bc", "abc"]),
        ("茶，米\n米\n", ["茶米", "米"]),
        ("c++ go\nc c++\nc++ c go\n", [["c++", "go"], ["c", "c++"], ["c++", "c", "go"]]),
        ("9:00 9:30\n9:30\n", [["9:00", "9:30"], ["9:30"]]),
        ("ab12ef,a,b\n0c3d9e,b\n77aa01,a\ndeadbe,c,a\n", ["ab", "b", "a", "ac"]),
        ("a, b c;\nb c;\n", [["a", "b c"], ["b c"]]),
        ('id,items\n1,"a\nb c"\n2,b c\n', [["a", "b c"], ["b c"]]),
        ("tid,items\n7,a;b\ntid,items\n3,b\ntid,items\n9,a;c\n", ["ab", "b", "ac"]),
        ("0,1\n1,a\n1,b\n2,b\n", ["ab", "b"]),
        ("2 May 2024,$1.50,a,b\n3 May 2024,$2.50,b\n", ["ab", "b"]),
        ("a|b\nb|c|d\n", ["ab", "bcd"]),
        ("Transactions\n1 2\n2 3\n", [[1, 2], [2, 3]]),
        ("id,item1,item2\n1,a,b\n2,,\n", ["ab", ""]),
    ],
)
def test_other_baskets(saved, text, sets):
    with warnings.catch_warnings(action="error"):
        assert list(map(set, read_baskets(saved(text)).rows)) == list(map(set, sets))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("first,second\na,b\nb,c\na,c\n", "could be a header; .*--no-header"),
        ("1,2024-01-01,a\n1,2024-01-01,b\n2,2024-01-02,a\n", "long layout"),
        ("order,product,qty\n1,a,2\n1,b,1\n2,a,1\n", "long layout"),
        ("Kunde;Tag;Ware\nAnn;Mo;a\nAnn;Mo;b\nBo;Di;a\nBo;Di;c\n", "header"),
        ("1 5\n1 7\n2 5\n2 8\n3 5\n3 7\n", "long layout"),
        ("order,product\n", "no transactions"),
        ("order,item\n1,a\n1,b\nNA,c\n", "line 4: .*no identifier"),
        ("1,Ann,a\n1,Ann,b\n2,Bo,a\n", "long layout"),
        ("a,b,2\na,1\n", "a weight or a count"),
        ("1 2 0\n2 3 0\n", "DIMACS"),
        ("userId,movieId,rating\n1,7,3.5\n1,8,4.0\n2,7,3.5\n", "long layout"),
        ("id,title,tags\n1,Up,a|b\n2,Her,b\n3,It,a|c\n", "long layout"),
        ("Ann,a\nAnn,b\nBo,a\nCy,b\nCy,c\nDi,a\n", "long layout"),
        ("T1 a,b\nT2 b,c\nT3 c,a\nT4 a,c\n", "a label or a sign"),
        ("a, b.\nb, c.\nc, a.\na, c.\n", "a label or a sign"),
        ("7 8 9\nA A B\nB A B\nB B A\nA B A\n", "repeat a name"),
        ("tid,item,bought\n1,a,yes\n1,b,no\n2,a,no\n2,b,yes\n", "long layout"),
        ("user,items\nAnn,a;b\nBo,a\nAnn,b;c\nBo,a;c\n", "a whole set"),
        ("7 8 2\n7 1\n7 8 9 3\n9 1\n8 9 2\n", "a weight or a count"),
        ("0110\n1010\n1100\n", "rows of marks"),
        ("[[0,1,1],[1,0,1]]", "rows of 0 and 1"),
        ("e1 = {a, b}\n", "after their labels"),
        ("'a b' 'c'\n", "single quotes"),
        ("a,NA,b\nb\n", "an item or a gap"),
        ("a,b,c\nhi,lo,hi\nlo,lo,hi\n", "--present"),
        ("1,0,1\n0,1,1\n", "--no-header"),
        ("a,b,c\n1,0,1\n0,1,1\n1,1,1\n2,2,3\n", "line 5: .*quantities"),
        ("a,b,c\n1,0,1\n0,1\n1,1,0\n", "line 3: this row has 2 fields"),
        ("1 2 -1 3 -1 -2\n", "sequences"),
        ("1 2:30:10 20\n", "weights"),
        ("| a | b |\n|---|---|\n", "Markdown"),
    ],
)
def test_baskets_that_fit_no_one_shape(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        read_baskets(saved(text))


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("p cnf 3 2\n1 2\n0 2 3 0\n%\n0\n", [[1, 2], [2, 3]]),
        ("(1, 2)\n(2,)\n", [[1, 2], [2]]),
        ("['a b', 'c'],\n[]\n", [["a b", "c"], []]),
        ("[]\n[1]\n", [[], [1]]),
        ("C# F#\nR&D C#  # why\n", [["C#", "F#"], ["R&D", "C#"]]),
        ("Smith & Co\tBo\nBo\tCy\n", [["Smith & Co", "Bo"], ["Bo", "Cy"]]),
        ("source,target\na,b\nb,c\n", ["ab", "bc"]),
        ("edge,node\ne,a\ne,b\nf,b\n", ["ab", "b"]),
        ("e1: a b\ne2: b\n", ["ab", "b"]),
        ("x1,y1\nx2,y2\nx3,y3\n", [["x1", "y1"], ["x2", "y2"], ["x3", "y3"]]),
        ("1 2\t3\n3, 4 5\n", [[1, 2, 3], [3, 4, 5]]),
        ("0 1\n1 2\n", [[0, 1], [1, 2]]),
        ("% a remark\na b\n", ["ab"]),
        ("a\nb\n" * 4000 + "oat milk,a\n", ["a", "b", ["oat milk", "a"]]),
    ],
    ids=range(14),
)
def test_other_hypergraphs(saved, text, edges):
    with warnings.catch_warnings(action="error"):
        assert list(map(set, read_hypergraph(saved(text)))) == list(map(set, edges))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("p cnf 2 1\n1 -2 0\n", "line 2: -2 is a negation"),
        ("p cnf 2 2\n1 2\n2\n", "promises 2 clauses"),
        ("a -> b\n", "arrows"),
        ("ab + bc\n", "'[+]' looks like an operator"),
        ("a AND b\nb AND c\n", "'AND' looks like an operator"),
        ("graph G {\n a -- b\n}\n", "DOT"),
        ("%%MatrixMarket matrix coordinate\n2 2 1\n1 1\n", "Matrix Market"),
        ("1 2 {'weight': 3}\n", "NetworkX"),
        ("<?xml version='1.0'?>\n", "XML"),
        ("1 1 0\n0 1 1\n", "incidence matrix"),
        ("[1, 2], [3]\n", "one set on each line"),
        ("[1, 2]\n[2, 3\n", "line 2: braces or brackets"),
        (b"BZh91AY&SY", "bzip2"),
        (gzip.compress(b"1 2\n")[:-6], "gzip file is damaged"),
    ],
    ids=range(14),
)
def test_other_formats_are_refused_by_name(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        read_hypergraph(saved(text))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("R = {A, B, C}\n{A, B} → {C}\n", [(["A", "B"], ["C"])]),
        ("R(A,B,C)\nAB->C\n", [(["A", "B"], ["C"])]),
        ("ID -> NAME\n{} => ZIP\n", [(["ID"], ["NAME"]), ([], ["ZIP"])]),
        ('part# "a->b" -> R&D  # why\n', [(["part#", "a->b"], ["R&D"])]),
        ("A ↠ B", "arrow ↠"),
        ("A <-> B", "arrow <->"),
        ("A -> B, B -> C", [(["A"], ["B"]), (["B"], ["C"])]),
        ("A,B → C, C → A,B", [(["A", "B"], ["C"]), (["C"], ["A", "B"])]),
        ("R(ABC), F = {\n AB -> C,\n C \\to A\n}", [(["A", "B"], ["C"]), (["C"], ["A"])]),
        ("1. A -> B\nFD2: B -> C", [(["A"], ["B"]), (["B"], ["C"])]),
        ("A -> B, C, D -> E", "Put a semicolon"),
        ("A -> B -> C", "one dependency"),
        ("A -> B | C", "one dependency"),
        ("A + B -> C", "'[+]' does not look like an attribute"),
        ("A ↛ B", "'↛' does not"),
        ("A -> B 0.95", "'0.95' does not"),
        ("A -> B.\nB -> C.", "'B.' does not"),
        ('"+" $"\\"" -> "1.5"', [(["+", '"'], ["1.5"])]),
    ],
)
def test_dependencies(saved, text, expected):
    if isinstance(expected, str):
        with pytest.raises(InputError, match=expected):
            read_dependencies(saved(text))
    else:
        assert read_dependencies(saved(text)).dependencies == expected


cell = st.text('ab ,;\t"\n#é|', max_size=4)


@pytest.mark.filterwarnings("ignore::logsquare.InputWarning")
@given(st.integers(1, 3), st.sampled_from(",;\t"), st.sampled_from(["\n", "\r\n"]), st.data())
def test_no_quoted_cell_is_altered_and_no_row_dropped(tmp_path_factory, width, sep, end, data):
    rows = data.draw(st.lists(st.lists(cell, min_size=width, max_size=width), max_size=5))
    rows = [["x"] * width, *rows, ["y"] * width]
    path = tmp_path_factory.getbasetemp() / "table"
    text = delimited([series("c", rows), *rows], sep, quoting=csv.QUOTE_ALL)
    path.write_text(text, "utf-8", newline=end)  # Its rows then end in CR LF or CR CR LF.
    with mock.patch.object(decoding, "_CHUNK", data.draw(st.sampled_from([5, 16, 1 << 16]))):
        assert read_table(path).rows == rows


@pytest.mark.filterwarnings("ignore::logsquare.InputWarning")
def test_where_all_cells_are_quoted_one_may_look_like_two_rows(saved):
    rows = [["x", "x", "x"], ["", "\t\n", "\t"], ["y", "y", "y"]]
    text = delimited([series("c", rows), *rows], "\t", quoting=csv.QUOTE_ALL)
    assert read_table(saved(text)).rows == rows


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ('id;size\n1;5" nail\n2;x\n', [["1", '5" nail'], ["2", "x"]]),
        (
            "name      city\nAnn Lee   New York\nBo        Rome\n",
            [["Ann Lee", "New York"], ["Bo", "Rome"]],
        ),
        ('"a" "b"\n"1" "x y" 2\n"2" "z" 3\n', [["1", "x y", "2"], ["2", "z", "3"]]),
        ("name:age\nAnn Lee:3\nBo:4\n", [["Ann Lee", "3"], ["Bo", "4"]]),
        ("9:00\n9:30\n9:45\n9:00\n", [["9:00"], ["9:30"], ["9:45"], ["9:00"]]),
        ("name\nAnn Lee\nBo Kim\n", [["Ann Lee"], ["Bo Kim"]]),
        ('"unit\nprice",b\n1,2\n3,4\n', [["1", "2"], ["3", "4"]]),
        ("a,b\n#1,x\n# 2,y\n", [["#1", "x"], ["# 2", "y"]]),
        (",0,1\n0,5,6\n1,7,8\n", [["0", "5", "6"], ["1", "7", "8"]]),
        ('a,b\n1,"' + "x" * 140_000 + '"\n', [["1", "x" * 140_000]]),
    ],
    ids=range(10),
)
def test_other_tables(saved, text, rows):
    assert read_table(saved(text)).rows == rows


@pytest.mark.parametrize(
    ("text", "doubt", "option", "heights"),
    [
        ("a,b\n1,2\n,\n3,4\n", "line 3: an empty row", {"empty_rows": False}, (3, 2)),
        ("a,b\nx,1\nx ,2\n", "line 3: .* differ only in blanks", {"trim": True}, (2, 2)),
        ("a,,b\nx,y,1\nx,z,2\n", "line 1: this could be a header", {"header": True}, (3, 2)),
        ('"a,b"\n"1,2"\n"3,4"\n', "read as one column", {"separator": "none"}, (2, 2)),
        ("a,b\nx,1\ny,2\nTotal,3\n", "line 4: .*totals", None, (3, 3)),
        ('a,b\n"x,1\ny",2\n', "line 2: a quoted cell takes in", None, (1, 1)),
    ],
)
def test_a_doubt_is_a_warning_that_an_option_ends(saved, text, doubt, option, heights):
    with pytest.warns(InputWarning, match=doubt):
        assert len(read_table(saved(text)).rows) == heights[0]
    if option:
        with warnings.catch_warnings(action="error"):
            assert len(read_table(saved(text), **option).rows) == heights[1]


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (
            "a,b,T1\nb,T2\na,c,T3\nc,b,T4\n",
            "line 1: the last cell of each row could be an --id-column",
        ),
        ("a,b\nb,c\nc\n(3 rows)\n", "line 4: .*could count or end"),
        ("3\na,b\nb,c\nc\n", "line 1: '3' could count"),
        ("a\nb\n\nb\nc\n", "each basket has one item"),
        ("a b\nb c // why\nc\n", "line 2: '//' looks like an operator or a remark"),
        ("a b\nb (c d)\n", "line 2: '.c' has an unmatched bracket"),
        (",0,1,2\ntea,1,0,1\njam,0,1,1\nrye,1,1,0\n", "the columns are named like sets"),
        ("7 1\n9 2\n8 1\n7 2\n9 3\n8 3\n", "long layout"),
    ],
)
def test_what_does_not_behave_like_sets_is_never_read_in_silence(saved, text, doubt):
    with pytest.warns(InputWarning, match=doubt):
        read_baskets(saved(text))
    with warnings.catch_warnings(action="error"):
        rows = read_baskets(saved(text), layout="baskets").rows
    assert len(rows) == len(list(filter(None, text.splitlines()))) - text.startswith(",0")


@given(st.lists(st.lists(st.integers(1, 9), min_size=1, max_size=6, unique=True), min_size=12))
def test_plain_numbers_are_read_as_they_stand(tmp_path_factory, rows):
    rows = [[1, 2, 3, 4], [4], *rows, [9, 8, 7, 6, 5, 1]]
    path = tmp_path_factory.getbasetemp() / "plain.dat"
    path.write_text("\n".join(map(edge_line, rows)))
    with warnings.catch_warnings(action="error"):
        assert list(map(list, read_baskets(path).rows)) == rows


@pytest.mark.parametrize("edges", [[["a", "and", "b"]], [["a", "+", "~"]], [["茶、米"], ["米"]]])
def test_our_own_notation_leaves_no_doubt(saved, edges):
    with warnings.catch_warnings(action="error"):
        read = read_hypergraph(saved("\n".join(map(edge_line, edges))))
    assert list(map(set, read)) == list(map(set, edges))


def test_numbers_that_could_be_marks_are_doubted_but_read(saved):
    with pytest.warns(InputWarning, match="rows of marks"):
        assert list(read_hypergraph(saved("100\n101\n110\n"))) == [(100,), (101,), (110,)]


def test_the_rows_of_one_basket_may_lie_far_apart(saved):
    rows = [(7 * k % 3001, item) for item in ("tea", "jam") for k in range(3001)]
    assert set(read_baskets(saved(delimited([("tid", "item"), *rows]))).rows) == {("tea", "jam")}


def test_a_stray_quote_or_uneven_spaces_never_make_one_column(saved):
    for text in 'a;b\n1;"x\n2;y\n', "a b\n1 x y\n2 z\n3 z\n":
        with pytest.raises(InputError, match=r"quote"):
            read_table(saved(text))


def test_too_many_rows_are_refused_at_once(saved):
    for read in read_table, read_baskets:
        with pytest.raises(InputError, match="the limit is 5,000,000"):
            read(saved("a,b\n" * 5_000_002))


name = st.text(max_size=4) | st.sampled_from(
    ["p", "hs", "1", "2", "07", "{}", "#", "%", "frequent:", "a|b", "=1", "-", "e\u0301", "\x1b[2J"]
)
name = name.filter(lambda x: x.strip() and not any("\ud800" <= c <= "\udfff" for c in x))


@pytest.mark.parametrize("flags", [[], ["--json"]])
@settings(max_examples=20)
@given(
    st.lists(st.lists(name, max_size=3), max_size=4),
    st.lists(name, min_size=3, max_size=3, unique=True),
)
@example([["1", "2"], ["3"]], ["a b", "a,b", "b"])
def test_whatever_a_command_writes_its_known_reads_back(tmp_path_factory, flags, sets, names):
    folder = tmp_path_factory.getbasetemp()
    A, B, C = ("$" + json.dumps(x) for x in names)
    files = {
        "dualize": (json.dumps({"sets": sets}), []),
        "itemsets": (json.dumps([*sets, names]), ["--min-support=1"]),
        "armstrong": (f"{A} {B} -> {C}\n", ["--no-letters"]),
        "keys": (delimited([names, "001", "010", "100"], quoting=csv.QUOTE_ALL), ["--header"]),
    }
    for verb, (text, options) in files.items():
        (folder / "data").write_text(text, "utf-8")
        done = command(verb, folder / "data", *options, *flags, code=None)
        assert all(c.isprintable() or c.isspace() or c > "\x9f" for c in done.stdout + done.stderr)
        if done.returncode == 2 and verb == "keys":  # A table cannot hold a control character.
            continue
        (folder / "known").write_text(done.stdout, "utf-8")
        command(verb, folder / "data", *options, "--known", folder / "known", "--engine=compiled")


@given(
    st.lists(
        st.lists(st.text("ab1", max_size=70), min_size=3, max_size=3).filter(any),
        min_size=1,
        max_size=6,
    )
)
def test_a_long_plain_table_is_cut_as_a_short_one_is(tmp_path_factory, rows):
    path = tmp_path_factory.getbasetemp() / "table"
    path.write_text(delimited([["x", "y", "z"], *rows, *([f"k{k}", "", "c"] for k in range(500))]))
    table = read_table(path)
    assert table.rows[: len(rows)] == rows
    for nulls in "equal", "distinct":
        ours, theirs = (keys(each, nulls=nulls, columns="xyz").keys for each in (table, table.rows))
        assert sorted(ours) == sorted(theirs)


pieces = st.sampled_from(
    [*'ab10,,;\t  \n\n\n"#%@|{}[]()&-:', "NA", "id", "item", "->", "sep=", "1.0"]
)


@pytest.mark.filterwarnings("ignore::logsquare.InputWarning")
@settings(max_examples=300)
@given(st.lists(pieces, max_size=20).map("".join))
def test_any_text_is_read_or_refused(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "any"
    path.write_text(text)
    for read in read_baskets, read_hypergraph, read_table, read_dependencies:
        try:
            notes = read(path).notes
        except InputError as error:
            notes = (str(error),)
        assert len(notes) <= 1
        assert all(str(path) in note and "\n" not in note for note in notes)
