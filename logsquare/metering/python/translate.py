"""Writing a checked function as Python that tells the work tape of all that it holds.

Names of our own begin with `$`, which no identifier has, until the text is compiled. Each line
keeps the number of the line that it came from, so a traceback shows the user's source.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from types import CodeType
from typing import Any

from logsquare.errors import Unmeterable
from logsquare.metering import code
from logsquare.metering.code import PREFIX, Atom, Block, Constant, Function, Temporary, Variable
from logsquare.metering.execution import WORD_BITS, compiled_at
from logsquare.metering.python.frames import EVERY_ARGUMENT, Site
from logsquare.metering.values import ATOMS, CELLS

_ARITHMETIC = {"+", "-", "*", "/", "//", "%", "@", "&", "|", "^", ">>"}
_RELATIONS = {"==", "!=", "<", "<=", ">", ">="}
OPERATIONS = (
    *("add_up", "added_up", "apply", "assign", "chain", "contains", "defaults", "delete_item"),
    *("delete_slice", "field", "function_for", "in_place", "inherited", "is_a", "is_instance"),
    *(
        "joined",
        "lazy",
        "made",
        "method",
        "module",
        "new_class",
        "outer",
        "power",
        "rebind",
        "set_item",
    ),
    *("set_slice", "shift", "slice", "summed", "unassign"),
)
"""The methods of the execution that the translated code calls."""
_TEMPLATES = {
    "copy": "{0}",
    "truth": "{0}",
    "not": "not {0}",
    "in": "$contains({0}, {1})",
    "not in": "not $contains({0}, {1})",
    "is": "{0} is {1}",
    "is not": "{0} is not {1}",
    "item": "$read({0}, {1}, {0}[{1}]) if $id({0}) in $given else {0}[{1}]",
    "add up": "{0} + {1} if $type({0}) is $type({1}) is $int else $add_up({0}, {1})",
    "len": "$len({0})",
    "given": "$id({0}) in $fixed",
    "tuple": "$hold((*[{all}],))",
    "list": "$hold([{all}])",
    "set": "$hold($set([{all}]))",
    "concatenate": "$joined({all})",
}


class Translation:
    """`names` holds the constants that the code refers to, and the functions that it defines.
    Each run puts its own copy in place of the `foreign` ones.

    `billed` functions ask the work tape for an earlier bill before they run. An `observed`
    translation reports each assignment and return as well.
    """

    def __init__(
        self, functions: Collection[Function], billed: Collection[Function], observed: bool
    ) -> None:
        self.names: dict[str, Any] = {}
        self.foreign: dict[str, Any] = {}
        self.modules: list[CodeType] = []
        self.waiting: dict[tuple[str, int], list[str]] = {}
        self._known: dict[int, str] = {}
        self._billed, self._observed = billed, observed
        for function in functions:
            self._lines: list[tuple[str, int]] = []
            self._indent, self._line = "", function.node.lineno
            self._define(function, f"$run{self.name(function)[1:]}")
            self.modules.append(self._compile(function))

    def name(self, value: object) -> str:
        if id(value) not in self._known:
            self._known[id(value)] = name = f"$k{len(self._known)}"
            self.names[name.replace("$", PREFIX)] = value
        return self._known[id(value)]

    def name_of(self, function: Function) -> str:
        return f"{PREFIX}run{self.name(function)[1:]}"

    def _compile(self, function: Function) -> CodeType:
        text = "\n".join(line for line, _ in self._lines).replace("$", PREFIX)
        try:
            return _renamed(compiled_at(text, function.file, [at for _, at in self._lines]))
        except (SyntaxError, RecursionError, MemoryError):
            cause = f"{function.name} is nested too deeply; split it up"
            raise Unmeterable(cause, function.file, function.node.lineno) from None

    def _write(self, *lines: str) -> None:
        self._lines += [(self._indent + line, self._line) for line in lines]

    @contextmanager
    def _under(self, heading: str) -> Iterator[None]:
        self._write(heading)
        indent, written = self._indent, len(self._lines)
        self._indent += " "
        yield
        if len(self._lines) == written:
            self._write("pass")
        self._indent = indent

    def _atom(self, atom: Atom) -> str:
        if isinstance(atom, Variable):
            return atom.identifier
        if isinstance(atom, Temporary):
            return f"$t{atom.number}"
        value = atom.value
        if atom.foreign:
            name = self.name(value) + "_"
            self.foreign[name.replace("$", PREFIX)] = value
            return name
        if value is None or (type(value) in (int, bool) and value.bit_length() < WORD_BITS):
            return f"({value})"
        return f"$run{self.name(value)[1:]}" if isinstance(value, Function) else self.name(value)

    def _define(self, function: Function, name: str) -> None:
        frame, own = f"$f{function.depth}", f"$def_{function.name}"
        for line, temporaries in function.waiting.items():
            names = (self._atom(each).replace("$", PREFIX) for each in temporaries)
            self.waiting[function.name, line] = sorted(
                {*names, *self.waiting.get((function.name, line), ())}
            )
        # A function may not be defined yet, nor a table copied, so that default is filled in later.
        late = {
            name: self._atom(atom)
            for name, atom in function.defaults.items()
            if isinstance(atom, Constant) and type(atom.value) not in ATOMS
        }
        defaults = {name: self._atom(atom) for name, atom in function.defaults.items()}
        defaults |= dict.fromkeys(late, "$m")
        signature = [
            f"{each.identifier}={defaults[each.name]}" if each.name in defaults else each.identifier
            for each in function.parameters
        ]
        if function.rest or function.positional < len(signature):
            signature.insert(function.positional, f"*{function.rest.name if function.rest else ''}")
        signature.insert(function.unnamed, "/")
        signature += [f"**{function.options.name}"] if function.options else []
        with self._under(f"def {own}({', '.join(['$site', *signature])}):"):
            if shared := {v.identifier for v in _stored(function.body) if v.owner is not function}:
                self._write(f"nonlocal {', '.join(sorted(shared))}")
            # This makes a variable the call's own even if only an inner function assigns to it.
            self._write(*(f"{each.identifier}: 0" for each in function.variables if each.captured))
            self._write(*(f"if {key} is $m: {key} = {value}" for key, value in late.items()))
            outer = f", $f{function.depth - 1}" if function.closes else ""
            arguments = "".join(f"{each.identifier}, " for each in function.parameters)
            enter = f"{frame} = $Frame($m, {self.name(function)}{outer})"
            if self._observed:
                self._write(
                    f"$m.calling({self.name(function)}, ({arguments}))", enter, "$m.called()"
                )
            else:
                self._write(enter)
            self._arguments(function, frame)
            self._write("if $loose: $sweep()")
            if function.generator:
                self._write(f"{frame}.pause()", f"yield {frame}", f"{frame}.resume()")
            elif function in self._billed:
                self._write(f"$bill = $m.recall({frame}, ({arguments}))")
                self._write(f"if $bill: return {frame}.leave($bill[0])")
            if function.guarded:
                self._under_block("try:", function.body, function)
                self._write(f"except $Leaving as $e: return {frame}.leave($e.args[0])")
            else:
                self._block(function.body, function)
        self._write(f"{name} = $lazy({own})" if function.generator else f"{name} = {own}")

    def _arguments(self, function: Function, frame: str) -> None:
        paid = f"$site.{'later' if function.generator else 'now'}"
        always = [each for each in (function.rest, function.options) if each]
        optional = []
        for k, each in enumerate(function.parameters):
            if isinstance(function.defaults.get(each.name), Variable | Temporary):
                always.append(each)
            else:
                keys = [k, each.name] if k < function.positional else [each.name]
                optional.append((each, " or ".join(f"{key!r} in $paid" for key in keys)))
        with self._under(f"if $paid := {paid}:"):
            for each, test in optional:
                with self._under(f"if {test}:"):
                    self._charge(each)
        for each in always:
            self._charge(each)
        if lent := [f"({v.slot}, {v.identifier}), " for v in function.parameters if v.captured]:
            self._write(f"{frame}.lent = ({''.join(lent)})")

    def _charge(self, variable: Variable) -> None:
        self._show(variable, "$m.assigning")
        self._write(f"$f{variable.owner.depth}.set({variable.slot}, {variable.identifier})")
        self._show(variable)

    def _show(self, variable: Variable, how: str = "$m.assigned") -> None:
        if self._observed:
            self._write(f"{how}($f{variable.owner.depth}, {variable.slot}, {variable.identifier})")

    def _block(self, block: Block, function: Function) -> None:
        for statement in block:
            self._line = statement.line
            self._statement(statement, function)

    def _under_block(self, heading: str, block: Block, function: Function) -> None:
        with self._under(heading):
            self._block(block, function)

    def _catch(self, held: Variable, *more: str) -> None:
        arguments = ", ".join([f"$f{held.owner.depth}", "$e", *more])
        self._write(f"{held.identifier} = $m.caught({arguments})")
        self._charge(held)

    def _turn(self) -> None:
        self._write("$m.steps += 1", "if $m.steps >= $m.alarm: $m.ring()")

    def _statement(self, statement: code.Statement, function: Function) -> None:
        atom, frame = self._atom, f"$f{function.depth}"
        match statement:
            case code.Compute():
                self._compute(statement)
            case code.Unpack(targets, source, starred):
                names = ["*" * (k == starred) + atom(each) for k, each in enumerate(targets)]
                self._write(f"[{', '.join(names)}] = {self._spread(source)}")
            case code.Store(variable, value):
                self._write(f"{variable.identifier} = {atom(value)}")
                self._charge(variable)
            case code.Forget(variable):
                held = f"{frame}.widths[{variable.slot}] or {frame}.pointers"
                self._write(f"if {held}: {frame}.forget({variable.slot})")
            case code.Sweep():
                self._write("if $loose: $sweep()")
            case code.Call():
                self._call(statement)
            case code.Close(target, inner):
                self._define(inner, atom(target))
                self._line = statement.line
                holds = frame if inner.closes else "None"
                defaults = [atom(a) for a in inner.defaults.values() if not isinstance(a, Constant)]
                if defaults:
                    holds = f"$defaults({holds}, {', '.join(defaults)})"
                self._write(f"{atom(target)}._holds = {holds}")
            case code.If(test, body, orelse):
                self._under_block(f"if {atom(test)}:", body, function)
                if orelse:
                    self._under_block("else:", orelse, function)
            case code.While(before, test, body):
                with self._under("while True:"):
                    self._block(before, function)
                    self._write(f"if not {atom(test)}: break")
                    self._turn()
                    self._block(body, function)
            case code.Count(counter, start, stop, step, body):
                bounds = ", ".join(map(atom, (start, stop, step)))
                numbers = f"{frame}.counting({counter.slot}, {bounds})"
                with self._under(f"for {counter.identifier} in {numbers}:"):
                    self._turn()
                    self._show(counter)
                    self._block(body, function)
            case code.Each(item, position, items, body, relays):
                walk = f"{frame}.walking({position.slot}, {atom(items)})"
                with self._under(f"for {atom(item)} in {walk}:"):
                    if not relays:
                        self._turn()
                    self._block(body, function)
            case code.Jump(word):
                self._write(word)
            case code.Return(value, True):
                self._write(f"raise $Leaving({atom(value)})")
            case code.Return(value):
                if function in self._billed:
                    self._write(f"$m.settle({atom(value)})")
                if self._observed:
                    self._write(f"$m.returning({frame}, {atom(value)})")
                self._write(
                    f"return {frame}.leave({'None' if function.generator else atom(value)})"
                )
            case code.Yield(values, packed):
                output = ", ".join(map(atom, values)) + "," * packed
                self._write(f"{frame}.pause()", f"yield {output}", f"{frame}.resume()")
            case code.Raise(kind, before, arguments):
                self._block(before, function)
                self._line, words = statement.line, ", ".join(map(atom, arguments))
                self._write(f"raise {self.name(kind)}({words})" if kind else f"raise {words}")
            case code.Refuse(cause):
                self._write(f"raise {self.name(Unmeterable)}({self.name(cause)})")
            case code.Try(body, held, handler, orelse):
                self._under_block("try:", body, function)
                with self._under("except $BaseException as $e:"):
                    self._catch(held[0])
                    self._under_block("try:", handler, function)
                    self._write(f"finally: {frame}.handled({', '.join(str(v.slot) for v in held)})")
                self._under_block("else:", orelse, function)
            case code.Finally(body, outcome, handler):
                # The handler is left out if it is the meter that stops the run.
                self._write(f"{(due := f'$due{outcome.slot}')} = True")
                self._under_block("try:", body, function)
                with self._under("except $BaseException as $e:"):
                    self._write(f"{due} = False")
                    self._catch(outcome, "True")
                    self._write(f"{due} = True", "raise")
                with self._under("finally:"):
                    self._under_block(f"if {due}:", handler, function)

    def _spread(self, atom: Atom) -> str:
        items = self._atom(atom)
        return f"($reading({items}) if $id({items}) in $given else {items})"

    def _compute(self, statement: code.Compute) -> None:
        target, operands = self._atom(statement.target), list(map(self._atom, statement.operands))
        operation, _, detail = statement.operation.partition(" ")
        sign = operation.removesuffix("=")
        named = len(operands) - len(statement.keywords)
        keywords = map("{}={}".format, statement.keywords, operands[named:])
        listed = ", ".join([*operands[:named], *keywords])
        if operation in _RELATIONS:
            value = f" {operation} ".join(operands)
            if not any(type(getattr(x, "value", x)) in CELLS for x in statement.operands):
                a, b = operands
                plain = f"$type({a}) is $int or ($id({a}) not in $given and $id({b}) not in $given)"
                value += f" if {plain} else $compare({operation!r}, {listed})"
            self._write(f"{target} = {value}")
        elif operation == "isinstance":
            written = (
                isinstance(kinds := statement.operands[1], Constant) and type(kinds.value) is tuple
            )
            self._write(f"{target} = ${'is_a' if written else 'is_instance'}({listed})")
        elif statement.operation in _TEMPLATES:
            self._write(
                f"{target} = " + _TEMPLATES[statement.operation].format(*operands, all=listed)
            )
        elif sign in _ARITHMETIC or sign in ("**", "<<", "unary"):
            if sign == "unary":
                value = detail + operands[0]
            elif sign in ("**", "<<"):
                value = f"{'$power' if sign == '**' else '$shift'}({listed})"
            else:
                value = f" {sign} ".join(operands)
            if operation != sign and sign in _ARITHMETIC:
                value += f" if $type({operands[0]}) is $int else $in_place({operation!r}, {listed})"
            read = listed if operation == sign else ""
            made = "$summed" if operation == "+" else "$made"
            wide = "" if statement.stored else f" or {target}.bit_length() > {WORD_BITS}"
            self._write(
                f"{target} = {value}",
                f"if $type({target}) is not $int{wide}: {made}({target}, {read})",
            )
        elif operation == "field":
            owner = operands[0]
            value = f"$field({owner}, {detail!r})"
            if detail[0] != "_" and detail not in ("count", "index"):
                value = f"{owner}.{detail} if $id({owner}) in $bundles else {value}"
            self._write(f"{target} = {value}")
        elif operation in ("method", "chain", "assign", "unassign", "inherited"):
            self._write(f"{target} = ${operation}({detail!r}, {listed})")
        elif operation == "dict":
            pairs = map("{}: {}".format, operands[::2], operands[1::2])
            self._write(f"{target} = $hold({{{', '.join(pairs)}}})")
        elif statement.operation == "delete":
            self._write(f"del {listed}")
        else:
            self._write(f"{target} = ${statement.operation.replace(' ', '_')}({listed})")

    def _call(self, call: code.Call) -> None:
        arguments = call.arguments
        keys = [each.keyword or k for k, each in enumerate(arguments)]

        def site(given: bool) -> str:
            dear = [each.computed or (each.whole is not None and not given) for each in arguments]
            now = frozenset(key for key, is_dear in zip(keys, dear, strict=True) if is_dear)
            later = now | {key for key, each in zip(keys, arguments, strict=True) if each.outlived}
            return self.name(Site(now, later))

        chosen = site(True)
        if any(each.starred for each in arguments):
            chosen = self.name(EVERY_ARGUMENT)
        elif wholes := dict.fromkeys(each.whole.identifier for each in arguments if each.whole):
            tests = (f"({_TEMPLATES['given'].format(whole)})" for whole in wholes)
            chosen += f" if {' and '.join(tests)} else {site(False)}"
        listed = [
            f"*{self._spread(each.value)}"
            if each.starred and not each.keyword
            else {None: "", "**": "**"}.get(each.keyword, f"{each.keyword}=")
            + self._atom(each.value)
            for each in arguments
        ]
        callee = self._atom(call.callee)
        if not isinstance(getattr(call.callee, "value", None), Function):
            callee = f"({callee} if $type({callee}) is $function else $function_for({callee}))"
        self._write(f"{self._atom(call.target)} = {callee}({', '.join([chosen, *listed])})")


def _stored(block: Block) -> Iterator[Variable]:
    for statement in block:
        if isinstance(statement, code.Store):
            yield statement.variable
        for part in "before", "body", "handler", "orelse":
            yield from _stored(getattr(statement, part, []))


def _renamed(compiled: CodeType) -> CodeType:
    """Give the functions their own names back, for tracebacks."""
    constants = [_renamed(k) if isinstance(k, CodeType) else k for k in compiled.co_consts]
    return compiled.replace(
        co_name=compiled.co_name.replace(f"{PREFIX}def_", ""),
        co_qualname=compiled.co_qualname.replace(f"{PREFIX}def_", ""),
        co_consts=tuple(constants),
    )
