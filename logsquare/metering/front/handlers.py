"""Lowering `try`, `with`, `raise`, and a `return` that a `finally` stands in the way of."""

from __future__ import annotations

import ast
from abc import abstractmethod
from typing import Any

from logsquare.metering import code
from logsquare.metering.code import Constant, Variable
from logsquare.metering.front.expressions import Expressions
from logsquare.metering.front.patterns import call_of
from logsquare.metering.front.scopes import own_nodes
from logsquare.metering.values import is_error_class

_WITH = """
manager.__enter__()
try: ...
except:
    manager, error = None, (manager, error)
    if not error[0].__exit__(error[1].__class__, error[1], None): raise
finally:
    if manager is not None: manager.__exit__(None, None, None)
"""


class Handlers(Expressions):
    """`_handled` has the exceptions that are being handled, and `_guards` counts `finally`s."""

    _handled: tuple[Variable, ...] = ()
    _guards = 0

    @abstractmethod
    def statements(self, nodes: list[ast.stmt]) -> None: ...

    def nested(self, nodes: list[ast.stmt]) -> code.Block:
        with self.inside() as block:
            self.statements(nodes)
        return block

    def leave(self, value: ast.expr | None) -> None:
        self.emit(code.Return(self.value(value) if value else Constant(None), self._guards > 0))
        self.function.guarded |= self._guards > 0
        self.loose = False

    def throw(self, error: ast.expr | None, cause: ast.expr | None = None) -> None:
        if error is None:
            error = call_of(RuntimeError, "No active exception to reraise")
            if self._handled:
                self.emit(code.Raise(None, [], [self._handled[-1]]))
                return
        call = error if isinstance(error, ast.Call) else ast.Call(error, [], [])
        kind = self.static(call.func)
        spread = call.keywords or any(isinstance(each, ast.Starred) for each in call.args)
        simple = is_error_class(kind) and not spread
        with self.inside() as before:
            atoms = self.values([*(call.args if simple else [error]), *filter(None, [cause])])
        self.emit(code.Raise(kind if simple else None, before, atoms[: len(atoms) - bool(cause)]))

    def attempt(self, node: ast.Try) -> None:
        if not node.finalbody:
            self._catching(node)
        else:
            yields = ast.Yield | ast.YieldFrom
            self.function.tidies |= any(isinstance(each, yields) for each in own_nodes([node]))
            with self.hidden("outcome") as outcome:
                self._guards += 1
                with self.inside() as body:
                    self._catching(node)
                self._guards -= 1
                self.emit(code.Finally(body, outcome, self.nested(node.finalbody)))

    def managed(self, item: ast.withitem, body: list[ast.stmt], place: ast.stmt) -> None:
        """A `with` is the `try` that it stands for."""
        prefix = f"$with{item.context_expr.lineno}.{item.context_expr.col_offset}"
        template: list[Any] = [*ast.parse(_WITH).body]
        enter, guard = template
        for node in (node for each in template for node in ast.walk(each)):
            ast.copy_location(node, place)
            if isinstance(node, ast.Name):
                node.id = prefix + node.id
        guard.body, guard.handlers[0].name = body, prefix + "error"
        with self.hidden("manager") as manager, self.hidden("exception") as error:
            self.names |= {prefix + "manager": manager, prefix + "error": error}
            self.store(manager, self.value(item.context_expr, stored=True))
            entered = self.value(enter.value, stored=True)
            if item.optional_vars:
                self.assign(item.optional_vars, entered)
            self.sweep()
            self.attempt(guard)

    def _catching(self, node: ast.Try) -> None:
        if not node.handlers:
            self.statements(node.body)
            return
        with self.hidden("exception") as error:
            body = self.nested(node.body)
            self._handled += (error,)
            with self.inside() as handler:
                self.forget_spare()
                self.loose = True
                self.sweep()
                self._choose(node.handlers, error)
            self._handled = self._handled[:-1]
            named = (self.names.get(each.name or "") for each in node.handlers)
            held = [error, *(each for each in named if each and not each.captured)]
            self.emit(code.Try(body, held, handler, self.nested(node.orelse)))

    def _choose(self, handlers: list[ast.ExceptHandler], error: Variable) -> None:
        if not handlers:
            self.emit(code.Raise(None, [], [error]))
            return
        first = handlers[0]
        fits = self.is_instance(error, first.type) if first.type else Constant(True)
        with self.inside() as taken:
            if first.name:
                self.store_name(first.name, error)
            self.statements(first.body)
        with self.inside() as others:
            self._choose(handlers[1:], error)
        self.emit(code.If(fits, taken, others))
