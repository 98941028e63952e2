"""Holding a proof to real runs: its total to the meter, and each of its ranges to Python itself."""

import contextlib
import copy
import io
import sys
from unittest import mock

import logsquare
from logsquare.metering.front import _programs
from logsquare.metering.proof import argument

STEPS = 3000


def proved_with_ranges(function, *examples):
    """Return a fresh proof, and for each function and variable the ranges that it claims."""
    _programs.clear()
    with mock.patch.object(argument, "lines", wraps=argument.lines) as lines:
        proof = logsquare.prove(function, *examples)
    assert "could not follow" not in (proof.reason or ""), proof.reason
    ranges = {}
    if proof and not proof.assumptions:
        bill, prices, _ = lines.call_args_list[0].args
        for each in argument._bills(bill):
            free = {parameter.name for parameter in each.function.parameters}
            for row in each.rows:
                if row.name not in free and row.value.whole:
                    sides = [side.after(prices.limits) for side in row.value.whole]
                    ranges.setdefault((each.function.name, row.name), []).append(sides)
    return proof, ranges


def exceeds(proof, function, inputs, steps=STEPS):
    """Does a metered run pass the proved number, whether or not it ends?"""
    most = proof.bits(proof.size(*inputs, *getattr(function, "keywords", {}).values()))
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            logsquare.measure(function, *inputs, budget=most, max_steps=steps, backend="python")
    except logsquare.LimitReached as limit:
        return "bits" in str(limit)
    except Exception:
        pass
    return False


def strays(proof, ranges, function, inputs):
    """Run the function as it is, and return a variable that leaves its range, or None."""
    n, found, lines = proof.size(*inputs), [], iter(range(STEPS))
    limits = {key: [(-a.at(n), b.at(n)) for a, b in sides] for key, sides in ranges.items()}

    def look(frame, event, _):
        next(lines)
        for name, value in frame.f_locals.items():
            allowed = limits.get((frame.f_code.co_name, name))
            own = name not in frame.f_code.co_freevars
            if (
                allowed
                and own
                and type(value) is int
                and not any(a <= value <= b for a, b in allowed)
            ):
                found.append((frame.f_code.co_name, name, value, allowed))
                raise StopIteration
        return look

    before, file = sys.gettrace(), function.__code__.co_filename

    def enter(frame, *_):
        """A generator of an earlier run may be closed during this one."""
        if frame.f_code.co_filename == file and frame.f_lineno == frame.f_code.co_firstlineno:
            started.add(frame)
        return look if frame in started else None

    started = set()
    sys.settrace(enter)
    try:
        with contextlib.suppress(Exception), contextlib.redirect_stdout(io.StringIO()):
            result = function(*copy.deepcopy(inputs))
            [*result] if hasattr(result, "send") else None
    finally:
        sys.settrace(before)
    return found[0] if found else None


def varied(inputs, rng, size=None):
    """Return other inputs of the same shapes: with some cells changed, or all of a new size."""

    def like(value, depth):
        kind, most = type(value), size or 20
        if kind is int and (size or rng.random() < 0.3):
            return rng.choice([most, most - 1, -most, rng.randint(0, most), rng.randint(0, 3)])
        if kind not in (str, bytes, list, tuple, set, dict) or not value:
            return value
        items = list(value.items() if kind is dict else value)
        if size and (kind is not tuple or not depth):
            items = rng.choices(items, k=size if not depth else min(size, rng.randint(1, 12)))
        if kind in (str, bytes):
            mixed = [rng.choice(items) if rng.random() < 0.3 else x for x in items]
            return "".join(mixed) if kind is str else bytes(mixed)
        return kind(like(item, depth + 1) for item in items)

    return tuple(like(value, 0) for value in inputs)
