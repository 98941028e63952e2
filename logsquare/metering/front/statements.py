"""Lowering statements and whole functions."""

from __future__ import annotations

import ast
from collections.abc import Callable
from types import FunctionType

from logsquare.errors import Unmeterable
from logsquare.metering import code
from logsquare.metering.code import Atom, Constant, Function, Temporary, Variable
from logsquare.metering.front.expressions import SIGNS
from logsquare.metering.front.handlers import Handlers
from logsquare.metering.front.inner_classes import inner_class
from logsquare.metering.front.patterns import call_of, test_for
from logsquare.metering.front.program import Program
from logsquare.metering.front.scopes import bound_by, own_nodes


def lower(program: Program, source: FunctionType, function: Function) -> None:
    """Fill in the body of a function of the program."""
    lowerer = Statements(program, source, function, None)
    code_object, positional = source.__code__, source.__defaults__ or ()
    names = code_object.co_varnames[code_object.co_argcount - len(positional) :]
    defaults = dict(zip(names, positional, strict=False)) | (source.__kwdefaults__ or {})
    for name, value in defaults.items():
        function.defaults[name] = program.constant(value, source)
    try:
        lowerer.define()
    except RecursionError:
        cause = "it is nested too deeply; split it up"
        raise Unmeterable(cause, function.file, function.node.lineno) from None


