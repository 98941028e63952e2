"""The bytes that any Python call holds, seen from outside. Read `watcher.py` first."""

from logsquare.audit.watcher import Audit, audit

__all__ = ["Audit", "audit"]
