"""Files in and out, in a folder for each kind. `notes/formats.md` describes each one.

All readers stand on `text/`: read its `guesses.py` first. Edge lists and baskets share `sets/`.
"""
