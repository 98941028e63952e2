"""What both kernels share: the walk that turns the pins like an odometer, and the entry point."""

import gc
import sys
from collections.abc import Callable

from numba import njit, types
from numba.core import codegen

from logsquare.duality.engines.kernels import workspace as ws
from logsquare.duality.engines.kernels.intrinsics import peek, poke
from logsquare.duality.engines.kernels.sets import NATIVE, Tape, inlined

AtDepth = Callable[[Tape, int], int]


def enumerator(
    level: AtDepth, visit: AtDepth, step: AtDepth
) -> tuple[Callable[[Tape], int], Callable[[Tape, int], int]]:
    """Return `walk` and `skip` for the tree whose nodes `visit` marks, and `step` moves among."""

    @inlined
    def at_stop(t: Tape, depth: int) -> bool:
        """Has the descriptor, whose index at `depth` has just turned, reached the range's end?"""
        length = peek(t.memory, ws.STOP_LENGTH)
        if depth > length:
            return False
        for k in range(depth):
            index, stop = peek(level(t, k), ws.INDEX), peek(level(t, k), ws.STOP)
            if index != stop:
                return bool(index > stop)
        return bool(depth == length)

    @inlined
    def walk(t: Tape) -> int:
        """Visit nodes depth first, until a `fail` leaf, the end of the range, or of the fuel.

        With FRESH set, the node at DEPTH is still to be visited; otherwise its pins turn next.
        """
        m = t.memory
        depth, fresh, nodes = peek(m, ws.DEPTH), peek(m, ws.FRESH), 0
        deepest, answer = peek(m, ws.DEEPEST), ws.PAUSED
        while peek(m, ws.READS) < peek(m, ws.FUEL):
            if fresh:
                mark = visit(t, depth)
                nodes, deepest, fresh = nodes + 1, max(deepest, depth), 0
                if mark == ws.FAIL:
                    answer = ws.REACHED
                    break
                if mark == ws.DONE:
                    depth -= 1
            if depth < 0:
                break
            moved = step(t, depth)
            if moved == ws.EXHAUSTED:
                depth -= 1
            elif moved == ws.REACHED:
                depth, fresh = depth + 1, 1
                if at_stop(t, depth):
                    answer = ws.EXHAUSTED
                    break
        poke(m, ws.DEPTH, depth)
        poke(m, ws.FRESH, fresh)
        poke(m, ws.NODES, nodes)
        poke(m, ws.DEEPEST, deepest)
        return ws.EXHAUSTED if depth < 0 else answer

    @inlined
    def skip(t: Tape, index: int) -> int:
        """Turn the pins at DEPTH until they stand on child `index`."""
        depth = peek(t.memory, ws.DEPTH)
        while peek(level(t, depth), ws.INDEX) < index:
            if peek(t.memory, ws.READS) >= peek(t.memory, ws.FUEL):
                return ws.PAUSED
            if step(t, depth) == ws.EXHAUSTED:
                return ws.EXHAUSTED
        return ws.REACHED

    return walk, skip


def write_module(operate: Callable[[int, int, int], int]) -> None:
    """Compile a kernel, and print its LLVM module with an entry point that C could call."""

    @njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **NATIVE)  # type: ignore[untyped-decorator]
    def run(memory: int, operation: int, argument: int) -> int:
        return operate(memory, operation, argument)

    # Numba would optimise each helper and make machine code of it, and again inside each caller.
    # Only the text is wanted. Should these names change, the build is just slower.
    for owner, task in (
        (codegen.JITCodeLibrary, "_optimize_final_module"),
        (codegen.JITCodeLibrary, "_finalize_specific"),
        (codegen.JITCPUCodegen, "set_env"),
    ):
        setattr(owner, task, lambda *arguments: None)
    gc.disable()
    signature = (types.int64,) * 3
    run.compile(signature)
    arguments = "i64 %a, i64 %b, i64 %c"
    name = run.overloads[signature].fndesc.llvm_func_name
    module = f"""{run.inspect_llvm(signature)}
define i64 @start({arguments}) {{
  %result = alloca i64
  %error = alloca ptr
  call i32 @"{name}"(ptr %result, ptr %error, {arguments})
  %answer = load i64, ptr %result
  ret i64 %answer
}}"""
    sys.stdout.buffer.write(module.encode())
