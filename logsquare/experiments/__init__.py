"""Sweeps, growth verdicts and baselines. `notes/experiments.md` gives the method."""

from logsquare.experiments.growth import Verdict, judge
from logsquare.experiments.points import Point
from logsquare.experiments.result import Sweep, load_sweep
from logsquare.experiments.sweeps import sweep

__all__ = ["Point", "Sweep", "Verdict", "judge", "load_sweep", "sweep"]
