"""What a check of memory found, and the size of a ceiling."""

from __future__ import annotations

import re
from collections.abc import Mapping

from attrs import field, frozen

from logsquare.errors import InputError
from logsquare.experiments.verdicts import Verdict
from logsquare.released import with_later_fields

_UNITS = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "ki": 2**10, "mi": 2**20, "gi": 2**30}


@with_later_fields
@frozen
class Culprit:
    """The variable that grew most, and where the run was when it grew.

    If the growth was seen `in_process` alone, `variable` is the code that was running then.
    """

    variable: str
    function: str
    file: str
    line: int
    used_bytes: tuple[int, ...]
    in_process: bool = False

    def __str__(self) -> str:
        what = "the process, during " * self.in_process + f"`{self.variable}`"
        return f"What grew: {what} in {self.function}, {self.file}, line {self.line}"


@with_later_fields
@frozen
class SpaceReport:
    """The objects' bytes at each of the given `sizes`, and the verdict of both instruments.

    `larger` has the peak bytes, the bytes in use and the culprit's at each size that was added to
    confirm growth. `process_bytes` has the process's peak at each size that it was measured at.
    `notes` say how it was measured, and `caveats` what a pass does not cover.
    """

    function: str
    sizes: tuple[int, ...]
    peak_bytes: tuple[int, ...]
    used_bytes: tuple[int, ...]
    verdict: Verdict
    culprit: Culprit | None
    larger: Mapping[int, tuple[int, ...]] = field(factory=dict, eq=False)
    process_bytes: Mapping[int, int] = field(factory=dict, eq=False)
    notes: tuple[str, ...] = field(default=(), eq=False)
    caveats: tuple[str, ...] = field(default=(), eq=False)

    def __str__(self) -> str:
        heading = ["n", "peak bytes", "bytes in use"]
        columns = [self.peak_bytes, self.used_bytes]
        lines = [f"{self.function}: {self.verdict}"]
        lines += [str(self.culprit)] * bool(self.culprit)
        if (c := self.culprit) and c.used_bytes and not c.in_process:
            heading.append(f"in `{c.variable}`")
            columns.append(c.used_bytes)
        objects = dict(zip(self.sizes, zip(*columns, strict=True), strict=True)) | dict(self.larger)
        rows = [[*heading, "process"]]
        for n in sorted({*objects, *self.process_bytes}):
            cells = n, *objects.get(n, [None] * len(columns)), self.process_bytes.get(n)
            rows.append(["–" if cell is None else f"{cell:,}" for cell in cells])
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines += ("  ".join(map(str.rjust, row, widths)) for row in rows if len(rows) > 1)
        return "\n".join([*lines, *(f"Note: {note}." for note in (*self.notes, *self.caveats))])


def bytes_in(limit: int | str) -> int:
    """Read a ceiling such as `50 MiB`, `1.5 GB` or a number of bytes.

    >>> bytes_in("50 MiB"), bytes_in("2kB")
    (52428800, 2000)
    """
    found = re.fullmatch(r"(\d{1,20}(?:\.\d{1,9})?)\s*(?:([kmg]i?)?b)?", str(limit).strip().lower())
    if not found:
        raise InputError(f"a limit is written like '50 MiB', '200 kB' or '1 GiB', not {limit!r}")
    return round(float(found[1]) * _UNITS[found[2] or ""])
