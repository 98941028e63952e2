"""Counting the bits of plain Python. Read `measurement.py` first, and then `run.py`.

`front/` checks a function's source and lowers it to `code.py`. `python/` and `native/` run that,
and must charge alike. `library/` has Python's own functions, written out to be metered.
Every run's figures and limits end up on the `Meter` of `meter.py`.
Names are loaded on first use: the compiled engines need none of the front end.
"""

from typing import TYPE_CHECKING

from logsquare.lazy import on_first_use

__all__ = ["FASTEST", "READS_A_SECOND", "Held", "Run", "call", "captured"]

if TYPE_CHECKING:
    from logsquare.metering.inputs import Held
    from logsquare.metering.python.accounting import captured
    from logsquare.metering.run import FASTEST, READS_A_SECOND, Run, call
else:
    __getattr__ = on_first_use(__name__)
