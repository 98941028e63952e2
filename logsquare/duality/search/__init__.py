"""Deciding duality. `decide.py` takes the options, and `question.py` has the steps of one decision.

`supervisor.py` adds the clock and checkpoints. `units.py` shares the work among `pools.py`.
"""
