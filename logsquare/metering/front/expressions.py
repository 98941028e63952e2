"""Lowering expressions."""

from __future__ import annotations

import ast
import operator
from abc import abstractmethod
from collections.abc import Callable, Sequence

from logsquare.metering import code
from logsquare.metering.code import Atom, Constant, Temporary
from logsquare.metering.front.calls import Calls
from logsquare.metering.front.inner_classes import inner_record
from logsquare.metering.front.program import UNBOUND

SIGNS: dict[type, str] = {
    **{ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.FloorDiv: "//", ast.Mod: "%", ast.Pow: "**"},
    **{ast.Div: "/", ast.MatMult: "@"},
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
_CONVERSIONS: dict[int, Callable[[object], str]] = {ord("r"): repr, ord("s"): str, ord("a"): ascii}

Comprehension = ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp


class Expressions(Calls):
    @abstractmethod
    def closure(self, node: ast.FunctionDef | ast.Lambda | ast.GeneratorExp) -> Temporary:
        """Lower an inner function, and make a closure of it."""

    def value(self, node: ast.expr, stored: bool = False) -> Atom:
        line, self.line = self.line, getattr(node, "lineno", self.line)
        outside = self.static(node)
        atom = self._value(node, stored) if outside is UNBOUND else self.constant(outside)
        self.line = line
        return atom

    def consumed(self, node: ast.expr, assigned: Sequence[str] = ()) -> Atom:
        if not isinstance(node, ast.Call) or self._reduction(node):
            return self.members(node)
        line, self.line = self.line, node.lineno
        atom = self._call(node, assigned)
        self.line = line
        return atom

    def _value(self, node: ast.expr, stored: bool) -> Atom:
        match node:
            case ast.Constant(value):
                return self.constant(value)
            case ast.Name(name):
                if (variable := self.variable(name)) is None:
                    return self.load_outer(name)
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
                return self._arithmetic(SIGNS[type(op)], self.values([left, right]), stored)
            case ast.UnaryOp(op, operand):
                return self._arithmetic(SIGNS[type(op)], [self.value(operand)], stored)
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
            case ast.Attribute(owner, name):
                return self._attribute(owner, name)
            case ast.Slice(lower, upper, step):
                bounds = (bound or ast.Constant(None) for bound in (lower, upper, step))
                return self.compute("apply", Constant(slice), *self.values(list(bounds)))
            case ast.Call() if loops := self._reduction(node):
                return self._reduce(self.static(node.func), loops)
            case ast.Call():
                return inner_record(self, node) or self._call(node, None)
            case ast.Tuple(parts) | ast.List(parts) | ast.Set(parts):
                return self._display(_DISPLAYS[type(node)], parts)
            case ast.Dict(keys, values) if None not in keys:
                pairs = [part for pair in zip(keys, values, strict=True) for part in pair if part]
                return self.compute("dict", *self.values(pairs))
            case ast.Dict(keys, values):
                parts = [ast.Dict([k], [v]) if k else v for k, v in zip(keys, values, strict=True)]
                return self.compute("chain dict", *self.values(parts))
            case ast.JoinedStr(parts):
                return self.compute("concatenate", *self.values(parts))
            case ast.FormattedValue(value, conversion, spec):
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
        return self.unknown(node)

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
        with self.waiting(*[left] * sign.endswith("in")):
            self.move(result, self.compute(sign, left, right))
        if ops[1:]:
            with self.inside() as block:
                self._compare(result, right, ops[1:], rights[1:])
            self.emit(code.If(result, block))

    def _display(self, kind: str, parts: list[ast.expr]) -> Atom:
        if any(isinstance(part, ast.Starred) for part in parts):
            with self.waiting() as runs:
                for part in parts:
                    if isinstance(part, ast.Starred):
                        self.pending.append(self.value(part.value))
                    else:
                        self.pending.append(self.compute("tuple", self.value(part)))
            return self.compute(f"chain {kind}", *runs)
        atoms = self.values(parts, stored=True)
        known = [atom for atom in atoms if isinstance(atom, Constant)]
        plain = not any(isinstance(x.value, code.Function) or x.foreign for x in known)
        if kind == "tuple" and len(known) == len(atoms) and plain:
            return self.constant(tuple(each.value for each in known))
        return self.compute(kind, *atoms)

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
                        self.store(total, self.compute("add up", total, self.value(node.elt)))

                    self.store(total, Constant(0))
                    self.comprehension(node.generators, add)
                    return self.compute("added up", total)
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
            return self._library(kind, items)
        adding = {list: "method append", set: "method add", dict: "set item"}[kind]
        with self.keeping(), self.hidden(f"new {kind.__name__}") as result:

            def add() -> None:
                self.compute(adding, result, *self.values(parts, stored=True))

            self.store(result, self.compute(kind.__name__))
            self.comprehension(node.generators, add)
            return self.compute("copy", result)

    def _generator(self, node: ast.GeneratorExp) -> Atom:
        items = self.value(node.generators[0].iter)
        return self._emit_call(self.closure(node), [self._argument(items, None, None)])
