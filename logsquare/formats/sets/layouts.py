"""The layout of a file of sets: which rows and columns hold names, and how they form sets.

Baskets and hypergraphs are read alike, with one difference. Any rows of names are a fair
hypergraph, so there a sign that stops a reader of baskets only brings a warning.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice

from logsquare.errors import InputError
from logsquare.formats.sets import counting, one_hot
from logsquare.formats.text import cells, headers
from logsquare.formats.text.cells import Quoted, Record
from logsquare.formats.text.guesses import Reading, shown
from logsquare.formats.text.refused_formats import refuse_foreign
from logsquare.formats.text.syntax import LOOSE, Syntax, file_lines, file_syntax, has_labels

LAYOUTS = {
    "fimi": "one set a line, apart by spaces",
    "baskets": "one set a row",
    "one-hot": "a one-hot table",
    "long": "one row an item",
    "cell": "each set in one cell",
    "attributes": "a column for each attribute",
}

_SAMPLE = 1000
_WHOLE = re.compile(r"-?\d+\.0")
_WHICH_COLUMNS = (
    "this looks like the long layout, one row an item, but which columns identify a basket? "
    "Either name the columns with --id-column and --item-column, or give --layout baskets for a "
    "basket in each row, or --layout attributes for a table"
)


class Layout:
    """Settled once, on the first rows."""

    def __init__(self, reading: Reading, *, baskets: bool, plain: bool = False) -> None:
        self.reading, self.baskets = reading, baskets
        self.kind = self._given_kind()
        self.plain = plain or self.kind == "fimi"
        self.given = self.plain or self.kind is not None
        self.as_it_is = "--layout baskets" if baskets else "--format edges"
        self.head: list[str] | None = None
        self.repeated: list[str] | None = None
        self.ids: list[int] = []
        self.item = self.width = 0
        self.priced = False
        self.missing: frozenset[str] = frozenset()
        labels = not self.given and reading.hints.get("id_columns") is None and has_labels(reading)
        if not self.given and reading.hints.get("separator") is None:
            lines = (x for x in file_lines(reading) if not x[1].startswith(("# ", "% ", "@ITEM")))
            lines = ((n, Syntax(labels=True).stripped(x)) for n, x in lines) if labels else lines
            refuse_foreign(reading, lines, sets=True, option=self.as_it_is)
        self.syntax = file_syntax(
            reading, baskets=baskets, loose=self.kind == "fimi", labels=labels
        )
        self._closed = False
        sample = self._sample()
        if all(len(row) > 1 and not row[-1] for _, row in sample):  # A separator ends each row.
            self._closed = True
            sample = self._sample()
        self.first = sample[0][0] if sample else 0
        self.start, self.floats, self._counted = 0, False, False
        if sample:
            self._settle(sample)
        if baskets or self.kind not in (None, "baskets"):
            loose = self.syntax.separator == LOOSE and self.kind in (None, "baskets")
            name = LAYOUTS["fimi" if loose else self.kind or "baskets"]
            reading.taken.insert(0, f"{name} (--layout)")

    def _given_kind(self) -> str | None:
        kind = self.reading.hints.get("layout")
        if kind not in (None, *LAYOUTS):
            raise InputError(f"no layout is called {kind!r}; choose from {', '.join(LAYOUTS)}")
        implied = "one-hot" if self.reading.hints.get("present") else None
        return kind or ("cell" if self.reading.hints.get("item_separator") else implied)

    def records(self) -> Iterator[Record]:
        rows = self.syntax.rows(self.reading, file_lines(self.reading))
        return (
            ((n, row if any(row[-1:]) else row[:-1]) for n, row in rows) if self._closed else rows
        )

    def _sample(self) -> list[Record]:
        return [record for record in islice(self.records(), _SAMPLE) if any(record[1])]

    def body(self) -> Iterator[Record]:
        """Yield the rows below the header. Files that were joined repeat it."""
        body = (record for record in self.records() if record[0] > self.start)
        body = (record for record in body if record[1] != self.repeated) if self.repeated else body
        return (self._without_price(*record) for record in body) if self.priced else body

    def _without_price(self, line: int, row: list[str]) -> Record:
        if any(row) and not headers.is_figure(row[-1]):
            raise self.reading.refusal(line, "unlike those above, this row ends in no number")
        return line, row[:-1]

    def without_ids(self, row: list[str]) -> list[str]:
        if self.kind in ("long", "cell"):
            return row[self.item : self.item + 1]
        return [cell for c, cell in enumerate(row) if c not in self.ids] if self.ids else row

    def names(self, row: list[str]) -> list[str]:
        names = [cell for cell in row if cell and cell not in self.missing]
        return [name.removesuffix(".0") for name in names] if self.floats else names

    def _unsure(self, what: str, option: str) -> None:
        if self.baskets:
            raise self.reading.refusal(self.first, f"{what}; say which with {option}")
        self.reading.doubt(self.first, f"{what}, and was read as vertices", option)

    def _settle(self, sample: list[Record]) -> None:
        if not self.plain and self.reading.hints.get("skip") is None:
            sample = self._below_counts(self._below_title(sample))
        self.first, head = sample[0]
        body, again = [row for _, row in sample[1:]], None
        others = [row for row in body if row != head]
        if len(head) > 1 and others and not self.plain and not headers.shares_names(head, others):
            body, again = others, head
        head = self._with_row_names(head, body)
        if self.kind is None and not self.plain and self._is_one_hot(head, body):
            if not self.baskets:
                cause = "this looks like an incidence matrix; --layout one-hot reads a row as an "
                raise self.reading.refusal(self.first, f"{cause}edge, and --format edges as names")
            self.kind = "one-hot"
        if self._has_header(head, body):
            lone = len(head) == 1 and any(len(row) > 1 for row in body)  # It names no one column.
            self.head, self.start = None if lone else head, self.first
            self.repeated = again
            if not self.given and headers.is_transposed(head, body):
                what = "each row was read as a set, though the columns are named like sets"
                self.reading.doubt(self.first, what, "--layout")
            self.reading.take(f"line {self.first} is a header", "--no-header")
        else:
            body = [row for _, row in sample]
            if self.baskets:
                self.reading.take("no header", "--header")
        guessing = self.kind is None and self.reading.hints.get("id_columns") is None
        if self.baskets and guessing and counting.ends_in_figures(body):
            what = "the number at the end of each row was taken for no item"
            self.reading.doubt(self.first, what, "--layout baskets reads it as one")
            self.priced, body = True, [row[:-1] for row in body]
            self.head = self.head and self.head[: max(map(len, body))]
        if body:
            self._settle_columns(body)
            self._settle_names([self.without_ids(row) for row in body])

    def _with_row_names(self, head: list[str], body: list[list[str]]) -> list[str]:
        """R gives the column of row names no heading."""
        short = bool(body) and all(len(row) == len(head) + 1 for row in body) and not self.plain
        wide = ["", *head]
        named = short and len(head) > 1 and not any(map(cells.is_number, head))
        fits = named and (self._is_one_hot(wide, body) or headers.is_header(wide, body))
        return wide if fits else head

    def _is_one_hot(self, head: list[str], body: list[list[str]]) -> bool:
        found = headers.series(head)
        listed = found and found.stem and not all(one_hot.holds_marks("", row[1:]) for row in body)
        return (
            not listed
            and not any(map(headers.names_items, head))
            and one_hot.is_one_hot(head, body)
        )

    def _below_title(self, sample: list[Record]) -> list[Record]:
        """A title is a lone cell that never comes again, above a header or an empty line."""
        rows = [row for _, row in sample]
        lone = 0
        if self._is_one_hot(self._with_row_names(rows[0], rows[1:]), rows[1:]) and any(rows[0][1:]):
            return sample
        while lone < min(10, len(rows) - 1) and self._is_lone(rows[lone], rows[lone + 1 :]):
            lone += 1
        for k in range(1, lone + 1):
            head, body = self._with_row_names(rows[k], rows[k + 1 :]), rows[k + 1 :]
            spaced = len(" ".join(rows[k - 1]).split()) > 1 and sample[k][0] > sample[k - 1][0] + 1
            if (spaced and (self.baskets or self.syntax.separator != LOOSE)) or (
                sum(map(bool, head)) > 1
                and (headers.is_header(head, body) or self._is_one_hot(head, body))
            ):
                self.start = sample[k - 1][0]
                self.reading.take(f"line {self.start} is a title", "--skip")
                return sample[k:]
        wordy = len(rows[0][0].split()) > 2 and self.syntax.separator != cells.NONE
        if lone and wordy and self.reading.hints.get("header") is None:
            what = f"{rows[0][0][:40]!r} could be a title, but was read as a name"
            self.reading.doubt(sample[0][0], what, "--skip")
        return sample

    def _below_counts(self, sample: list[Record]) -> list[Record]:
        """The first line, or the first two, may give the numbers of sets and of names.

        In a short file that can be chance, so there the user is asked, or only warned.
        """
        header = self.reading.hints.get("header")
        for k in (2, 1) if header is not False and self.kind is None else ():
            top = [cell for _, row in sample[:k] for cell in row if cell]
            if len(sample) <= k or (k == 2 and len(top) > 2):
                continue
            line = sample[k - 1][0]
            below = (row for number, row in self.records() if number > line and any(row))
            if (height := counting.counted_by(top, below)) < 2:
                continue
            what = f"{' '.join(top)!r} could be a set, or count what follows, as in hMETIS"
            options = f"--skip {line} or --no-header"
            if not header and height < (3 if len(top) > 1 else 10):
                self.reading.doubt(line, f"{what}; it was read as a set", options)
                break
            if not header and height < 6:
                raise self.reading.refusal(line, f"{what}; say which with {options}")
            if not header:
                self.reading.doubt(line, f"{what}; it was read as counts", options)
            self.start, self._counted = line, True
            return sample[k:]
        return sample

    def _is_lone(self, row: list[str], below: list[list[str]]) -> bool:
        lone = self.syntax.separator == LOOSE or not any(row[1:])
        names = set(filter(None, row))
        return lone and not any(map(cells.is_number, row[:1])) and all(map(names.isdisjoint, below))

    def _has_header(self, head: list[str], body: list[list[str]]) -> bool:
        if (given := self.reading.hints.get("header")) is not None:
            return given and not self._counted
        options = "--header or --no-header"
        if self.kind == "one-hot":
            if one_hot.holds_marks("", head) and len(set(head)) < len(head):
                cause = "a one-hot table needs item names on top, or --no-header"
                raise self.reading.refusal(self.first, cause)
            return True
        if self.plain:
            return False
        named = [*(self.reading.listed("id_columns") or ()), self.reading.hints.get("item_column")]
        if any(name in head for name in named if name and not name.isdigit()):
            return True
        loose = self.syntax.separator == LOOSE
        if headers.is_header(head, body) and (self.baskets or not loose):
            return True
        if headers.words_over_numbers(head, body):
            if self.baskets:
                return True
            self._unsure("this row of words above numbers could be a header", options)
        elif not loose and (headers.stands_apart(head, body) or _counts_columns(head, body)):
            self._unsure(f"the row {shown(head)} could be a header", options)
        return False

    def _settle_columns(self, body: list[list[str]]) -> None:
        self.width = width = max(len(self.head or ()), *map(len, body))
        table = [[*row, *[""] * (width - len(row))] for row in body[:200]] if width < 5000 else []
        named = self.reading.listed("id_columns")
        item = self.reading.hints.get("item_column")
        open_question = self.kind in (None, "long") and named is None and item is None
        if open_question and self.head and (found := headers.long_columns(self.head, body)):
            self.kind, named, item = "long", [self.head[found[0]]], self.head[found[1]]
        open_question &= self.baskets and named is None
        if (
            open_question
            and width == 3
            and counting.adds_nothing(*list(zip(*table, strict=True))[:2])
        ):
            self.kind, named, item = "long", ["1"], "3"
        elif open_question and not self.kind and (count := counting.leading_figures(body)):
            named = [str(c + 1) for c in range(count)]
        if named is not None:
            self.ids = [self._column(name, width) for name in named if name != "none"]
        elif table and width > 1 and not self.plain:
            self.ids = self._guess_ids(table)
        if item is not None:
            self.item = self._column(str(item), width)
            self.ids = [c for c in self.ids if c != self.item]
        rest = [
            c for c in range(width) if c not in self.ids and any(any(r[c : c + 1]) for r in body)
        ]
        if self.kind in (None, "long", "cell") and not self.plain and table:
            self._settle_kind(table, [self.item] if item is not None else rest, named is not None)
        if self.ids:
            self.reading.take(f"{self._shown(self.ids)} no item", "--id-column")
        if self.kind in ("long", "cell") and width > 1:
            self.reading.take(f"{self._shown([self.item])} the items", "--item-column")

    def _guess_ids(self, table: list[list[str]]) -> list[int]:
        columns = list(zip(*table, strict=True))
        head = [*(self.head or ()), *[""] * len(columns)]
        if self.kind == "attributes":
            return [c for c, name in enumerate(self.head or ()) if headers.names_id(name)]
        if self.kind == "one-hot":
            return [c for c, x in enumerate(columns) if self._identifies(c, head[c], x) and all(x)]
        found = headers.series(self.head or ())
        if found and len(found.columns) < len(self.head or ()):
            return [c for c in range(len(self.head or ())) if c not in found.columns]
        ids = []
        for c, column in enumerate(columns[:-1]):
            rest = [row[c + 1 :] for row in table]
            foreign = headers.is_foreign_to(column, rest)
            counts = headers.counts_items(column, rest) and (foreign or len(set(column)) > 2)
            if self.head is not None:
                if not (headers.names_id(head[c]) or foreign or counts):
                    break
            elif not (foreign or counts or (len(table) > 7 and headers.is_serial(column))):
                break
            elif not (foreign and (self.baskets or column[0].endswith(":"))):
                names = Counter(chain.from_iterable(rest))
                numbered = counts or (len(table) > 2 and headers.is_serial(column))
                if self.baskets or (numbered and foreign and len(names) < names.total()):
                    what = f"column {c + 1} could {'count' if counts else 'number'} the sets"
                    self._unsure(what, f"--id-column {c + 1} or --id-column none")
                break
            ids.append(c)
        return ids or [
            c for c, name in enumerate(self.head or ()) if name and headers.names_id(name)
        ]

    def _identifies(self, c: int, name: str, column: Sequence[str]) -> bool:
        """In a one-hot table: is this column no item?"""
        distinct = len(set(column)) == len(column)
        if (
            self.head is not None
            and any(column)
            and headers.names_id(name)
            and (distinct or not name)
        ):
            return True
        if one_hot.holds_marks(name, column):
            return False
        words = not any(map(cells.is_number, column))
        return distinct and (c == 0 or (len(column) > 2 and (words or headers.is_serial(column))))

    def _settle_kind(self, table: list[list[str]], rest: list[int], named: bool) -> None:
        keys = [c for c in self.ids if not headers.is_serial([row[c] for row in table])]
        if len(rest) != 1:
            if not self.kind and self._is_attributes(table, keys, rest):
                self.kind = "attributes"
            elif self.kind or (not named and self._is_records(table, keys, rest)):
                raise self.reading.refusal(self.first, _WHICH_COLUMNS)
            return
        self.item = rest[0]
        column = [row[self.item] for row in table]
        rated = self.kind is None and len(keys) > 1 and all(map(headers.is_figure, column))
        if self.kind == "long" or (self.kind is None and self._repeats(keys)) or rated:
            if not self.ids or (len(keys) > 1 and not named):
                raise self.reading.refusal(self.first, _WHICH_COLUMNS)
            self.kind, self.ids = "long", self.ids if named else keys or self.ids
            if not (named or self.head) and headers.is_grouped(column) and len(column) > 5:
                what = "the items stand in runs, so they could be the identifiers"
                self.reading.doubt(self.first, what, "--id-column and --item-column")
        elif self.kind is None and self._holds_sets(column):
            self.kind = "cell"
        elif self.kind is None and self.reading.hints.get("item_column") is not None:
            self.kind = "long" if self.ids else "cell"

    def _is_attributes(self, table: list[list[str]], keys: list[int], rest: list[int]) -> bool:
        """Do columns with names of their own share values, which would then be taken for one?"""
        head = self.head or []
        if not self.baskets or len(head) != self.width or not all(map(all, table)):
            return False
        if headers.series(head) or any(headers.names_items(head[c]) for c in rest):
            return False
        values = [{row[c] for row in table} - headers.MISSING for c in rest]
        return sum(map(len, values)) > len(set().union(*values)) and not self._repeats(keys)

    def _repeats(self, keys: list[int]) -> bool:
        """Do two rows have one identifier? In a shuffled file they may lie far apart."""
        seen = set()
        for _, row in self.body() if keys else ():
            if any(key := tuple("".join(row[c : c + 1]) for c in keys)):
                if key in seen:
                    return True
                seen.add(key)
        return False

    def _is_records(self, table: list[list[str]], keys: list[int], rest: list[int]) -> bool:
        """Do these columns hold different kinds of thing, rather than the items of a set?"""
        columns = {c: [row[c] for row in table] for c in rest[:20]}
        for c, column in columns.items() if self.baskets else ():
            others = [[row[k] for k in rest if k != c] for row in table]
            if all(map(headers.is_figure, column)) and headers.is_foreign_to(column, others):
                return True
        if not all(map(all, columns.values())):
            return False
        if self.head is None:
            counts = [c for c in keys if len({row[c] for row in table}) == 1]
            return keys != counts and self._repeats(keys)
        if headers.series(self.head) or len(self.head) < self.width:
            return False
        first, *later = map(set, columns.values()) if rest else [set()]
        several = 1 < len(first) < len(table) or len(first) > 2
        apart = self.baskets and several and all(map(first.isdisjoint, later))
        return apart or any(headers.names_items(self.head[c]) for c in rest) or self._repeats(keys)

    def _holds_sets(self, column: list[str]) -> bool:
        """Does the one column of names hold whole sets?"""
        words = Counter(word for cell in set(column) for word in set(re.split(r"[\s,;|]+", cell)))
        signs = any(re.search(r"[,;|\t]|^[\[{(]", cell) for cell in column)
        if not (signs or any(" " in cell for cell in column)):
            return False
        if self.ids or self.head is not None:
            return signs or max(words.values()) > 1
        loose = self.syntax.separator in (LOOSE, cells.NONE)
        quoted = loose or all(isinstance(cell, Quoted) or " " not in cell for cell in column)
        if not quoted or max(words.values()) < 2:
            return False
        if not self.baskets:
            self._unsure("each line is one quoted name, which could be a set", "--layout cell")
        return self.baskets

    def _settle_names(self, rows: list[list[str]]) -> None:
        """Settle what stands for no name, and whether pandas wrote whole numbers as floats."""
        if self.kind == "attributes":
            given = self.reading.listed("missing")
            self.missing = (
                headers.MISSING - {"None", "NONE", "-"} if given is None else frozenset(given)
            )
        if self.kind in ("one-hot", "cell", "attributes"):
            return
        if not self.plain and self.kind is None and (what := headers.odd_ending(rows)):
            self._unsure(f"the last cell of each row could be {what}", self.as_it_is)
        given = self.reading.listed("missing")
        padded = len({len(row) for row in rows}) == 1 and (self.baskets or self.syntax.separator)
        gaps = headers.MISSING | (headers.padding(rows) if padded else set())
        found = {cell for row in rows for cell in row} & gaps
        if given is not None:
            self.missing = frozenset(given)
        elif padded and not self.plain and (found or self.baskets):
            self.missing = gaps
            if found:
                self.reading.take(f"{shown(sorted(found))} for no item", "--missing")
        elif found and self.baskets and not self.plain:
            self._unsure(
                f"{shown(found)} could be an item or a gap", f"--missing {min(found)} or ''"
            )
        names = {cell for row in rows for cell in row} - self.missing - {""}
        whole = all(_WHOLE.fullmatch(name) or name.lstrip("-").isdigit() for name in names)
        if (
            whole
            and not (self.plain or self.kind == "baskets")
            and any(map(_WHOLE.fullmatch, names))
            and padded
        ):
            self.floats = True
            self.reading.take("1.0 is 1", self.as_it_is)

    def _column(self, name: str, width: int) -> int:
        if self.head is not None and name in self.head:
            return self.head.index(name)
        if name.isascii() and name.isdigit() and 1 <= int(name[:9]) <= width:
            return int(name) - 1
        have = shown(self.head) if self.head else f"columns 1 to {width}"
        raise self.reading.refusal(self.first, f"there is no column {name!r}; it has {have}")

    def _shown(self, columns: list[int]) -> str:
        names = (
            repr(self.head[c]) if self.head and any(self.head[c : c + 1]) else str(c + 1)
            for c in columns
        )
        return f"column {' and '.join(names)} {'holds' if len(columns) == 1 else 'hold'}"


def _counts_columns(head: list[str], body: list[list[str]]) -> bool:
    """Is it pandas' `0,1,2` above rows of numbers, where it could as well be a set?"""
    counted = len(head) > 2 and head == list(map(str, range(len(head))))
    return counted and len(body) > 1 and all(len(row) == len(head) for row in body)
