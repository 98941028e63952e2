"""Proving a bound on the bits, by interpreting the checked code on ranges in place of values.

`notes/proof.md` has each rule and why it is sound. Read `values.py` and `statements.py` first.
The prover is one class, in layers: `context`, `containers`, `operations`, `statements`, `calls` and
`recursion`. `invariants.py` bounds loops and recursions, and `bills.py` adds up the bits.
"""
