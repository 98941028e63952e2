"""From the runtime's small part of Python to LLVM: words, `p[i]`, `if`, `while` and calls."""

from __future__ import annotations

import ast
import functools
import re
from importlib.resources import files

from logsquare.metering.native import memory
from logsquare.metering.native.runtime.blocks import Blocks, Word

_SOURCES = "heap", "lists", "tables", "orders"
_SIGNS = {
    **{ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.FloorDiv: "sdiv", ast.Mod: "srem"},
    **{
        ast.LShift: "shl",
        ast.RShift: "ashr",
        ast.BitAnd: "and",
        ast.BitOr: "or",
        ast.BitXor: "xor",
    },
}
_RELATIONS = {
    ast.Eq: "eq",
    ast.NotEq: "ne",
    ast.Lt: "slt",
    ast.LtE: "sle",
    ast.Gt: "sgt",
    ast.GtE: "sge",
}


def typed(arguments: list[Word]) -> str:
    """Only the context is passed as a pointer, so that LLVM knows that nothing else is it."""
    return ", ".join(f"{'ptr' if each == '%m' else 'i64'} {each}" for each in arguments)


class _Function(Blocks):
    def text(self, node: ast.FunctionDef) -> str:
        names = [each.arg for each in node.args.args]
        for name in (name for name in names if name != "m"):
            self.put(self.cell(name), f"%{name}")
        self._block(node.body)
        cells = [f"  {cell} = alloca i64" for cell in self.cells.values()]
        how = "".join(f" {ast.unparse(each)}" for each in node.decorator_list)
        heading = f"define internal i64 @{node.name}({typed([f'%{x}' for x in names])}){how} {{"
        return "\n".join([heading, *cells, *self.lines, "  ret i64 0", "}"])

    def _block(self, nodes: list[ast.stmt]) -> None:
        for node in nodes:
            match node:
                case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)):
                    for target, word in zip(targets, list(map(self._word, values)), strict=True):
                        self.put(self._address(target), word)
                case ast.Assign([target], value):
                    word = self._word(value)
                    self.put(self._address(target), word)
                case ast.AugAssign(target, sign, value):
                    word, address = self._word(value), self._address(target)
                    self.put(address, self.op(_SIGNS[type(sign)], self.load(address), word))
                case ast.If(test, body, orelse):
                    holds = self._test(test)
                    with self.when(holds):
                        self._block(body)
                    with self.when(self.negated(holds)):
                        self._block(orelse)
                case ast.While(test, body):
                    with self.repeating() as done:
                        self.leave_if(self.negated(self._test(test)), done)
                        self._block(body)
                case ast.For(ast.Name(name), ast.Call(ast.Name("range"), [count]), body):
                    stop, counter = self._word(count), self.cell(name)
                    self.put(counter, 0)
                    with self.repeating() as done:
                        self.leave_if(self.test("sge", self.load(counter), stop), done)
                        self._block(body)
                        self.put(counter, self.op("add", self.load(counter), 1))
                case ast.Return(value):
                    self.do(f"ret i64 {self._word(value) if value else 0}")
                    self.label(self.name("dead"))
                case ast.Expr(ast.Constant()):
                    pass
                case _:
                    self._word(node.value)  # type: ignore[attr-defined]

    def _address(self, node: ast.expr) -> str:
        if isinstance(node, ast.Subscript):
            base = self._word(node.value)
            return self.at("%m" if base == "%m" else self.pointer(base), self._word(node.slice))
        return self.cell(ast.unparse(node))

    def _test(self, node: ast.expr) -> str:
        return self.test("ne", self._word(node), 0)

    def _word(self, node: ast.expr) -> Word:
        match node:
            case ast.Constant(int(value)):
                return int(value)
            case ast.Attribute(ast.Name(group), name):
                return int(getattr(memory, group)[name])
            case ast.Name(name) if name.isupper() or name == "m":
                return "%m" if name == "m" else int(getattr(memory, name))
            case ast.Name() | ast.Subscript():
                return self.load(self._address(node))
            case ast.BinOp(left, sign, right):
                return self.op(_SIGNS[type(sign)], self._word(left), self._word(right))
            case ast.UnaryOp(ast.USub(), operand):
                return self.op("sub", 0, self._word(operand))
            case ast.UnaryOp(ast.Not(), operand):
                return self.choose(self._test(operand), 0, 1)
            case ast.Compare(left, [sign], [right]):
                holds = self.test(_RELATIONS[type(sign)], self._word(left), self._word(right))
                return self.choose(holds, 1, 0)
            case ast.BoolOp(sign, [first, *others]):
                rest = ast.BoolOp(sign, others) if others[1:] else others[0]
                sides = (
                    (rest, ast.Constant(0))
                    if isinstance(sign, ast.And)
                    else (ast.Constant(1), rest)
                )
                return self._word(ast.IfExp(first, *sides))
            case ast.IfExp(test, body, orelse):
                holds, result = self._test(test), self.cell(self.name("choice"))
                for taken, side in (holds, body), (self.negated(holds), orelse):
                    with self.when(taken):
                        self.put(result, self._word(side))
                return self.load(result)
            case ast.Call(ast.Name("min" | "max" as name), [a, b]):
                return self.let(
                    f"call i64 @llvm.s{name}.i64({typed([self._word(a), self._word(b)])})"
                )
            case ast.Call(ast.Name(name), arguments):
                return self.let(f"call i64 @{name}({typed(list(map(self._word, arguments)))})")
        raise SyntaxError(f"the runtime cannot use {ast.unparse(node)}")


def _control() -> str:
    """In `control.ll`, `$NAME` is a constant, and `[p NAME]` the address of that word from p."""
    constants = {each.name: each.value for each in memory.Reason} | vars(memory)
    lines: list[str] = []
    for line in (files(__package__) / "control.ll").read_text("utf-8").splitlines():
        line = re.sub(r"\$([A-Z_]+)", lambda name: str(constants[name[1]]), line.partition(";")[0])
        while place := re.search(r"\[(%\w+) ([A-Z_]+)\]", line):
            address, word = f"%at{len(lines)}", memory.At[place[2]].value
            lines.append(f"  {address} = getelementptr i64, ptr {place[1]}, i64 {word}")
            line = line.replace(place[0], address)
        lines.append(line)
    return "\n".join(lines)


@functools.cache
def _parts() -> tuple[str, dict[str, ast.FunctionDef]]:
    trees = (ast.parse((files(__package__) / f"{x}.py").read_text("utf-8")) for x in _SOURCES)
    return _control(), {
        x.name: x for tree in trees for x in tree.body if type(x) is ast.FunctionDef
    }


@functools.cache
def _text(name: str) -> str:
    return _Function().text(_parts()[1][name])


def with_runtime(program: str) -> str:
    """Add to a program's text all that it calls."""
    control, functions = _parts()
    texts, taken = [program, control], set[str]()
    for text in texts:
        fresh = sorted(set(re.findall(r"@(\w+)\(", text)) & functions.keys() - taken)
        taken.update(fresh)
        texts += map(_text, fresh)
    return "\n\n".join(texts)
