"""A checked program, in the form that both back ends take.

Each statement does one thing to constants, variables and temporaries. The front end has already
decided what is charged: whatever must last while a call runs or a loop turns has been put in a
`Variable`. A `Temporary` is used at once, and is free. A container that nothing has stored yet is
*loose*, and is charged until the next `Sweep` or call.
"""

from __future__ import annotations

import ast
from typing import Any, NamedTuple

from attrs import define, field, frozen

PREFIX = "_logsquare_"
"""What the names begin with that a back end makes up."""


@define(eq=False)
class Variable:
    """A register of each call of `owner`. `name` is shown; `identifier` is unique in Python."""

    name: str
    identifier: str
    owner: Function = field(repr=False)
    slot: int
    captured: bool = False
    assigned: bool = False


class Temporary(NamedTuple):
    number: int


@frozen(eq=False)
class Constant:
    """A run must not use a `foreign` one as it is: it can change, or has code."""

    value: Any
    foreign: bool = False


Atom = Variable | Temporary | Constant


@define(eq=False)
class Statement:
    line: int = field(default=0, kw_only=True)


Block = list[Statement]


@define(eq=False)
class Compute(Statement):
    """An operation that calls no function by name. `keywords` name the last operands.

    With `stored`, a variable is about to pay for the result, so a wide integer is not loose.
    """

    target: Temporary
    operation: str
    operands: list[Atom]
    keywords: tuple[str, ...] = ()
    stored: bool = False


@define(eq=False)
class Unpack(Statement):
    targets: list[Temporary]
    source: Atom
    starred: int | None


@define(eq=False)
class Store(Statement):
    variable: Variable
    value: Atom


@define(eq=False)
class Forget(Statement):
    """The end of a variable that the front end made up, or of a comprehension's."""

    variable: Variable


@define(eq=False)
class Sweep(Statement):
    """Free what is loose."""


@frozen
class Argument:
    """An argument, and when the callee must pay for it.

    `computed`: always. `outlived`: if the callee is a generator, which may outlive the caller's
    variable. A length or a field of `whole` is neither, provided that `whole` is an input.
    """

    value: Atom
    computed: bool
    outlived: bool
    whole: Variable | None = None
    keyword: str | None = None
    starred: bool = False
    """`*value`, or with the `keyword` "**", `**value`."""


@define(eq=False)
class Call(Statement):
    """With `relayed`, the call is all that follows a `yield from`."""

    target: Temporary
    callee: Atom
    arguments: list[Argument]
    relayed: bool = False


@define(eq=False)
class Close(Statement):
    """Make a closure. Defaults that are not constants are held by it."""

    target: Temporary
    function: Function


@define(eq=False)
class If(Statement):
    test: Atom
    body: Block
    orelse: Block = field(factory=list)


@define(eq=False)
class While(Statement):
    """Run `before`; then, if `test` holds, take a step, run `body` and start again."""

    before: Block
    test: Atom
    body: Block


@define(eq=False)
class Count(Statement):
    """A loop over a range. The body never assigns to `counter`."""

    counter: Variable
    start: Atom
    stop: Atom
    step: Atom
    body: Block


@define(eq=False)
class Each(Statement):
    """A loop over anything else. The turns of a `yield from` are not steps."""

    item: Temporary
    position: Variable
    items: Atom
    body: Block
    relays: bool = False


@define(eq=False)
class Jump(Statement):
    word: str


@define(eq=False)
class Return(Statement):
    """If it is `guarded`, a `Finally` stands between it and the end of the call."""

    value: Atom
    guarded: bool = False


@define(eq=False)
class Yield(Statement):
    """With `packed`, the values are a tuple, which goes out without being held."""

    values: list[Atom]
    packed: bool


@define(eq=False)
class Raise(Statement):
    """Raise a built-in `kind` of exception, or with None, the one that is the only argument."""

    kind: type[BaseException] | None
    before: Block
    arguments: list[Atom]


@define(eq=False)
class Try(Statement):
    """`held[0]` takes an exception of the body. All of `held` end with the handler."""

    body: Block
    held: list[Variable]
    handler: Block
    orelse: Block


@define(eq=False)
class Finally(Statement):
    """`held` keeps the exception or the result that waits while the `handler` runs."""

    body: Block
    held: Variable
    handler: Block


@define(eq=False)
class Refuse(Statement):
    """What cannot be metered. It costs nothing until the run reaches it."""

    cause: str


@define(eq=False, repr=False)
class Function:
    """The first `positional` of `parameters` may be given by position; `rest` is `*args`.

    `options` is `**kwargs`. `waiting` has, for each line, the temporaries that are kept while an
    operation runs. They are charged if that turns out to run a method or a generator.
    """

    name: str
    file: str
    node: ast.FunctionDef | ast.Lambda | ast.GeneratorExp
    outer: Function | None
    generator: bool = False
    closes: bool = False
    parameters: list[Variable] = field(factory=list)
    positional: int = 0
    unnamed: int = 0
    """How many of the parameters can be given only by position."""
    rest: Variable | None = None
    options: Variable | None = None
    waiting: dict[int, set[Temporary]] = field(factory=dict)
    guarded: bool = False
    tidies: bool = False
    defaults: dict[str, Atom] = field(factory=dict)
    variables: list[Variable] = field(factory=list)
    body: Block = field(factory=list)

    @property
    def depth(self) -> int:
        """How many functions it is written inside."""
        return self.outer.depth + 1 if self.outer else 0

    def register(self, slot: int) -> str:
        return f"{self.name}.{self.variables[slot].name}"
