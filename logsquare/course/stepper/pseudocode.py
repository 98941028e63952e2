"""Pseudocode made from the source that really runs, without the plumbing."""

from __future__ import annotations

import ast
import copy
import inspect
import re
import textwrap
from collections.abc import Iterator
from types import CodeType
from typing import Any

from attrs import frozen

_PLUMBING = {"m", "I", "self", "engine"}
_SIZES = {"vertices": "|V|", "g_edges": "|G|", "h_edges": "|H|"}
_SIGNS = {
    " == ": " = ",
    " != ": " ≠ ",
    " <= ": " ≤ ",
    " >= ": " ≥ ",
    " * ": "·",
    "Rule.": "",
    "Mark.": "",
    "Output.": "",
}
_STRING_OR_SIGN = re.compile("|".join([r"""(['"])(?:\\.|[^\\])*?\1""", *map(re.escape, _SIGNS)]))


@frozen
class Listing:
    """`starts[k]` is the source line at which `lines[k]` begins."""

    name: str
    about: str
    lines: tuple[str, ...]
    starts: tuple[int, ...]

    def line_at(self, source_line: int) -> int:
        return max((k for k, start in enumerate(self.starts) if start <= source_line), default=0)


def listing_of(code: CodeType) -> Listing:
    try:
        source, first = inspect.getsourcelines(code)
        function = ast.parse(textwrap.dedent("".join(source))).body[0]
    except (OSError, SyntaxError):
        function = None
    if not isinstance(function, ast.FunctionDef):
        return Listing(code.co_name, "", (f"{code.co_name}(…)",), (0,))
    return listing_from(function.name, ast.increment_lineno(function, first - 1))


def listing_from(name: str, node: ast.FunctionDef | ast.Lambda | ast.GeneratorExp) -> Listing:
    node = copy.deepcopy(node)
    if not isinstance(node, ast.FunctionDef):
        return Listing(name, "", (_text(node),), (node.lineno,))
    about = (ast.get_docstring(node) or "").split("\n")[0].split(" Holds")[0]
    lines = [(node.lineno, _heading(node)), *_block(node.body, 1)]
    return Listing(name, about, tuple(text for _, text in lines), tuple(at for at, _ in lines))


def _block(statements: list[ast.stmt], depth: int) -> Iterator[tuple[int, str]]:
    for statement in statements:
        line, pad = statement.lineno, "  " * depth
        if isinstance(statement, ast.With) and ast.unparse(statement.items[0]).startswith("m."):
            yield from _block(statement.body, depth)
        elif hasattr(statement, "body") or isinstance(statement, ast.Match):
            for start, heading, body in _clauses(statement):
                inner = heading.startswith("case ")
                yield start, pad + "  " * inner + heading
                yield from _block(body, depth + 1 + inner)
        elif text := _simple(statement):
            yield line, pad + text


def _clauses(statement: Any) -> Iterator[tuple[int, str, list[ast.stmt]]]:
    """Yield the line, the heading and the body of each part of a compound statement."""
    yield statement.lineno, _heading(statement), getattr(statement, "body", [])
    for part in getattr(statement, "handlers", None) or getattr(statement, "cases", ()):
        yield getattr(part, "pattern", part).lineno, _heading(part), part.body
    looped = isinstance(statement, ast.For | ast.While)
    words = {
        "orelse": "if that loop ran to its end:" if looped else "else:",
        "finalbody": "finally:",
    }
    for name, word in words.items():
        if body := getattr(statement, name, None):
            yield body[0].lineno, word, body


