"""`grade`: is a solution right, and does its space keep a bound?"""

from __future__ import annotations

import copy
import inspect
import random
import reprlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import groupby
from typing import Any

from attrs import define, evolve, field, frozen

from logsquare.classics.turing import TuringMachine
from logsquare.course.grading import cases
from logsquare.course.grading.cases import Case
from logsquare.errors import InputError, LimitReached, Unmeterable
from logsquare.experiments.answers import answer_in_place, left_by, same
from logsquare.experiments.bit_verdicts import judge_bits
from logsquare.experiments.function_points import seeded, silenced
from logsquare.experiments.machine_points import measure_machine, unit_of
from logsquare.experiments.proofs import require_provable, why_unproved
from logsquare.experiments.verdicts import Bound, Verdict, checked_sizes, judge, resolve, shown
from logsquare.formats.python_files import blaming_user
from logsquare.metering.arguments import Args, arguments_of
from logsquare.metering.measurement import Measurement, measure
from logsquare.metering.run import NATIVE_STEPS
from logsquare.output.notebook import html_table
from logsquare.released import with_later_fields

Function = Callable[..., Any]
Maker = Callable[[int], object]

SIZES = (16, 64, 256, 1024, 4096)

_SHORT_CASES = 256
_EFFORT = 2_000_000
"""About the steps, reads and cells spent on the near misses of each size, and on shrinking."""
_SEED = 0


@with_later_fields
@frozen(kw_only=True)
class Grade:
    """`reason` says what to do next. `failing_input` holds the arguments that it names, shrunk.

    `peak_bits` is, for each size, the most on any input that was tried at that size.
    `proved` says if a solution that passes has a proof of its bound too.
    """

    passed: bool
    reason: str
    failing_input: tuple[Any, ...] | None = field(default=None, repr=False)
    peak_bits: Mapping[int, int] = field(factory=dict, repr=False)
    verdict: Verdict | None = field(default=None, repr=False)
    tried: int = field(default=0, repr=False)
    proved: bool = field(default=False, repr=False)

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return f"{'Passed' if self.passed else 'Not yet'}: {self.reason}"

    def _repr_html_(self) -> str:
        return html_table("Passed" if self.passed else "Not yet", [[self.reason]])


def grade(
    solution: Function,
    reference: Function,
    *,
    inputs: Maker | Iterable[object],
    bound: Bound,
    sizes: Iterable[int] = SIZES,
    valid: Callable[..., bool] | None = None,
    max_steps: int | Callable[[int], int] | None = None,
    near_misses: int = 1024,
    in_place: bool = False,
    proved: bool = False,
) -> Grade:
    """Hold a plain function to a reference's answers, and its metered bits to O(`bound`).

    `inputs(n)` makes an input of size n, or `Args`; give several such functions for several kinds,
    or a list of ready inputs, whose sizes are their numbers of cells.
    Derived inputs are skipped if `valid` rejects them or the reference raises. A run may take
    `max_steps`, by default 100,000 + 50·n². Each input is changed in up to `near_misses` places,
    fewer if the solution is slow. With `in_place`, the extra bits are judged, and so is what is
    left in the inputs. A Turing machine is graded in cells: by its output if the reference gives
    text, and else by whether it accepts. `proved` demands a proof of the bound as well.
    This is no sandbox, and no proof is made of the answers.

    >>> def ones(x):
    ...     return sum(symbol == "1" for symbol in x[1:])
    >>> print(grade(ones, lambda x: x.count("1"), inputs=lambda n: "1" * n, bound="log"))
    Not yet: on the input '1' it gives 0, but the answer is 1.
    """
    listed: list[Any] = [inputs] if callable(inputs) else list(inputs)
    if not listed or not callable(reference):
        raise InputError(
            "give a reference function, and inputs: a function from a size to an input"
        )
    if proved:
        require_provable(bound)
    makers = listed if all(map(callable, listed)) else []
    given = {n: [_made(make, n) for make in makers] for n in telling_sizes(sizes, bound)}
    if not makers:
        ready = sorted((Case.of(arguments_of(each)) for each in listed), key=lambda case: case.size)
        given = {n: list(same) for n, same in groupby(ready, lambda case: max(case.size, 1))}
        telling_sizes(given, bound)
    marker = _Marker(solution, reference, valid, max_steps, near_misses, in_place, makers, given)
    try:
        with silenced():
            peaks = marker.worst_runs()
    except _Fault as fault:
        return Grade(
            passed=False,
            reason=fault.reason,
            failing_input=None if fault.case is None else fault.case.values,
            tried=marker.tried,
        )
    result = evolve(_judged(peaks, bound, unit_of(solution)), tried=marker.tried)
    if not result.passed:
        return result
    why = why_unproved(solution, ((n, x.args) for n, same in given.items() for x in same), bound)
    if why is None:
        return evolve(result, proved=True, reason=f"{result.reason} The bound is proved.")
    said = (
        f"But a proof is asked for, and it is not proved: {why}."
        if proved
        else "It is measured only."
    )
    return evolve(result, passed=not proved, reason=f"{result.reason} {said}")


