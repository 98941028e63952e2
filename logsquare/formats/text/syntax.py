"""How a file writes its lines of names: its remarks, its brackets and its separator."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from attrs import evolve, frozen

from logsquare.formats.text import cells
from logsquare.formats.text.cells import Line, Quoted, Record, bare
from logsquare.formats.text.guesses import Reading
from logsquare.formats.text.headers import is_serial
from logsquare.formats.text.notation import split_names

LOOSE = ""
"""As a separator: any run of blanks, commas and semicolons, as in our own notation."""

SAMPLE = 5000
_SIGN = re.compile(r"[^\d ]")
_REMARK = re.compile(r"\s*(?:(?:#+|%+|//)(?:\s|$)|#[-=#!*]|@[A-Z_]{4,}(?:=|[\s,;]*$))")
_MARKED = re.compile(r"^\s*[#%@]\S*|(?<=[\s,;])#\S*")
_TAIL = re.compile(f"({cells.IN_QUOTES})" + r'|^\s*[#%@].*|(?:(?<=[\s,;"}])#|(?<=\d)#(?=\s+\w)).*')
_INTEGERS = re.compile(r"[-+\d\s,;|{}()\[\]]*")
_BRACKETED = re.compile(
    r"\s*(?:(?:frozenset|set|c|list)?\(\s*[\[{](.*)[\]}]\s*\)|(?:frozenset|set|c|list)?\((.*)\)"
    r"|\[(.*)\]|\{(.*)\})[\s,;]*"
)
_LABEL = re.compile(r"\s*(?:\w[\w ]*[:=]|\[\d+,?\]|\d+[.)](?=\s)|[*•](?=\s))\s*")
_OPENS_SET = re.compile(r"\s*[\[(][^\])]*[, ]")
_PYTHON_STRING = re.compile(r"""("(?:[^"]|"")*+")|(?<![^\s,])'((?:[^'\\]|\\.)*+)'(?![^\s,])""")


@frozen
class Syntax:
    """`marks_remark`: do `#` before a name, and `%` or `@` at the start, begin a remark?"""

    separator: str = LOOSE
    brackets: bool = False
    marks_remark: bool = True
    remarks: bool = True
    labels: bool = False
    ending: str = ""

    def lines(self, reading: Reading, lines: Iterable[Line]) -> Iterator[Line]:
        """Drop remarks and blank lines, and take brackets off. `{}` becomes an empty line."""
        for number, line in lines:
            if _SIGN.search(line):
                line = self.stripped(line)
                if (self.brackets or line.lstrip().startswith("{")) and line.strip(" \t,;"):
                    yield number, _unbracketed(reading, number, line)
                    continue
            if line.strip(" "):
                yield number, line

    def stripped(self, line: str) -> str:
        """Take off the remark, the sign that ends every line, and the label."""
        line = self.uncommented(line)
        line = line.rstrip().removesuffix(self.ending) if self.ending else line
        label = _LABEL.match(line) if self.labels else None
        return line if label is None else line[label.end() :] or "{}"

    def uncommented(self, line: str) -> str:
        if self.remarks and _REMARK.match(line):
            return ""
        if self.marks_remark and ("#" in line or line.lstrip()[:1] in "%@"):
            return _TAIL.sub(lambda found: found[1] or "", line)
        return line

    def rows(self, reading: Reading, lines: Iterable[Line]) -> Iterator[Record]:
        """Yield the trimmed cells of each line: none for `{}`, and empty ones for `,,`."""
        lines = self.lines(reading, lines)
        if self.separator == LOOSE:
            for number, line in lines:
                if (names := split_names(line, remarks=False)) is None:
                    raise reading.refusal(number, "a quoted name is not closed")
                if names or not line:
                    yield number, names
            return
        for number, row in cells.records(reading, lines, self.separator):
            trimmed = [c if isinstance(c, Quoted) and c.strip() else c.strip() for c in row]
            yield number, [] if row == [""] and not isinstance(row[0], Quoted) else trimmed


def file_lines(reading: Reading) -> Iterator[Line]:
    """Number the lines, less those that the user says to skip, and Excel's `sep=` line."""
    lines = islice(enumerate(reading.text.lines(), 1), reading.hints.get("skip") or 0, None)
    first = list(islice(lines, 1))
    yield from (line for line in first if not cells.declared(line[1]))
    yield from lines


