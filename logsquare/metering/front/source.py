"""Finding the syntax tree of a function. A text must compile to the very same code."""

from __future__ import annotations
import __future__

import ast
import dis
import functools
import linecache
import warnings
from collections.abc import Iterator
from contextlib import suppress
from types import CodeType, FunctionType

from logsquare.errors import Unmeterable
from logsquare.metering.front.history import typed_texts

Definition = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda


def text_of(function: FunctionType) -> str:
    """Return the file, the doctest or the notebook's cell that a function says it comes from."""
    file = function.__code__.co_filename
    if file.startswith("<frozen"):
        file = function.__globals__.get("__file__", file)
    linecache.checkcache(file)
    return "".join(linecache.getlines(file, function.__globals__))


def definition_of(function: FunctionType) -> Definition:
    """Return the definition from which a function was compiled, and never an edited one."""
    code, text = function.__code__, text_of(function)
    place = code.co_filename, code.co_firstlineno
    if node := _found_in(text, code, code.co_firstlineno):
        return node
    if text and code.co_filename != "<string>":  # From 3.13, that text is what -c was given.
        cause = f"the source of {code.co_name} has changed since it was loaded; load it again"
        raise Unmeterable(cause, *place)
    for typed in typed_texts(function):
        if node := _found_in(typed, code, None):
            return node
    raise Unmeterable(
        f"the source of {code.co_name} cannot be found. It may be in a file, a doctest or a "
        "notebook, or typed at a prompt that keeps a history, but not piped in or made by exec",
        *place,
    )


def _found_in(text: str, code: CodeType, line: int | None) -> Definition | None:
    """A file is compiled whole, and a cell or a prompt one statement at a time."""
    nodes = [
        (node, top)
        for node, top, first in _definitions(text).get(code.co_name, ())
        if line in (None, first) and _spans(node, code)
    ]
    rewritten = any("@pytest_ar" in each.co_names for each in _nested(code))
    flags = code.co_flags & __future__.annotations.compiler_flag
    for node, top in sorted(nodes, key=lambda pair: (-pair[0].lineno, -pair[0].col_offset)):
        first = _first_line(node)
        for part in None, top:
            for other in _compiled(text, part, flags, rewritten).get((code.co_name, first), ()):
                if _doings(other) == _doings(code) and _spans(node, other):
                    return node
        if line is not None:
            break
    return None


@functools.lru_cache(maxsize=32)
def _definitions(text: str) -> dict[str, list[tuple[Definition, int, int]]]:
    """Return by name each definition, the number of its outermost statement, and its first line."""
    found: dict[str, list[tuple[Definition, int, int]]] = {}
    with suppress(SyntaxError, ValueError), warnings.catch_warnings(action="ignore"):
        for top, statement in enumerate(ast.parse(text).body):
            for node in ast.walk(statement):
                if isinstance(node, ast.ClassDef):
                    _mangle(node)
                elif isinstance(node, Definition):
                    name = getattr(node, "name", "<lambda>")
                    found.setdefault(name, []).append((node, top, _first_line(node)))
    return found


@functools.lru_cache(maxsize=32)
def _compiled(
    text: str, top: int | None, flags: int, rewritten: bool
) -> dict[tuple[str, int], list[CodeType]]:
    codes: dict[tuple[str, int], list[CodeType]] = {}
    with suppress(SyntaxError, ValueError, ImportError), warnings.catch_warnings(action="ignore"):
        tree = ast.parse(text)
        if top is not None:
            tree.body = [tree.body[top]]
        if rewritten:  # pytest has done this to the assertions of a test's module.
            from _pytest.assertion.rewrite import rewrite_asserts

            rewrite_asserts(tree, text.encode())
        flags |= ast.PyCF_ALLOW_TOP_LEVEL_AWAIT
        for code in _nested(compile(tree, "", "exec", flags, dont_inherit=True)):
            codes.setdefault((code.co_name, code.co_firstlineno), []).append(code)
    return codes


def _first_line(node: Definition | ast.ClassDef) -> int:
    decorators = [] if isinstance(node, ast.Lambda) else node.decorator_list
    return min([node.lineno, *(each.lineno for each in decorators)])


def _mangle(node: ast.ClassDef) -> None:
    """Spell a class's private attributes as Python does."""
    todo: list[ast.AST] = list(node.body)
    while todo:
        each = todo.pop()
        if isinstance(each, ast.Attribute) and each.attr[:2] == "__" != each.attr[-2:]:
            each.attr = f"_{node.name.lstrip('_')}{each.attr}"
        if not isinstance(each, ast.ClassDef):
            todo += ast.iter_child_nodes(each)


def _doings(code: CodeType) -> list[object]:
    """All that decides what some code does, which leaves out where it stands."""
    constants = [_doings(k) if isinstance(k, CodeType) else _spelled(k) for k in code.co_consts]
    counts = code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount, code.co_flags & 15
    names = code.co_names, code.co_varnames, code.co_freevars, code.co_cellvars
    return [code.co_code, code.co_exceptiontable, constants, counts, names]


def _spelled(constant: object) -> object:
    """Equal constants may differ, as 1 and 1.0 do."""
    if isinstance(constant, tuple | frozenset):
        return type(constant)(map(_spelled, constant))
    return type(constant), constant if isinstance(constant, int) else repr(constant)


def code_of_class(function: FunctionType, node: ast.ClassDef) -> CodeType | None:
    """Return the body of a class that is written inside a function."""
    first = _first_line(node)
    named = [code for code in _nested(function.__code__) if code.co_name == node.name]
    return min(named, key=lambda code: abs(code.co_firstlineno - first), default=None)


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _spans(node: Definition, code: CodeType) -> bool:
    """Tell apart the lambdas of one line, by where their instructions come from."""
    if not isinstance(node, ast.Lambda):
        return True
    body = node.body
    begin, end = (body.lineno, body.col_offset), (body.end_lineno or 0, body.end_col_offset or 0)
    steps = [step for step in dis.get_instructions(code) if step.opname != "RETURN_VALUE"]
    places = [step.positions for step in steps if step.positions and step.positions.end_col_offset]
    if not places:  # From 3.12, the returning of a constant has no place.
        alone = compile(ast.Expression(node), "", "eval", dont_inherit=True).co_consts[0]
        return isinstance(alone, CodeType) and repr(alone.co_consts) == repr(code.co_consts)
    return all(
        begin <= (at.lineno, at.col_offset) and (at.end_lineno, at.end_col_offset) <= end
        for at in places
    )
