"""Five ways to walk a tree. `interface.py` says what each can do, and `opening.py` picks one.

`metered.py` runs the paper's `literal`, and `pinned.py`. `stored.py` keeps whole nodes.
`compiled.py` and `shallow.py` drive the machine code of `kernels/`.
"""
