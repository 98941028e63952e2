"""A ledger on disk, bound to its input and orientation. See `notes/formats.md`."""

from __future__ import annotations

import hashlib
import json
import os
from typing import Any

from attrs import asdict, field, frozen

from logsquare.duality.search.ledger import Ledger, Segment, Tally
from logsquare.errors import InputError
from logsquare.formats.versioned_json import read_document, write_document
from logsquare.metering.meter import DECLARED
from logsquare.output.files import FilePath


@frozen
class Checkpoint:
    """`reads` and `peak_bits` are those of `engine`, over all the runs so far.

    `ledger` is of the paper's tree, and `shallow` of the shallow search.
    """

    digest: str
    swapped: bool
    engine: str
    reads: int
    peak_bits: int
    ledger: Ledger
    counting: int = DECLARED
    shallow: Ledger = field(factory=Ledger)

    def save(self, path: FilePath) -> None:
        state = asdict(self)
        write_document(path, "checkpoint", {"state": state, "sha256": _checksum(state)})


def load(path: FilePath, digest: str, swapped: bool | None) -> Checkpoint | None:
    """Return the checkpoint at `path`, if there is a file. It must belong to this search."""
    if not os.path.exists(path):
        return None
    try:
        document = read_document(path, "checkpoint")
    except InputError as error:
        raise _refusal(f"cannot use the checkpoint: {error}") from None
    state = document.get("state")
    if document.get("sha256") != _checksum(state) or not isinstance(state, dict):
        raise _refusal(f"{path}: the checkpoint is damaged: its checksum does not match")
    if state["digest"] != digest:
        raise _refusal(f"{path}: the checkpoint belongs to another input")
    if swapped is not None and state["swapped"] != swapped:
        made = "with" if state["swapped"] else "without"
        raise _refusal(f"{path}: the checkpoint is of the other orientation, made {made} --swap")
    ledgers: dict[str, Any] = {
        key: _ledger(state[key]) for key in ("ledger", "shallow") if key in state
    }
    return Checkpoint(**(state | ledgers))


def _ledger(saved: dict[str, Any]) -> Ledger:
    segments = tuple(
        Segment(tuple(s["start"]), _path(s["stop"]), Tally(**s["before"]))
        for s in saved["segments"]
    )
    return Ledger(segments, Tally(**saved["after"]), _path(saved["fail"]))


def _path(indices: list[int] | None) -> tuple[int, ...] | None:
    return None if indices is None else tuple(indices)


def _checksum(state: Any) -> str:
    return hashlib.sha256(json.dumps(state, sort_keys=True).encode()).hexdigest()


def _refusal(cause: str) -> InputError:
    return InputError(f"{cause}. It was left untouched; remove it or name another file")
