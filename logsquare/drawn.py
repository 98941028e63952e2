"""The notebook hook that results share: the one place where a value reaches up to its view."""


class Drawn:
    """A value that draws itself in Jupyter."""

    __slots__ = ()

    def _repr_html_(self) -> str:
        from logsquare.views.notebook import html_of

        return html_of(self)
