"""A class that is written inside a function is made once, before the run, like any other class."""

from __future__ import annotations

import ast
import builtins
import dataclasses
import functools
from collections import namedtuple
from contextlib import suppress
from types import FunctionType
from typing import Any

from logsquare.metering.code import Atom, Constant
from logsquare.metering.front.program import UNBOUND
from logsquare.metering.front.scopes import Scope
from logsquare.metering.front.source import code_of_class

_DECORATORS = dataclasses.dataclass, functools.total_ordering


class _Varies(Exception):
    """The class depends on something that is known only as the function runs."""


def inner_class(scope: Scope, node: ast.ClassDef) -> Atom:
    body = code_of_class(scope.source, node)
    with suppress(_Varies, ValueError, TypeError, NameError):
        if body and not node.keywords:
            cells = tuple(_cell(scope, name) for name in body.co_freevars)
            filling = FunctionType(body, scope.source.__globals__, closure=cells)
            made = builtins.__build_class__(
                filling, node.name, *(_known(scope, x) for x in node.bases)
            )
            for decorator in reversed(node.decorator_list):
                if _known(scope, getattr(decorator, "func", decorator)) not in _DECORATORS:
                    raise _Varies
                made = _known(scope, decorator)(made)
            scope.classes[node.name].cell_contents = made
            return scope.compute("new class", scope.constant(made))
    return scope.refuse(
        f"the class {node.name} uses this function's variables; give them to its __init__ instead"
    )


def inner_record(scope: Scope, node: ast.expr) -> Constant | None:
    """Return the class of `namedtuple("P", "x y")`, if an expression is such a call."""
    with suppress(_Varies, ValueError, TypeError):
        if isinstance(node, ast.Call) and scope.static(node.func) is namedtuple:
            return scope.constant(_known(scope, node))
    return None


def _cell(scope: Scope, name: str) -> Any:
    if found := scope.find(name):
        if name not in found[1].classes:
            raise _Varies
        return found[1].classes[name]
    return (scope.source.__closure__ or ())[scope.source.__code__.co_freevars.index(name)]


def _known(scope: Scope, node: ast.expr) -> Any:
    if isinstance(node, ast.Call):
        named = {str(each.arg): ast.literal_eval(each.value) for each in node.keywords}
        if (maker := scope.static(node.func)) in (*_DECORATORS, namedtuple):
            return maker(*map(ast.literal_eval, node.args), **named)
    if isinstance(node, ast.Name) and scope.find(node.id):
        return _cell(scope, node.id).cell_contents
    if (value := scope.static(node)) is UNBOUND:
        raise _Varies
    return value
