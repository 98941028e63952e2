"""Climbing toward the input with the highest peak, with Hypothesis."""

from __future__ import annotations

import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from attrs import frozen

from logsquare.errors import InputError
from logsquare.hypergraphs.hypergraph import Hypergraph
from logsquare.hypergraphs.instance import Instance

SEARCH_STEPS = 300_000

_FIRST_TRIES = 10
_MOST_TRIES = 2000
_LEAST_STEPS = 200
"""Drawing an input takes time too, however little the function does with it."""

Score = Callable[[Any, int], tuple[int, int] | None]
"""From an input and the steps left: its peak and its steps, or None if the steps ran out."""


class _Spent(BaseException):
    """Ends the search. Hypothesis would take an `Exception` for a failure, and shrink it."""


def is_strategy(made: object) -> bool:
    strategies = sys.modules.get("hypothesis.strategies")
    return strategies is not None and isinstance(made, strategies.SearchStrategy)


@frozen
class Search:
    seed: int = 0
    steps: int = SEARCH_STEPS

    def climb(self, strategy: Any, score: Score) -> Any:
        """Return the best input drawn. An error of the function ends the search at once."""
        import hypothesis as h
        from hypothesis.errors import HypothesisException

        left, best = self.steps, list[tuple[int, Any]]()
        errors: list[Exception] = []

        def attempt(drawn: Any) -> None:
            nonlocal left
            try:
                scored = score(drawn, left)
            except Exception as error:
                error.add_note(f"The input was {drawn!r:.500}")
                errors.append(error)
                raise _Spent from None
            if scored is not None:
                if not best or scored[0] > best[0][0]:
                    best[:] = [(scored[0], drawn)]
                h.target(scored[0])
                left -= max(scored[1], _LEAST_STEPS)
            if scored is None or left <= 0:
                raise _Spent

        settings = h.settings(
            parent=h.settings.get_profile("default"),
            phases=[h.Phase.generate, h.Phase.target],
            database=None,
            deadline=None,
            derandomize=False,
            suppress_health_check=list(h.HealthCheck),
        )

        def run(tries: int) -> None:
            test = h.given(drawn=strategy)(attempt)
            h.seed(self.seed)(h.settings(settings, max_examples=tries)(test))()

        try:
            with suppress(_Spent):
                # Hypothesis climbs in the second half of its tries, so it must know how many fit.
                run(_FIRST_TRIES)
                run(min(_MOST_TRIES, 1 + _FIRST_TRIES * left // max(1, self.steps - left)))
        except HypothesisException as error:
            raise InputError(f"Hypothesis could not draw from the strategy: {error}") from None
        if errors:
            raise errors[0]
        if not best:
            raise InputError(f"one run takes more than the search's {self.steps:,} steps")
        return best[0][1]


def dual_pairs(n: int) -> Any:
    """Return a strategy for pairs (G, tr(G)) of at most n bits, with edges of all sizes."""
    from hypothesis import strategies as st

    def edges(vertices: int) -> Any:
        edge = st.frozensets(st.integers(1, vertices), min_size=1, max_size=max(2, vertices // 2))
        return st.lists(edge, min_size=1, max_size=n // (2 * vertices), unique=True)

    widest = max(2, round(n**0.5))
    return st.integers(2, widest).flatmap(edges).map(lambda G: _fitted(G, n))


def _fitted(edges: list[frozenset[int]], n: int) -> Instance:
    """Take edges, and multiply out their transversals, for as long as the pair fits."""
    G: list[frozenset[int]] = []
    H = [frozenset[int]()]
    for edge in edges:
        if any(other <= edge for other in G):
            continue
        kept = [t for t in H if t & edge]
        grown = dict.fromkeys(t | {v} for t in H if not t & edge for v in sorted(edge))
        wider = [*(other for other in G if not edge <= other), edge]
        more = kept + [t for t in grown if not any(other <= t for other in kept)]
        if len(edge.union(*wider)) * (len(wider) + len(more)) <= n:
            G, H = wider, more
    return Instance.of(Hypergraph.of(G), Hypergraph.of(H))
