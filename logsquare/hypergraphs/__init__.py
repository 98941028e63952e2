"""The values that duality is about. Nothing here searches, or opens a user's file.

Read `hypergraph.py` first, and then `instance.py`: a pair (G, H) as the paper's rules see it.
"""
