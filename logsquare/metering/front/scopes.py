"""The names of one function, and the block of statements that is being written for it."""

from __future__ import annotations

import ast
import inspect
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from types import CellType, FunctionType, ModuleType
from typing import Any, Self

from logsquare.errors import Unmeterable
from logsquare.metering import code, library
from logsquare.metering.code import Atom, Block, Constant, Function, Temporary, Variable
from logsquare.metering.front import vocabulary
from logsquare.metering.front.program import UNBOUND, Program, home_of_name
from logsquare.metering.library.primitives import Given
from logsquare.metering.values import is_enum, is_generated, is_python_class


def own_nodes(nodes: Iterable[ast.AST]) -> Iterator[ast.AST]:
    """Walk code, but not the bodies of its inner functions or the targets of comprehensions."""
    for node in nodes:
        yield node
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda):
            yield from own_nodes([node.args, *getattr(node, "decorator_list", ())])
        elif isinstance(node, ast.ClassDef):
            continue
        elif isinstance(node, ast.comprehension):
            yield from own_nodes([node.iter, *node.ifs])
        else:
            yield from own_nodes(ast.iter_child_nodes(node))


def assigned_in(nodes: Iterable[ast.AST]) -> list[str]:
    return list(dict.fromkeys(filter(None, map(bound_by, own_nodes(nodes)))))


def bound_by(node: ast.AST) -> str | None:
    """Return the name to which a piece of syntax gives a value, if there is one."""
    if isinstance(node, ast.Name):
        return None if isinstance(node.ctx, ast.Load) else node.id
    if isinstance(node, ast.alias):
        return node.asname or node.name.partition(".")[0]
    name = getattr(node, "rest" if isinstance(node, ast.MatchMapping) else "name", None)
    return name if isinstance(name, str) else None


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
        self.classes: dict[str, Any] = {}
        """A cell for each class that is written inside the function."""
        self._globals: set[str] = set()
        self._assigned: set[str] = set()
        self._shared: set[str] = set()
        self._spare: list[Variable] = []
        self._temporaries = 0

    def declare(self, parameters: list[str], body: list[ast.AST]) -> None:
        statements = list(own_nodes(body))
        self._globals = {n for each in statements if type(each) is ast.Global for n in each.names}
        self.classes = {each.name: CellType() for each in statements if type(each) is ast.ClassDef}
        others = self._globals | _nonlocals(statements)
        assigned = [name for name in assigned_in(body) if name not in others]
        self._assigned = set(assigned)
        self._shared = _nonlocals(node for part in body for node in ast.walk(part))
        lazy = own_nodes(each for each in statements if isinstance(each, ast.GeneratorExp))
        self._shared |= {each.target.id for each in lazy if isinstance(each, ast.NamedExpr)}
        for name in dict.fromkeys([*parameters, *assigned]):
            if name.startswith(code.PREFIX):
                cause = f"the name {name} is reserved; rename it"
                raise Unmeterable(cause, self.function.file, self.line)
            self.names[name] = self._variable(name, name)

    def find(self, name: str) -> tuple[Variable, Scope] | None:
        scope: Scope | None = self
        while scope is not None and name not in scope.names:
            scope = None if name in scope._globals else scope.outer
        return None if scope is None else (scope.names[name], scope)

    def variable(self, name: str) -> Variable | None:
        """Return the variable of this name, and have the closures in between hold it."""
        if (found := self.find(name)) is None:
            return None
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
        """Return the object from outside that an expression always names, or UNBOUND."""
        if isinstance(node, ast.Constant) and callable(node.value):
            return node.value
        if isinstance(node, ast.Name) and self.find(node.id) is None:
            rebound = self.program.is_rebound(self.source.__globals__, node.id, self.source)
            return UNBOUND if rebound else self.program.outside(self.source, node.id)
        if isinstance(node, ast.Attribute) and self._is_fixed(self.static(node.value), node.attr):
            return self.program.look_up(self.static(node.value), node.attr)
        return UNBOUND

    def _is_fixed(self, owner: Any, name: str) -> bool:
        if isinstance(owner, ModuleType):
            return name[:2] != "__" and not self.program.is_rebound(vars(owner), name, None)
        if not isinstance(owner, type):
            return hasattr(type(owner), "n_fields")  # Such as `sys.float_info`.
        if is_enum(owner) and name in getattr(owner, "__members__", ()):
            return True
        if not is_python_class(owner):
            return name[:2] != "__"
        method = inspect.getattr_static(owner, name, None)
        plain = isinstance(method, FunctionType | staticmethod) and not is_generated(method)
        return plain and library.stand_in(owner) is None and not library.is_ours(owner)

    def load_outer(self, name: str) -> Atom:
        """Lower a name from outside that the run may assign to, or that has no value."""
        value = self.program.outside(self.source, name)
        first = Constant(Given.NOTHING) if value is UNBOUND else self.constant(value)
        return self.compute("outer", self._key(name), first)

    def store_name(self, name: str, value: Atom) -> None:
        if variable := self.variable(name):
            self.store(variable, value)
        elif self.program.is_rebound(self.source.__globals__, name, self.source):
            self.compute("rebind", self._key(name), value)
        else:
            self.refuse(f"{name} belongs to a function that is not being measured")

    def _key(self, name: str) -> Constant:
        return Constant((id(home_of_name(self.source, name)[0]), name))

    def constant(self, value: object, called: bool = False) -> Constant:
        return self.program.constant(value, self.source, called)

    def refuse(self, cause: str) -> Constant:
        """Refuse the run if it comes here, and return a value that is never used."""
        self.emit(code.Refuse(cause))
        return Constant(None)

    def unknown(self, node: ast.AST, kind: type | None = None) -> Constant:
        """Refuse a construct, by quoting how it begins."""
        advice = vocabulary.ADVICE.get(kind or type(node), vocabulary.GENERAL_ADVICE)
        text = ast.unparse(node).splitlines()[0][:60]
        return self.refuse(f"`{text}` is not metered; {advice}")

    def emit(self, statement: code.Statement) -> None:
        statement.line = statement.line or self.line
        self.block.append(statement)
        if waiting := {atom for atom in self.pending if isinstance(atom, Temporary)}:
            self.function.waiting.setdefault(statement.line, set()).update(waiting)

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

    def forget_spare(self) -> None:
        """An exception has left the loops that it came through with no end to their variables."""
        for variable in self._spare:
            self.emit(code.Forget(variable))

    def _variable(self, name: str, identifier: str) -> Variable:
        variables = self.function.variables
        while any(each.name == name for each in variables):
            name += "′"
        variables.append(Variable(name, identifier, self.function, len(variables)))
        return variables[-1]
