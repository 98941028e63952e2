"""What a student reads beside Gottlob's paper, in plain Python that the meter runs as it stands.

`rules.py` is its Section 2, and `literal.py` its Section 4. `checks.py` comes before a search.
"""
