"""Metering plain Python. `logsquare.measure` is its public face; the rest is for our own use."""

from logsquare.metering.inputs import Held, Matrix
from logsquare.metering.python.accounting import captured
from logsquare.metering.run import FASTEST, READS_A_SECOND, Run, call

__all__ = ["FASTEST", "READS_A_SECOND", "Held", "Matrix", "Run", "call", "captured"]
