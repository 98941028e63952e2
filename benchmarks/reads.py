"""Tape reads against a plain prototype's, peaks against log² n, and the cost of the meter."""

from functools import partial
from pathlib import Path

import logsquare
from benchmarks.common import seconds, target
from logsquare.duality.engines import literal_accountant, open_engine
from logsquare.duality.families import FANO
from logsquare.duality.instance import Instance
from logsquare.machine.meter import Meter, Unmetered
from logsquare.text import log_squared

PROTOTYPE = {
    "matching 4": (4.0e2, 4.2e4),
    "matching 6": (2.7e3, 6.2e7),
    "matching 8": (1.6e4, 4.6e11),
    "Fano plane": (1.1e4, 3.6e7),
    "majority 7": (2.2e5, 7.2e14),
}
FROM_256 = (
    "matching 10, matching 14, dual-matching 10, majority 7, majority 9, threshold 10, "
    "threshold 20, sdth 10, sdth 16, sdfp 9, wide-matching 13, wide-matching 32"
)


def instance(name: str) -> Instance:
    family, size = name.split()
    return Instance.of(
        *((FANO, FANO) if family == "Fano" else logsquare.generate(family, int(size)))
    )


def walk(name: str, engine: str, meter: Meter) -> Meter:
    for _ in open_engine(engine, instance(name), meter).walk():
        pass
    return meter


def main(data: Path | None) -> None:
    for name, (pinned_aim, literal_aim) in PROTOTYPE.items():
        pinned = walk(name, "pinned", Meter()).reads
        literal = walk(name, "literal", literal_accountant()).reads
        real = literal < 10**7
        assert not real or walk(name, "literal", Meter()).reads == literal
        target(f"{name}, pinned, {pinned:,} reads ÷ prototype", pinned / pinned_aim, most=1)
        label = f"{name}, literal, {literal:,} reads ({'run' if real else 'computed'}) ÷ prototype"
        target(
            label, literal / literal_aim, most=0.1 if name in ("Fano plane", "matching 6") else 1
        )
    cases = [instance(name) for name in FROM_256.split(", ")]
    for engine, decide, most in (
        ("pinned", partial(logsquare.decide, engine="pinned"), 4),
        ("literal (computed)", logsquare.forecast, 16),
    ):
        worst = max(decide(c.G, c.H).peak_bits / log_squared(c.shape.n) for c in cases)
        target(
            f"{engine}: worst peak ÷ log² n on {len(cases)} inputs with n ≥ 256", worst, most=most
        )
    for engine, name in ("pinned", "sdth 14"), ("literal", "matching 6"):
        on, off = (
            seconds(lambda: walk(name, engine, meter()), enough=6)  # noqa: B023
            for meter in (Meter, Unmetered)
        )
        target(f"{engine} on {name}: metered ÷ unmetered time", on / off, most=3)
