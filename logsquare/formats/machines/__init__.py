"""Files of Turing machines. `reader.py` tells JFLAP's from those of the other simulators."""