def file_syntax(reading: Reading, *, baskets: bool, loose: bool, labels: bool) -> Syntax:
    """Settle a file's syntax on its first lines, and on later ones with more than numbers."""
    lines = file_lines(reading)
    sample = list(islice(lines, SAMPLE))
    pieces = (piece.encode(errors="replace") for piece in reading.text.pieces())
    if any(piece.strip(b"0123456789 \n") for piece in pieces):
        sample += islice((line for line in lines if _SIGN.search(line[1])), SAMPLE)
    given = cells.separator_named(reading.hints.get("separator"))
    given = given or cells.declared(next(reading.text.lines(), ""))
    syntax = remarks_of(reading, sample)
    if labels:
        reading.take("a label before each set", "--id-column none")
        syntax = evolve(syntax, labels=True)
    return settle(reading, sample, LOOSE if loose else given, labelled=baskets, remarks=syntax)


def has_labels(reading: Reading) -> bool:
    """Does every line begin as `T1: `, `e2 = `, `3. ` or `* ` does? No two may share a label."""
    lines = islice(file_lines(reading), SAMPLE)
    kept = (line for _, line in lines if line.strip() and not _REMARK.match(line))
    labels, spaced = [], True
    for line in kept:
        if not (found := _LABEL.match(line)) or re.search("[:=]", bare(line[found.end() :])):
            return False
        labels.append(found[0].strip())
        spaced &= found[0][-1].isspace() or found.end() == len(line)
    counted = len(labels) > 2 and is_serial([label.rstrip(":= ") for label in labels])
    distinct = len(set(labels)) == len(labels) or set(labels) in ({"*"}, {"•"})
    parted = reading.hints.get("separator") in (":", "=")
    return len(labels) > 1 and distinct and (spaced or counted) and not parted


def settle(
    reading: Reading,
    lines: Sequence[Line],
    separator: str | None,
    option: str = "--separator",
    labelled: bool = False,
    remarks: Syntax | None = None,
) -> Syntax:
    """Settle how lines are written. With `labelled`, `7,1 2 3` may be a label and its names."""
    syntax = remarks or remarks_of(reading, lines)
    kept = [line for _, each in lines if (line := syntax.stripped(each)).strip(" \t,;")]
    wrapped = sum(bool(_BRACKETED.fullmatch(line) or _OPENS_SET.match(line)) for line in kept)
    if wrapped and (wrapped == len(kept) or (wrapped > 2 and 2 * wrapped > len(kept))):
        syntax = evolve(syntax, brackets=True)
        reading.take("rows in brackets", option)
    if separator is None and all(x.count(";") == x.rstrip().endswith(";") == 1 for x in kept):
        syntax = evolve(syntax, ending=";" if any("," in line for line in kept) else "")
    if separator is None:
        separator = _separator(reading, list(syntax.lines(reading, lines)), option, labelled)
    if separator != LOOSE:
        reading.take(cells.separator_shown(separator), option)
    return evolve(syntax, separator=separator)


def remarks_of(reading: Reading, lines: Sequence[Line]) -> Syntax:
    """`#2` is a name if it comes again, or stands among cells; among numbers it is a remark."""
    if (given := reading.hints.get("comments")) is not None:
        return Syntax(marks_remark=given, remarks=given)
    if not re.search("[#%@]", "".join(line for _, line in lines)):
        return Syntax()
    others = [(n, bare(line)) for n, line in lines if not _REMARK.match(line)]
    marked = [(n, line) for n, line in others if _MARKED.search(line)]
    rest = [Syntax().uncommented(line) for _, line in others]
    if not marked or (any(rest) and all(map(_INTEGERS.fullmatch, rest))):
        return Syntax()
    words = Counter(w for _, line in marked for w in re.findall(r"(?<![^\s,;])#[^\s,;]+", line))
    cell = re.compile(r"^\s*[%@]|[,;\t]#\S|#[^\s].*[,;\t]|[,;\t].* # .*[,;\t]|^[^,;\t]+ # \d")
    if max(words.values(), default=0) > 1 or any(cell.search(line) for _, line in marked):
        if all(line.lstrip()[0] in "#%" for _, line in marked) and len(marked) == 1:
            what = f"{marked[0][1][:40]!r} could be a remark, but was read as names"
            reading.doubt(marked[0][0], what, "--comments or --no-comments")
        reading.take("# within names", "--comments")
        return Syntax(marks_remark=False)
    if words:
        number = next(n for n, line in marked if next(iter(words)) in line)
        what = f"{next(iter(words))!r} could be a name, but was taken to start a remark"
        reading.doubt(number, what, "--comments or --no-comments")
    return Syntax()


