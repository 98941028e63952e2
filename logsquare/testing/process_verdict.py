"""The verdict of the process's peak, which tells only powers of n apart, above a mebibyte."""

from __future__ import annotations

import math
from collections.abc import Mapping
from itertools import pairwise

from logsquare.experiments.verdicts import Bound, Verdict, resolve
from logsquare.testing.process_peak import MIB

NOISE = MIB
PLENTY = 64 * MIB
"""Growth that needs no confirming."""

_UNEXPLAINED = 8 * MIB


class Peaks:
    """The process's peaks, by size."""

    def __init__(self, peaks: Mapping[int, int], bound: Bound) -> None:
        # Steps of less than a doubling show nothing but noise.
        self.sizes: list[int] = []
        for n in sorted(peaks, reverse=True):
            if not self.sizes or 2 * n <= self.sizes[0]:
                self.sizes.insert(0, n)
        self.bytes = [peaks[n] for n in self.sizes]
        self._name, f = resolve(bound)
        low, high = max(min(peaks, default=2), 2), max(max(peaks, default=2), 4)
        self._constant = f(low) == f(high)
        self._f = math.log2 if self._constant else f
        self._polynomial = not self._constant and f(high) * low**0.9 >= f(low) * high**0.9

    @property
    def growth(self) -> int:
        return self.bytes[-1] - min(self.bytes)

    @property
    def level(self) -> bool:
        """Did the last step add nothing to speak of?"""
        return len(self.bytes) > 1 and self._is_level(-1) and not self._creeps

    @property
    def _creeps(self) -> bool:
        """A small rise, or one above a large constant, still counts if it doubles at each step."""
        rises = [self._rise(k) for k in range(1, len(self.bytes))][-3:]
        doubling = len(rises) == 3 and all(b >= 2 * a > 0 for a, b in pairwise(rises))
        return doubling and rises[-1] > NOISE / 2

    @property
    def paused(self) -> bool:
        """An allocator that takes memory in large pieces can stand still for one step."""
        return len(self.bytes) > 2 and self.level and not self._is_level(-2)

    @property
    def masked(self) -> bool:
        """A steep fall after a rise suggests that the call reused memory which `inputs` freed."""
        top = max(self.bytes, default=0)
        if len(self.bytes) < 3 or top - self.bytes[-1] <= max(_UNEXPLAINED, top / 4):
            return False
        return (k := self.bytes.index(top)) > 1 and not self._is_level(k)

    @property
    def suspicious(self) -> bool:
        if len(self.bytes) < 3 or self.level:
            return False
        return self._constant or self._steep(-1)

    @property
    def broken(self) -> bool:
        """Free memory hides the first growth, which makes one step look steep for any function."""
        if not self.suspicious or not self._steep(-1) or self._rise(-2) <= NOISE / 2:
            return False
        return not self._polynomial or (len(self.bytes) > 3 and self._steep(-2))

    @property
    def _rising(self) -> bool:
        """Is the last rise more than the wandering of an allocator that holds some mebibytes?"""
        if not self.suspicious:
            return False
        return self._creeps or self._rise(-1) > min(_UNEXPLAINED, 0.6 * self.bytes[-1])

    def verdict(self) -> Verdict | None:
        """Return None if it has nothing against the bound."""
        if not (self.broken or self._rising or self.masked):
            return None
        steps = zip(self.sizes[-3:], self.bytes[-3:], strict=True)
        seen = ", ".join(f"{peak / MIB:,.1f} MiB at n = {n:,}" for n, peak in steps)
        if self.broken:
            return Verdict("violated", self._name, f"the process's peak grows: {seen}")
        evidence = (
            f"the process's peak is still rising: {seen}. Allow more with max_size or time_budget"
        )
        if self.masked:
            evidence = (
                f"the process's peak rises and then falls: {seen}. The call may be reusing memory "
                "that `inputs` freed; make the inputs beforehand"
            )
        return Verdict("inconclusive", self._name, evidence)

    def _is_level(self, k: int) -> bool:
        return self._rise(k) <= max(NOISE, self.bytes[k - 1] / 6)

    def _rise(self, k: int) -> int:
        return self.bytes[k] - max(self.bytes[:k])

    def _steep(self, k: int) -> bool:
        """Is the step to size k nearer to a power of n more than to the bound itself?"""
        a, b, c = (self.sizes[k - back] for back in (2, 1, 0))
        f = self._f
        if not f(a) < f(b) < f(c):
            return False
        rival = [n * f(n) if self._polynomial else n for n in (a, b, c)]
        allowed = (f(c) - f(b)) / (f(b) - f(a))
        feared = (rival[2] - rival[1]) / (rival[1] - rival[0])
        return self._rise(k) >= math.sqrt(allowed * feared) * (max(self._rise(k - 1), 0) + NOISE)
