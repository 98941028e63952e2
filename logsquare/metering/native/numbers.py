"""Python's arithmetic on words. A result that does not fit one sends the run back to Python."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from logsquare.metering.native.kinds import Family, Uncovered
from logsquare.metering.native.runtime.blocks import Word
from logsquare.metering.native.writer import NOT_FOR_ARRAYS, Value, Writer

WIDE = "an integer grew past 64 bits"
ORDERS = {"<": "slt", "<=": "sle", ">": "sgt", ">=": "sge"}

_CHECKED = {"+": "sadd", "-": "ssub", "*": "smul"}
_BITWISE = {"&": "and", "|": "or", "^": "xor"}
_LEAST = -(1 << 63)


class Numbers(Writer):
    def number(self, value: Value, use: str) -> Value:
        return self.narrow(value, lambda kind: kind.numeric, use)

    def checked(self, sign: str, a: Word, b: Word) -> str:
        both = self.let(
            f"call {{i64, i1}} @llvm.{_CHECKED[sign]}.with.overflow.i64(i64 {a}, i64 {b})"
        )
        self.stop_if(self.let(f"extractvalue {{i64, i1}} {both}, 1"), WIDE)
        return self.let(f"extractvalue {{i64, i1}} {both}, 0")

    def arithmetic(self, sign: str, left: Value, right: Value) -> Value:
        a, b = self.number(left, sign), self.number(right, sign)
        if self.kinds.bool in a.type & b.type and sign not in _BITWISE:
            self.unit.note(NOT_FOR_ARRAYS)
        if sign in _CHECKED:
            return self.integer(self.checked(sign, a.word, b.word))
        if sign in _BITWISE:
            word, truth = self.op(_BITWISE[sign], a.word, b.word), self.kinds.bool
            if truth not in a.type & b.type:
                return self.integer(word)
            both = self.either([self.has(a, {truth}), self.has(b, {truth})], "and")
            kinds = {truth} if a.type == b.type == {truth} else {truth, self.kinds.int}
            return self.typed(word, kinds, lambda: self.choose(both, truth.tag, self.kinds.int.tag))
        if sign in ("//", "%"):
            return self.divide(a, b, f"a {sign} b")[sign == "%"]
        self.stop_if(self.test("slt", b.word, 0), "an exponent is negative", f"a {sign} b", a, b)
        if sign == "**":
            return self._power(a.word, b.word)
        places = self.choose(self.test("slt", b.word, 63), b.word, 63)
        if sign == ">>":
            return self.integer(self.op("ashr", a.word, places))
        word = self.op("shl", a.word, places)
        lost = self.test("ne", self.op("ashr", word, places), a.word)
        far = self.either([self.test("sgt", b.word, 63), self.test("ne", a.word, 0)], "and")
        self.stop_if(self.either([lost, far]), WIDE)
        return self.integer(word)

    def divide(self, a: Value, b: Value, source: str) -> tuple[Value, Value]:
        """Round down, as Python does, where the processor rounds toward zero."""
        if isinstance(b.word, int) and b.word > 0 and not b.word & (b.word - 1):
            quotient = self.op("ashr", a.word, b.word.bit_length() - 1)
            return self.integer(quotient), self.integer(self.op("and", a.word, b.word - 1))
        self.stop_if(self.test("eq", b.word, 0), "a division by zero", source, a, b)
        extreme = [self.test("eq", a.word, _LEAST), self.test("eq", b.word, -1)]
        self.stop_if(self.either(extreme, "and"), WIDE)
        quotient, rest = self.op("sdiv", a.word, b.word), self.op("srem", a.word, b.word)
        opposed = self.test("slt", self.op("xor", rest, b.word), 0)
        over = self.either([self.test("ne", rest, 0), opposed], "and")
        return (
            self.integer(self.op("sub", quotient, self.choose(over, 1, 0))),
            self.integer(self.op("add", rest, self.choose(over, b.word, 0))),
        )

    def unary(self, sign: str, operand: Value) -> Value:
        word = self.number(operand, sign).word
        if self.kinds.bool in operand.type:
            self.unit.note(NOT_FOR_ARRAYS)
        if sign == "~":
            return self.integer(self.op("xor", word, -1))
        return self.integer(self.checked("-", 0, word) if sign == "-" else word)

    def order(self, sign: str, left: Value, right: Value) -> str:
        if any(kind.numeric for kind in left.type):
            left, right = self.number(left, sign), self.number(right, sign)
        else:
            left, right = self.character(left, sign), self.character(right, sign)
        return self.test(ORDERS[sign], left.word, right.word)

    def character(self, value: Value, use: str) -> Value:
        return self.narrow(value, lambda kind: kind.family is Family.CHARACTER, use)

    def magnitude(self, word: Word) -> str:
        return self.let(f"call i64 @llvm.abs.i64(i64 {word}, i1 false)")

    def width(self, word: Word) -> Word:
        if isinstance(word, int):
            return word.bit_length() or 1
        return self.let(f"call i64 @width(i64 {word})")

    def bits_of(self, name: str, operand: Value) -> Value:
        word = self.number(operand, name).word
        if not isinstance(operand.word, int):
            self.unit.note(NOT_FOR_ARRAYS)
        if name == "bit_count":
            return self.integer(self.let(f"call i64 @llvm.ctpop.i64(i64 {self.magnitude(word)})"))
        return self.integer(self.choose(self.test("eq", word, 0), 0, self.width(word)))

    def built_in(self, function: Callable[..., Any], operands: list[Value]) -> Value:
        name, first = function.__name__, operands[0] if operands else self.integer(0)
        if function is pow and len(operands) == 2:
            return self.arithmetic("**", *operands)
        if len(operands) > 1:
            raise Uncovered(f"{name} with {len(operands)} arguments")
        if function is ord:
            return self.integer(self.character(first, name).word)
        if function is int:
            first = self.narrow(first, lambda k: k.numeric or k is self.kinds.character, name)
            digit, text = (
                self.op("sub", first.word, ord("0")),
                self.has(first, {self.kinds.character}),
            )
            strange = self.either([text, self.test("ugt", digit, 9)], "and")
            self.stop_if(strange, "a character is no plain digit", "int(a)", first)
            return self.integer(self.choose(text, digit, first.word))
        if function not in (abs, chr, math.isqrt):
            raise Uncovered(name)
        first = self.number(first, name)
        if function is abs:
            self.stop_if(self.test("eq", first.word, _LEAST), WIDE)
            return self.integer(self.magnitude(first.word))
        if function is chr:
            self.stop_if(self.test("ugt", first.word, 0x10FFFF), WIDE, "chr(a)", first)
            return self.value(first.word, self.kinds.character)
        self.stop_if(self.test("uge", first.word, 1 << 62), WIDE, "isqrt(a)", first)
        return self.integer(self.let(f"call i64 @isqrt(i64 {first.word})"))

    def _power(self, base: Word, exponent: Word) -> Value:
        result, factor, left = (self.cell(self.name("power")) for _ in range(3))
        for cell, word in (result, 1), (factor, base), (left, exponent):
            self.put(cell, word)
        with self.repeating() as done:
            with self.when(self.test("ne", self.op("and", self.load(left), 1), 0)):
                self.put(result, self.checked("*", self.load(result), self.load(factor)))
            self.put(left, self.op("lshr", self.load(left), 1))
            self.leave_if(self.test("eq", self.load(left), 0), done)
            self.put(factor, self.checked("*", self.load(factor), self.load(factor)))
        return self.integer(self.load(result))
