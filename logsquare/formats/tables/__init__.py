"""Tables, and the dependencies between their columns. Read `table.py`, and then `reader.py`."""

from logsquare.released import moved_from

__getattr__ = moved_from(__name__)
