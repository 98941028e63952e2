"""What every compiled program calls: `control.ll` in LLVM's own text, and the rest in Python.

`heap.py`, `lists.py`, `tables.py` and `orders.py` are never run by Python. `lowering.py` turns them
into LLVM, with every value a word, and `p[i]` the i-th word from the address p.
"""
