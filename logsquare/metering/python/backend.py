"""One run of a program in Python."""

from __future__ import annotations

import copy
import sys
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from types import FunctionType
from typing import Any

from logsquare.errors import InputError, Unmeterable
from logsquare.metering import library
from logsquare.metering.code import PREFIX
from logsquare.metering.execution import Supervision, Written, constant_bits
from logsquare.metering.front.program import Program, is_installed
from logsquare.metering.inputs import Held, Inputs, is_bundle
from logsquare.metering.meter import Charge, Meter
from logsquare.metering.python.accounting import AccountingTape
from logsquare.metering.python.calls import FRAMES_A_CALL, Calls
from logsquare.metering.python.frames import Frame, Lazy, Site
from logsquare.metering.python.guests import REAL
from logsquare.metering.python.in_place import named_charges
from logsquare.metering.python.observing import ObservedTape, Observer
from logsquare.metering.python.tapes import Certificate, matrix_reader
from logsquare.metering.python.translate import OPERATIONS, Translation
from logsquare.metering.python.worktape import Leaving, Worktape
from logsquare.metering.tapes import Matrix, ReadOnceTape
from logsquare.metering.values import has_operators, is_record

_MOST_FRAMES = 10_000
_NAMED = id, type, int, len, set, FunctionType, BaseException, Frame, Leaving


