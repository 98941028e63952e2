"""Which variables and temporaries of a function may still be read, before and after a statement."""

from __future__ import annotations

from logsquare.metering import code
from logsquare.metering.code import Block, Function, Statement

Live = frozenset[object]


class Liveness:
    """`heads` has what is live whenever a loop is about to turn."""

    def __init__(self, function: Function) -> None:
        self.before: dict[Statement, Live] = {}
        self.after: dict[Statement, Live] = {}
        self.heads: dict[Statement, Live] = {}
        self._block(function.body, frozenset(), {})

    def _block(self, block: Block, live: Live, jumps: dict[str, Live]) -> Live:
        for statement in reversed(block):
            self.after[statement] = live
            live = self.before[statement] = self._statement(statement, live, jumps)
        return live

    def _statement(self, statement: Statement, live: Live, jumps: dict[str, Live]) -> Live:
        match statement:
            case code.Compute(target, _, operands):
                return live - {target} | {*operands}
            case code.Unpack(targets, source):
                return live - {*targets} | {source}
            case code.Store(variable, value):
                return live - {variable} | {value}
            case code.Call(target, callee, arguments):
                return live - {target} | {
                    callee,
                    *(x for a in arguments for x in (a.value, a.whole)),
                }
            case code.Close(target):
                return live - {target}
            case code.If(test, body, orelse):
                return self._block(body, live, jumps) | self._block(orelse, live, jumps) | {test}
            case code.Try(body, _, _, orelse):
                return self._block(body, self._block(orelse, live, jumps), jumps)
            case code.While() | code.Count() | code.Each():
                return self._loop(statement, live)
            case code.Jump(word):
                return jumps[word]
            case code.Return(value):
                return frozenset([value])
            case code.Raise(_, before):
                return self._block(before, frozenset(), jumps)
            case code.Yield(values):
                return live | {*values}
        return live

    def _loop(self, loop: code.While | code.Count | code.Each, after: Live) -> Live:
        head: Live = frozenset()
        while head != self.heads.get(loop):
            self.heads[loop] = head
            body = self._block(loop.body, head, {"break": after, "continue": head})
            if isinstance(loop, code.While):
                head = self._block(loop.before, body | after | {loop.test}, {})
            elif isinstance(loop, code.Each):
                head = body - {loop.item} | after | {loop.items}
            else:
                head = body - {loop.counter} | after
        return head | {loop.start, loop.stop, loop.step} if isinstance(loop, code.Count) else head
