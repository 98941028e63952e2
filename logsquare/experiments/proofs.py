"""Setting a proof beside measurements, whose n need not be the proof's own."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from logsquare.errors import InputError
from logsquare.experiments.verdicts import Bound, shown
from logsquare.metering.arguments import arguments_of
from logsquare.metering.bounds import Growth, parse


class Ceiling(NamedTuple):
    """What a proof says of one input: the class, its own n for that input, and the bits there."""

    proved_bound: str | None = None
    proved_n: int | None = None
    proved_bits: int | None = None


def ceiling_of(function: Callable[..., Any], made: object) -> tuple[Ceiling, str | None]:
    """Return the ceiling, which is empty if there is no proof, and then the reason."""
    from logsquare.metering.proof.result import proof_for

    if not (proof := proof_for(function, made)):
        return Ceiling(), proof.reason
    given = arguments_of(made)
    fixed = [*getattr(function, "args", ()), *getattr(function, "keywords", {}).values()]
    n = proof.size(*fixed, *given.args, *given.kwargs.values())
    return Ceiling(proof.bound, n, proof.bits(n)), None


def doubt(ceilings: Sequence[tuple[int, Ceiling]], bound: Bound) -> str | None:
    """Given each n with a ceiling, say why the bound is not proved in that n, or return None."""
    if not isinstance(bound, str):
        return "a bound that is a function cannot be proved"
    if not ceilings or not all(each.proved_bound for _, each in ceilings):
        return "no proof was found"
    proved = max(parse(each.proved_bound or "") for _, each in ceilings)
    if proved > parse(bound):
        return f"the proof gives only O({shown(proved.name)})"
    ratios = [(n, (each.proved_n or 0) / n) for n, each in sorted(ceilings)]
    # The logarithm of a power of n is O(log n), but a power of it must be n's own, near enough.
    n, ratio = ratios[-1]
    if proved != Growth() and ratio > (2 * max(ratios[0][1], 1) if proved.n else 16 * n * n):
        return (
            f"the proof gives O({shown(proved.name)}) for its own n, the cells or the largest "
            f"integer, and that grows faster than the size {n:,}"
        )
    return None


def why_unproved(
    function: Callable[..., Any], inputs: Iterable[tuple[int, object]], bound: Bound
) -> str | None:
    """Given each n with an input, say why a function is not proved to keep the bound."""
    found = [(n, *ceiling_of(function, made)) for n, made in inputs]
    reasons = (reason for _, _, reason in found if reason)
    return next(reasons, None) or doubt([(n, ceiling) for n, ceiling, _ in found], bound)


def require_provable(bound: Bound | None) -> None:
    if not isinstance(bound, str):
        raise InputError("proved=True needs a bound that is written out, such as 'log'")
