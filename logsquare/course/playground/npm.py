"""Pyodide and the editor, from their npm packages. `npm.json` pins each by version and digest."""

from __future__ import annotations

import base64
import hashlib
import io
import json
import logging
import os
import tarfile
from contextlib import suppress
from http.client import HTTPException
from importlib.resources import files
from typing import NamedTuple
from urllib.request import urlopen

from logsquare.errors import InputError
from logsquare.output.files import atomic, cache_folder

_REGISTRY = "https://registry.npmjs.org"
_MOST_BYTES = 1 << 26


class Package(NamedTuple):
    """`module` is its file that a browser can import."""

    name: str
    version: str
    module: str
    integrity: str

    def files(self) -> dict[str, bytes]:
        """Return its contents, which are never unpacked on a disk."""
        with tarfile.open(fileobj=io.BytesIO(self._archive())) as archive:
            opened = ((each.name, archive.extractfile(each)) for each in archive if each.isfile())
            return {name.partition("/")[2]: file.read() for name, file in opened if file}

    def _archive(self) -> bytes:
        file = f"{self.name.rpartition('/')[2]}-{self.version}.tgz"
        cached = cache_folder() / "npm" / f"{self.name}-{self.version}.tgz".replace("/", "-")
        with suppress(OSError):
            if self._is_genuine(data := cached.read_bytes()):
                return data
        chosen = os.environ.get("NPM_CONFIG_REGISTRY") or os.environ.get("npm_config_registry")  # noqa: SIM112
        url = f"{(chosen or _REGISTRY).rstrip('/')}/{self.name}/-/{file}"
        if self.name == "pyodide":
            logging.getLogger("logsquare").warning("fetching Pyodide and the editor, just once")
        try:
            with urlopen(url, timeout=60) as response:
                data = bytes(response.read(_MOST_BYTES))
        except (OSError, HTTPException, ValueError) as error:
            raise InputError(
                f"cannot fetch {self.name} {self.version}: {getattr(error, 'reason', error)}. The "
                "first build needs npm's registry, or the mirror that NPM_CONFIG_REGISTRY names"
            ) from None
        if not self._is_genuine(data):
            raise InputError(f"{self.name} {self.version} came with another digest than is pinned")
        with suppress(InputError), atomic(cached) as kept:
            kept.write(data)
        return data

    def _is_genuine(self, data: bytes) -> bool:
        digest = base64.b64encode(hashlib.sha512(data).digest()).decode()
        return self.integrity == f"sha512-{digest}"


def packages() -> dict[str, Package]:
    pins = json.loads(files(__package__).joinpath("npm.json").read_bytes())
    return {name: Package(name, **pin) for name, pin in pins.items()}
