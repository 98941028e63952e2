"""Functional dependencies, such as `A B -> C` or `F = {AB → C, C → D}`, after their attributes."""

from __future__ import annotations

import re
from itertools import chain, pairwise
from typing import NamedTuple, Unpack

from attrs import evolve

from logsquare.formats.text import cells
from logsquare.formats.text.cells import Line
from logsquare.formats.text.decoding import open_text
from logsquare.formats.text.guesses import Hints, Reading, shown
from logsquare.formats.text.refused_formats import refuse_foreign
from logsquare.formats.text.syntax import LOOSE, file_lines, remarks_of, settle
from logsquare.output.files import FilePath

_ARROW = re.compile(cells.IN_QUOTES + r"|([<←]?(?:[-=~–—]+>+|[→⟶⇒↠↦↔⇔⊆⊂←])+|<[-=]+)")
_FUNCTIONAL = re.compile(r"[-–—]+>|=+>|[→⟶⇒]")
_LATEX = re.compile(r"\$?\\(?:to|(?:long)?rightarrow)\b\$?")
_LABEL = re.compile(r"(?:\(?\w{0,3}\d+[.):]|\(?[a-z]\)|[-*•])\s+")
_SET = re.compile(r"(?:(\w+\s*=?\s*[({][^(){}>→]*[)}])[\s,;]*(?:with|and)?\s*)?\w[\w ]*[=:]\s*")
_SCHEMA = re.compile(r"\s*\w+\s*[=:]?\s*([(\[{].*[)\]}])[\s,;]*")
_WRAPPED = re.compile(r"[(\[{](.*)[)\]}]")

Sides = tuple[list[str], list[str]]


class Theory(NamedTuple):
    """The attributes are in order of appearance."""

    dependencies: list[Sides]
    attributes: list[str]
    notes: tuple[str, ...]


def read_dependencies(
    path: FilePath, encoding: str | None = None, **hints: Unpack[Hints]
) -> Theory:
    with open_text(path, encoding, hints.get("sheet")) as text:
        reading = Reading(text, hints)
        lines = list(file_lines(reading))
    refuse_foreign(reading, lines, sets=False, option="")
    remarks = remarks_of(reading, lines)
    lines = [(n, x) for n, line in lines if (x := remarks.uncommented(line).strip(" \t,;"))]
    lines = [(n, part) for n, line in _outside_sets(lines) for part in _parted(reading, n, line)]
    sides = [(n, side) for k, (n, line) in enumerate(lines) for side in _sides(reading, n, line, k)]
    given = cells.separator_named(hints.get("separator"))
    syntax = settle(reading, [side for side in sides if side[1]], given, remarks=remarks)
    syntax = evolve(syntax, remarks=False, marks_remark=False)
    names = [[x for _, row in syntax.rows(reading, [side]) for x in row if x] for side in sides]
    if syntax.separator != LOOSE and given is None:
        for (number, _), side in zip(sides, names, strict=True):
            if spaced := next((x for x in side if " " in x and type(x) is str), None):
                reading.doubt(number, f"{spaced!r} was read as one attribute", "--separator")
                break
    _refuse_leftovers(reading, [n for n, _ in sides], names)
    listed = len(names) % 2
    if _are_letters(reading, names, listed, lines[0][0] if lines else 1):
        names = [list("".join(side)) for side in names]
    attributes = list(dict.fromkeys(chain.from_iterable(names)))
    if listed and (unlisted := [name for name in attributes if name not in names[0]]):
        what = f"this was read as the list of attributes, but lacks {shown(unlisted)}"
        reading.doubt(lines[0][0], what, "--skip 1, if it is a title")
    pairs = list(zip(names[listed::2], names[listed + 1 :: 2], strict=True))
    return Theory(pairs, attributes, reading.notes())


def _outside_sets(lines: list[Line]) -> list[Line]:
    """Take off the numbers of a list, and `F = {` and `}`, which may stand on different lines."""
    found, depth = [], 0
    for number, text in lines:
        line = _LATEX.sub("->", text)
        if (label := _LABEL.match(line)) and _FUNCTIONAL.search(line):
            line = line[label.end() :]
        named = _SET.match(line)
        rest = line[named.end() :] if named else line
        opens = re.match(r"\{(?:[^{}]|\{[^{}]*\})*?(?:[>→⟶⇒]|$)", rest)
        if named and (opens or (named[0][0] in "FΣ" and _FUNCTIONAL.search(rest))):
            found += [(number, named[1])] * bool(named[1])
            line = rest
        if opens and line == rest:
            line, depth = line[1:], depth + 1
        if depth and line.count("}") > line.count("{"):
            line, depth = line.rstrip(". ").removesuffix("}"), depth - 1
        found.append((number, line.strip(" \t,;")))
    return [each for each in found if each[1]]


