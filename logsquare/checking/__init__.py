"""Judging the memory of any Python call by two instruments. `logsquare.testing` is its face."""
