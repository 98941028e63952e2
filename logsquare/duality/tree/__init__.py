"""The tree T(G,H) written out for users: whole in `decomposition.py`, lazily in `nodes.py`."""