def _heading(statement: ast.AST) -> str:
    if isinstance(statement, ast.FunctionDef):
        names = [argument.arg for argument in statement.args.args if argument.arg not in _PLUMBING]
        return f"{statement.name}({', '.join(names)}):"
    if isinstance(statement, ast.For):
        loop = statement.iter
        if arguments := _meter_call(loop, "range"):
            start = _text(arguments[2]) if len(arguments) > 2 else "0"
            return f"for {_register(arguments[0])} from {start} below {_text(arguments[1])}:"
        if isinstance(loop, ast.Call) and ast.unparse(loop.func) == "range" and len(loop.args) < 3:
            start, stop = ["0", *map(_text, loop.args)][-2:]
            return f"for {_text(statement.target)} from {start} below {stop}:"
        return f"for {_text(statement.target)} in {_text(statement.iter)}:"
    if isinstance(statement, ast.If | ast.While):
        return f"{'if' if isinstance(statement, ast.If) else 'while'} {_text(statement.test)}:"
    return next(line for line in ast.unparse(statement).split("\n") if line.endswith(":"))


def _simple(statement: ast.stmt) -> str:
    if isinstance(statement, ast.Assert):
        return ""
    if isinstance(statement, ast.Expr):
        if isinstance(statement.value, ast.Constant):
            return ""
        if arguments := _meter_call(statement.value, "let"):
            name, value = _register(arguments[0]), _text(arguments[1])
            return f"hold {name}" if name == value else f"{name} ← {value}"
        if arguments := _meter_call(statement.value, "hold"):
            return f"store {_register(arguments[0])}"
    if isinstance(statement, ast.Assign):
        targets = (_text(each) for each in statement.targets)
        bare = (text[1:-1] if text[0] + text[-1] == "()" else text for text in targets)
        return " ← ".join([*bare, _text(statement.value)])
    if isinstance(statement, ast.AnnAssign) and statement.value:
        return f"{_text(statement.target)} ← {_text(statement.value)}"
    return _text(statement)


def _register(name: ast.expr) -> str:
    return str(name.value) if isinstance(name, ast.Constant) else ast.unparse(name)


def _meter_call(node: ast.AST, method: str) -> list[ast.expr]:
    if isinstance(node, ast.Call) and ast.unparse(node.func) == f"m.{method}":
        return node.args
    return []


def _text(node: ast.AST) -> str:
    text = ast.unparse(_Plain().visit(node))
    return _STRING_OR_SIGN.sub(lambda found: _SIGNS.get(found[0], found[0]), text)


class _Plain(ast.NodeTransformer):
    def visit_Call(self, node: ast.Call) -> ast.AST:
        if arguments := _meter_call(node, "let"):
            return ast.Name(_text(arguments[1]))
        if arguments := _meter_call(node, "range"):
            return ast.Name(f"0 … {_text(arguments[1])} − 1")
        called = ast.unparse(node.func)
        if called == "isinstance" and len(node.args) == 2:
            return ast.Name(f"{_text(node.args[0])} is a {_text(node.args[1]).lower()}")
        if called == "node" and len(node.args) == 2 and ast.unparse(node.args[0]) in ("S", "H_S"):
            return ast.Name(f"({_text(node.args[1])} ∈ {_text(node.args[0])})")
        if called == "m.invoke":
            return ast.Name("the transducer's bit d")
        if called in ("I.G", "I.H"):
            return ast.Name(f"({_text(node.args[1])} ∈ {called[2]}[{_text(node.args[0])}])")
        node.args = [arg for arg in node.args if ast.unparse(arg) not in _PLUMBING]
        return self.generic_visit(node)

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        """A dot looks as if it bound more tightly than a division before it."""
        self.generic_visit(node)
        match node:
            case ast.BinOp(ast.BinOp(op=ast.Div() | ast.FloorDiv() | ast.Mod()), ast.Mult()):
                node.left = ast.Name(f"({ast.unparse(node.left)})")
        return node

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.AST:
        self.generic_visit(node)
        inner = node.operand
        if isinstance(node.op, ast.Not) and isinstance(inner, ast.Name) and " ∈ " in inner.id:
            return ast.Name(inner.id.replace(" ∈ ", " ∉ "))
        return node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        if node.attr in _SIZES:
            return ast.Name(_SIZES[node.attr])
        if ast.unparse(node.value) in _PLUMBING:
            return ast.Name(node.attr)
        return self.generic_visit(node)
