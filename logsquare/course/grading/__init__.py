"""Grading a solution for its answers and its space.

Read `grades.py` first. `cases.py` derives its inputs, and `folders.py` grades a whole class.
"""
