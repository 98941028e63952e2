"""What `sweep` returns, and how it is saved: as versioned JSON, as CSV and as a plot."""

from __future__ import annotations

import base64
from html import escape
from pathlib import Path
from typing import Any

from attrs import asdict, fields, frozen

from logsquare.errors import InputError
from logsquare.experiments.grids import settings_of
from logsquare.experiments.points import Measurements, Point, bound_named
from logsquare.experiments.proofs import Ceiling
from logsquare.experiments.reports import sweep_rows, verdict_lines
from logsquare.formats.versioned_json import read_document, write_document
from logsquare.lazy import installed
from logsquare.metering.bounds import parse
from logsquare.metering.meter import DECLARED
from logsquare.output.files import FilePath, csv_text, write_text
from logsquare.output.notebook import html_table


@frozen
class Sweep(Measurements):
    """Measurements that can be saved, and that draw themselves in Jupyter."""

    def table(self) -> list[dict[str, Any]]:
        """Return a flat row for each point, as `pandas.DataFrame` takes them."""
        rows = [asdict(point, recurse=False) for point in self.points]
        for row in rows:
            for name in "by_level", "by_register":
                row[name] = " ".join(f"{key}:{bits}" for key, bits in row[name].items())
            row["input"], setting = _text(row["input"]), row.pop("parameters")
            row |= {name: setting.get(name) for name in self.parameters}
        return rows

    def save(self, path: FilePath, *, one_panel: bool = False) -> None:
        """Write the sweep as `.json`, its table as `.csv`, its plot as `.png`, `.svg`, `.pdf`."""
        if is_plot(path):
            from logsquare.experiments.plots import figure, overview, save_figure

            save_figure((overview if one_panel else figure)(self), path)
        elif Path(path).suffix.lower() == ".csv":
            names = [*(x.name for x in fields(Point) if x.name != "parameters"), *self.parameters]
            write_text(path, csv_text([names, *(row.values() for row in self.table())]))
        else:
            write_document(path, "sweep", sweep_data(self))

    def _repr_html_(self) -> str:
        lines = "".join(f"<p>{escape(line)}</p>" for line in verdict_lines(self))
        words = html_table(self.subject, sweep_rows(self)) + lines
        if not installed("matplotlib", "numpy"):
            return words
        from logsquare.experiments.plots import figure, image

        picture = base64.b64encode(image(figure(self), "png")).decode()
        plot = f'<img alt="the sweep" style="max-width:100%" src="data:image/png;base64,{picture}">'
        return plot + words


def is_plot(path: FilePath) -> bool:
    """Tell a plot's name from a table's, or refuse it."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".json", ".csv", ".png", ".svg", ".pdf"):
        raise InputError(f"{path}: the name must end in .json, .csv, .png, .svg or .pdf")
    return suffix not in (".json", ".csv")


def load_sweep(path: FilePath) -> Sweep:
    """Read a sweep that was saved as JSON."""
    return sweep_from(read_document(path, "sweep"), path)


def sweep_data(sweep: Measurements) -> dict[str, Any]:
    """Return the points and, for readers, the conclusions, which loading works out afresh."""
    return {
        **asdict(sweep, recurse=False),
        "points": [asdict(p, recurse=False) | {"input": _text(p.input)} for p in sweep.points],
        "verdict": sweep.verdict.status,
        "verdicts": {engine: asdict(verdict) for engine, verdict in sweep.verdicts.items()},
        "beats_stored_from_n": sweep.crossovers,
    }


def _text(found: object) -> str | None:
    """An input is stored as Python would write it, and comes back as that text."""
    return None if found is None else str(found) if isinstance(found, _Written) else repr(found)


class _Written(str):
    """The text of an input that was loaded."""


def sweep_from(document: dict[str, Any], path: FilePath) -> Sweep:
    try:
        points = tuple(map(_point, document["points"]))
        bound = bound_named(document["bound"], {name for p in points for name in p.parameters})
        return Sweep(str(document["subject"]), bound, points, bool(document["complete"]))
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{path}: the sweep is damaged: {type(error).__name__}: {error}") from None


def _point(saved: dict[str, Any]) -> Point:
    later: dict[str, Any] = {"by_register": {}, "input": None, "borrowed_bits": 0, "unit": "bits"}
    saved = {
        "counting": DECLARED,
        "steps": None,
        "parameters": {},
        **later,
        **Ceiling()._asdict(),
        **saved,
    }
    values = {field.name: saved[field.name] for field in fields(Point)}
    for name in "size", "n", "depth", "peak_bits", "reads", "counting", "borrowed_bits":
        if not isinstance(values[name], int):
            raise TypeError(f"{name} is {values[name]!r}, not a whole number")
    if values["proved_bound"] is not None:
        parse(values["proved_bound"])
        values["proved_n"], values["proved_bits"] = (
            int(saved["proved_n"]),
            int(saved["proved_bits"]),
        )
    (values["parameters"],) = settings_of({k: [x] for k, x in saved["parameters"].items()}, ())
    values["by_level"] = {int(level): bits for level, bits in saved["by_level"].items()}
    values["by_register"] = {name: int(bits) for name, bits in saved["by_register"].items()}
    values["input"] = saved["input"] and _Written(saved["input"])
    return Point(**values)
