"""For teaching: `grading/` marks solutions, and `stepper/` writes the pages that replay a run."""
