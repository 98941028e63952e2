"""The whole state of a search: the ranges of descriptors still to be walked.

Finished work is credited to the range that follows it. When a `fail` leaf turns up, all
that lies after it is dropped, so the totals are those of a serial run that stopped there.
"""

from __future__ import annotations

from collections.abc import Callable

from attrs import evolve, frozen

from logsquare.hypergraphs.instance import Path

Range = tuple[Path, Path | None]
Children = Callable[[Path], int]


@frozen
class Tally:
    nodes: int = 0
    depth: int = 0

    def __add__(self, other: Tally) -> Tally:
        return Tally(self.nodes + other.nodes, max(self.depth, other.depth))


@frozen
class Segment:
    """The labels from `start` up to but not including `stop`, and the work done just before."""

    start: Path = ()
    stop: Path | None = None
    before: Tally = Tally()


@frozen
class Report:
    """What a work unit did: its tally, the ranges it left, and what it found."""

    tally: Tally
    rest: tuple[Range, ...] = ()
    fail: Path | None = None
    reads: int = 0
    peak_bits: int = 0
    worker: str = ""
    found: bytes = b""


@frozen
class Ledger:
    segments: tuple[Segment, ...] = (Segment(),)
    after: Tally = Tally()
    fail: Path | None = None

    @property
    def total(self) -> Tally:
        return sum((segment.before for segment in self.segments), self.after)

    def record(self, start: Path, report: Report) -> Ledger:
        """Enter the report of the unit that began at `start`, unless it is no longer wanted."""
        at = next((k for k, segment in enumerate(self.segments) if segment.start == start), None)
        if at is None:
            return self
        earlier, done = self.segments[:at], self.segments[at].before + report.tally
        if report.fail is not None:
            return Ledger(earlier, done, report.fail)
        later = (*(Segment(*part) for part in report.rest), *self.segments[at + 1 :])
        if not later:
            return Ledger(earlier, done + self.after, self.fail)
        credited = evolve(later[0], before=done + later[0].before)
        return Ledger((*earlier, credited, *later[1:]), self.after, self.fail)


def halve(start: Path, stop: Path | None, children: Children) -> tuple[Range, ...]:
    """Cut a range in two, at the shallowest level where it spans more than one sibling."""
    for depth, index in enumerate(start):
        prefix = start[:depth]
        if stop is not None and stop[:depth] == prefix and len(stop) > depth:
            end = stop[depth]
        else:
            end = children(prefix) + 1
        if end - index >= 2:
            cut = (*prefix, (index + end) // 2)
            return (start, cut), (cut, stop)
    return ((start, stop),)
