"""From a path to cells, for any reader: `unpacking.py`, `decoding.py`, `syntax.py`, `cells.py`.

`guesses.py` is how a reader takes a guess aloud, doubts it, or refuses the file.
"""
