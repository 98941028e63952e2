"""The Python back end: the checked program, translated to Python that reports what it holds."""
