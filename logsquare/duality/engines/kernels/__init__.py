"""The machine code of `compiled` (`tree.py`) and of `shallow` (`shallow.py`), built by Numba.

Read `workspace.py` first. Only it and `loading.py` can be imported without loading Numba.
"""
