"""What `sweep` returns."""

from __future__ import annotations

import base64
from html import escape

from attrs import frozen

from logsquare.drawn import html_table
from logsquare.experiments.points import Measurements
from logsquare.experiments.reports import sweep_rows, verdict_lines


@frozen
class Sweep(Measurements):
    """Measurements that draw themselves in Jupyter."""

    def _repr_html_(self) -> str:
        from logsquare.experiments.plots import image

        picture = base64.b64encode(image(self, "png")).decode()
        lines = "".join(f"<p>{escape(line)}</p>" for line in verdict_lines(self))
        plot = f'<img alt="the sweep" style="max-width:100%" src="data:image/png;base64,{picture}">'
        return plot + html_table(self.subject, sweep_rows(self)) + lines
