"""Whether what was read behaves like sets of names, whatever layout it was taken to have.

A shape that no guess recognised leaves traces: names that are mere signs, names that repeat
within a set, or a place in the row with names of its own. Each test here looks for one trace.
"""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

from logsquare.formats.sets.layouts import Layout
from logsquare.formats.text import headers
from logsquare.formats.text.cells import Quoted, Record, is_number, is_sign

_SETS, _NAMES = 300, 10_000
_LONG = "--id-column and --item-column name its columns"
_LIST = re.compile(r"\s*[,;|\n]\s*")


class Misfit(NamedTuple):
    """`at` counts sets. One that is not `sure` could also come from a well-formed file."""

    at: int
    what: str
    sure: bool


def checked(layout: Layout, sets: Iterable[Record]) -> Iterator[list[str]]:
    """Pass the sets on, after a look at the first hundreds of them, and then at the last."""
    reading = layout.reading
    as_it_is = f"--layout {layout.kind}" if layout.kind else layout.as_it_is
    source, sample, held = iter(sets), [], 0
    for record in source:
        sample.append(record)
        if len(sample) >= _SETS or (held := held + len(record[1])) > _NAMES:
            break
    filled = [record for record in sample if record[1]]
    guess_ids = layout.kind is None and reading.hints.get("id_columns") is None
    rows = _Rows([row for _, row in filled], layout.baskets, guess_ids)
    if found := max(rows.misfits(), key=lambda misfit: misfit.sure, default=None):
        line, option = filled[found.at][0], f"{as_it_is} reads the file as it is"
        if found.sure:
            raise reading.refusal(line, f"{found.what}; {option}")
        reading.doubt(line, found.what, option)
    count, last = 0, None
    for last in chain(sample, source):
        count += 1
        yield last[1]
    for line, row in (filled[0], last) if filled and last and count > 2 and not found else ():
        if rows.sums_up(row, count - 1):
            what = f"{' '.join(row)[:40]!r} could count or end the sets, but was read as one"
            reading.doubt(line, what, as_it_is)


