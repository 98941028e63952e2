"""Files of Turing machines: `jflap.py` reads JFLAP's."""