def telling_sizes(sizes: Iterable[int], bound: Bound) -> list[int]:
    """Refuse sizes on which no solution could pass."""
    steps = checked_sizes(sizes)
    if (flat := judge(steps, [1] * len(steps), bound)).status == "inconclusive":
        raise InputError(f"no solution could pass at these sizes: {flat}")
    return steps


def _made(make: Maker, n: int) -> Case:
    with blaming_user(f"the input of size {n}"), seeded(f"{_SEED} {n}"):
        return Case.of(arguments_of(make(n)))


def _judged(runs: Mapping[int, Measurement], bound: Bound, unit: str) -> Grade:
    peaks = {n: run.peak_bits for n, run in runs.items()}
    verdict, register = judge_bits(list(runs), [run.by_register for run in runs.values()], bound)
    held = f"{', '.join(f'{bits:,}' for bits in peaks.values())} {unit} at n = "
    held += ", ".join(f"{n:,}" for n in peaks)
    limit = f"O({shown(resolve(bound)[0])})"
    if verdict.passes():
        reason = f"every answer was right, and it holds {held}, which fits {limit}."
    else:
        how = "grows faster than" if verdict.status == "violated" else "may grow faster than"
        reason = f"every answer was right, but it holds {held}, which {how} {limit}."
        if register is not None:
            first, *_, last = (run.by_register.get(register, 0) for run in runs.values())
            reason += f" `{register}` grew from {first:,} to {last:,} {unit}: {_advice(register)}."
    reason += f" The best fit is {verdict.formula}." * bool(verdict.formula)
    return Grade(passed=verdict.passes(), reason=reason, peak_bits=peaks, verdict=verdict)


def _advice(register: str) -> str:
    if register.endswith("(call)"):
        return "each call that has not returned takes space, so recurse less deeply, or loop"
    if register == "tape 1":
        return "the first tape counts once it is written on, so do the work on another"
    if register == "temporary values":
        return "a slice or a new list is a copy, so read the input where it lies, by position"
    if register.startswith("written input"):
        return "what is written to an input counts; with in_place=True, only its growth does"
    return "keep positions and counts, and work the rest out again when it is needed"


class _Fault(Exception):
    """`kind` tells faults apart, so that shrinking keeps to one."""

    def __init__(self, kind: str, reason: str, case: Case | None = None) -> None:
        self.kind, self.reason, self.case = kind, reason, case


