"""Lowering calls and attributes, and deciding which arguments the callee must pay for."""

from __future__ import annotations

import ast
import inspect
from collections.abc import Callable, Sequence
from types import UnionType
from typing import Any

from logsquare.metering import code
from logsquare.metering.code import Argument, Atom, Constant, Temporary, Variable
from logsquare.metering.front import vocabulary
from logsquare.metering.front.loops import Loops
from logsquare.metering.front.program import UNBOUND
from logsquare.metering.library import primitives
from logsquare.metering.values import has_operators, is_enum, is_record


class Calls(Loops):
    def members(self, node: ast.expr) -> Atom:
        """Lower an iterable. An enum's class stands for the tuple of its members."""
        known = self.static(node)
        return self.constant(tuple(known)) if is_enum(known) else self.value(node)

    def is_lazy(self, node: ast.expr) -> bool:
        """Is it plain from the source that this makes a generator?"""
        if not isinstance(node, ast.Call):
            return isinstance(node, ast.GeneratorExp)
        callee = self.static(node.func)
        lazy = any(callee is each for each in (iter, reversed, enumerate, zip, map, filter))
        return lazy or inspect.isgeneratorfunction(callee)

    def is_instance(self, value: Atom, kinds: ast.expr) -> Atom:
        if (known := self._kinds(kinds)) is not None:
            return self.compute("isinstance", value, Constant(known))
        with self.waiting(value):
            return self.compute("isinstance", value, self.value(kinds))

    def _kinds(self, node: ast.expr) -> tuple[type, ...] | None:
        """Read the second argument of `isinstance`, if it names its classes."""
        if isinstance(node, ast.Tuple | ast.BinOp):
            parts = node.elts if isinstance(node, ast.Tuple) else [node.left, node.right]
            found = list(map(self._kinds, parts))
            return None if None in found else tuple(kind for each in found for kind in each or ())
        kind = type(None) if ast.unparse(node) == "None" else self.static(node)
        kinds = kind.__args__ if isinstance(kind, UnionType) else kind
        kinds = kinds if isinstance(kinds, tuple) else (kinds,)
        return kinds if all(isinstance(each, type) for each in kinds) else None

    def _attribute(self, owner: ast.expr, name: str) -> Atom:
        if isinstance(owner, ast.Call) and self.static(owner.func) is super:
            implied = [ast.Name("__class__"), *(ast.Name(p.name) for p in self.function.parameters)]
            return self.compute(f"inherited {name}", *self.values(owner.args or implied[:2]))
        atom, known = self.value(owner), self.static(owner)
        if isinstance(known, type) and type(inspect.getattr_static(known, name, ())) in (int, str):
            first = self.constant(self.program.look_up(known, name))
            return self.compute(f"field {name}", atom, first)  # Native code cannot change it.
        return self._part(f"field {name}", atom)

    def _part(self, operation: str, owner: Atom) -> Temporary:
        """Take a length or a field, which is free if its owner turns out to be an input."""
        part = self.compute(operation, owner)
        whole = self.wholes.get(owner) if isinstance(owner, Temporary) else owner
        if isinstance(whole, Variable):
            self.wholes[part] = whole
        return part

    def _call(self, node: ast.Call, assigned: Sequence[str] | None) -> Atom:
        """`assigned` is None if a generator that the call returns may be kept."""
        callee, args = self.static(node.func), node.args
        spread = any(isinstance(x, ast.Starred) for x in args) or None in _names(node)
        if callee is UNBOUND and isinstance(node.func, ast.Attribute) and not spread:
            owner = node.func.value
            inherited = isinstance(owner, ast.Call) and self.static(owner.func) is super
            if node.func.attr in vocabulary.METHODS and not inherited:
                return self._at_once(f"method {node.func.attr}", self.value(owner), node)
        elif not spread and not node.keywords and (atom := self._short_cut(callee, args)):
            return atom
        elif not spread and _runs_at_once(callee):
            own = is_enum(callee) or is_record(callee)
            return self._at_once("apply", self.constant(callee) if own else Constant(callee), node)
        known = callee is not UNBOUND
        function = self.constant(callee, called=True) if known else self.value(node.func)
        consumes = any(callee is each for each in vocabulary.CONSUMERS)
        among_arguments = (callee is min or callee is max) and len(args) > 1
        return self._invoke(function, node, assigned, consumes and not among_arguments)

    def _short_cut(self, callee: Any, args: list[ast.expr]) -> Atom | None:
        if callee is len and len(args) == 1:
            return self._part("len", self.members(args[0]))
        if callee is isinstance and len(args) == 2:
            return self.is_instance(self.value(args[0]), args[1])
        if callee is primitives.add_up or callee is primitives.added_up:
            return self.compute(callee.__name__.replace("_", " "), *self.values(args))
        if (callee is min or callee is max) and len(args) > 1:
            return self.compute("apply", Constant(callee), *self.values(args))
        return None

    def _at_once(self, operation: str, first: Atom, node: ast.Call) -> Atom:
        with self.waiting(first) as operands:
            for arg in [*node.args, *(keyword.value for keyword in node.keywords)]:
                self.pending.append(self.value(arg))
        with self.waiting(*operands):
            return self.compute(operation, *operands, keywords=_names(node))

    def _invoke(
        self, function: Atom, node: ast.Call, assigned: Sequence[str] | None, consumes: bool
    ) -> Temporary:
        """If it `consumes`, the callee is done with its first argument when it returns."""
        arguments: list[Argument] = []
        named = [(keyword.arg or "**", keyword.value) for keyword in node.keywords]
        with self.waiting(function):
            for name, arg in [*((None, arg) for arg in node.args), *named]:
                if isinstance(arg, ast.Starred) or name == "**":
                    atom = self.value(arg.value if isinstance(arg, ast.Starred) else arg)
                    arguments.append(Argument(atom, True, True, keyword=name, starred=True))
                else:
                    lazy = consumes and not name and not arguments and self.is_lazy(arg)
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
        return self._emit_call(self.constant(function, called=True), arguments)


def _names(node: ast.Call) -> tuple[str | None, ...]:
    return tuple(keyword.arg for keyword in node.keywords)


def _runs_at_once(callee: Any) -> bool:
    plain = is_enum(callee) or (is_record(callee) and not has_operators(callee))
    return plain or vocabulary.runs_as_it_is(callee)