class PythonExecution(Calls):
    def __init__(
        self,
        program: Program,
        entry: Callable[..., Any] | None,
        inputs: Inputs,
        supervision: Supervision,
        meter: Meter,
    ) -> None:
        tick = partial(supervision.tick, self)
        if isinstance(meter, Observer):
            super().__init__(ObservedTape(supervision, tick, meter))
        elif meter.listed is not None:
            super().__init__(AccountingTape(supervision, tick, meter.key))
        else:
            super().__init__(Worktape(supervision, tick))
        self.value: Any = None
        self.streams = False
        self.written: Written | None = None
        self.loans = {key: copy.copy(tape) for key, tape in inputs.borrowed.items()}
        self._main, self._inputs = entry, inputs
        self._listed = meter.listed or frozenset()
        self._bundles: dict[int, Any] = {}
        self._names = self._shared_names()
        self.start(program, self._take_in)

    @property
    def reads(self) -> int:
        return self.tape.reads

    @property
    def steps(self) -> int:
        return self.tape.steps

    @property
    def live(self) -> int:
        return self.tape.live

    @property
    def peak(self) -> int:
        return self.tape.highest()

    def charges(self) -> Iterable[Charge]:
        return self.tape.charges()

    def outputs(self) -> Iterator[Any]:
        values = list(map(self._given_as, self._inputs.values))
        held = {k for k, value in enumerate(self._inputs.values) if isinstance(value, Held)}
        entry = self.link(self._main) if self._main else values.pop()
        result = self._running(lambda: self.function_for(entry)(Site(held, held), *values))
        if type(result) is Lazy:
            result.count, self.streams = result.count + 1, True
            self.tape.sweep()
            step = partial(next, result.generator, self)
            while (output := self._running(step)) is not self:
                yield self._result(output)
        else:
            self.value = self._result(result)
        if (two := self.tape.in_place) is not None and set(two.accounts) - {None}:
            self.answering = False
            charges = named_charges(two.at_extra.values(), two.extra)
            self.written = Written(two.extra, charges, self.exported(tuple(values)))

    def start(self, program: Program, meanwhile: Callable[[], object] = bool) -> None:
        """What is done `meanwhile` may name its functions, and comes before its constants."""
        listed, observed = (
            self._listed.intersection(program.functions),
            isinstance(self.tape, ObservedTape),
        )
        if (key := (Translation, listed, observed)) not in program.built:
            billed = [program.functions[each] for each in listed]
            program.built[key] = Translation(program.functions.values(), billed, observed)
        translation: Translation = program.built[key]
        names: dict[str, Any] = (
            self._names | translation.names | {f"{PREFIX}waiting": translation.waiting}
        )
        bits, symbols = constant_bits(program), self.tape.symbols
        symbols.update(dict.fromkeys(program.constants.keys() - symbols.keys(), bits))
        for module in translation.modules:
            exec(module, names)
        for source, function in program.functions.items():
            name = translation.name_of(function)
            names[name] = self.functions.setdefault(source, names[name])
            self._originals[id(names[name])] = names[name], source
        meanwhile()
        names.update({name: self.link(value, bits) for name, value in translation.foreign.items()})

    def _shared_names(self) -> dict[str, Any]:
        tape, reader = self.tape, self.reader
        own = {name: getattr(self, name) for name in OPERATIONS}
        own |= {each.__name__: each for each in _NAMED}
        own |= {"m": tape, "loose": tape.loose, "sweep": tape.sweep, "hold": tape.hold}
        own |= {"given": reader.given, "fixed": reader.fixed, "bundles": self._bundles}
        own |= {"read": reader.read, "compare": reader.compare, "reading": reader.each}
        return {PREFIX + name: value for name, value in own.items()}

    def _take_in(self) -> None:
        """Copy the inputs. Their lengths and fields are fixed, unless code could work them out."""
        inputs, reader = self._inputs, self.reader
        reader.part_bits, kinds = inputs.part_bits, set()
        for key, loan in self.loans.items():
            self.copier.made[key] = inputs.borrowed[key], loan
        self.admitting = True
        for value in *inputs.iterators, *(x.value for x in inputs.parts.values() if not x.outer):
            self.copier(value)
        self.admitting = False
        for key, part in inputs.parts.items():
            made = self.copy_of(part.value)
            kinds.add(type(made))
            bits = inputs.part_bits if part.outer else inputs.whole_bits
            reader.admit(made, part._replace(value=made) if key in self.loans else part, bits)
        if not any(hasattr(kind, REAL) and _computes(kind) for kind in kinds):
            reader.fixed.update(reader.given)

    def _given_as(self, value: Any) -> Any:
        """Return an input as the program sees it."""
        if isinstance(value, Held):
            return list(value.items)
        if isinstance(value, Matrix):
            return matrix_reader(self.tape, value)
        if isinstance(value, partial):
            fixed = {name: self._given_as(each) for name, each in value.keywords.items()}
            function, *first = map(self._given_as, (value.func, *value.args))
            return self.bound(function, tuple(first), False, **fixed)
        if isinstance(value, ReadOnceTape):
            value = Certificate(self.tape, value)
        elif is_bundle(value):
            value = tuple.__new__(self.mirror(type(value)), map(self._given_as, value))
            if not hasattr(value, REAL):
                self._bundles[id(value)] = value
        else:
            return self.copier(value)
        if not hasattr(value, REAL) or not _computes(type(value)):
            self.reader.fixed.add(id(value))
        self.tape.symbols[id(value)] = self._inputs.whole_bits
        self._originals[id(value)] = value, value
        return value

    def _running(self, step: Callable[[], Any]) -> Any:
        """Go on with the program, which has room for as many calls as it would have unmetered."""
        limit, self.running = sys.getrecursionlimit(), True
        sys.setrecursionlimit(max(limit, min(FRAMES_A_CALL * limit, _MOST_FRAMES)))
        try:
            return step()
        except Unmeterable as refusal:
            raise (refusal if refusal.file else self._placed(refusal)) from None
        except Exception as error:
            if hasattr(type(error), REAL):
                raise self.exported(error).with_traceback(error.__traceback__) from None
            if not isinstance(error, InputError):
                error.args = self.exported(error.args)
            raise
        finally:
            sys.setrecursionlimit(limit)
            self.running = False

    def _result(self, value: Any) -> Any:
        try:
            if type(value) is FunctionType:
                raise Unmeterable("the result holds a function; return what it gives")
            return self.exported(value)
        except Unmeterable as refusal:
            raise self._placed(refusal) from None

    def _placed(self, refusal: Unmeterable) -> Unmeterable:
        """Name the line of the program, and if it can of the user's own, that was refused."""
        code = getattr(self._main, "__code__", None)
        place: tuple[Any, Any] = code and code.co_filename, code and code.co_firstlineno
        step = refusal.__traceback__
        while step is not None:
            file = step.tb_frame.f_code.co_filename
            own = file == place[0] or not (is_installed(file) or file.startswith(library.FOLDER))
            if f"{PREFIX}m" in step.tb_frame.f_globals and own:
                place = file, step.tb_lineno
            step = step.tb_next
        return Unmeterable(refusal.cause, *place)


def _computes(kind: Any) -> bool:
    """Could an attribute or the length of an instance be the result of its own code?"""
    if not is_record(kind):
        return True
    real = getattr(kind, REAL)
    return has_operators(real) or any(type(x) is property for x in vars(real).values())
