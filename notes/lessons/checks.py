"""The checks for the lessons' exercises. Each prints "Correct" or "Not yet", and why."""

from __future__ import annotations

import itertools
import random
from collections.abc import Callable
from typing import Any

import logsquare
from logsquare.duality import pathnode


def _report(problem: Callable[[], str | None]) -> None:
    try:
        found = problem()
    except Exception as error:
        found = f"{type(error).__name__}: {error}"
    print(f"Not yet: {found}" if found else "Correct.")


def _bits(n: int) -> str:
    return "".join(random.Random(n).choices("01", k=n))


def rotation(output: Callable[..., Any], rotate: Callable[..., int]) -> None:
    def problem() -> str | None:
        for n, times in itertools.product((5, 64), (1, 6)):
            bits, shift = list(map(int, _bits(n))), times % n
            found = logsquare.measure(output, rotate, times, bits, budget=300).value
            if found != bits[shift:] + bits[:shift]:
                return f"{times} rotation(s) of {bits} gave {found}"
        return None

    _report(problem)


def failing_path(G: Any, H: Any, find: Callable[[Any], Any]) -> None:
    def problem() -> str | None:
        for gone in range(len(H)):
            partial = H[:gone] + H[gone + 1 :]
            path = find(pathnode(G, partial, ()))
            if path is None or not logsquare.check(G, partial, path).valid:
                return f"without {H[gone]} in H, {path} is not the path of a fail leaf"
        return None

    _report(problem)


def first_size_over_an_hour(size: int | None) -> None:
    def hours(size: int) -> float:
        return logsquare.forecast(*logsquare.generate("matching", size)).reads / 1e8 / 3600

    def problem() -> str | None:
        if size is None or size % 2 or not 4 <= size <= 14:
            return "the answer is an even size from 4 to 14"
        if hours(size) <= 1:
            return f"matching {size} takes less than an hour"
        return f"matching {size - 2} already takes over an hour" if hours(size - 2) > 1 else None

    _report(problem)


def palindrome(algorithm: Callable[[str], bool]) -> None:
    def problem() -> str | None:
        half = _bits(512)
        whole = half + half[::-1]
        misses = [whole[:j] + "10"[int(whole[j])] + whole[j + 1 :] for j in range(0, 1024, 73)]
        short = ["".join(s) for n in range(7) for s in itertools.product("01", repeat=n)]
        for bits in *short, whole, *misses:
            run = logsquare.measure(algorithm, bits, budget=40, max_steps=10**6)
            if run.value != (bits == bits[::-1]):
                return f"wrong answer for {bits[:20]!r}"
        return None

    _report(problem)
