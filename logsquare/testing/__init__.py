"""Tests that fail when the memory of any Python call grows too fast. Read `assertions.py` first.

`examination.py` runs the two instruments: `audit`, for Python's objects, and `process_peak.py`.
`leaks.py` repeats one call instead. Every call goes through `isolation.py`, under `caps.py`.
Names are loaded on first use, since pytest imports `plugin.py` in every project.
"""

from typing import TYPE_CHECKING

from logsquare.lazy import on_first_use

__all__ = ["SpaceReport", "assert_no_leak", "assert_space", "measure_space"]

if TYPE_CHECKING:
    from logsquare.testing.assertions import assert_no_leak, assert_space, measure_space
    from logsquare.testing.report import Culprit, SpaceReport
else:
    __getattr__ = on_first_use(__name__)
