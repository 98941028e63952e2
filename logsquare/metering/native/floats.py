"""Floats in native code, each as the word of its bits. What Python would raise on is left to it."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from logsquare.metering.native.kinds import Family, Uncovered
from logsquare.metering.native.numbers import Numbers
from logsquare.metering.native.writer import NOT_FOR_ARRAYS, Value, of_family

_SIGNS = {"+": "fadd", "-": "fsub", "*": "fmul", "/": "fdiv"}
_RELATIONS = {"<": "olt", "<=": "ole", ">": "ogt", ">=": "oge", "==": "oeq"}
_ROUNDINGS = {int: "trunc", math.trunc: "trunc", math.floor: "floor", math.ceil: "ceil"}


def has_float(*values: Value) -> bool:
    return any(of_family(value.type, Family.FLOAT) for value in values)


class Floats(Numbers):
    def double(self, value: Value, use: str) -> str:
        """Return a number as LLVM's double. An integer must convert exactly."""
        self.unit.note(NOT_FOR_ARRAYS)
        value = self.narrow(value, lambda kind: kind.numeric or kind is self.kinds.float, use)
        is_float = self.has(value, {self.kinds.float})
        wide = self.test("ugt", self.magnitude(value.word), 1 << 53)
        self.stop_if(
            self.either([self.negated(is_float), wide], "and"), "a wide integer met a float"
        )
        word = self.choose(is_float, value.word, self.run("as_float", value.word))
        return self.let(f"bitcast i64 {word} to double")

    def real(self, double: str) -> Value:
        return self.value(self.let(f"bitcast double {double} to i64"), self.kinds.float)

    def either_kind(
        self, values: list[Value], whole: Callable[..., Value], real: Callable[[], Value]
    ) -> Value:
        """Work on integers if all of these are, and otherwise on floats."""
        floats = self.either([self.has(value, {self.kinds.float}) for value in values])
        rest = [value._replace(type=value.type - {self.kinds.float}) for value in values]
        if not all(value.type for value in rest):
            return real()
        return self.one_of((floats, real), ("true", lambda: whole(*rest)))

    def mixed_arithmetic(self, sign: str, left: Value, right: Value) -> Value:
        def real() -> Value:
            a, b = self.double(left, sign), self.double(right, sign)
            if sign not in _SIGNS:
                self.stop_if("true", f"{sign} met a float")
            elif sign == "/":
                self.stop_if(self.let(f"fcmp oeq double {b}, 0.0"), "a division by zero")
            return self.real(self.let(f"{_SIGNS.get(sign, 'fadd')} double {a}, {b}"))

        if sign == "/":
            return real()
        return self.either_kind([left, right], lambda a, b: self.arithmetic(sign, a, b), real)

    def mixed_order(self, sign: str, left: Value, right: Value) -> str:
        def whole(a: Value, b: Value) -> Value:
            return self.boolean(
                self.test("eq", a.word, b.word) if sign == "==" else self.order(sign, a, b)
            )

        def real() -> Value:
            a, b = self.double(left, sign), self.double(right, sign)
            return self.boolean(self.let(f"fcmp {_RELATIONS[sign]} double {a}, {b}"))

        return self.test("ne", self.either_kind([left, right], whole, real).word, 0)

    def float_function(self, function: Any, value: Value) -> Value:
        """Apply a function of one number, or a sign, to what may be a float."""

        def intrinsic(name: str) -> str:
            return self.let(f"call double @llvm.{name}.f64(double {self.double(value, name)})")

        def rounded() -> Value:
            whole = intrinsic(_ROUNDINGS[function])
            size = self.let(f"call double @llvm.fabs.f64(double {whole})")
            self.stop_if(self.let(f"fcmp uge double {size}, 4.0e18"), "a float is too large")
            return self.integer(self.let(f"fptosi double {whole} to i64"))

        if function is float:
            return self.real(self.double(value, "float"))
        if function is math.sqrt:
            self.stop_if(
                self.let(f"fcmp olt double {self.double(value, 'sqrt')}, 0.0"), "a root is not real"
            )
            return self.real(intrinsic("sqrt"))
        if function in _ROUNDINGS:
            return self.either_kind(
                [value], lambda a: self.integer(self.number(a, "rounding").word), rounded
            )
        if function is abs:
            return self.either_kind(
                [value], lambda a: self.built_in(abs, [a]), lambda: self.real(intrinsic("fabs"))
            )
        if function == "-":
            negated = self.value(self.op("xor", value.word, -(1 << 63)), self.kinds.float)
            return self.either_kind([value], lambda a: self.unary("-", a), lambda: negated)
        raise Uncovered(f"{getattr(function, '__name__', function)} of a float")
