"""The names of one function, and the block of statements that is being written for it."""

from __future__ import annotations

import ast
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from types import FunctionType, ModuleType
from typing import Any, Self

from logsquare.errors import Unmeterable
from logsquare.metering import code
from logsquare.metering.code import Atom, Block, Constant, Function, Temporary, Variable
from logsquare.metering.front import vocabulary
from logsquare.metering.front.program import UNBOUND, Place, Program


def own_nodes(nodes: Iterable[ast.AST]) -> Iterator[ast.AST]:
    """Walk code, but not the bodies of its inner functions or the targets of comprehensions."""
    for node in nodes:
        yield node
        if isinstance(node, ast.FunctionDef | ast.Lambda):
            yield from own_nodes([node.args])
        elif isinstance(node, ast.comprehension):
            yield from own_nodes([node.iter, *node.ifs])
        else:
            yield from own_nodes(ast.iter_child_nodes(node))


def assigned_in(nodes: Iterable[ast.AST]) -> list[str]:
    names = (
        node.name if isinstance(node, ast.FunctionDef) else node.id
        for node in own_nodes(nodes)
        if isinstance(node, ast.FunctionDef)
        or (isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load))
    )
    return list(dict.fromkeys(names))


def _nonlocals(nodes: Iterable[ast.AST]) -> set[str]:
    return {name for node in nodes if isinstance(node, ast.Nonlocal) for name in node.names}


class Scope:
    """`pending` holds the operands that wait while the rest of their expression is worked out."""

    def __init__(
        self, program: Program, source: FunctionType, function: Function, outer: Self | None
    ) -> None:
        self.program, self.source, self.function, self.outer = program, source, function, outer
        self.block: Block = function.body
        self.line = function.node.lineno
        self.pending: list[Atom] = []
        self.loose = False
        self.names: dict[str, Variable] = {}
        self.walruses: set[str] = set()
        self._assigned: set[str] = set()
        self._shared: set[str] = set()
        self._spare: list[Variable] = []
        self._temporaries = 0

    def declare(self, parameters: list[str], body: list[ast.AST]) -> None:
        assigned = [n for n in assigned_in(body) if n not in _nonlocals(own_nodes(body))]
        self._assigned = set(assigned)
        self._shared = _nonlocals(node for part in body for node in ast.walk(part))
        for name in dict.fromkeys([*parameters, *assigned]):
            if name.startswith(code.PREFIX):
                raise self.refusal(self.function.node, f"the name {name} is reserved; rename it")
            self.names[name] = self._variable(name, name)

    def find(self, name: str) -> tuple[Variable, Scope] | None:
        scope: Scope | None = self
        while scope is not None and name not in scope.names:
            scope = scope.outer
        return None if scope is None else (scope.names[name], scope)

    def variable(self, name: str, node: ast.AST) -> Variable:
        """Return the variable of this name, and have the closures in between hold it."""
        found = self.find(name)
        if found is None:
            raise self.refusal(
                node,
                f"{name} belongs to a function that is not being measured, where memory could "
                "hide; measure that function instead",
            )
        variable, inner = found[0], self.function
        while inner is not variable.owner and inner.outer is not None:
            variable.captured = inner.closes = True
            inner = inner.outer
        return variable

    def may_change(self, name: str) -> bool:
        """Could a call, or the rest of the statement, assign to this variable?"""
        _, home = self.find(name) or (None, self)
        resumed = home is not self and home.function.generator and name in home._assigned
        return name in home._shared or name in self.walruses or resumed

    def outlasts(self, variable: Variable, assigned: Iterable[str]) -> bool:
        """Is it sure to keep its value through a loop whose body assigns to these names?"""
        name = variable.identifier
        _, home = self.find(name) or (None, self)
        paused = home is not self and self.function.generator and name in home._assigned
        return not paused and not any(self.names.get(each) is variable for each in assigned)

    def static(self, node: ast.expr) -> Any:
        """Return the object from outside that an expression names, or UNBOUND."""
        if isinstance(node, ast.Name) and self.find(node.id) is None:
            value = self.program.outside(self.source, node.id)
            if value is UNBOUND:
                raise self.refusal(node, f"the name {node.id} is not defined")
            return value
        if isinstance(node, ast.Attribute):
            owner = self.static(node.value)
            if isinstance(owner, ModuleType | type):
                value = self.program.look_up(owner, node.attr)
                if value is UNBOUND:
                    raise self.refusal(node, f"{ast.unparse(node)} is not defined")
                return value
        return UNBOUND

    def constant(self, value: object, node: ast.AST) -> Constant:
        return self.program.constant(value, ast.unparse(node), self.place(node))

    def place(self, node: ast.AST) -> Place:
        return self.function.file, getattr(node, "lineno", self.line)

    def refusal(self, node: ast.AST, cause: str) -> Unmeterable:
        return Unmeterable(cause, *self.place(node))

    def unknown(self, node: ast.AST, kind: type | None = None) -> Unmeterable:
        """Refuse a construct, by quoting how it begins."""
        advice = vocabulary.ADVICE.get(kind or type(node), vocabulary.GENERAL_ADVICE)
        text = ast.unparse(node).splitlines()[0][:60]
        return self.refusal(node, f"`{text}` is not metered; {advice}")

    def emit(self, statement: code.Statement) -> None:
        statement.line = statement.line or self.line
        self.block.append(statement)

    def temporary(self) -> Temporary:
        self._temporaries += 1
        return Temporary(self._temporaries)

    def compute(self, operation: str, *operands: Atom, **options: Any) -> Temporary:
        target = self.temporary()
        self.emit(code.Compute(target, operation, list(operands), **options))
        self.loose |= operation not in ("copy", "truth", "not", "is", "is not", "given")
        return target

    def move(self, target: Temporary, value: Atom) -> None:
        self.emit(code.Compute(target, "copy", [value]))

    def store(self, variable: Variable, value: Atom) -> None:
        self.emit(code.Store(variable, value))
        self.loose = variable.assigned = True

    def sweep(self) -> None:
        if self.loose:
            self.emit(code.Sweep())
        self.loose = False

    @contextmanager
    def inside(self) -> Iterator[Block]:
        """Write to a new block, which may or may not run."""
        outer, loose, line = self.block, self.loose, self.line
        self.block = []
        yield self.block
        self.block, self.loose, self.line = outer, loose or self.loose, line

    @contextmanager
    def hidden(self, name: str) -> Iterator[Variable]:
        """Lend a variable that is not among the function's names, and forget it afterwards."""
        variable = next((each for each in self._spare if each.name.rstrip("′") == name), None)
        if variable is None:
            variable = self._variable(
                name, f"$v{self.function.depth}_{len(self.function.variables)}"
            )
        else:
            self._spare.remove(variable)
        yield variable
        if not variable.captured:
            self.emit(code.Forget(variable))
            self.loose = True
            self._spare.append(variable)

    def _variable(self, name: str, identifier: str) -> Variable:
        variables = self.function.variables
        while any(each.name == name for each in variables):
            name += "′"
        variables.append(Variable(name, identifier, self.function, len(variables)))
        return variables[-1]
