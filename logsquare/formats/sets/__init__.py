"""Files with sets of names in any layout. Read `reader.py` first.

`layouts.py` settles the layout, and `plausibility.py` checks that the outcome behaves like sets.
"""