class _Rows:
    def __init__(self, rows: Sequence[Sequence[str]], baskets: bool, guess_ids: bool) -> None:
        self.rows, self.baskets, self.guess_ids = rows, baskets, guess_ids
        self.counts = Counter(chain.from_iterable(rows))
        self.widths = set(map(len, rows))

    def misfits(self) -> Iterator[Misfit]:
        if not self.rows:
            return
        yield from self._signs()
        yield from self._lists()
        yield from self._repeats()
        yield from self._one_name_each()
        for end in 0, -1:
            yield from self._end_apart(end)
        if self.baskets:
            yield from self._attributes()
            yield from self._records()
            yield from self._first_apart()

    def sums_up(self, row: Sequence[str], others: int) -> bool:
        """Is this a row such as `Total` or `(12 rows)`, whose names come nowhere else?"""
        text = " ".join(row)
        if any(self.counts[name] > 1 for name in row):
            return False
        lone = self.baskets and (others > 5 or not all(map(is_number, self.counts)))
        counts = re.fullmatch(rf"\W*{others}( [a-z]+\W*)?", text) and (lone or " " in text)
        return bool(counts or headers.is_total(text) or text in ("END", "EOF"))

    def _where(self, name: str) -> int:
        return next(k for k, row in enumerate(self.rows) if name in row)

    def _signs(self) -> Iterator[Misfit]:
        words = [name for name in self.counts if not name.isdigit()]
        ends = Counter(name for row in self.rows for name in {row[0], row[-1]})
        placed = {x for x in words if 1 < ends[x] < len(self.rows) and (len(x) == 1 or x.isalpha())}
        signs = {name for name in words if is_sign(name)} - headers.MISSING - placed
        if signs and len(signs) < len(self.counts):
            joined = sum(not signs.isdisjoint(row[1:-1]) for row in self.rows)
            several = max(1, sum(len(row) > 1 for row in self.rows))
            sign = max(sorted(signs), key=self.counts.__getitem__)
            what = f"{sign!r} looks like an operator or a remark; quote it if it is a name"
            yield Misfit(self._where(sign), what, joined == several and not any(map(is_sign, ends)))
        for name in words:
            kinds = Counter(map(unicodedata.category, name))
            if kinds["Ps"] != kinds["Pe"] and not isinstance(name, Quoted):
                what = f"{name[:40]!r} has an unmatched bracket; quote it if it is a name"
                yield Misfit(self._where(name), what, False)
                return

    def _lists(self) -> Iterator[Misfit]:
        """A name is not made of other names."""
        cut = {name: _LIST.split(name) for name in self.counts if _LIST.search(name)}
        lists = [name for name, parts in cut.items() if any(x in self.counts for x in parts)]
        if len(lists) > 1 and 5 * sum(map(self.counts.__getitem__, cut)) > len(self.rows):
            what = f"{lists[0][:40]!r} looks like a whole set, as --layout cell reads it"
            yield Misfit(self._where(lists[0]), what, self.baskets and len(cut) > 2)

    def _repeats(self) -> Iterator[Misfit]:
        """A set lists a name once. Marks, padding and copied identifiers do not."""
        twice = [k for k, row in enumerate(self.rows) if len(set(row)) < len(row)]
        repeated = [Counter(self.rows[k]).most_common(1)[0][0] for k in twice]
        even = len(self.widths) == 1
        if len(twice) > 1 and even and 2 * len(twice) > len(self.rows):
            what = (
                f"most rows repeat a name, such as {repeated[0][:40]!r}: they could be marks "
                "(--layout one-hot, --present), padding (--missing), identifiers (--id-column) or "
                "the values of a table (--layout attributes)"
            )
            yield Misfit(twice[0], what, self.baskets and len(twice) > 3)
        elif len(twice) > 1 and even and len(set(repeated)) == 1:
            yield Misfit(twice[0], f"{repeated[0][:40]!r} could be padding, for --missing", False)

    def _one_name_each(self) -> Iterator[Misfit]:
        if self.widths != {1} or len(self.rows) < 3:
            return
        names = [name for name in self.counts if not isinstance(name, Quoted)]
        signs = Counter(sign for name in names for sign in set(re.findall(r"[^\w\s]", name)))
        letters = set("".join(names))
        if len(letters) == 2 and len(set(map(len, names))) == 1 and len(names[0]) > 2:
            sure = not all(name.isdigit() and name[0] != "0" for name in names)
            yield Misfit(0, "these look like rows of marks, with no separator between", sure)
        elif signs and 2 * max(signs.values()) > len(self.counts):
            sign = max(signs, key=signs.__getitem__)
            yield Misfit(0, f"each set has one name; {sign!r} could be the --separator", False)
        elif self.baskets and self.guess_ids:
            yield Misfit(0, f"each basket has one item; if this is the long layout, {_LONG}", False)

    def _end_apart(self, end: int) -> Iterator[Misfit]:
        """Names that stand only first, or only last, may be identifiers or carry a label."""
        ends = [row[end] for row in self.rows]
        others = self.counts - Counter(ends)
        place = "last" if end else "first"
        if len(ends) < 3 or not others or not self.guess_ids:
            return
        apart = others.keys().isdisjoint(ends)
        bare = {*self.counts, *(_core(row[-1 - end], -1 - end) for row in self.rows)} - {""}
        dressed = [k for k, name in enumerate(ends) if apart and _core(name, end) in bare]
        if 2 * len(dressed) > len(ends):
            name = ends[dressed[0]]
            what = (
                f"the {place} name of each row, such as {name[:40]!r}, has a label or a sign on it"
            )
            yield Misfit(dressed[0], what, self.baskets and len(dressed) > 3)
        recur = 2 * others.total() >= 3 * len(others)
        distinct = apart and len(set(ends)) == len(ends) > 3
        if self.baskets and (
            (distinct and recur) or (len(ends) > 7 and headers.is_serial(ends[1:]))
        ):
            yield Misfit(0, f"the {place} cell of each row could be an --id-column", False)

    @property
    def _sorted(self) -> bool:
        """Sorting the items of each basket gives every place its own names."""
        pairs = [pair for row in self.rows for pair in pairwise(row)]
        return all(a < b for a, b in pairs) or all((len(a), a) < (len(b), b) for a, b in pairs)

    def _attributes(self) -> Iterator[Misfit]:
        """In a table, some columns keep their values to themselves, while others share some."""
        if len(self.widths) > 1 or len(self.rows) < 4 or max(self.widths) < 3 or self._sorted:
            return
        columns = [set(column) for column in zip(*self.rows, strict=True)]
        places = Counter(chain.from_iterable(columns))
        shared = [name for name in self.counts if places[name] > 1]
        own = any(2 * len(x) <= len(self.rows) and x.isdisjoint(shared) for x in columns)
        twice = sum(len(set(row)) < len(row) for row in self.rows)
        if shared and (own or twice > 1):
            what = (
                f"{shared[0][:40]!r} stands in several columns, and would be one item; if they are "
                "attributes, --layout attributes keeps them apart"
            )
            yield Misfit(self._where(shared[0]), what, own and twice > 0)

    def _records(self) -> Iterator[Misfit]:
        """Few baskets all have two items, and few have three of which one stands apart."""
        if self.widths not in ({2}, {3}) or len(self.rows) < 6 or not self.guess_ids:
            return
        alike = len({name.isdigit() for name in self.counts}) == 1
        if (
            self._sorted
            and alike
            and not any(map(headers.is_grouped, [*zip(*self.rows, strict=True)][:1]))
        ):
            return
        for column in zip(*self.rows, strict=True):
            apart = all(self.counts[name] == count for name, count in Counter(column).items())
            if (apart or self.widths == {2}) and 1 < len(set(column)) < len(column):
                sure = apart and headers.is_grouped(column) and self.widths == {2}
                yield Misfit(0, f"this could be the long layout, one row an item: {_LONG}", sure)

    def _first_apart(self) -> Iterator[Misfit]:
        first, *rest = self.rows
        closed = len(rest) > 5 and all(self.counts[x] > 1 for row in rest for x in row)
        if closed and len(first) > 1 and all(self.counts[name] == 1 for name in first):
            yield Misfit(0, "this row alone shares no name, and could be a --header", False)


def _core(name: str, end: int) -> str:
    """Return what is left without a label before it, or signs after it; nothing if it has none."""
    if isinstance(name, Quoted):
        return ""
    found = re.fullmatch(r"(.*\w)\W+", name) if end else re.fullmatch(r"(?:\w*\d)?\W+(\w.*)", name)
    return found[1] if found else ""
