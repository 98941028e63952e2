"""Exact reads and peak of a run too long to make, by remembering what each call cost."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

from logsquare.metering.meter import Charge, Meter
from logsquare.metering.tapes import BitOracle

R = TypeVar("R")


class Accountant(Meter):
    """A meter that runs each listed procedure once for given arguments, and then replays its bill.

    Its figures are computed, not measured, and the accountant itself is not space-bounded.
    They equal a real run's as long as a listed procedure depends only on its level, its
    integer and tuple arguments, the levels of its oracles, and what is kept from level 1 to those.
    A plain function may depend on its arguments alone, or on what `key` makes of them.
    """

    def __init__(
        self,
        *procedures: Callable[..., Any],
        on_tick: Callable[[Meter], None] | None = None,
    ) -> None:
        super().__init__(on_tick=on_tick)
        self.listed: frozenset[Any] = frozenset(map(inspect.unwrap, procedures))
        self._bills: dict[int, dict[tuple[Any, ...], tuple[Any, int, int, list[Charge]]]] = {}
        self._values: dict[int, dict[str, int]] = {}

    def keep(self, level: int, name: str, value: int, size: int) -> int:
        values = self._values.setdefault(level, {})
        if level and values.get(name) != value:
            values[name] = value
            self._bills = {k: bills for k, bills in self._bills.items() if k < level}
        return super().keep(level, name, value, size)

    def invoke(self, body: Callable[..., R], args: tuple[Any, ...], level: int) -> R:
        if body not in self.listed:
            return super().invoke(body, args, level)
        stages = [arg.level for arg in args if isinstance(arg, BitOracle)]
        key = (body, level, *stages, *[arg for arg in args if isinstance(arg, int | tuple)])
        bills = self._bills.setdefault(max(level, 0, *stages), {})
        if key not in bills:
            bills[key] = self._bill(body, args, level)
        result: R
        result, reads, extra, charges = bills[key]
        self.reads += reads
        if self.live + extra > self.peak:
            self.peak = self.live + extra
            self._at_peak, self._within = [*self._charges(), *charges], tuple
        return result

    def _bill(
        self, body: Callable[..., R], args: tuple[Any, ...], level: int
    ) -> tuple[R, int, int, list[Charge]]:
        """Run a call on an empty work tape: its result, reads, peak and the holders of the peak."""
        self.tick()
        outer = self.live, self.peak, self.reads, self._at_peak, self._calls, self._kept
        self.live = self.peak = self.reads = 0
        self._calls, self._kept = [], {}
        try:
            result = super().invoke(body, args, level)
            return result, self.reads, self.peak, self._at_peak
        finally:
            self.live, self.peak, self.reads, self._at_peak, self._calls, self._kept = outer
