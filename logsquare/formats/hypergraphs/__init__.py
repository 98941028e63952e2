"""Files of hypergraphs. `reader.py` tells their formats apart, and `tape.py` is our own."""
