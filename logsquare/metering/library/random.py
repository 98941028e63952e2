"""Random numbers, from a free tape of coins that is read once."""

from __future__ import annotations

from typing import Any

from logsquare.metering.library.primitives import new_coins, toss


class Random:
    """Coins that follow from a seed can be had again, so the seed and the place are charged."""

    def __init__(self, x: Any = None) -> None:
        self.coins = new_coins()
        self.seed(x)

    def seed(self, a: Any = None, version: int = 2) -> None:
        toss(self.coins, "seed", a, version)
        self.seeded, self.drawn = a, 0

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return lambda *arguments, **named: toss(self._next(), name, *arguments, **named)

    def __deepcopy__(self, memo: Any) -> Any:
        return toss(self.coins, "getstate")

    def _next(self) -> Any:
        if self.seeded is not None:
            self.drawn += 1
        return self.coins

    def choice(self, seq: Any) -> Any:
        if not len(seq):
            raise IndexError("Cannot choose from an empty sequence")
        return seq[toss(self._next(), "randrange", len(seq))]

    def shuffle(self, x: Any) -> None:
        for end in range(len(x) - 1, 0, -1):
            j = toss(self._next(), "randrange", end + 1)
            x[end], x[j] = x[j], x[end]
