"""The problems that Section 1 of the paper reduces to duality, one to a file. Read `keys.py` first.

Each lists its answers by `enumeration.py`, and checks a given list by `completeness.py`.
"""
