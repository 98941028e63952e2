"""The files of the playground. Any static host can serve them, and they need no other."""

from __future__ import annotations

import base64
import gzip
import hashlib
import io
import json
import re
import zipfile
from collections.abc import Iterator
from importlib import import_module, metadata
from pathlib import Path

from logsquare.course.playground import npm
from logsquare.course.playground.starters import COURSE_FILES, notes_folder, starters
from logsquare.errors import InputError
from logsquare.output.files import atomic

_HERE = Path(__file__).parent
_MARK = b'<meta name="generator" content="logsquare">'
_PYODIDE = "pyodide.mjs", "pyodide.asm.mjs", "pyodide-lock.json", "python_stdlib.zip"
_IMPORT = re.compile(rb"""^((?:import|export) [^;]*? from )['"]([@\w][\w@/-]*)['"]""", re.M)
_PYODIDE_LICENCE = b"Under the Mozilla Public License 2.0; its Python is under the PSF licence."


def site() -> dict[str, bytes]:
    """Return each file's contents by its path."""
    packages = npm.packages()
    pyodide = packages.pop("pyodide")
    runtime = pyodide.files()
    # Not every host compresses, or knows what .mjs and .wasm are. The worker unpacks this one.
    files = {f"pyodide/{name.replace('.mjs', '.js')}": runtime[name] for name in _PYODIDE}
    files["pyodide/wasm.bin"] = gzip.compress(runtime["pyodide.asm.wasm"], 6, mtime=0)
    licences = [f"pyodide {pyodide.version}\n".encode() + _PYODIDE_LICENCE]
    for name, package in packages.items():
        contents = package.files()
        files[f"editor/{_flat(name.encode())}"] = _linked(contents[package.module], ".")
        licences.append(f"{name} {package.version}\n".encode() + contents["LICENSE"])
    for path in sorted((_HERE / "page").iterdir()):
        files[path.name] = _linked(path.read_bytes(), "./editor")
    wheels = dict([_wheel("attrs", "attr", "attrs"), _wheel("logsquare", "logsquare")])
    course = {name: (notes_folder() / name).read_text("utf-8") for name in COURSE_FILES}
    return {
        **files,
        **wheels,
        "python.json": json.dumps({"wheels": [*wheels], "files": course}).encode(),
        "starters.json": json.dumps(starters()).encode(),
        "licences.txt": b"\n\n\n".join(licences),
    }


def write_site(folder: Path) -> int:
    """Return the bytes written. The page itself comes last, so it never lacks a file."""
    page = folder / "index.html"
    if page.is_file() and _MARK not in page.read_bytes():
        raise InputError(f"{page} is some other page; give the playground a folder of its own")
    files = site()
    for name in sorted(files, key=lambda name: name == page.name):
        with atomic(folder / name) as file:
            file.write(files[name])
    return sum(map(len, files.values()))


def _flat(package: bytes) -> str:
    return package.decode().lstrip("@").replace("/", "-") + ".js"


def _linked(module: bytes, folder: str) -> bytes:
    """Let each import of a package name its file. That is all that a bundler would be for."""
    return _IMPORT.sub(lambda found: found[1] + f'"{folder}/{_flat(found[2])}"'.encode(), module)


def _wheel(name: str, *packages: str) -> tuple[str, bytes]:
    """Pack an installed distribution up again, so that the page runs this very code."""
    installed = metadata.distribution(name)
    stem = f"{name}-{installed.version}"
    files = dict(each for package in packages for each in _sources(package))
    for file in installed.files or ():
        if ".dist-info/licenses/" in str(file) or file.name == "METADATA":
            files[str(file)] = file.read_binary()
    files[f"{stem}.dist-info/WHEEL"] = (
        b"Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
    )
    record = [f"{path},sha256={_digest(data)},{len(data)}\n" for path, data in files.items()]
    files[f"{stem}.dist-info/RECORD"] = "".join([*record, f"{stem}.dist-info/RECORD,,\n"]).encode()
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as wheel:
        for path, data in files.items():
            wheel.writestr(zipfile.ZipInfo(path), data, zipfile.ZIP_DEFLATED)
    return f"{stem}-py3-none-any.whl", packed.getvalue()


def _sources(package: str) -> Iterator[tuple[str, bytes]]:
    root = Path(import_module(package).__path__[0])
    for path in sorted(root.rglob("*")):
        if path.is_file() and "__pycache__" not in path.parts:
            yield path.relative_to(root.parent).as_posix(), path.read_bytes()


def _digest(data: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")
