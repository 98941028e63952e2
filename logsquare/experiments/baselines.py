"""Stored measurements, and the comparison that finds a regression in them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Literal

from attrs import asdict, frozen

from logsquare.errors import InputError
from logsquare.experiments.points import Measurements
from logsquare.experiments.result import sweep_from
from logsquare.experiments.verdicts import STATUSES
from logsquare.formats.versioned_json import read_document, write_document
from logsquare.metering.meter import DECLARED
from logsquare.output.files import FilePath

TOLERANCE = 0.05
PROCESS = "process bytes"
_SLACK = {"bits": 0, "cells": 0, "bytes": 128, PROCESS: 4 << 20}


@frozen
class Series:
    """A peak for each input. The keys name the inputs, and are in order of size."""

    unit: str
    peaks: Mapping[str, int]
    status: str
    counting: int = DECLARED


@frozen
class Change:
    name: str
    outcome: Literal["same", "better", "new", "regression"]
    detail: str


@frozen
class Comparison:
    changes: tuple[Change, ...]

    @property
    def regressed(self) -> bool:
        return any(change.outcome == "regression" for change in self.changes)


def series_of(sweep: Measurements) -> dict[str, Series]:
    return {
        f"{sweep.subject}, {name}": Series(
            sweep.unit, {p.label: p.peak_bits for p in points}, verdict.status, points[0].counting
        )
        for engine, verdict in sweep.verdicts.items()
        for name, points in sweep.curves(engine).items()
    }


def save_baseline(series: Mapping[str, Series], path: FilePath) -> None:
    body = {name: asdict(each) for name, each in sorted(series.items())}
    write_document(path, "baseline", {"series": body})


def load_series(path: FilePath, *kinds: str) -> dict[str, Series]:
    document = read_document(path, *kinds)
    if document["format"] == "logsquare-sweep":
        return series_of(sweep_from(document, path))
    try:
        series = {name: Series(**each) for name, each in document["series"].items()}
        for name, each in series.items():
            whole = all(isinstance(peak, int) for peak in each.peaks.values())
            if not whole or each.unit not in _SLACK or each.status not in STATUSES:
                raise TypeError(f"series {name!r} has a bad unit, status or peak")
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path}: the baseline is damaged: {error}") from None
    return series


def change(
    name: str, old: Series | None, new: Series | None, tolerance: float = TOLERANCE
) -> Change:
    """Compare two series. What can no longer be compared counts as a regression."""
    if old is None:
        return Change(name, "new", "there is no earlier measurement")
    if new is None:
        return Change(name, "regression", "it is no longer measured")
    if old.counting != new.counting:
        why = "logsquare counts these bits differently now, so record the earlier measurement again"
        return Change(name, "new", why)
    shared = [key for key in old.peaks if key in new.peaks and old.unit == new.unit]
    if len(shared) < len(old.peaks) or not shared:
        lost = ", ".join(key for key in old.peaks if key not in shared)
        return Change(name, "regression", f"no longer measured at {lost}")
    if new.unit == PROCESS:  # Allocators take memory in large pieces.
        tolerance = max(tolerance, 0.5)
    if problem := next(_regressions(old, new, shared, tolerance), None):
        return Change(name, "regression", problem)
    before, after = old.peaks[shared[-1]], new.peaks[shared[-1]]
    detail = f"{before:,} → {after:,} {new.unit} at {shared[-1]}"
    return Change(
        name, "better" if after < before * (1 - tolerance) - _SLACK[new.unit] else "same", detail
    )


def compare(old: FilePath, new: FilePath, *, tolerance: float = TOLERANCE) -> Comparison:
    """Compare two saved sweeps or baselines, series by series."""
    if not tolerance >= 0:
        raise InputError(f"the tolerance must be 0 or more, not {tolerance}")
    before, after = (load_series(path, "sweep", "baseline") for path in (old, new))
    if not before.keys() & after.keys():
        raise InputError(
            f"{old} and {new} have no series in common, so there is nothing to compare"
        )
    names = before | after
    return Comparison(tuple(change(n, before.get(n), after.get(n), tolerance) for n in names))


def _regressions(old: Series, new: Series, shared: list[str], tolerance: float) -> Iterator[str]:
    slack = _SLACK[new.unit]
    for key in reversed(shared):
        if new.peaks[key] > old.peaks[key] * (1 + tolerance) + slack:
            yield f"the peak at {key} rose from {old.peaks[key]:,} to {new.peaks[key]:,} {new.unit}"
    # Growth is compared by itself too, or a large constant would swallow it in the tolerance.
    before, after = (each.peaks[shared[-1]] - each.peaks[shared[0]] for each in (old, new))
    if after > max(before, 0) * (1 + 2 * tolerance) + slack:
        yield f"growth over the range rose from {before:,} to {after:,} {new.unit}"
    if STATUSES.index(new.status) > STATUSES.index(old.status):
        yield f"the verdict went from {old.status} to {new.status}"
