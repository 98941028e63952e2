"""Several arguments as one value, for a function that makes inputs."""

from __future__ import annotations

from typing import Any

from attrs import frozen


@frozen(init=False)
class Args:
    """Return one from `inputs` to have the function called as `func(*args, **kwargs)`."""

    args: tuple[Any, ...]
    kwargs: dict[str, Any]

    def __init__(self, /, *args: Any, **kwargs: Any) -> None:
        self.__attrs_init__(args, kwargs)


def arguments_of(made: object) -> Args:
    return made if isinstance(made, Args) else Args(made)
