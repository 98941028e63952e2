"""One HTML page that replays real runs. Read `explain.py` first.

`tracer.py` watches a run into `events.py`, `scenes/` decide what is drawn, and `page/` renders it.
"""
