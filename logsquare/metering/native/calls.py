"""Native calls: which function is meant, its arguments, and which of them it pays for."""

from __future__ import annotations

from typing import NamedTuple

from logsquare.metering import code
from logsquare.metering.code import Constant, Function, Variable
from logsquare.metering.front import load
from logsquare.metering.library.builtins import list_sort
from logsquare.metering.native.kinds import Family, Kind, Uncovered
from logsquare.metering.native.registers import Registers
from logsquare.metering.native.writer import Unreached, Value, ordered

_CALLABLE = Family.FUNCTION, Family.MATRIX, Family.PARTIAL, Family.METHOD


class Passed(NamedTuple):
    """An argument, with the tests for whether a function, and a generator, pays for it."""

    value: Value
    now: str = "false"
    later: str = "false"
    keyword: str | None = None


def parameters_of(function: Function) -> list[Variable]:
    return [*function.parameters, *filter(None, [function.rest])]


class Calls(Registers):
    def call(self, call: code.Call) -> None:
        if any(each.starred for each in call.arguments):
            raise Uncovered("*arguments")
        descriptor = getattr(call.callee, "value", None)
        if getattr(descriptor, "__objclass__", None) is list and call.arguments:
            owner, *given = (self.get(each.value) for each in call.arguments)
            owner = self.narrow(owner, lambda kind: kind.python is list, "a method of lists")
            name = descriptor.__name__  # type: ignore[union-attr]
            length = name == "__len__" and self.integer(self.length(owner))
            self.set(call.target, length or self.list_method(name, owner, given))
            return
        wholes = [self.is_given(self.get(each.whole)) for each in call.arguments if each.whole]
        stranger = self.negated(self.either([test for test in wholes if test != "true"], "and"))
        passed = []
        for each in call.arguments:
            now = "true" if each.computed else stranger if each.whole else "false"
            passed.append(
                Passed(self.get(each.value), now, "true" if each.outlived else now, each.keyword)
            )
        self._dispatch(self.get(call.callee), passed, call)

    def sorting(self, owner: Value) -> Value:
        """Return a list's method `sort`. As in Python, what it is bound to lies in a list."""
        owner = self.narrow(owner, lambda kind: kind.python is list, ".sort")
        self.unit.grow(self.unit.types[self.kinds.sort], owner.type)
        return self.value(
            self.build(self.kinds.heap(list, self.origin), [owner]).word, self.kinds.sort
        )

    def invoke(self, function: Function, outer: str, passed: list[Passed]) -> Value:
        unit, words = self.unit, []
        bound = self._bind(function, passed)
        for parameter in parameters_of(function):
            each = bound[parameter.name]
            paid = each.later if function.generator else each.now
            unit.grow(unit.types[parameter], each.value.type)
            for outcome in {"true", "false"} - {self.negated(paid) if paid[0] != "%" else ""}:
                unit.note("paid", parameter, outcome)
            words += [f"i64 {each.value.word}", f"i64 {each.value.tag}", f"i1 {paid}"]
        unit.note("calls", self.function, function)
        if self.has_heap:
            unit.note("sweeps", function)
        context = ["ptr %m", "ptr %frame", f"i64 {self.load('%live')}", f"ptr {outer}"]
        both = self.let(
            f"call fastcc {{i64, i64}} @f{unit.number(function)}({', '.join(context + words)})"
        )
        word, tag = (self.let(f"extractvalue {{i64, i64}} {both}, {k}") for k in range(2))
        return self.typed(word, unit.types[function], lambda: tag)

    def _dispatch(self, callee: Value, passed: list[Passed], call: code.Call) -> None:
        callee = self.narrow(callee, lambda kind: kind.family in _CALLABLE, "a call")
        for kind in ordered(callee.type):
            with self.when(self.has(callee, {kind})):
                try:
                    self._call_one(self.value(callee.word, kind), kind, passed, call)
                except Unreached:
                    self.stop_if("true", "a call returned unexpectedly")

    def _call_one(self, callee: Value, kind: Kind, passed: list[Passed], call: code.Call) -> None:
        if kind.family is Family.PARTIAL:
            function, *fixed = (self.cell_at(callee, k) for k in range(len(kind.items)))
            names = [*[None] * (len(fixed) - len(kind.value)), *kind.value]
            first = [Passed(value, keyword=name) for value, name in zip(fixed, names, strict=True)]
            self._dispatch(function, first + passed, call)
        elif kind.family is Family.METHOD:
            owner = self.stored_at(
                self.value(callee.word, self.kinds.text), 0, self.unit.types[kind]
            )
            sort = load(list_sort).functions[list_sort]
            self.set(call.target, self.invoke(sort, "null", [Passed(owner, "true"), *passed]))
        elif kind.family is Family.MATRIX:
            if len(passed) != 2:
                raise Uncovered("a read of a tape without a row and a column")
            self.set(call.target, self.matrix_bit(callee, passed[0].value, passed[1].value))
        elif kind.value.generator and not call.relayed:
            raise Uncovered("a generator, other than the output's")
        else:
            self.set(call.target, self.invoke(kind.value, self.pointer(callee.word), passed))

    def _bind(self, function: Function, passed: list[Passed]) -> dict[str, Passed]:
        names = [parameter.name for parameter in parameters_of(function)]
        in_order = [each for each in passed if each.keyword is None]
        bound = dict(zip(names[: function.positional], in_order, strict=False))
        rest = [each.value for each in in_order[function.positional :]] * bool(function.rest)
        if function.options:
            raise Uncovered(f"a call of {function.name}, which takes **arguments")
        if function.rest:
            kind = self.kinds.heap(tuple, function)
            made = self.build(kind, rest) if rest else self.constant(())
            bound[function.rest.name] = Passed(made, "true", "true")
        if any(each.keyword in names[: function.unnamed] for each in passed):
            raise Uncovered(f"a call that does not fit {function.name}")
        bound |= {each.keyword: each for each in passed if each.keyword is not None}
        complete = len(bound) == len(passed) - len(rest) + bool(function.rest)
        for name, default in function.defaults.items():
            if not isinstance(default, Constant):
                raise Uncovered("a default that is not a constant")
            if name not in bound:
                bound[name] = Passed(self.get(default))
        if not complete or set(bound) != set(names):
            raise Uncovered(f"a call that does not fit {function.name}")
        return bound
