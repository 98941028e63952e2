"""How results, trees and sweeps draw themselves in Jupyter."""

from __future__ import annotations

import base64
from collections.abc import Iterable
from html import escape
from typing import Any

from attrs import fields, has

from logsquare.duality.decomposition import Tree
from logsquare.duality.hypergraph import show_set
from logsquare.duality.instance import show_path
from logsquare.experiments.points import Sweep
from logsquare.search.decision import Decision
from logsquare.views import reports, trees

_MAX_ITEMS = 50


def html_of(value: Any) -> str:
    if isinstance(value, Tree):
        return trees.svg(value)
    if isinstance(value, Decision):
        return _table(reports.headline(value), reports.decision_rows(value))
    if isinstance(value, Sweep):
        from logsquare.views.plots import image

        picture = base64.b64encode(image(value, "png")).decode()
        lines = "".join(f"<p>{escape(line)}</p>" for line in reports.verdict_lines(value))
        plot = f'<img alt="the sweep" style="max-width:100%" src="data:image/png;base64,{picture}">'
        return plot + _table(value.subject, reports.sweep_rows(value)) + lines
    shown = ((f.name, getattr(value, f.name)) for f in fields(type(value)) if f.repr)
    return _table(type(value).__name__, ([name, _text(name, each)] for name, each in shown))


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


def _table(title: str, rows: Iterable[list[str]]) -> str:
    style = "padding:.1em .6em;text-align:left;vertical-align:top;white-space:pre-wrap"
    cell = f'<td style="{style}">{{}}</td>'
    body = "".join(f"<tr>{''.join(cell.format(escape(c)) for c in row)}</tr>" for row in rows)
    return (
        f'<p><b>{escape(title)}</b></p><table class="tex2jax_ignore mathjax_ignore">{body}</table>'
    )
