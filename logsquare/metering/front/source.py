"""Finding the syntax tree of a function, in a file, a doctest or a notebook's cell."""

from __future__ import annotations

import ast
import dis
import functools
import linecache
import warnings
from collections.abc import Iterator
from types import CodeType, FunctionType

from logsquare.errors import Unmeterable

Definition = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda

_TELLING = ("BINARY_OP", "COMPARE_OP", "IS_OP", "CONTAINS_OP", "UNARY_NEGATIVE", "UNARY_INVERT")


def definition_of(function: FunctionType) -> Definition:
    """Return the definition from which a function was compiled, and never an edited one."""
    code = function.__code__
    place = code.co_filename, code.co_firstlineno
    linecache.checkcache(code.co_filename)
    text = "".join(linecache.getlines(code.co_filename, function.__globals__))
    nodes, codes = _index(text)
    key = code.co_name, code.co_firstlineno
    inside = [node for node in nodes.get(key, ()) if _spans(node, code)]
    if inside:
        node = max(inside, key=lambda each: (each.lineno, each.col_offset))
        # pytest rewrites the code of a test module's assertions.
        rewritten = any(isinstance(each, ast.Assert) for each in ast.walk(node))
        if rewritten or _fingerprint(code) in map(_fingerprint, codes.get(key, ())):
            return node
    if not text or code.co_filename == "<string>":  # From 3.13, that text is what -c was given.
        raise Unmeterable(
            f"the source of {code.co_name} cannot be found; define it in a file, a doctest or a "
            "notebook",
            *place,
        )
    raise Unmeterable(
        f"the source of {code.co_name} has changed since it was loaded; load it again", *place
    )


@functools.lru_cache(maxsize=32)
def _index(
    text: str,
) -> tuple[dict[tuple[str, int], list[Definition]], dict[tuple[str, int], list[CodeType]]]:
    """Return the definitions of a text, and what they compile to, by name and first line."""
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(text)
            module = compile(tree, "", "exec", ast.PyCF_ALLOW_TOP_LEVEL_AWAIT, dont_inherit=True)
    except (SyntaxError, ValueError):
        return {}, {}
    nodes: dict[tuple[str, int], list[Definition]] = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.Lambda):
            nodes.setdefault(("<lambda>", node.lineno), []).append(node)
        elif isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
            first = min(each.lineno for each in (node, *node.decorator_list))
            nodes.setdefault((node.name, first), []).append(node)
    codes: dict[tuple[str, int], list[CodeType]] = {}
    for code in _nested(module):
        codes.setdefault((code.co_name, code.co_firstlineno), []).append(code)
    return nodes, codes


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


def _fingerprint(code: CodeType) -> list[object]:
    """What an edit would change, and compiling a cell apart from its imports would not."""
    marks: list[object] = []
    for each in _nested(code):
        marks += [each.co_names, each.co_varnames]
        for step in dis.get_instructions(each):
            if step.opname in _TELLING or step.opname.startswith(("LOAD_FAST", "STORE_FAST")):
                marks.append((step.opname, step.arg))
            elif step.opname.endswith(("CONST", "SMALL_INT")) and isinstance(step.argval, int):
                marks.append(step.argval)
    return marks
