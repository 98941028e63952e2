"""Metering plain Python. `logsquare.measure` is its public face; the rest is for our own use."""

from logsquare.metering.inputs import Held, Matrix
from logsquare.metering.python.accounting import captured
from logsquare.metering.run import Run, call

__all__ = ["Held", "Matrix", "Run", "call", "captured"]
