"""What a page draws for each algorithm. `drawing.py` has the parts, and `catalogue.py` the list."""
