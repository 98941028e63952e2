"""The operations of the checked code, each handed to the layer that knows its kinds of value."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from logsquare.metering import code
from logsquare.metering.code import Constant, Function
from logsquare.metering.library.primitives import Given, arrange, become, of_nothing
from logsquare.metering.native.calls import Calls
from logsquare.metering.native.floats import has_float
from logsquare.metering.native.kinds import VIEW, Overflow, Uncovered
from logsquare.metering.native.memory import Field
from logsquare.metering.native.numbers import ORDERS
from logsquare.metering.native.tables import is_table
from logsquare.metering.native.texts import has_text
from logsquare.metering.native.writer import NOT_FOR_ARRAYS, Unit, Value
from logsquare.metering.values import is_record

_ARITHMETIC = {"+", "-", "*", "/", "//", "%", "**", "<<", ">>", "&", "|", "^"}
_NAMES = {"assign": "an attribute", "rebind": "global", "module": "a module"}
_OF_FLOATS = float, math.sqrt, math.floor, math.ceil, math.trunc


def _has_list(value: Value) -> bool:
    return any(kind.python in (list, deque) for kind in value.type)


class Operations(Calls):
    def __init__(self, unit: Unit, function: Function) -> None:
        super().__init__(unit, function)
        self.known: dict[code.Atom, str] = {}
        """The tests whose outcomes are settled."""
        self.following: code.Statement | None = None

    def compute(self, statement: code.Compute) -> Value:
        operation, atoms = statement.operation, statement.operands
        word = operation.partition(" ")[0]
        if word == "apply":
            return self._apply(statement)
        if word == "isinstance":
            if not isinstance(atoms[1], Constant) or type(atoms[1].value) is not tuple:
                raise Uncovered("isinstance with a class that is not named")
            value, classes = self.get(atoms[0]), atoms[1].value
            self.unit.note(NOT_FOR_ARRAYS)
            if any(kind.python is VIEW for kind in value.type):
                raise Uncovered("isinstance of a view")
            return self.boolean(
                self.has(value, {k for k in value.type if issubclass(k.python, classes)})
            )
        if word in ("outer", "field") and len(atoms) == 2:  # Nothing here can assign to it.
            if atoms[1].value is Given.NOTHING:  # type: ignore[union-attr]
                raise Overflow("a name has no value")
            return self.get(atoms[1])
        if word in _NAMES or statement.keywords:
            raise Uncovered(_NAMES.get(word, "a method with a keyword"))
        values = [self.get(atom) for atom in atoms]
        if (test := self._test(operation, values)) is not None:
            if operation == "given" and test in ("true", "false"):
                self.known[statement.target] = test
            return self.boolean(test)
        if operation == "add up":  # A sum of floats keeps what rounding has lost.
            return self.arithmetic("+", *values)
        if operation.removesuffix("=") in _ARITHMETIC:
            return self._binary(statement, *values)
        return self._other(operation, values)

    def _binary(self, statement: code.Compute, left: Value, right: Value) -> Value:
        """For all that its kinds show, `max(x)` could be x. So bet on numbers where they can be."""
        sign = statement.operation.removesuffix("=")
        numbers = all(any(kind.numeric for kind in value.type) for value in (left, right))
        if not numbers and (made := self._on_sequences(statement, left, right)):
            return made
        if sign == "/" or has_float(left, right):
            return self.mixed_arithmetic(sign, left, right)
        return self.arithmetic(sign, left, right)

    def _on_sequences(self, statement: code.Compute, left: Value, right: Value) -> Value | None:
        sign = statement.operation.removesuffix("=")
        in_place = sign != statement.operation
        if sign == "+" and has_text(left):
            old, store = statement.operands[0], self.following
            again = type(store) is code.Store and store.value == statement.target
            if again and store.variable is old and old.owner is self.function:  # type: ignore[union-attr]
                return self.grown_text(left, right, self.held(old))
            return self.joined_texts(left, right)
        if sign == "+" and _has_list(left):
            if not in_place:
                return self.joined_lists(statement, left, right)
            self.list_method("extend", left, [right])
            return self.changing(left, "+=")
        for items, times in ((left, right), (right, left)) if sign == "*" else ():
            if has_text(items):
                return self.repeated_text(items, self.number(times, "*"))
            if _has_list(items) and not in_place:
                items = self.narrow(items, lambda kind: kind.python is list, "*")
                made = self.repeat(items, self.number(times, "*"), self.kinds.heap(list, statement))
                self.scan(items)
                return made
        return None

    def _other(self, operation: str, values: list[Value]) -> Value:
        word, _, detail = operation.partition(" ")
        match word, detail, values:
            case "copy" | "added", _, [value]:
                return value
            case "unary", sign, [value]:
                return (
                    self.float_function(sign, value)
                    if has_float(value)
                    else self.unary(sign, value)
                )
            case "len", _, [value]:
                if is_table(value):
                    return self.integer(self.header(self.table(value, "len"), Field.LENGTH))
                return self.integer(self.length(self.sequence(value, "len")))
            case "item", _, [table, key] if is_table(table):
                table = self.table(table, "[]", dict)
                return self.half(table, self.present(table, key), 1)
            case "item", _, [sequence, index]:
                return self.item(sequence, index)
            case "slice", _, [whole, *bounds]:
                return (self.text_slice if has_text(whole) else self.list_slice)(whole, bounds)
            case "field", "sort", [owner]:
                return self.sorting(owner)
            case "field", name, [record]:
                return self.field(record, name)
            case "tuple", _, _:
                return self.build(self.kinds.tuple(tuple, len(values)), values)
            case "list", _, _:
                return self.build(self.kinds.heap(list, self.origin), values)
            case "set" | "dict", "", _:
                return self.build_table(set if word == "set" else dict, self.origin, values)
            case "concatenate", _, _:
                return self.joined_texts(*values, by_sign=False)
            case "set", "item", [table, key, value] if is_table(table):
                self.store(self.table(table, "assignment", dict), key, value)
            case "set", "item", [sequence, index, value]:
                self.set_item(sequence, index, value)
            case "delete", "item", [table, key] if is_table(table):
                self.take_out(table := self.table(table, "del", dict), self.present(table, key))
            case "delete", "item", [sequence, index]:
                self.pop(self.changing(sequence, "del"), index, "del a[b]")
            case "method", "bit_length" | "bit_count", [value]:
                return self.bits_of(detail, value)
            case "method", "read", [tape, *count]:
                return self.read_once(tape, [*count, self.integer(1)][0])
            case "method", "join", [between, parts]:
                return self.join(between, parts)
            case "method", name, [owner, *given]:
                return (self.table_method if is_table(owner) else self.list_method)(
                    name, owner, given
                )
            case _:
                raise Uncovered(operation)
        return self.value(0, self.kinds.none)

    def _test(self, operation: str, values: list[Value]) -> str | None:
        tests: dict[str, Callable[..., str]] = {
            "truth": self.truth,
            "given": self.is_given,
            "==": self.equal,
            "is": self.identical,
            "in": self._holds,
        }
        opposites = {"not": "truth", "!=": "==", "is not": "is", "not in": "in"}
        if operation in opposites:
            return self.negated(tests[opposites[operation]](*values))
        if operation in ORDERS:
            return self.ordered(operation, *values)
        return tests[operation](*values) if operation in tests else None

    def _holds(self, item: Value, container: Value) -> str:
        if is_table(container):
            return self.test("sge", self.find(self.table(container, "`in`"), item), 0)
        return self.contains(item, container)

    def _apply(self, statement: code.Compute) -> Value:
        constants: list[Any] = [getattr(each, "value", Given.END) for each in statement.operands]
        function, keywords = constants[0], statement.keywords
        if function is become and constants[1] is deque:
            items, most = map(self.get, statement.operands[2:])
            unusual = self.truth(items), self.negated(self.has(most, {self.kinds.none}))
            self.stop_if(self.either(unusual), "a deque has a maxlen")
            return self.build(self.kinds.heap(deque, statement))
        if function is float and type(constants[-1]) is str and "inf" in constants[-1].lower():
            with suppress(ValueError):
                return self.constant(float(constants[-1]))
        values = [self.get(each) for each in statement.operands[1:]]
        if is_record(function):
            return self.record(function, tuple(values), keywords)
        if keywords:
            raise Uncovered(f"{function.__name__} with a keyword")
        if function is of_nothing:
            raise Overflow("there is nothing to choose from")
        if function is arrange:
            self.arrange(*values)
            return self.value(0, self.kinds.none)
        if function is range and 1 <= len(values) <= 3:
            return self.range_of(values)
        if function is min or function is max:
            return self._extreme("<" if function is min else ">", values)
        if (function, len(values)) == (str, 1) or (function is format and constants[2:] == [""]):
            return self.written(values[0])
        if function is bool and len(values) == 1:
            return self.boolean(self.truth(values[0]))
        if function is divmod and len(values) == 2:
            a, b = (self.number(value, "divmod") for value in values)
            return self.build(self.kinds.tuple(tuple, 2), self.divide(a, b, "divmod(a, b)"))
        if len(values) == 1 and (function in _OF_FLOATS or has_float(*values)):
            return self.float_function(function, values[0])
        return self.built_in(function, values)

    def _extreme(self, sign: str, values: list[Value]) -> Value:
        first = values[0]
        for each in values[1:]:
            better = self.ordered(sign, each, first)
            word, tag = (
                self.choose(better, a, b) for a, b in zip(each[:2], first[:2], strict=True)
            )
            first = Value(word, tag, first.type | each.type)
        return first
