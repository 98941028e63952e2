"""Sweeps as versioned JSON, and as CSV."""

from __future__ import annotations

from typing import Any

from attrs import asdict, fields

from logsquare.errors import InputError
from logsquare.experiments.growth import resolve
from logsquare.experiments.points import Point
from logsquare.experiments.result import Sweep
from logsquare.formats.files import read_document, write_document, write_text
from logsquare.formats.tables import csv_text
from logsquare.machine.meter import DECLARED
from logsquare.storage import FilePath


def sweep_data(sweep: Sweep) -> dict[str, Any]:
    """Return the points and, for readers, the conclusions, which loading works out afresh."""
    return {
        **asdict(sweep),
        "verdict": sweep.verdict.status,
        "verdicts": {engine: asdict(verdict) for engine, verdict in sweep.verdicts.items()},
        "beats_stored_from_n": sweep.crossovers,
    }


def save_sweep(sweep: Sweep, path: FilePath) -> None:
    write_document(path, "sweep", sweep_data(sweep))


def save_csv(sweep: Sweep, path: FilePath) -> None:
    rows = [
        {
            **asdict(p),
            "by_level": " ".join(f"{k}:{bits}" for k, bits in p.by_level.items()),
        }.values()
        for p in sweep.points
    ]
    write_text(path, csv_text([[field.name for field in fields(Point)], *rows], defuse=True))


def load_sweep(path: FilePath) -> Sweep:
    """Read a sweep that the `sweep` command saved."""
    return sweep_from(read_document(path, "sweep"), path)


def sweep_from(document: dict[str, Any], path: FilePath) -> Sweep:
    try:
        points = tuple(map(_point, document["points"]))
        bound = resolve(document["bound"])[0]
        return Sweep(str(document["subject"]), bound, points, bool(document["complete"]))
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{path}: the sweep is damaged: {type(error).__name__}: {error}") from None


def _point(saved: dict[str, Any]) -> Point:
    saved = {"counting": DECLARED} | saved
    values = {field.name: saved[field.name] for field in fields(Point)}
    for name in "size", "n", "depth", "peak_bits", "reads", "counting":
        if not isinstance(values[name], int):
            raise TypeError(f"{name} is {values[name]!r}, not a whole number")
    values["by_level"] = {int(level): bits for level, bits in saved["by_level"].items()}
    return Point(**values)