class Statements(Handlers):
    def define(self) -> None:
        function, node = self.function, self.function.node
        self.wholes = {}
        self._finished: list[Temporary | None] = []
        if isinstance(node, ast.GeneratorExp):
            self.declare(["iterable"], [])
            items = self.names.pop("iterable")
            items.identifier = f"$items{function.depth}"
            function.parameters, function.positional, function.generator = [items], 1, True
            self.comprehension(node.generators, lambda: self._yield(node.elt), first=items)
        else:
            body: list[ast.stmt]
            body = node.body if isinstance(node.body, list) else [ast.Return(node.body)]
            self._parameters(node.args, body)
            yields = ast.Yield | ast.YieldFrom
            function.generator = any(isinstance(each, yields) for each in own_nodes(body))
            self.statements(body)
        self.emit(code.Return(Constant(None), line=node.end_lineno or self.line))

    def closure(self, node: ast.FunctionDef | ast.Lambda | ast.GeneratorExp) -> Temporary:
        name = getattr(node, "name", "lambda" if isinstance(node, ast.Lambda) else "generator")
        inner = Function(name, self.function.file, node, self.function)
        if not isinstance(node, ast.GeneratorExp):
            args = node.args
            last = [*args.posonlyargs, *args.args][::-1][: len(args.defaults)][::-1]
            given = zip([*last, *args.kwonlyargs], [*args.defaults, *args.kw_defaults], strict=True)
            defaults = {arg.arg: value for arg, value in given if value}
            inner.defaults = dict(zip(defaults, self.values(list(defaults.values())), strict=True))
        Statements(self.program, self.source, inner, self).define()
        target = self.temporary()
        self.emit(code.Close(target, inner))
        self.loose = True
        return target

    def statements(self, nodes: list[ast.stmt]) -> None:
        for node in nodes:
            self.line = getattr(node, "lineno", self.line)
            head = [each for each in ast.iter_child_nodes(node) if isinstance(each, ast.expr)]
            named = (each for each in own_nodes(head) if isinstance(each, ast.NamedExpr))
            self.walruses = {each.target.id for each in named}
            self._statement(node)
            self.sweep()

    def _parameters(self, args: ast.arguments, body: list[ast.stmt]) -> None:
        names = [arg.arg for arg in (*args.posonlyargs, *args.args, *args.kwonlyargs)]
        self.declare(names + [each.arg for each in (args.vararg, args.kwarg) if each], list(body))
        self.function.parameters = [self.names[name] for name in names]
        self.function.positional = len(args.posonlyargs) + len(args.args)
        self.function.rest = self.names[args.vararg.arg] if args.vararg else None
        self.function.options = self.names[args.kwarg.arg] if args.kwarg else None
        self.function.unnamed = len(args.posonlyargs)

    def _statement(self, node: ast.stmt) -> None:
        match node:
            case ast.Pass() | ast.Global() | ast.Expr(ast.Constant()) | ast.AnnAssign(value=None):
                pass
            case ast.Nonlocal(names):
                for name in names:
                    self.variable(name)
            case ast.Expr(ast.Yield(value)):
                self._yield(value or ast.Constant(None))
            case ast.Expr(ast.YieldFrom(value)):
                self._relay(value)
            case ast.Expr(value):
                self.value(value)
            case ast.Assign(targets, value):
                self._assignment(targets, value)
            case ast.AnnAssign(target, value=ast.expr() as value):
                self._assignment([target], value)
            case ast.AugAssign():
                self._augmented(node)
            case ast.Delete(targets):
                for each in targets:
                    self._delete(each)
            case ast.FunctionDef(name):
                self.store_name(name, self._decorated(node, node.decorator_list))
            case ast.ClassDef(name):
                self.store_name(name, inner_class(self, node))
            case ast.Import() | ast.ImportFrom():
                self._import(node)
            case ast.Return(value):
                self.leave(value)
            case ast.Try():
                self.attempt(node)
            case ast.With([first, *others], body):
                inside: ast.stmt = ast.copy_location(ast.With(others, body), node)
                self.managed(first, [inside] if others else body, node)
            case ast.Match(subject, cases):
                self._match(subject, cases)
            case ast.If(test, body, orelse):
                choice = self.condition(test)
                self.emit(code.If(choice, self.nested(body), self.nested(orelse)))
            case ast.For(target, items, body, orelse):
                inner: list[ast.AST] = list(body)
                self._looping(
                    orelse, lambda: self.loop(target, items, inner, lambda: self.statements(body))
                )
            case ast.While(test, body, orelse):
                self._looping(orelse, lambda: self._while(test, body))
            case ast.Break():
                if (finished := self._finished[-1]) is not None:
                    self.move(finished, Constant(False))
                self.emit(code.Jump("break"))
            case ast.Continue():
                self.emit(code.Jump("continue"))
            case ast.Assert(test, message):
                holds = self.condition(test)
                with self.inside() as failure:
                    self.throw(call_of(AssertionError, *filter(None, [message])))
                self.emit(code.If(holds, [], failure))
            case ast.Raise(error, cause):
                self.throw(error, cause)
            case _:
                self.unknown(node)

    def _decorated(self, node: ast.FunctionDef, decorators: list[ast.expr]) -> Atom:
        if not decorators:
            return self.closure(node)
        with self.waiting(decorator := self.value(decorators[0])):
            inner = self._decorated(node, decorators[1:])
        return self._emit_call(decorator, [self._argument(inner, None, None)])

    def _import(self, node: ast.Import | ast.ImportFrom) -> None:
        """A module's own code runs unmetered, as it would have before the run."""
        space = Constant(self.source.__globals__)
        for alias in node.names:
            if isinstance(node, ast.Import):
                request = alias.name, ["*"] * bool(alias.asname), 0
            else:
                request = node.module or "", [alias.name], node.level
            value = self.compute("module", space, Constant(request))
            if isinstance(node, ast.ImportFrom):
                value = self.compute(f"field {alias.name}", value)
            self.store_name(str(bound_by(alias)), value)

    def _match(self, subject: ast.expr, cases: list[ast.match_case]) -> None:
        name = ast.Name(f"$subject{subject.lineno}", ast.Load())
        chain: list[ast.stmt] = []
        for case in reversed(cases):
            test = ast.BoolOp(
                ast.And(), [test_for(case.pattern, name), *filter(None, [case.guard])]
            )
            chain = [ast.copy_location(ast.If(test, case.body, chain), case.pattern)]
        with self.hidden("subject") as held:
            self.store(held, self.value(subject, stored=True))
            self.names[name.id] = held
            self.sweep()
            self.statements(chain)

    def _looping(self, orelse: list[ast.stmt], loop: Callable[[], None]) -> None:
        finished = self.compute("copy", Constant(True)) if orelse else None
        self._finished.append(finished)
        loop()
        self._finished.pop()
        self.sweep()
        if finished is not None:
            self.emit(code.If(finished, self.nested(orelse)))

    def _while(self, test: ast.expr, body: list[ast.stmt]) -> None:
        with self.inside() as before:
            going = self.condition(test)
        self.emit(code.While(before, going, self.nested(body)))

    def _assignment(self, targets: list[ast.expr], value: ast.expr) -> None:
        target, sequences = targets[0], ast.Tuple | ast.List
        if len(targets) == 1 and isinstance(target, sequences) and isinstance(value, sequences):
            starred = any(isinstance(each, ast.Starred) for each in (*target.elts, *value.elts))
            if len(target.elts) == len(value.elts) and not starred:
                self.assign_each(target.elts, list(map(self._copy, self.values(value.elts, True))))
                return
        atom = self.value(value, stored=True)
        self.assign_each(targets, [self._copy(atom) if targets[1:] else atom] * len(targets))

    def _copy(self, atom: Atom) -> Atom:
        return self.compute("copy", atom) if isinstance(atom, Variable) else atom

    def _augmented(self, node: ast.AugAssign) -> None:
        sign, target = SIGNS[type(node.op)] + "=", node.target
        if isinstance(target, ast.Subscript):
            kind, place = self.subscript(target)
            old: Atom = self.compute(kind, *place)
            storing = f"set {kind}"
        elif isinstance(target, ast.Attribute):
            place, storing = [self.value(target.value)], f"assign {target.attr}"
            old = self.compute(f"field {target.attr}", *place)
        else:
            place, old = [], self.value(target)
        with self.waiting(*place, old):
            change = self.value(node.value)
        new = self.compute(sign, old, change, stored=True)
        if place:
            self.compute(storing, *place, new)
        else:
            self.assign(target, new)

    def _delete(self, target: ast.expr) -> None:
        if isinstance(target, ast.Subscript):
            kind, place = self.subscript(target)
            self.compute(f"delete {kind}", *place)
        elif isinstance(target, ast.Attribute):
            self.compute(f"unassign {target.attr}", self.value(target.value))
        elif isinstance(target, ast.Name) and (variable := self.variable(target.id)):
            self.store(variable, Constant(None))
            self.compute("delete", variable)
        else:
            self.unknown(target)

    def _yield(self, node: ast.expr) -> None:
        parts = node.elts if isinstance(node, ast.Tuple) else []
        packed = bool(parts) and not any(isinstance(part, ast.Starred) for part in parts)
        self.emit(code.Yield(self.values(parts if packed else [node], stored=True), packed))
        self.loose = True

    def _relay(self, node: ast.expr) -> None:
        items = self.consumed(node)
        if self.block and isinstance(call := self.block[-1], code.Call) and call.target is items:
            call.relayed = True
        self.each(items, (), lambda item: self.emit(code.Yield([item], False)), relays=True)
