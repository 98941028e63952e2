"""The `compiled` engine. Only `workspace` can be imported without loading Numba."""
