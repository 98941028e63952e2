"""The `logsquare` command. Each subcommand is a thin layer over one Python function.

`_COMMANDS` below says which file has which.
"""

from __future__ import annotations

import atexit
import errno
import gc
import logging
import os
import signal
import sys
import warnings
from collections.abc import Callable
from functools import cache, wraps
from importlib import import_module
from typing import Annotated, Any, NoReturn

import typer

from logsquare import __version__
from logsquare.cli.output import tell
from logsquare.errors import InputError, InputWarning, LimitReached

__all__ = ["main"]

_COMMANDS = {
    "Duality": "duality.decide duality.tree duality.node duality.check duality.estimate",
    "Files": "files.generate files.pack",
    "Experiments": "measuring.measure measuring.prove experiments.sweep "
    "duality.forecast experiments.compare",
    "Applications": "dualizing.dualize applications.keys applications.itemsets "
    "applications.coterie applications.armstrong",
    "Teaching": "course.demo course.explain course.grade playground.playground machines.machine",
}
"""By panel of the help: each command, as its module and its function."""


class _Terminated(KeyboardInterrupt):
    """SIGTERM, which unwinds like Ctrl-C so that checkpoints are saved."""


class _Warnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(f"note: {record.getMessage()}")


def _terminate(number: int, frame: object) -> NoReturn:
    raise _Terminated


def _guarded(command: Callable[..., int]) -> Callable[..., None]:
    """Turn each way of ending into one message and its exit code."""

    @wraps(command)
    def run(**options: Any) -> None:
        try:
            code = command(**options)
            sys.stdout.flush()
        except InputError as error:
            code = _end(2, f"error: {error}")
        except LimitReached as error:
            code = _end(3, f"stopped: {error}")
        except ModuleNotFoundError as error:
            code = _lacking(error)
        except MemoryError:
            code = _end(3, "stopped: out of memory")
        except KeyboardInterrupt as stop:
            saved = options.get("checkpoint")
            kept = (
                f"; the same command resumes from {saved}"
                if saved and os.path.exists(saved)
                else ""
            )
            code = _end(143 if isinstance(stop, _Terminated) else 130, f"interrupted{kept}")
        except OSError as error:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            on_windows = os.name == "nt" and error.errno == errno.EINVAL and not error.filename
            closed = isinstance(error, BrokenPipeError) or on_windows
            code = 141 if closed else _end(2, f"error: {error}")
        except Exception as error:
            if os.environ.get("LOGSQUARE_TRACEBACK"):
                sys.excepthook(type(error), error, error.__traceback__)
            fault = f"{type(error).__name__}: {error}".removesuffix(": ")
            code = _end(70, f"internal error: {fault}. LOGSQUARE_TRACEBACK=1 shows where")
        raise typer.Exit(code)

    return run


def _end(code: int, message: str) -> int:
    tell(message)
    return code


def _lacking(error: ModuleNotFoundError) -> int:
    library = str(error.name).partition(".")[0]
    return _end(2, f"error: this needs the library {library}, which is not installed")


def _version(wanted: bool) -> None:
    if wanted:
        print(f"logsquare {__version__}")
        raise typer.Exit


def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Run space-bounded algorithms as their proofs describe them, and measure their memory.

    Exit codes: 0 yes or finished, 1 no, 2 bad input, 3 stopped by a limit, 70 our own fault.
    """


def _application(wanted: str) -> typer.Typer:
    """Import only the command that is wanted. To list them, their docstrings are enough."""
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_about)
    homes = [(panel, *x.split(".")) for panel, names in _COMMANDS.items() for x in names.split()]
    for panel, module, name in [home for home in homes if home[2] == wanted] or homes:
        if name == wanted:
            from logsquare.cli.sources import with_reading_options

            command = getattr(import_module(f"{__name__}.{module}"), name)
            # An input such as -3 is no option.
            settings = {"ignore_unknown_options": name in ("measure", "prove", "explain")}
            app.command(name, context_settings=settings)(_guarded(with_reading_options(command)))
        else:
            app.command(name, help=_summaries(module)[name], rich_help_panel=panel)(lambda: None)
    return app


@cache
def _summaries(module: str) -> dict[str, str | None]:
    import ast
    from importlib.resources import files

    tree = ast.parse(files(__name__).joinpath(f"{module}.py").read_text("utf-8"))
    return {f.name: ast.get_docstring(f) for f in tree.body if isinstance(f, ast.FunctionDef)}


def _with_swap_value(arguments: list[str]) -> list[str]:
    """Let `decide --swap` stand alone, as Typer has no options whose value may be left out."""
    if arguments[:1] != ["decide"]:
        return arguments
    return [
        "--swap=yes" if word == "--swap" and following not in ("auto", "yes", "no") else word
        for word, following in zip(arguments, [*arguments[1:], ""], strict=True)
    ]


def main() -> None:
    for stream in sys.stdout, sys.stderr:
        # Escaping would change the names in a result, so only a terminal keeps its own encoding.
        own = stream.isatty() and stream.encoding.lower() not in ("ascii", "ansi_x3.4-1968")
        encoding = None if own else "utf-8"
        stream.reconfigure(encoding=encoding, errors="backslashreplace")  # type: ignore[union-attr]
    gc.set_threshold(50_000)  # Imports and readers make many objects, and next to no garbage.
    signal.signal(signal.SIGTERM, _terminate)
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    atexit.register(gc.freeze)  # The last collection would only delay the exit.
    run_command(sys.argv[1:])


def run_command(arguments: list[str]) -> None:
    """Run one command, with its warnings as plain lines. It ends by raising `SystemExit`."""
    log, handler = logging.getLogger("logsquare"), _Warnings()
    log.addHandler(handler)
    try:
        with warnings.catch_warnings(action="always", category=InputWarning):
            warnings.showwarning = lambda message, *where, **more: tell(f"warning: {message}")
            _application(next((word for word in arguments if word != "--"), ""))(
                _with_swap_value(arguments), prog_name="logsquare"
            )
    except ModuleNotFoundError as error:
        sys.exit(_lacking(error))
    finally:
        log.removeHandler(handler)
