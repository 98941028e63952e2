"""Our own JSON files, each of which begins with its kind and version."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

from logsquare.errors import InputError
from logsquare.formats.text.decoding import open_text, parse_json
from logsquare.output.files import FilePath, write_text

VERSIONS = {"checkpoint": 3, "sweep": 3, "baseline": 2}
"""Version 1 lacks `counting`, which is then 1. A checkpoint before version 3 lacks `shallow`."""


def write_document(path: FilePath, kind: str, body: Mapping[str, Any]) -> None:
    """Write one of our own JSON files, which all begin with their kind and version."""
    write_text(
        path,
        json.dumps({"format": f"logsquare-{kind}", "version": VERSIONS[kind], **body}, indent=1)
        + "\n",
    )


def read_document(path: FilePath, *kinds: str) -> dict[str, Any]:
    """Read a file that `write_document` wrote, and refuse any other."""
    with open_text(path) as text:
        document = parse_json(text)
    what = " or ".join(kinds)
    if not isinstance(document, dict) or document.get("format") not in [
        f"logsquare-{k}" for k in kinds
    ]:
        raise InputError(f"{path} is not a logsquare {what} file")
    latest = VERSIONS[document["format"].removeprefix("logsquare-")]
    if document.get("version") not in range(1, latest + 1):
        raise InputError(
            f"{path} has format version {document.get('version')!r}; this release reads versions "
            f"1 to {latest}"
        )
    return document
