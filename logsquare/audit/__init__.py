"""The second instrument: the bytes that any Python code holds, seen from outside."""

from logsquare.audit.watcher import Audit, audit

__all__ = ["Audit", "audit"]
