"""How a result draws itself in Jupyter: as a table of its fields, unless it has a better way."""

from __future__ import annotations

from collections.abc import Iterable
from html import escape
from typing import Any

from attrs import fields, has

from logsquare.output.text import show_path, show_set

_MAX_ITEMS = 50


class Drawn:
    """An attrs value that draws itself in Jupyter."""

    __slots__ = ()

    def _repr_html_(self) -> str:
        kind: Any = type(self)
        shown = (f.name for f in fields(kind) if f.repr)
        return html_table(
            kind.__name__, ([name, _text(name, getattr(self, name))] for name in shown)
        )


def _text(name: str, value: Any) -> str:
    if not isinstance(value, tuple):
        return str(value)
    if name == "path":
        return show_path(value)
    if value and (isinstance(value[0], tuple) or has(type(value[0]))):
        sets = name != "rows" and isinstance(value[0], tuple)
        lines = [show_set(each) if sets else str(each) for each in value[:_MAX_ITEMS]]
        return "\n".join(lines + [f"… {len(value):,} in all"] * (len(value) > _MAX_ITEMS))
    return show_set(value)


def html_table(title: str, rows: Iterable[list[str]]) -> str:
    style = "padding:.1em .6em;text-align:left;vertical-align:top;white-space:pre-wrap"
    cell = f'<td style="{style}">{{}}</td>'
    body = "".join(f"<tr>{''.join(cell.format(escape(c)) for c in row)}</tr>" for row in rows)
    return (
        f'<p><b>{escape(title)}</b></p><table class="tex2jax_ignore mathjax_ignore">{body}</table>'
    )
