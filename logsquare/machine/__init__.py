"""The older way to meter: a function takes a `Meter`, and declares its registers to it.

Read `procedures.py` first. `notes/framework.md` is the guide. Plain Python needs none of this.
"""

from logsquare.machine.accountant import Accountant
from logsquare.machine.compose import Transducer, bitwise, compose, run, self_compose, transducer
from logsquare.machine.guess import guess_and_check
from logsquare.machine.procedures import procedure, recursive
from logsquare.metering.meter import Meter, Space
from logsquare.metering.tapes import BitOracle, BorrowedTape, ReadOnceTape, Tape

__all__ = [
    "Accountant",
    "BitOracle",
    "BorrowedTape",
    "Meter",
    "ReadOnceTape",
    "Space",
    "Tape",
    "Transducer",
    "bitwise",
    "compose",
    "guess_and_check",
    "procedure",
    "recursive",
    "run",
    "self_compose",
    "transducer",
]
