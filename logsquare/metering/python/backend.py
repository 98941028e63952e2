"""One run of a program in Python."""

from __future__ import annotations

import copy
from collections import deque
from collections.abc import Callable, Container, Iterable, Iterator
from functools import partial
from types import CodeType, FunctionType
from typing import Any

from logsquare.errors import Unmeterable
from logsquare.metering.code import PREFIX
from logsquare.metering.execution import Supervision, constant_bits
from logsquare.metering.front import prelude
from logsquare.metering.front.program import Program, Pure
from logsquare.metering.inputs import SEQUENCES, Held, Inputs, is_bundle
from logsquare.metering.meter import Charge, Meter
from logsquare.metering.python.accounting import AccountingTape, state_of
from logsquare.metering.python.heap import Entry, contents
from logsquare.metering.python.observing import ObservedTape, Observer
from logsquare.metering.python.operations import Operations
from logsquare.metering.python.translate import Translation
from logsquare.metering.python.views import Certificate, View, matrix_reader
from logsquare.metering.python.worktape import Frame, Lazy, Site, Worktape
from logsquare.metering.tapes import Matrix, ReadOnceTape

_OPERATIONS = [name for name in vars(Operations) if not name.startswith("_")]
_CONTAINERS = list, tuple, set, frozenset, dict, deque


class PythonExecution:
    def __init__(
        self,
        program: Program,
        entry: Callable[..., Any],
        inputs: Inputs,
        supervision: Supervision,
        meter: Meter,
    ) -> None:
        self.value: Any = None
        self.streams = False
        self._program, self._entry, self._inputs = program, entry, inputs
        self.loans = {key: copy.copy(tape) for key, tape in inputs.borrowed.items()}
        self._given: dict[int, object] = {}
        tick, listed = partial(supervision.tick, self), frozenset[Any]()
        self._tape: Worktape
        if isinstance(meter, Observer):
            self._tape = ObservedTape(supervision, tick, meter)
        elif meter.listed is not None:
            self._tape = AccountingTape(supervision, tick, meter.key or state_of)
            listed = frozenset(meter.listed & program.functions.keys())
        else:
            self._tape = Worktape(supervision, tick)
        key = Translation, listed, isinstance(self._tape, ObservedTape)
        if key not in program.built:
            billed = [program.functions[each] for each in listed]
            program.built[key] = Translation(program.functions.values(), billed, key[2])
        self._translation: Translation = program.built[key]
        self._names = self._namespace()

    @property
    def reads(self) -> int:
        return self._tape.reads

    @property
    def steps(self) -> int:
        return self._tape.steps

    @property
    def live(self) -> int:
        return self._tape.live

    @property
    def peak(self) -> int:
        tape = self._tape
        return tape.highest if isinstance(tape, AccountingTape) else tape.peak

    def charges(self) -> Iterable[Charge]:
        return self._tape.charges(self.peak)

    def outputs(self) -> Iterator[Any]:
        values = self._inputs.values
        held = {k for k, value in enumerate(values) if isinstance(value, Held)}
        try:
            result = self._given_as(self._entry)(Site(held, held), *map(self._given_as, values))
            if type(result) is Lazy:
                result.count, self.streams = result.count + 1, True
                self._tape.sweep()
                for output in result._generator:
                    yield exported(output, True)
            else:
                self.value = exported(result)
        except Unmeterable as refusal:
            raise (refusal if refusal.file else _placed(refusal, self._entry.__code__)) from None

    def _namespace(self) -> dict[str, Any]:
        tape, operations = self._tape, Operations(self._tape)
        tape.symbols = dict.fromkeys(self._program.constants, constant_bits(self._program))
        own = {name: getattr(operations, name) for name in _OPERATIONS}
        own |= {each.__name__: each for each in (id, type, int, len, set, Frame, View)}
        own |= {"m": tape, "loose": tape.loose, "sweep": tape.sweep, "hold": tape.hold}
        own |= {"given": self._given, "lazy": self._lazy, "defaults": self._defaults}
        own |= {"exported": exported}
        names = {PREFIX + name: value for name, value in own.items()} | self._translation.names
        for name, value in self._translation.names.items():
            if isinstance(value, Pure):
                names[name] = _as_function(operations.apply, value.function)
        for module in self._translation.modules:
            exec(module, names)
        return names

    def _given_as(self, value: Any) -> Any:
        """Return an input as the program sees it."""
        tape, inputs = self._tape, self._inputs
        if isinstance(value, FunctionType):
            name = self._translation.name(self._program.functions[value])
            return self._names[f"{PREFIX}run{name[1:]}"]
        if isinstance(value, Held):
            return list(value.items)
        if id(value) in self.loans:
            return View(tape, self.loans[id(value)], inputs.whole_bits, inputs.part_bits)
        if isinstance(value, Matrix):
            return matrix_reader(tape, value)
        if isinstance(value, partial):
            keywords = {name: self._given_as(each) for name, each in value.keywords.items()}
            return _bound(*map(self._given_as, (value.func, *value.args)), **keywords)
        if isinstance(value, ReadOnceTape):
            value = Certificate(tape, value)
        elif is_bundle(value):
            value = value._make(map(self._given_as, value))
        elif type(value) in SEQUENCES or isinstance(value, tuple):
            return View(tape, value, inputs.whole_bits, inputs.part_bits)
        else:
            return value
        self._given[id(value)], tape.symbols[id(value)] = value, inputs.whole_bits
        return value

    def _lazy(self, body: Callable[..., Any]) -> Callable[..., Lazy]:
        def start(*arguments: Any, **keywords: Any) -> Any:
            return self._tape.hold(Lazy(body(*arguments, **keywords)))

        return start

    def _defaults(self, frame: Frame | None, *values: Any) -> Entry:
        """Return what a closure holds: its default values, and the call that made it."""
        entry = self._tape.weigh(list(values))[1]
        assert isinstance(entry, Entry)
        if frame is not None:
            self._tape.refer(entry, frame)
        self._tape.hold(entry.value)
        return entry


