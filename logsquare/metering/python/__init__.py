"""The Python back end: the checked program, translated to Python that reports what it holds.

Read `translate.py` first, and then `worktape.py`, to which that code reports. What the code calls
is built up in layers: `containers.py`, `linking.py`, `attributes.py` and `calls.py`.
"""