@define
class _Marker:
    solution: Function
    reference: Function
    valid: Callable[..., bool] | None
    max_steps: int | Callable[[int], int] | None
    near_misses: int
    in_place: bool
    makers: list[Maker]
    given: dict[int, list[Case]]
    tried: int = 0
    spent: int = 0
    steps: int = 0
    _writes: bool = False
    """Has the reference been seen to answer by changing an input?"""

    def worst_runs(self) -> dict[int, Measurement]:
        """Try everything, the short inputs first. Return the highest run of each size."""
        rng, everything = random.Random(_SEED), [x for each in self.given.values() for x in each]
        small = list(self._near(range(1, 9))) or everything[:1]
        alphabets = cases.alphabets_of([*small, *everything])
        for case in self.given[min(self.given)]:
            self._expected(case, given=True)
        try:
            short = cases.short_cases(
                small, cases.alphabets_of(small if self.makers else everything), _SHORT_CASES, rng
            )
            for case in [*short, *small]:
                self._run(case, min(self.given))
            return {n: self._at_size(n, alphabets, rng) for n in self.given}
        except _Fault as fault:
            raise self._shrunk(fault, alphabets) from None

    def _near(self, sizes: Iterable[int]) -> Iterator[Case]:
        """Make inputs of sizes that were not asked for, where the makers can."""
        for n in sizes:
            for make in self.makers:
                with suppress(InputError):
                    yield _made(make, n)

    def _at_size(self, n: int, alphabets: cases.Alphabets, rng: random.Random) -> Measurement:
        runs = []
        for case in self.given[n]:
            before = self.spent
            runs.append(self._run(case, n, given=True))
            affordable = _EFFORT // len(self.given[n]) // (self.spent - before)
            misses = cases.near_misses(
                case, alphabets, max(min(affordable, self.near_misses), 8), rng
            )
            for miss in misses:
                runs.append(self._run(miss, n))
                if self.spent - before > 2 * _EFFORT and len(runs) > 16:  # It is slower on these.
                    break
            runs += [self._run(far, n) for far in cases.far_cases(case, alphabets, rng)]
        for case in self._near([n - 1, n + 1, n + n // 3] if n < max(self.given) else [n - 1]):
            for each in case, *cases.near_misses(case, alphabets, 4, rng):
                self._run(each, n)
        return max(filter(None, runs), key=lambda run: run.peak_bits)

    def _expected(self, case: Case, given: bool) -> tuple[Any, Args] | None:
        fixed = all(type(x) in (str, int) for x in case.values)
        args = case.args if fixed else copy.deepcopy(case.args)
        try:
            with blaming_user("the reference"), seeded(str(_SEED)):
                if not given and self.valid and not self.valid(*args.args, **args.kwargs):
                    return None
                answer = self.reference(*args.args, **args.kwargs)
                answer = list(answer) if inspect.isgenerator(answer) else answer
        except InputError as error:
            if given:
                raise InputError(f"the reference fails on a given input: {error}") from None
            return None
        if given and (answer is None or self.in_place) and not self._writes:
            self._writes = not same(args.args, case.args.args)
        return answer, args

    def _run(self, case: Case, n: int, given: bool = False) -> Measurement | None:
        """Check one answer. None means that the input is outside the problem."""
        if (expected := self._expected(case, given)) is None:
            return None
        limit = self.max_steps or 100_000 + 50 * n * n
        limit, args = limit(n) if callable(limit) else limit, case.args
        solution = partial(self.solution, **args.kwargs) if args.kwargs else self.solution
        self.tried += 1
        try:
            with blaming_user("it"), seeded(str(_SEED)):
                if isinstance(self.solution, TuringMachine):
                    run = measure_machine(self.solution, args, limit, wanted=expected[0])
                else:
                    run = measure(solution, *args.args, max_steps=limit, budget=10**6 + 200 * n * n)
        except Unmeterable as error:
            raise _Fault("refused", f"its space cannot be measured. {error}.") from None
        except LimitReached as error:
            advice = "Look for a loop that never ends" if "steps" in str(error) else "Hold less"
            raise _Fault("limit", f"on the input {case}, {error}. {advice}.", case) from None
        except InputError as error:
            raise _Fault("error", f"on the input {case} it fails: {error}.", case) from None
        due = self.steps < NATIVE_STEPS <= self.steps + run.steps  # Many short runs pay for it too.
        if due and unit_of(self.solution) == "bits":
            with suppress(InputError):
                measure(solution, *args.args, backend="native")
        self.steps += run.steps
        self.spent += run.steps + run.reads + case.size + 500
        if complaint := self._complaint(run, args, *expected):
            if case.size > 1 and not isinstance(expected[0], bool):
                complaint += " If both are right, the exercise's `valid=` must skip this input."
            raise _Fault("wrong", f"on the input {case} {complaint}", case)
        return run.in_place() if self.in_place else run

    def _complaint(self, run: Measurement, args: Args, answer: Any, after: Args) -> str | None:
        """`after` has the inputs as the reference left them."""
        if self._writes:
            for left, wanted in zip(left_by(run, args), after.args, strict=False):
                if not same(left, wanted):
                    return _differs("it leaves", left, wanted)
            if answer is None:
                return None
        found = answer_in_place(run, args) if self.in_place and answer is not None else run.value
        return None if _same(found, answer) else _differs("it gives", found, answer)

    def _shrunk(self, fault: _Fault, alphabets: cases.Alphabets) -> _Fault:
        """Take simpler inputs with the same kind of fault, until the effort is spent."""
        end, n = self.spent + _EFFORT, max(self.given)
        while fault.case is not None and fault.kind in ("wrong", "error"):
            for case in cases.smaller(fault.case, alphabets):
                self.spent += 500 + case.size
                if self.spent > end:
                    return fault
                try:
                    self._run(case, min(n, max(case.size, min(self.given))))
                except _Fault as simpler:
                    if simpler.kind == fault.kind:
                        fault = simpler
                        break
                    end -= _EFFORT // 4 * (simpler.kind == "limit")
            else:
                break
        return fault


def _same(found: Any, expected: Any) -> bool:
    """Symbols that are yielded one by one stand for the string or the tuple."""
    if isinstance(found, list) and isinstance(expected, str):
        return "".join(map(str, found)) == expected
    listed = isinstance(found, list) and isinstance(expected, tuple)
    return same(found, list(expected) if listed else expected)


def _differs(verb: str, found: Any, wanted: Any) -> str:
    return f"{verb} {reprlib.repr(found)}, but the answer is {reprlib.repr(wanted)}."
