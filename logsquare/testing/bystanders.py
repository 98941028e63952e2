"""Keeping what the test's own tools record of a call out of that call's memory."""

from __future__ import annotations

import logging
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path

from attrs import define


@define
class Mocks:
    """How many records of calls the mocks were made to forget."""

    forgotten: int = 0


@contextmanager
def forgetful(active: bool = True) -> Iterator[Mocks]:
    """Make each mock keep only the last of the calls that it now gets. It still counts them all."""
    mocks, token = Mocks(), object()

    def append(record: list[object], call: object) -> None:
        if vars(record).get("since", [None])[0] is not token:
            vars(record)["since"] = token, len(record)
        earlier = vars(record)["since"][1]
        mocks.forgotten += len(record) > earlier
        record[earlier:] = [call]

    with ExitStack() as undo:
        for name in ("unittest.mock", "mock.mock") if active else ():
            if record := getattr(sys.modules.get(name), "_CallList", None):
                record.append = append
                undo.callback(delattr, record, "append")
        yield mocks


@contextmanager
def uncaptured(aloud: bool) -> Iterator[None]:
    """Keep pytest from storing what the call logs, warns and prints.

    What a call prints is shown only if it runs `aloud`.
    """

    def pytests(thing: object) -> bool:
        return type(thing).__module__.startswith("_pytest")

    with ExitStack() as undo:
        if "_pytest" in sys.modules:
            loggers = [logging.root, *logging.root.manager.loggerDict.values()]
            for logger in (each for each in loggers if isinstance(each, logging.Logger)):
                if any(map(pytests, logger.handlers)):
                    undo.callback(setattr, logger, "handlers", logger.handlers)
                    logger.handlers = [h for h in logger.handlers if not pytests(h)]
                    logger.handlers.append(logging.NullHandler())
            undo.enter_context(warnings.catch_warnings())
            warnings.showwarning = lambda *_, **__: None
        for stream, redirect in (sys.stdout, redirect_stdout), (sys.stderr, redirect_stderr):
            if not aloud or (pytests(stream) and hasattr(stream, "getvalue")):
                nowhere = undo.enter_context(Path(os.devnull).open("w", encoding="utf-8"))
                undo.enter_context(redirect(nowhere))
        yield
