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
    most = proof.bits(proof.size(*inputs))
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            logsquare.measure(function, *inputs, budget=most, max_steps=steps, backend="python")
    except logsquare.LimitReached as limit:
        return "bits" in str(limit)
    except (ArithmeticError, AssertionError, LookupError, RecursionError, ValueError, TypeError):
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
            if allowed and own and type(value) is int and not any(a <= value <= b for a, b in allowed):
                found.append((frame.f_code.co_name, name, value, allowed))
                raise StopIteration
        return look

    before, file = sys.gettrace(), function.__code__.co_filename
    sys.settrace(lambda frame, *_: look if frame.f_code.co_filename == file else None)
    try:
        with contextlib.suppress(Exception), contextlib.redirect_stdout(io.StringIO()):
            result = function(*copy.deepcopy(inputs))
            [*result] if hasattr(result, "send") else None
    finally:
        sys.settrace(before)
    return found[0] if found else None
