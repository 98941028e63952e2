"""The options that say how to read a file. A command takes them all as one `Source`."""

import inspect
import os
from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Annotated, Any

from attrs import frozen
from typer import Option

from logsquare.cli.output import tell_notes

if TYPE_CHECKING:
    from logsquare.hypergraphs.hypergraph import Hypergraph


_OPTIONS: dict[str, tuple[Any, tuple[str, ...], str]] = {
    "drop_supersets": (
        bool,
        ("--drop-supersets",),
        "First drop each edge of G that holds another.",
    ),
    "format": (str, (), "edges, dnf, cnf, pace, hmetis, algorun, hif or tape."),
    "encoding": (str, (), "For files that are not Unicode, such as cp1251."),
    "separator": (str, (), "One character, tab, space, aligned or none."),
    "header": (bool, ("--header/--no-header",), "Does the first row name the columns?"),
    "skip": (int, (), "The lines of title to pass over."),
    "sheet": (str, (), "The sheet of a workbook."),
    "comments": (bool, ("--comments/--no-comments",), "Do #, % and @ begin remarks?"),
    "layout": (
        str,
        (),
        "fimi, baskets, one-hot, long (one row an item), cell (a set in one) or attributes.",
    ),
    "id_columns": (list[str], ("--id-column",), "A column that holds no item, or none."),
    "item_column": (str, (), "The column of items, by name or by number from 1."),
    "item_separator": (str, (), "What parts the items within one cell."),
    "present": (list[str], (), "A mark for yes in a one-hot table, or >0."),
    "missing": (list[str], (), "A cell that stands for no item; '' for none but the empty one."),
    "empty_rows": (bool, ("--empty-rows/--no-empty-rows",), "Does a row of empty cells count?"),
    "trim": (bool, ("--trim/--no-trim",), "Tidy blanks and Unicode forms, even if cells merge."),
    "letters": (bool, ("--letters/--no-letters",), "Is AB the two attributes A and B?"),
}
_TEXT = ("encoding", "separator", "skip", "sheet")
_SETS = (*_TEXT, "header", "comments", "layout", "id_columns", "item_column", "item_separator",
         "present", "missing")  # fmt: skip


def typed(argument: str) -> str:
    """In an ASCII locale, Python leaves the other bytes of an argument undecoded."""
    return argument.encode("utf-8", "surrogateescape").decode("utf-8", "replace")


@frozen
class Source:
    """The reading options as they were given, by the names that the readers know."""

    options: dict[str, Any]
    drop_supersets: bool = False

    @property
    def encoding(self) -> str | None:
        return self.options.get("encoding")

    def is_formula(self, argument: str) -> bool:
        formula = self.options.get("format") == "dnf" or any(s in typed(argument) for s in "&|∧∨!¬")
        return formula and not os.path.exists(argument) and "/" not in argument and argument != "-"

    def hypergraph(self, argument: str) -> "Hypergraph":
        """Read a file, or take the argument itself for a formula."""
        from logsquare.formats.hypergraphs.reader import read_hypergraph
        from logsquare.hypergraphs.hypergraph import Hypergraph

        if self.is_formula(argument):
            return Hypergraph.of(typed(argument), f"the formula {typed(argument)!r}")
        graph = read_hypergraph(argument, **self.options)
        tell_notes(graph.notes)
        return graph

    def pair(self, g: str, h: str) -> "tuple[Hypergraph, Hypergraph]":
        from logsquare.hypergraphs.matrices import without_supersets

        first = self.hypergraph(g)
        second = first if h == g else self.hypergraph(h)
        return without_supersets(first) if self.drop_supersets else first, second


# The type of a command's parameter `source` says which options stand in its place.
Hypergraphs = Annotated[Source, ("format", *_SETS)]
Pairs = Annotated[Source, ("drop_supersets", "format", *_SETS)]
Baskets = Annotated[Source, (*_SETS, "empty_rows")]
Tables = Annotated[Source, (*_TEXT, "header", "empty_rows", "trim")]
Dependencies = Annotated[Source, (*_TEXT, "comments", "letters")]


def with_reading_options(command: Callable[..., int]) -> Callable[..., int]:
    """Give a command options in place of its parameter `source`, if it has that."""
    own = dict(inspect.signature(command).parameters)
    if "source" not in own:
        return command
    (names,) = own.pop("source").annotation.__metadata__

    @wraps(command)
    def run(**options: Any) -> int:
        given = {name: options.pop(name) for name in names}
        drop = bool(given.pop("drop_supersets", False))
        return command(**options, source=Source(given, drop))

    parameters = [*own.values(), *map(_parameter, names)]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {p.name: p.annotation for p in parameters}
    return run


def _parameter(name: str) -> inspect.Parameter:
    kind, flags, text = _OPTIONS[name]
    limits: Any = {"min": 0} if kind is int else {}
    option = Option(*flags, help=text, rich_help_panel="Reading; guessed by default", **limits)
    annotation = Annotated[kind | None, option]  # type: ignore[valid-type]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )
