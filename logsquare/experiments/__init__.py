"""How memory grows with the input. Read `sweeps.py` first; `notes/experiments.md` has the method.

`function_points.py` and `engine_points.py` measure, `verdicts.py` judges, and `result.py` saves.
"""

from logsquare.experiments.points import Point
from logsquare.experiments.result import Sweep, load_sweep
from logsquare.experiments.sweeps import sweep
from logsquare.experiments.verdicts import Verdict, judge

__all__ = ["Point", "Sweep", "Verdict", "judge", "load_sweep", "sweep"]