def _parted(reading: Reading, number: int, line: str) -> list[str]:
    """Cut a line between each two arrows, at the one sign that parts more strongly than others."""
    arrows, cuts = [found for found in _ARROW.finditer(line) if found[1]], [0]
    for left, right in pairwise(arrows):
        between = line[left.end() : right.start()]
        flat = re.sub(
            rf"{cells.IN_QUOTES}|[({{\[][^)}}\]]*[)}}\]]", lambda x: "Q" * len(x[0]), between
        )
        gaps = (
            list(re.finditer(rf"(?<=\S)\s*{sign}\s*(?=\S)", flat))
            for sign in (";", r",\s", ",", r"\s")
        )
        if len(found := next(filter(None, gaps), [])) != 1:
            cause = (
                f"where does one dependency end in {between.strip()[:40]!r}? Put a semicolon there"
            )
            raise reading.refusal(number, f"expected one dependency, or several: {cause}")
        cuts.append(left.end() + found[0].end())
    return [line[a:b].strip(" \t,;") for a, b in pairwise([*cuts, len(line)])]


def _refuse_leftovers(reading: Reading, lines: list[int], sides: list[list[str]]) -> None:
    """Operators, remarks, scores and full stops are left over from notations that are not read."""
    numbered = any(name.isdigit() for side in sides for name in side)
    stops = len(sides) > 3 and all("".join(side).endswith(".") for side in sides[::-2])
    for number, side in zip(lines, sides, strict=True):
        for name in side:
            score = cells.is_number(name) and not numbered
            aside = name[0] == "(" or (stops and name[-1] == ".")
            if cells.is_sign(name) or ((score or aside) and not isinstance(name, cells.Quoted)):
                cause = f"{name[:40]!r} does not look like an attribute; quote it if it is one"
                raise reading.refusal(number, cause)


def _sides(reading: Reading, number: int, line: str, index: int) -> list[str]:
    """Return the two sides of a dependency, or the one list of attributes."""
    arrows = [found for found in _ARROW.finditer(line) if found[1]]
    if other := next((found[1] for found in arrows if not _FUNCTIONAL.fullmatch(found[1])), None):
        cause = f"the arrow {other} is not read: only functional dependencies are, as `A B -> C`"
        raise reading.refusal(number, cause)
    if not arrows and index:
        raise reading.refusal(number, "there is no `->`; only the first line may list attributes")
    if arrows:
        sides = [line[: arrows[0].start()], line[arrows[0].end() :]]
    else:
        sides = [schema[1] if (schema := _SCHEMA.fullmatch(line)) else line]
    sides = [side.strip(" \t,;") for side in sides]
    sides = [found[1].strip() if (found := _WRAPPED.fullmatch(x)) else x for x in sides]
    stray = re.search(r"[{}\[\]=]|:(\s|$)|\s\|\s|^\d+[.)]\s|^[-*]\s", cells.bare(" ".join(sides)))
    if len(arrows) > 1 or not sides[-1] or stray:
        cause = f", without {stray[0].strip()!r}; quote a name that has it" if stray else ""
        raise reading.refusal(number, f"expected one dependency, such as `A B -> C`{cause}")
    return ["" if side == "∅" else side for side in sides]


def _are_letters(reading: Reading, sides: list[list[str]], listed: int, line: int) -> bool:
    """Is `AB -> C` written as in textbooks, with each letter an attribute?"""
    if (given := reading.hints.get("letters")) is not None:
        return given
    words = {name for side in sides for name in side if len(name) > 1}
    letters = {name for side in sides for name in side} - words
    schema = set(sides[0]) if listed and len(sides[0]) > 1 else None
    spelled = all(word.isupper() and set(word) <= letters | (schema or set()) for word in words)
    lists = any(len(side) > 1 for side in sides[listed:])
    if not words or (schema and words & schema) or (lists and not spelled):
        return False
    if not all(word.isascii() and word.isalpha() and len(set(word)) == len(word) for word in words):
        return False
    used = set("".join(words))
    if schema and used <= schema:
        reading.take("each letter is an attribute", "--no-letters")
        return True
    ordered = all(word.isupper() and list(word) == sorted(word) for word in words)
    if ordered or (used & letters and all(word.isupper() or len(word) < 4 for word in words)):
        what = f"{min(words)!r} was read as one attribute for each letter"
        reading.doubt(line, what, "--letters or --no-letters")
        return True
    return False