def exported(value: Any, copied: bool = False) -> Any:
    """Return a value as the caller should get it. An output is `copied`, since it may change."""
    kind = type(value)
    if kind is int or kind is bool or value is None:
        return value
    if copied and (kind is tuple or kind is list):
        return kind([exported(item, True) for item in value])
    seen, todo = set(), [value]
    while todo:
        part = todo.pop()
        if isinstance(part, FunctionType | Lazy):
            raise Unmeterable("the result holds a function or a generator; return what it gives")
        copied |= type(part) is View
        if isinstance(part, _CONTAINERS) and id(part) not in seen:
            seen.add(id(part))
            todo += contents(part)
    return copy.deepcopy(value) if copied else value


def _as_function(apply: Callable[..., Any], pure: Callable[..., Any]) -> Callable[..., Any]:
    return lambda site, /, *arguments, **keywords: apply(pure, *arguments, **keywords)


class _Shifted:
    """The arguments of a site, counted from after those that a `partial` supplies."""

    def __init__(self, keys: Container[object], by: int) -> None:
        self._keys, self._by = keys, by

    def __contains__(self, key: object) -> bool:
        if isinstance(key, int):
            return key >= self._by and key - self._by in self._keys
        return key in self._keys


def _bound(function: Callable[..., Any], /, *first: Any, **fixed: Any) -> Callable[..., Any]:
    sites: dict[Site, Site] = {}

    def call(site: Site, /, *arguments: Any, **keywords: Any) -> Any:
        if site not in sites:
            sites[site] = Site(_Shifted(site.now, len(first)), _Shifted(site.later, len(first)))
        return function(sites[site], *first, *arguments, **fixed | keywords)

    return call


def _placed(refusal: Unmeterable, entry: CodeType) -> Unmeterable:
    """Name the line of the program at which something was refused."""
    place = entry.co_filename, entry.co_firstlineno
    step = refusal.__traceback__
    while step is not None:
        file = step.tb_frame.f_code.co_filename
        if f"{PREFIX}m" in step.tb_frame.f_globals and file != prelude.__file__:
            place = file, step.tb_lineno
        step = step.tb_next
    return Unmeterable(refusal.cause, *place)
