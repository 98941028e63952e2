"""A pattern of `match`, as the expression that tests for it and captures its names."""

from __future__ import annotations

import ast
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from logsquare.metering.library.patterns import field_at, without
from logsquare.metering.library.primitives import Given


def test_for(pattern: ast.pattern, subject: ast.expr) -> ast.expr:
    return ast.BoolOp(ast.And(), [*_tests(pattern, subject)] or [ast.Constant(True)])


def _tests(pattern: ast.pattern, subject: ast.expr) -> Iterator[ast.expr]:
    match pattern:
        case ast.MatchValue(value):
            yield ast.Compare(subject, [ast.Eq()], [value])
        case ast.MatchSingleton(single):
            yield ast.Compare(subject, [ast.Is()], [ast.Constant(single)])
        case ast.MatchOr(patterns):
            yield ast.BoolOp(ast.Or(), [test_for(each, subject) for each in patterns])
        case ast.MatchAs(inner, name):
            yield from _tests(inner, subject) if inner else ()
            yield from _capture(name, subject)
        case ast.MatchSequence(patterns):
            yield from _sequence(patterns, subject)
        case ast.MatchMapping(keys, patterns, rest):
            yield call_of(isinstance, subject, Mapping)
            for key, inner in zip(keys, patterns, strict=True):
                yield ast.Compare(key, [ast.In()], [subject])
                yield from _tests(inner, ast.Subscript(subject, key, ast.Load()))
            yield from _capture(rest, call_of(without, subject, *keys))
        case ast.MatchClass(kind, patterns, names, named):
            yield call_of(isinstance, subject, kind)
            for k, inner in enumerate(patterns):
                yield from _tests(inner, call_of(field_at, subject, kind, k))
            for name, inner in zip(names, named, strict=True):
                yield call_of(hasattr, subject, name)
                yield from _tests(inner, ast.Attribute(subject, name, ast.Load()))


def _sequence(patterns: list[ast.pattern], subject: ast.expr) -> Iterator[ast.expr]:
    size = len(patterns)
    star = next((k for k, each in enumerate(patterns) if isinstance(each, ast.MatchStar)), size)
    yield call_of(isinstance, subject, Sequence)
    texts = ast.Tuple(list(map(_node, (str, bytes, bytearray))), ast.Load())
    yield ast.UnaryOp(ast.Not(), call_of(isinstance, subject, texts))
    sign = ast.GtE() if star < size else ast.Eq()
    yield ast.Compare(call_of(len, subject), [sign], [_node(size - (star < size))])
    for k, inner in enumerate(patterns):
        if isinstance(inner, ast.MatchStar):
            middle = ast.Slice(_node(k), _node(k + 1 - size or None))
            yield from _capture(
                inner.name, ast.Subscript(call_of(list, subject), middle, ast.Load())
            )
        else:
            place = _node(k if k < star else k - size)
            yield from _tests(inner, ast.Subscript(subject, place, ast.Load()))


def _capture(name: str | None, value: ast.expr) -> Iterator[ast.expr]:
    if name:
        captured = ast.NamedExpr(ast.Name(name, ast.Store()), value)
        yield ast.Compare(captured, [ast.IsNot()], [_node(Given.NOTHING)])


def call_of(function: Any, *arguments: Any) -> ast.expr:
    return ast.Call(_node(function), list(map(_node, arguments)), [])


def _node(value: Any) -> ast.expr:
    return value if isinstance(value, ast.expr) else ast.Constant(value)