def _unbracketed(reading: Reading, number: int, line: str) -> str:
    found = _BRACKETED.fullmatch(line)
    inside = "" if found is None else found[found.lastindex or 0]
    if "'" in inside:
        inside = _PYTHON_STRING.sub(_double_quoted, inside)
    if found is None or re.search(r"[{}]|[\])]\s*,?\s*[\[(]", bare(inside)):
        cause = "braces or brackets must enclose the whole line; write one set on each line"
        raise reading.refusal(number, cause)
    return inside.strip()


def _double_quoted(found: re.Match[str]) -> str:
    return found[1] or '"' + re.sub(r"\\(['\\])", r"\1", found[2]).replace('"', '""') + '"'


def _separator(reading: Reading, lines: list[Line], option: str, labelled: bool) -> str:
    """Take the sign on most lines, unless other lines speak more strongly for blanks."""
    texts = bare("\n".join(line for _, line in lines)).split("\n")
    if not any(sign in text for text in texts for sign in cells.SEPARATORS):
        if option == "--separator" and _is_one_column(reading, lines, labelled):
            return cells.NONE
        return _rare_separator(texts, cells.RARE + "/+" if labelled else cells.WIDE)

    if len(texts) == 1 and re.search(r"\w[ ,]+\w+\s*[;|]\s*\w+[ ,]+\w", texts[0]):
        reading.doubt(lines[0][0], "this was read as one set; write each on its own line", option)

    def rank(sign: str) -> tuple[int, bool, bool, int]:
        cut = [text for text in texts if sign in text]
        tight = any(text.count(sign) > text.count(f"{sign} ") for text in cut)
        even = len({text.count(sign) for text in cut}) == 1
        return len(cut), tight, even, -cut[0].index(sign) if cut else 0

    sign = max(cells.SEPARATORS, key=rank)
    rows = [[cell.strip() for cell in text.split(sign)] for text in texts]
    cut = [row for row in rows if sum(map(bool, row)) > 1]
    spaced = [row for row in rows if any(re.search(r"[\s,;]", cell) for cell in row)]
    if not spaced:
        return sign
    if not cut:
        stripped = [(number, line.removesuffix(sign)) for number, line in lines]
        return sign if _is_one_column(reading, stripped, labelled) else LOOSE
    if all(map(_INTEGERS.fullmatch, texts)):
        return sign if labelled and all(len(r) == 2 and r[0].isdigit() for r in rows) else LOOSE
    names = {cell for row in cut for cell in row}
    strays = {"".join(row) for row in spaced if sum(map(bool, row)) == 1} - names
    names.update(map("".join, rows))
    against = sum(
        1 + (bool(re.search(r"[,;\t]", stray)) or names.issuperset(stray.split()))
        for stray in strays
    )
    mixed = against > len(cut)
    if against and 2 * against > len(cut):
        stray = next(t for t, row in zip(texts, rows, strict=True) if "".join(row) in strays)
        number = next((n for n, line in lines if bare(line) == stray), lines[0][0])
        how = "as several names" if mixed else "as one name"
        what = f"other lines have {cells.NAMES[sign]}; {stray[:40]!r} was read {how}"
        reading.doubt(number, what, option)
    return LOOSE if mixed else sign


def _is_one_column(reading: Reading, lines: list[Line], baskets: bool) -> bool:
    """CSV quotes the cells that hold its separator, and leaves `oat milk` beside them bare."""
    quoted = [line for _, line in lines if '"' in line]
    whole = all(bare(line).strip() == "Q" for line in quoted)
    lists = any(sign in line for line in quoted for sign in cells.SEPARATORS)
    return whole and ((baskets and lists) or reading.hints.get("layout") == "cell")


def _rare_separator(texts: list[str], signs: str) -> str:
    """Take a rare sign that cuts all lines alike, or leaves fewer distinct names than blanks."""
    whole = "\n".join(texts)
    for sign in signs:
        if sign in whole and 2 * sum(sign in text for text in texts) >= len(texts):
            names = list(map(str.strip, whole.replace(sign, "\n").split("\n")))
            cuts = {text.count(sign) for text in texts}
            alike = len(cuts) == 1 and max(cuts) > 1 and " " not in texts[-1]
            fewer = all(names) and len(set(names)) < min(len(set(whole.split())), len(names) * 0.7)
            if sign in cells.WIDE or fewer or (alike and len(texts) > 2):
                return sign
    return LOOSE
