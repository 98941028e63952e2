"""The native back end: the checked program, compiled by LLVM with its meter built in.

It removes no recomputation. Value, reads, steps and peak are those of the Python back end.
Read `backend.py` first, and then `functions.py`.
"""
