"""Loops, assignments and comprehensions: the places where a value comes to be held."""

from __future__ import annotations

import ast
import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager

from logsquare.metering import code
from logsquare.metering.code import Atom, Constant, Temporary, Variable
from logsquare.metering.front.scopes import Scope, assigned_in

Body = Callable[[], None]


class Loops(Scope, ABC):
    """`wholes` maps a temporary that is a length or a field to the variable that it came from."""

    wholes: dict[Temporary, Variable]

    @abstractmethod
    def value(self, node: ast.expr, stored: bool = False) -> Atom:
        """Lower an expression. With `stored`, a variable is about to take its value."""

    @abstractmethod
    def consumed(self, node: ast.expr, assigned: Sequence[str] = ()) -> Atom:
        """Lower an iterable that is used up here, by code that assigns to these names."""

    def values(self, nodes: Sequence[ast.expr], stored: bool = False) -> list[Atom]:
        """Lower expressions in order. Each value waits for those after it."""
        with self.waiting() as atoms:
            for node in nodes:
                self.pending.append(self.value(node, stored))
        return atoms

    @contextmanager
    def waiting(self, *first: Atom) -> Iterator[list[Atom]]:
        """Have some values wait, and collect those that join them."""
        mark, joined = len(self.pending), list[Atom]()
        self.pending += first
        yield joined
        joined += self.pending[mark:]
        del self.pending[mark:]

    @contextmanager
    def keeping(self) -> Iterator[None]:
        """Charge the waiting temporaries while a call or a loop runs."""
        waiting, self.pending = self.pending, []
        with ExitStack() as held:
            for atom in dict.fromkeys(waiting):
                if isinstance(atom, Temporary):
                    self.store(held.enter_context(self.hidden("kept value")), atom)
            yield
        self.pending = waiting

    def condition(self, node: ast.expr) -> Atom:
        """Lower a test that ends a statement, so that nothing is left loose."""
        test = self.compute("truth", self.value(node))
        self.sweep()
        return test

    def subscript(self, node: ast.Subscript) -> tuple[str, list[Atom]]:
        """Return `item` or `slice`, with the container and the index or the three bounds."""
        if not isinstance(node.slice, ast.Slice):
            return "item", self.values([node.value, node.slice])
        bounds = node.slice.lower, node.slice.upper, node.slice.step
        return "slice", self.values([node.value, *(b or ast.Constant(None) for b in bounds)])

    def assign(self, target: ast.expr, value: Atom) -> None:
        if isinstance(target, ast.Name):
            self.store_name(target.id, value)
        elif isinstance(target, ast.Subscript):
            with self.waiting(value):
                kind, operands = self.subscript(target)
            self.compute(f"set {kind}", *operands, value)
        elif isinstance(target, ast.Tuple | ast.List):
            parts = [self.temporary() for _ in target.elts]
            stars = (k for k, part in enumerate(target.elts) if isinstance(part, ast.Starred))
            self.emit(code.Unpack(parts, value, next(stars, None)))
            self.assign_each(target.elts, parts)
        elif isinstance(target, ast.Starred):
            self.assign(target.value, value)
        elif isinstance(target, ast.Attribute):
            with self.waiting(value):
                owner = self.value(target.value)
            self.compute(f"assign {target.attr}", owner, value)

    def assign_each(self, targets: Sequence[ast.expr], values: Sequence[Atom]) -> None:
        for k, target in enumerate(targets):
            with self.waiting(*values[k + 1 :]):
                self.assign(target, values[k])

    def loop(
        self, target: ast.expr, items: ast.expr | Atom, inner: list[ast.AST], body: Body
    ) -> None:
        """Lower `for target in items`. `inner` is the syntax of what `body` writes."""
        assigned = assigned_in([target, *inner])
        if isinstance(items, ast.Call) and self._is_range(items):
            self._count(target, items, assigned_in(inner), body)
            return
        source = self.consumed(items, assigned) if isinstance(items, ast.expr) else items

        def turn(item: Temporary) -> None:
            self.assign(target, item)
            self.sweep()
            body()

        self.each(source, assigned, turn)

    def each(
        self,
        items: Atom,
        assigned: Sequence[str],
        turn: Callable[[Temporary], None],
        relays: bool = False,
    ) -> None:
        with self._held("iterable", items, assigned), self.hidden("position") as position:
            self.sweep()
            item = self.temporary()
            with self.inside() as block:
                self.loose = True
                turn(item)
            self.emit(code.Each(item, position, items, block, relays))

    def comprehension(
        self,
        clauses: list[ast.comprehension],
        innermost: Body,
        stop: Temporary | None = None,
        first: Atom | None = None,
    ) -> None:
        """Lower the loops of a comprehension, which end early once `stop` is true."""
        clause, names = clauses[0], self.names
        with ExitStack() as held:
            own = {n: held.enter_context(self.hidden(n)) for n in assigned_in([clause.target])}

            def filtered(tests: list[ast.expr]) -> None:
                if tests:
                    test = self.condition(tests[0])
                    with self.inside() as block:
                        filtered(tests[1:])
                    self.emit(code.If(test, block))
                elif clauses[1:]:
                    self.comprehension(clauses[1:], innermost, stop)
                else:
                    innermost()
                self.sweep()

            def body() -> None:
                self.names = names | own
                filtered(clause.ifs)
                if stop is not None:
                    self.emit(code.If(stop, [code.Jump("break", line=self.line)]))

            # The iterable must not see the new variables, so the target names them differently.
            target = _Renamed().visit(copy.deepcopy(clause.target))
            self.names = names | {f"${name}": variable for name, variable in own.items()}
            self.loop(target, first or clause.iter, [], body)
            self.names = names

    def _is_range(self, node: ast.Call) -> bool:
        plain = not node.keywords and not any(isinstance(a, ast.Starred) for a in node.args)
        return plain and 1 <= len(node.args) <= 3 and self.static(node.func) is range

    def _count(self, target: ast.expr, call: ast.Call, assigned: list[str], body: Body) -> None:
        bounds = self.values(call.args, stored=True)
        if len(bounds) == 1:
            bounds.insert(0, Constant(0))
        start, stop, step = [*bounds, Constant(1)][:3]
        name = target.id if isinstance(target, ast.Name) else ""
        own = name in self.names and name not in assigned and not self.may_change(name)
        changed = [*assigned, name]
        with ExitStack() as held:
            held.enter_context(self._held("bound", stop, changed))
            held.enter_context(self._held("step", step, changed))
            counter = self.names[name] if own else held.enter_context(self.hidden("counter"))
            self.sweep()
            with self.inside() as block:
                if not own:
                    self.assign(target, counter)
                    self.sweep()
                body()
            self.emit(code.Count(counter, start, stop, step, block))

    @contextmanager
    def _held(self, name: str, atom: Atom, assigned: Sequence[str]) -> Iterator[None]:
        """Charge what a loop needs at every turn, unless it can be found again for nothing."""
        if isinstance(atom, Constant) or (
            isinstance(atom, Variable) and self.outlasts(atom, assigned)
        ):
            yield
            return
        whole = self.wholes.get(atom) if isinstance(atom, Temporary) else None
        with self.hidden(name) as variable:
            if whole is not None and self.outlasts(whole, assigned):
                given = self.compute("given", whole)
                self.emit(code.If(given, [], [code.Store(variable, atom, line=self.line)]))
                self.loose = True
            else:
                self.store(variable, atom)
            yield


class _Renamed(ast.NodeTransformer):
    def visit_Name(self, node: ast.Name) -> ast.Name:
        return ast.Name(f"${node.id}", node.ctx) if isinstance(node.ctx, ast.Store) else node
