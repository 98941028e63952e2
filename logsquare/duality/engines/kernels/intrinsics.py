"""Machine operations that Numba lacks: raw words, and blocks of eight words in registers.

A block is an LLVM vector, which becomes whatever the processor has, down to eight plain words.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

_I64 = ir.IntType(64)
_VECTOR = ir.VectorType(_I64, 8)
_LANE_STARTS = ir.Constant(_VECTOR, list(range(0, 512, 64)))


class _Block(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="logsquare.Block")


@register_model(_Block)
class _BlockModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_BLOCK, _WORD = _Block(), types.int64


def _operation(result: Any, *arguments: Any) -> Callable[[Callable[..., Any]], Any]:
    """Turn `emit(builder, *values)` into a function that compiled code can call."""

    def declare(emit: Callable[..., Any]) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            value = emit(builder, *values)
            return context.get_dummy_value() if value is None else value

        typed = result(*arguments), generate
        # Numba reads the number of arguments from the signature of this function.
        typer: Any = (
            lambda context: typed,
            lambda context, a: typed,
            lambda context, a, b: typed,
            lambda context, a, b, c: typed,
        )[len(arguments)]
        typer.__name__ = emit.__name__
        return intrinsic(typer)

    return declare


def _llvm(b: Any, name: str, result: Any, *values: Any) -> Any:
    kind = ir.FunctionType(result, [value.type for value in values])
    return b.call(cgutils.get_or_insert_function(b.module, kind, name), values)


def _pointer(b: Any, address: Any, index: Any, kind: Any) -> Any:
    return b.gep(b.inttoptr(address, kind.as_pointer()), [index])


def _splat(b: Any, word: Any) -> Any:
    first = b.insert_element(ir.Constant(_VECTOR, None), word, ir.IntType(32)(0))
    return b.shuffle_vector(first, first, ir.Constant(ir.VectorType(ir.IntType(32), 8), None))


def _all(value: int) -> Any:
    return ir.Constant(_VECTOR, [value] * 8)


def _lanes_in_use(b: Any, block: Any) -> Any:
    return b.zext(b.bitcast(b.icmp_unsigned("!=", block, _all(0)), ir.IntType(8)), _I64)


def _trailing_zeros(b: Any, word: Any) -> Any:
    return _llvm(b, "llvm.cttz.i64", _I64, word, ir.IntType(1)(0))


@_operation(_WORD, _WORD, _WORD)
def peek(b: Any, address: Any, index: Any) -> Any:
    return b.load(_pointer(b, address, index, _I64), align=1)


@_operation(types.void, _WORD, _WORD, _WORD)
def poke(b: Any, address: Any, index: Any, word: Any) -> None:
    b.store(word, _pointer(b, address, index, _I64), align=1)


@_operation(_WORD, _WORD)
def lowest(b: Any, word: Any) -> Any:
    return _trailing_zeros(b, word)


@_operation(_WORD, _WORD)
def without_lowest(b: Any, word: Any) -> Any:
    return b.and_(word, b.sub(word, _I64(1)))


@_operation(_WORD, _WORD)
def ones(b: Any, word: Any) -> Any:
    return _llvm(b, "llvm.ctpop.i64", _I64, word)


@_operation(_BLOCK, _WORD, _WORD)
def load_block(b: Any, address: Any, index: Any) -> Any:
    return b.load(_pointer(b, address, index, _VECTOR), align=1)


@_operation(_BLOCK)
def empty(b: Any) -> Any:
    return _all(0)


@_operation(_BLOCK, _WORD)
def below(b: Any, count: Any) -> Any:
    """The block whose first `count` bits are set."""
    bits = b.sub(_splat(b, count), _LANE_STARTS)
    partial = b.not_(b.shl(_all(-1), b.and_(bits, _all(63))))
    some = b.select(b.icmp_signed(">", bits, _all(0)), partial, _all(0))
    return b.select(b.icmp_signed(">", bits, _all(63)), _all(-1), some)


@_operation(_BLOCK, _WORD)
def single(b: Any, position: Any) -> Any:
    bits = b.sub(_splat(b, position), _LANE_STARTS)
    here = b.icmp_unsigned("<", bits, _all(64))
    return b.select(here, b.shl(_all(1), b.and_(bits, _all(63))), _all(0))


@_operation(_BLOCK, _BLOCK, _BLOCK)
def both(b: Any, left: Any, right: Any) -> Any:
    return b.and_(left, right)


@_operation(_BLOCK, _BLOCK, _BLOCK)
def either(b: Any, left: Any, right: Any) -> Any:
    return b.or_(left, right)


@_operation(_BLOCK, _BLOCK, _BLOCK)
def minus(b: Any, left: Any, right: Any) -> Any:
    return b.and_(left, b.not_(right))


@_operation(types.boolean, _BLOCK)
def some(b: Any, block: Any) -> Any:
    return b.icmp_unsigned("!=", _lanes_in_use(b, block), _I64(0))


@_operation(_WORD, _BLOCK)
def size(b: Any, block: Any) -> Any:
    counts = _llvm(b, "llvm.ctpop.v8i64", _VECTOR, block)
    return _llvm(b, "llvm.vector.reduce.add.v8i64", _I64, counts)


@_operation(_WORD, _BLOCK, _WORD)
def lane(b: Any, block: Any, index: Any) -> Any:
    return b.extract_element(block, index)


@_operation(_WORD, _BLOCK)
def first(b: Any, block: Any) -> Any:
    """The position of the lowest set bit of a block that is not empty."""
    index = _trailing_zeros(b, _lanes_in_use(b, block))
    return b.add(b.shl(index, _I64(6)), _trailing_zeros(b, b.extract_element(block, index)))
