"""The command that builds the playground, and serves it."""

import os
import sys
import tempfile
import webbrowser
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Annotated

from typer import Option

from logsquare.cli.output import say, status
from logsquare.course.playground.site import write_site
from logsquare.errors import InputError


class _Files(SimpleHTTPRequestHandler):
    extensions_map = {".js": "text/javascript", ".css": "text/css"}  # noqa: RUF012
    """On Windows, Python would ask the registry, which is often wrong about these."""

    def log_message(self, format: str, *arguments: object) -> None:
        pass


class _Server(ThreadingHTTPServer):
    allow_reuse_address = sys.platform != "win32"  # There it would let two servers share a port.

    def handle_error(self, request: object, address: object) -> None:
        """A browser drops its requests whenever a run is stopped."""


def playground(
    out: Annotated[
        Path | None,
        Option(
            "--out", "-o", metavar="FOLDER", help="Write it for a static host, and serve nothing."
        ),
    ] = None,
    port: Annotated[int, Option(min=0, max=65535, help="On localhost; 0 takes a free one.")] = 8642,
) -> int:
    """Measure, prove, step and grade in the browser. It is served on localhost until Ctrl-C."""
    if out is not None:
        with status("building"):
            size = write_site(out)
        say(f"{out}: {size / 1e6:.1f} MB; put it on any static host")
        return 0
    with tempfile.TemporaryDirectory(prefix="logsquare-") as folder:
        try:
            server = _Server(("127.0.0.1", port), partial(_Files, directory=folder))
        except OSError as error:
            raise InputError(f"port {port}: {error.strerror}; give another with --port") from None
        with server:
            with status("building"):
                write_site(Path(folder))
            address = f"http://localhost:{server.server_port}/"
            say(f"The playground is at {address} until you press Ctrl-C.", flush=True)
            if sys.stdout.isatty() and (sys.platform != "linux" or _has_screen()):
                webbrowser.open(address)
            server.serve_forever()
    return 0


def _has_screen() -> bool:
    return bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))
