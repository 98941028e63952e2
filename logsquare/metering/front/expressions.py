"""Lowering expressions, and deciding which arguments the callee must pay for."""

from __future__ import annotations

import ast
import inspect
import operator
from abc import abstractmethod
from collections.abc import Callable, Sequence
from types import UnionType
from typing import Any

from logsquare.metering import code
from logsquare.metering.code import Argument, Atom, Constant, Temporary, Variable
from logsquare.metering.front import prelude, vocabulary
from logsquare.metering.front.loops import Loops
from logsquare.metering.front.program import UNBOUND, Pure

SIGNS: dict[type, str] = {
    **{ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.FloorDiv: "//", ast.Mod: "%", ast.Pow: "**"},
    **{ast.LShift: "<<", ast.RShift: ">>", ast.BitAnd: "&", ast.BitOr: "|", ast.BitXor: "^"},
    **{ast.Eq: "==", ast.NotEq: "!=", ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="},
    **{ast.Is: "is", ast.IsNot: "is not", ast.In: "in", ast.NotIn: "not in"},
    **{ast.Not: "not", ast.USub: "unary -", ast.UAdd: "unary +", ast.Invert: "unary ~"},
}
_FOLDED: dict[str, Callable[..., int]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "unary -": operator.neg,
    "unary ~": operator.invert,
}
_DISPLAYS = {ast.Tuple: "tuple", ast.List: "list", ast.Set: "set"}
_CONVERSIONS: dict[int, Callable[[object], str]] = {ord("r"): repr, ord("s"): str}

Comprehension = ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp


class Expressions(Loops):
    @abstractmethod
    def closure(self, node: ast.FunctionDef | ast.Lambda | ast.GeneratorExp) -> Temporary:
        """Lower an inner function, and make a closure of it."""

    def value(self, node: ast.expr, stored: bool = False) -> Atom:
        line, self.line = self.line, getattr(node, "lineno", self.line)
        outside = self.static(node)
        atom = self._value(node, stored) if outside is UNBOUND else self.constant(outside, node)
        self.line = line
        return atom

    def consumed(self, node: ast.expr, assigned: Sequence[str] = ()) -> Atom:
        if not isinstance(node, ast.Call):
            return self.value(node)
        line, self.line = self.line, node.lineno
        atom = self._call(node, assigned)
        self.line = line
        return atom

    def gathered(self, node: ast.expr) -> Atom:
        """Lower an iterable whose items are all needed at once."""
        return self._library(prelude.stored, self.consumed(node))

    def is_lazy(self, node: ast.expr) -> bool:
        """Is it plain from the source that this makes a generator?"""
        if not isinstance(node, ast.Call):
            return isinstance(node, ast.GeneratorExp)
        callee = self.static(node.func)
        lazy = any(callee is each for each in (iter, reversed, enumerate, zip, map, filter))
        return lazy or inspect.isgeneratorfunction(callee)

    def sign(self, node: ast.AST, op: ast.AST) -> str:
        if type(op) not in SIGNS:
            raise self.unknown(node, type(op))
        return SIGNS[type(op)]

    def _value(self, node: ast.expr, stored: bool) -> Atom:
        match node:
            case ast.Constant(value):
                return self.constant(value, node)
            case ast.Name(name):
                variable = self.variable(name, node)
                return self.compute("copy", variable) if self.may_change(name) else variable
            case ast.NamedExpr(target, value):
                atom = self.value(value, stored=True)
                self.assign(target, atom)
                return atom
            case ast.BinOp(
                ast.BinOp(op=ast.RShift()) as shift, ast.BitAnd(), ast.Constant() as mask
            ):
                # Taking a few bits out of a long number needs no copy of it.
                return self.compute("&", self.value(shift, stored=True), self.value(mask))
            case ast.BinOp(left, op, right):
                return self._arithmetic(self.sign(node, op), self.values([left, right]), stored)
            case ast.UnaryOp(op, operand):
                return self._arithmetic(self.sign(node, op), [self.value(operand)], stored)
            case ast.BoolOp(op, parts):
                return self._short_circuit(parts, isinstance(op, ast.And))
            case ast.Compare(left, ops, rights):
                result = self.temporary()
                self._compare(result, self.value(left), ops, rights)
                return result
            case ast.IfExp(test, body, orelse):
                choice, result, blocks = self.value(test), self.temporary(), []
                for branch in body, orelse:
                    with self.inside() as block:
                        self.move(result, self.value(branch, stored))
                    blocks.append(block)
                self.emit(code.If(choice, *blocks))
                return result
            case ast.Subscript():
                kind, operands = self.subscript(node)
                return self.compute(kind, *operands)
            case ast.Attribute(owner, name) if not name.startswith("_"):
                self.program.attributes.setdefault(name, self.place(node))
                return self._part(f"field {name}", self.value(owner))
            case ast.Call():
                return self._call(node, None)
            case ast.Tuple(parts) | ast.List(parts) | ast.Set(parts):
                return self._display(node, _DISPLAYS[type(node)], parts)
            case ast.Dict(keys, values) if None not in keys:
                pairs = [part for pair in zip(keys, values, strict=True) for part in pair if part]
                return self.compute("dict", *self.values(pairs))
            case ast.JoinedStr(parts):
                return self.compute("concatenate", *self.values(parts))
            case ast.FormattedValue(value, conversion, spec) if conversion in (-1, *_CONVERSIONS):
                atom, form = self.values([value, spec or ast.Constant("")])
                if conversion != -1:
                    atom = self.compute("apply", Constant(_CONVERSIONS[conversion]), atom)
                return self.compute("apply", Constant(format), atom, form)
            case ast.Lambda():
                return self.closure(node)
            case ast.GeneratorExp():
                return self._generator(node)
            case ast.ListComp() | ast.SetComp() | ast.DictComp():
                return self._collect(node)
        raise self.unknown(node)

    def _arithmetic(self, sign: str, operands: list[Atom], stored: bool) -> Atom:
        known = [a.value for a in operands if isinstance(a, Constant) and type(a.value) is int]
        if sign in _FOLDED and len(known) == len(operands):
            return Constant(_FOLDED[sign](*known))
        return self.compute(sign, *operands, stored=stored)

    def _short_circuit(self, parts: list[ast.expr], conjunction: bool) -> Atom:
        result = self.temporary()
        self.move(result, self.value(parts[0]))
        for part in parts[1:]:
            with self.inside() as block:
                self.move(result, self.value(part))
            self.emit(code.If(result, block) if conjunction else code.If(result, [], block))
        return result

    def _compare(
        self, result: Temporary, left: Atom, ops: list[ast.cmpop], rights: list[ast.expr]
    ) -> None:
        sign = SIGNS[type(ops[0])]
        with self.waiting(left):
            right = self.value(rights[0])
        if sign.endswith("in") and self.is_lazy(rights[0]):
            found = self._library(prelude.contains, left, right)
            self.move(result, found if sign == "in" else self.compute("not", found))
        else:
            self.move(result, self.compute(sign, left, right))
        if ops[1:]:
            with self.inside() as block:
                self._compare(result, right, ops[1:], rights[1:])
            self.emit(code.If(result, block))

    def _part(self, operation: str, owner: Atom) -> Temporary:
        """Take a length or a field, which is free if its owner turns out to be an input."""
        part = self.compute(operation, owner)
        whole = self.wholes.get(owner) if isinstance(owner, Temporary) else owner
        if isinstance(whole, Variable):
            self.wholes[part] = whole
        return part

    def _display(self, node: ast.expr, kind: str, parts: list[ast.expr]) -> Atom:
        if any(isinstance(part, ast.Starred) for part in parts):
            with self.waiting() as runs:
                for part in parts:
                    if isinstance(part, ast.Starred):
                        self.pending.append(self.gathered(part.value))
                    else:
                        self.pending.append(self.compute("tuple", self.value(part)))
            return self.compute(f"chain {kind}", *runs)
        atoms = self.values(parts, stored=True)
        known = [a.value for a in atoms if isinstance(a, Constant)]
        plain = not any(isinstance(value, code.Function | Pure) for value in known)
        if kind == "tuple" and len(known) == len(atoms) and plain:
            return self.constant(tuple(known), node)
        return self.compute(kind, *atoms)

    def _call(self, node: ast.Call, assigned: Sequence[str] | None) -> Atom:
        """`assigned` is None if a generator that the call returns may be kept."""
        if any(keyword.arg is None for keyword in node.keywords):
            raise self.refusal(node, "**arguments are not metered; name each argument")
        callee, args = self.static(node.func), node.args
        starred = any(isinstance(arg, ast.Starred) for arg in args)
        simple = not node.keywords and not starred
        if callee is UNBOUND and isinstance(node.func, ast.Attribute):
            if node.func.attr in vocabulary.METHODS:
                return self._method(node, node.func)
            if node.func.attr == "sort":
                sort = self.constant(prelude.sort, node)
                return self._invoke(sort, [node.func.value, *args], node.keywords, None)
        elif simple and callee is len and len(args) == 1:
            return self._part("len", self.value(args[0]))
        elif simple and callee is isinstance and len(args) == 2:
            return self.compute("isinstance", self.value(args[0]), Constant(self._kinds(args[1])))
        elif simple and callee is prelude.become:
            return self.compute("become", Constant(self.static(args[0])), *self.values(args[1:]))
        elif simple and (callee is min or callee is max) and len(args) > 1:
            return self.compute("apply", Constant(callee), *self.values(args))
        elif simple and (loops := self._reduction(node)):
            return self._reduce(callee, loops)
        elif vocabulary.is_enum(callee):
            self.program.admit_class(callee, self.place(node))
            return self.compute("apply", Constant(callee), *self.values(args))
        function = self.value(node.func)
        if isinstance(function, Constant) and isinstance(function.value, Pure) and not starred:
            operands = self.values([*args, *(keyword.value for keyword in node.keywords)])
            names = tuple(keyword.arg for keyword in node.keywords)
            pure = Constant(function.value.function)
            return self.compute("apply", pure, *operands, keywords=names)
        if isinstance(function, Constant) and callee is dict and node.keywords:
            raise self.refusal(node, "dict(name=...) is not metered; write {'name': ...}")
        consumes = any(callee is each for each in vocabulary.CONSUMERS)
        return self._invoke(function, args, node.keywords, assigned, consumes)

    def _invoke(
        self,
        function: Atom,
        args: list[ast.expr],
        keywords: list[ast.keyword],
        assigned: Sequence[str] | None,
        consumes: bool = False,
    ) -> Temporary:
        arguments = []
        with self.waiting(function):
            for name, arg in [
                *((None, arg) for arg in args),
                *((k.arg, k.value) for k in keywords),
            ]:
                if isinstance(arg, ast.Starred):
                    atom = self.gathered(arg.value)
                    arguments.append(Argument(atom, True, True, starred=True))
                else:
                    lazy = consumes and self.is_lazy(arg)
                    atom = self.consumed(arg) if lazy else self.value(arg, stored=True)
                    arguments.append(self._argument(atom, assigned, name))
                self.pending.append(atom)
        return self._emit_call(function, arguments)

    def _argument(self, atom: Atom, assigned: Sequence[str] | None, name: str | None) -> Argument:
        if isinstance(atom, Constant):
            return Argument(atom, False, False, keyword=name)
        source = self.wholes.get(atom) if isinstance(atom, Temporary) else atom
        if source is None:
            return Argument(atom, True, True, keyword=name)
        outlived = assigned is None or not self.outlasts(source, assigned)
        return Argument(atom, False, outlived, None if source is atom else source, name)

    def _emit_call(self, function: Atom, arguments: list[Argument]) -> Temporary:
        target = self.temporary()
        with self.keeping():
            self.emit(code.Call(target, function, arguments))
        self.loose = True
        return target

    def _library(self, function: Callable[..., Any], *atoms: Atom) -> Temporary:
        arguments = [self._argument(atom, None, None) for atom in atoms]
        return self._emit_call(Constant(self.program.declare(function)), arguments)

    def _method(self, node: ast.Call, method: ast.Attribute) -> Atom:
        lower = self.gathered if method.attr in vocabulary.GATHERING else self.value
        with self.waiting(self.value(method.value)) as operands:
            for arg in [*node.args, *(keyword.value for keyword in node.keywords)]:
                self.pending.append(lower(arg))
        names = tuple(keyword.arg for keyword in node.keywords)
        return self.compute(f"method {method.attr}", *operands, keywords=names)

    def _kinds(self, node: ast.expr) -> tuple[type, ...]:
        """Read the second argument of `isinstance`."""
        if isinstance(node, ast.Tuple | ast.BinOp):
            parts = node.elts if isinstance(node, ast.Tuple) else [node.left, node.right]
            return tuple(kind for part in parts for kind in self._kinds(part))
        kind = type(None) if ast.unparse(node) == "None" else self.static(node)
        kinds = kind.__args__ if isinstance(kind, UnionType) else kind
        kinds = kinds if isinstance(kinds, tuple) else (kinds,)
        if not all(isinstance(each, type) for each in kinds):
            raise self.refusal(node, "isinstance needs its classes written out by name")
        return kinds

    def _reduction(self, node: ast.Call) -> ast.GeneratorExp | None:
        """Return the generator expression of an `any`, `all` or `sum` that is only a loop."""
        if len(node.args) == 1 and not node.keywords and isinstance(node.args[0], ast.GeneratorExp):
            callee = self.static(node.func) if isinstance(node.func, ast.Name) else None
            if any(callee is each for each in (any, all, sum)) and self._is_loop(node.args[0]):
                return node.args[0]
        return None

    def _is_loop(self, node: Comprehension) -> bool:
        """Can it run in this call? Not if a closure could capture its variables."""
        inner = [each for each in ast.walk(node) if each is not node]
        reduced = {
            each.args[0]
            for each in inner
            if isinstance(each, ast.Call) and ast.unparse(each.func) in ("any", "all", "sum")
            if len(each.args) == 1 and self.find(ast.unparse(each.func)) is None
        }
        return not any(
            isinstance(each, ast.Lambda | ast.GeneratorExp) and each not in reduced
            for each in inner
        )

    def _reduce(self, callee: object, node: ast.GeneratorExp) -> Atom:
        with self.keeping():
            if callee is sum:
                with self.hidden("total") as total:

                    def add() -> None:
                        self.store(
                            total, self.compute("+", total, self.value(node.elt), stored=True)
                        )

                    self.store(total, Constant(0))
                    self.comprehension(node.generators, add)
                    return self.compute("copy", total)
            found = self.compute("copy", Constant(False))

            def test() -> None:
                false = self.compute("not", self.value(node.elt))
                self.move(found, self.compute("not", false) if callee is any else false)

            self.comprehension(node.generators, test, found)
            return found if callee is any else self.compute("not", found)

    def _collect(self, node: ast.ListComp | ast.SetComp | ast.DictComp) -> Atom:
        kind = {ast.ListComp: list, ast.SetComp: set, ast.DictComp: dict}[type(node)]
        parts = [node.key, node.value] if isinstance(node, ast.DictComp) else [node.elt]
        if not self._is_loop(node):
            item = ast.Tuple(parts, ast.Load()) if kind is dict else parts[0]
            lazy = ast.GeneratorExp(ast.copy_location(item, parts[0]), node.generators)
            items = self._generator(ast.copy_location(lazy, node))
            return self._library(vocabulary.WRITTEN_OUT[kind], items)
        adding = {list: "method append", set: "method add", dict: "set item"}[kind]
        with self.keeping(), self.hidden(f"new {kind.__name__}") as result:

            def add() -> None:
                self.compute(adding, result, *self.values(parts, stored=True))

            self.store(result, self.compute(kind.__name__))
            self.comprehension(node.generators, add)
            return self.compute("copy", result)

    def _generator(self, node: ast.GeneratorExp) -> Atom:
        if any(isinstance(each, ast.NamedExpr) for each in ast.walk(node)):
            raise self.refusal(node, ":= is not metered in this generator expression; use a loop")
        items = self.value(node.generators[0].iter)
        return self._emit_call(self.closure(node), [self._argument(items, None, None)])
