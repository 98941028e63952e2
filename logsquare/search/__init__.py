"""Running a search: the decision, its checkpoints, its work units, and estimates."""
