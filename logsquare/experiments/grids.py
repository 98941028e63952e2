"""A sweep's further parameters: their settings, and whether a bound keeps up as they vary."""

from __future__ import annotations

import inspect
import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from logsquare.errors import InputError
from logsquare.experiments.verdicts import Status

Setting = Mapping[str, Any]
"""A value for each parameter."""

_MOST_SETTINGS = 10_000
_DOUBTFUL, _TOO_STEEP = 1.4, 2.0


def settings_of(over: Mapping[str, Iterable[Any]] | None, taken: Iterable[str]) -> list[Setting]:
    """Return every combination of the values. A parameter must not have a name that is `taken`."""
    if over is None:
        return [{}]
    if not isinstance(over, Mapping):
        raise InputError(
            f"over takes names with their values, such as {{'s': [1, 4]}}, not {over!r}"
        )
    grid = {}
    for name, values in over.items():
        if not isinstance(name, str) or not name.isidentifier() or name in taken:
            raise InputError(
                f"{name!r} cannot be varied: it is no name, or a column has it; rename it"
            )
        listed = (
            list(values) if isinstance(values, Iterable) and not isinstance(values, str) else []
        )
        if not listed or not all(map(_is_plain, listed)):
            raise InputError(
                f"the values of {name} must be a list of numbers or words, not {values!r}"
            )
        unique = dict.fromkeys(getattr(x, "item", lambda x=x: x)() for x in listed)
        grid[name] = sorted(unique) if all(map(is_size, unique)) else list(unique)
    if math.prod(map(len, grid.values())) > _MOST_SETTINGS:
        raise InputError(f"the grid has over {_MOST_SETTINGS:,} settings")
    return [dict(zip(grid, each, strict=True)) for each in itertools.product(*grid.values())]


def _is_plain(value: Any) -> bool:
    value = value.item() if getattr(value, "ndim", None) == 0 else value
    return isinstance(value, int | str | None) or (type(value) is float and math.isfinite(value))


def is_size(value: object) -> bool:
    return isinstance(value, int | float) and value >= 0


def taken_by(function: Callable[..., Any], setting: Setting) -> Setting:
    """Return the part of a setting for which a function has parameters."""
    if not setting or not inspect.isfunction(getattr(function, "func", function)):
        return {}
    own = inspect.signature(function).parameters
    any_name = any(each.kind is each.VAR_KEYWORD for each in own.values())
    return {name: value for name, value in setting.items() if any_name or name in own}


def shown_setting(setting: Setting) -> str:
    return "".join(f", {name}={value}" for name, value in setting.items())


Sample = tuple[Setting, int, int, float]
"""A setting, an n, the peak there, and the bound's value there."""


def steepenings(samples: list[Sample]) -> Iterator[tuple[Status, str]]:
    """Yield a status and its evidence, wherever the peak outruns the bound along a parameter.

    Along each line of the grid, the peak is set against the bound: at the largest n, and in what
    both gain from the smallest n to the largest. Neither slope may keep rising.
    """
    ends: dict[tuple[Any, ...], list[Sample]] = {}
    for sample in sorted(samples, key=lambda each: each[1]):
        ends.setdefault(tuple(sample[0].items()), []).append(sample)
    for name in samples[0][0] if samples else ():
        lines: dict[tuple[Any, ...], list[list[Sample]]] = {}
        for key, curve in ends.items():
            lines.setdefault(tuple(each for each in key if each[0] != name), []).append(curve)
        for line in lines.values():
            tops = sorted((curve[-1][3], curve[-1][2]) for curve in line)
            along = [(y - b) / (x - a) for (a, b), (x, y) in itertools.pairwise(tops) if x > a]
            gains = [(c[-1][3], c[-1][2] - c[0][2], c[-1][3] - c[0][3]) for c in line]
            across = [bits / bound for _, bits, bound in sorted(gains) if bound > 0]
            for slopes, what in (along, "its slope"), (across, "its growth with n"):
                if len(slopes) > 1 and (ratio := _steepening(slopes)) > _DOUBTFUL:
                    status: Status = (
                        "violated" if ratio > _TOO_STEEP and len(slopes) > 2 else "inconclusive"
                    )
                    yield (
                        status,
                        f"as {name} varies, {what} against the bound rises {ratio:.1f}-fold",
                    )


def _steepening(slopes: list[float]) -> float:
    """A small value may save nothing yet, so the last slope is set against the best early one."""
    early = max(slopes[: (len(slopes) + 1) // 2])
    return slopes[-1] / early if early > 0 and slopes[-1] > slopes[-2] else 0.0
