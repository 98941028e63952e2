"""Inputs made from given ones: all the short ones, near misses, far ones, and smaller ones.

The *cells* of an input are the symbols and numbers inside its sequences. Any other argument, such
as a number, a function or a tape of coins, is left as it is.
"""

from __future__ import annotations

import random
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, count, islice, product
from math import prod
from typing import Any

from attrs import evolve, frozen

from logsquare.errors import InputError
from logsquare.metering.arguments import Args
from logsquare.metering.values import is_iterator, is_numpy

_SEQUENCES = str, bytes, list, tuple
_PARTNERS = ("0", "1"), (0, 1), ("(", ")"), ("a", "b")


def _is_sequence(value: Any) -> bool:
    return type(value) in _SEQUENCES


def _is_flat(value: Any) -> bool:
    if type(value) in (str, bytes):
        return True
    return _is_sequence(value) and all(map(_is_cell, value))


def _is_cell(value: Any) -> bool:
    return isinstance(value, int | float) or (isinstance(value, str) and len(value) == 1)


def _cells(value: Any) -> Iterable[Any]:
    if _is_flat(value):
        return value  # type: ignore[no-any-return]
    parts = value if _is_sequence(value) else ()
    return chain.from_iterable([part] if _is_cell(part) else _cells(part) for part in parts)


def _like(value: Any, parts: Iterable[Any]) -> Any:
    return "".join(parts) if isinstance(value, str) else type(value)(parts)


def _refilled(value: Any, cells: Iterator[Any]) -> Any:
    if not _is_sequence(value):
        return value
    if _is_flat(value):
        return _like(value, islice(cells, len(value)))
    return _like(value, [next(cells) if _is_cell(x) else _refilled(x, cells) for x in value])


@frozen
class Case:
    """Positional arguments and then keyword ones, whose names are `keywords`.

    An array is kept as lists, with its number and its `dtype` in `arrays`.
    """

    values: tuple[Any, ...]
    keywords: tuple[str, ...] = ()
    arrays: tuple[tuple[int, Any], ...] = ()

    @classmethod
    def of(cls, args: Args) -> Case:
        given = [*args.args, *args.kwargs.values()]
        if any(map(is_iterator, given)):
            raise InputError("an iterator can be read only once; give a list of its items")
        arrays = tuple((k, x.dtype) for k, x in enumerate(given) if is_numpy(x) and x.ndim)
        values = (x.tolist() if hasattr(x, "tolist") else x for x in given)
        listed = tuple(list(x) if isinstance(x, range) else x for x in values)
        return cls(listed, tuple(args.kwargs), arrays)

    @property
    def args(self) -> Args:
        values, first = list(self.values), len(self.values) - len(self.keywords)
        for k, dtype in self.arrays:
            values[k] = sys.modules["numpy"].array(values[k]).astype(dtype)
        return Args(*values[:first], **dict(zip(self.keywords, values[first:], strict=True)))

    @property
    def cells(self) -> list[tuple[int, Any]]:
        """Each cell, after the number of its argument."""
        return [(k, cell) for k, value in enumerate(self.values) for cell in _cells(value)]

    @property
    def size(self) -> int:
        return sum(len(list(_cells(value))) for value in self.values)

    def with_cells(self, cells: Iterable[Any]) -> Case:
        source = iter(cells)
        return evolve(self, values=tuple(_refilled(value, source) for value in self.values))

    def with_value(self, k: int, parts: Iterable[Any]) -> Case:
        changed = _like(self.values[k], parts)
        return evolve(self, values=(*self.values[:k], changed, *self.values[k + 1 :]))

    def resizable(self) -> list[int]:
        """The arguments whose length may change: a flat one that stands alone."""
        sequences = [k for k, value in enumerate(self.values) if _is_sequence(value)]
        return [k for k in sequences if len(sequences) == 1 and _is_flat(self.values[k])]

    def __str__(self) -> str:
        texts = [getattr(value, "__name__", None) or repr(value) for value in self.values]
        return ", ".join(x if len(x) < 150 else f"{x[:70]} … {x[-70:]}" for x in texts)


Alphabets = dict[int, list[Any]]


def alphabets_of(cases: Iterable[Case]) -> Alphabets:
    """Return the symbols seen in each argument. A lone 1 brings its 0, and so on."""
    seen: dict[int, set[Any]] = {}
    for case in cases:
        for k, cell in case.cells:
            seen.setdefault(k, set()).add(cell)
    for symbols in seen.values():
        if len(symbols) == 1:
            (lone,) = symbols
            other = chr(ord(lone) + 1) if isinstance(lone, str) else lone - 1
            symbols.update(next((pair for pair in _PARTNERS if lone in pair), [other]))
    return {
        k: sorted(symbols, key=lambda x: (isinstance(x, str), x)) for k, symbols in seen.items()
    }


def short_cases(
    small: Sequence[Case], alphabets: Alphabets, most: int, rng: random.Random
) -> Iterator[Case]:
    """Yield every input of the shortest lengths, or of the shapes of the `small` ones."""
    shapes: Iterable[Case] = small
    if (
        small
        and len(free := small[-1].resizable()) == 1
        and len(small[-1].values) == 1
        and free[0] in alphabets
    ):
        shapes = (small[-1].with_value(0, alphabets[0][:1] * n) for n in count())
    for shape in islice(shapes, 16):
        choices = [alphabets[k][:8] for k, _ in shape.cells]
        if prod(map(len, choices)) <= most:
            yield from map(shape.with_cells, product(*choices))
        else:
            yield from (shape.with_cells(map(rng.choice, choices)) for _ in range(most // 8))


def near_misses(case: Case, alphabets: Alphabets, most: int, rng: random.Random) -> Iterator[Case]:
    """Change one cell: each in turn if there are at most `most`, or else some from every stretch.

    Then change two, swap two, and drop or double one.
    """
    placed = case.cells
    cells, size = [cell for _, cell in placed], len(placed)
    if not size:
        return

    def changed(*places: int) -> Case:
        new = cells.copy()
        for j in places:
            new[j] = rng.choice([x for x in alphabets[placed[j][0]] if x != cells[j]])
        return case.with_cells(new)

    stretches = (range(size * k // most, size * (k + 1) // most) for k in range(min(most, size)))
    places = list(range(size)) if size <= most else list(map(rng.choice, stretches))
    rng.shuffle(places)  # Whoever stops early has still looked everywhere.
    yield from map(changed, dict.fromkeys([0, size - 1, size // 2, (size - 1) // 2, *places]))
    for _ in range(min(most, size) // 8 + 1):
        i, j = rng.randrange(size), rng.randrange(size)
        yield changed(i, rng.choice([j, size - 1 - i]))
        if placed[i][0] == placed[j][0]:
            yield case.with_cells(cells[{i: j, j: i}.get(at, at)] for at in range(size))
        for k in case.resizable() if len(case.values) == 1 else ():
            yield case.with_value(
                k, [*cells[:i], *cells[i : i + 1] * rng.choice([0, 2]), *cells[i + 1 :]]
            )


def far_cases(case: Case, alphabets: Alphabets, rng: random.Random) -> Iterator[Case]:
    """Yield inputs of the same shape that fill stacks and counters, as `(((())))` does.

    They are the cells sorted, reversed, shuffled and drawn anew, and two runs of the extreme
    symbols, of equal lengths or of lengths a power of two apart.
    """
    given: dict[int, list[Any]] = {}
    for k, cell in case.cells:
        given.setdefault(k, []).append(cell)

    def each(change: Callable[[list[Any], list[Any]], Iterable[Any]]) -> Case:
        return case.with_cells(x for k, cells in given.items() for x in change(cells, alphabets[k]))

    def runs(cells: list[Any], symbols: list[Any], lead: int, way: int) -> list[Any]:
        first, *_, last = symbols[::way]
        return [first if 2 * j < len(cells) + lead else last for j in range(len(cells))]

    for way in 1, -1:
        yield each(partial(_sorted, way=way))
        yield each(partial(runs, lead=0, way=way))
        yield each(partial(runs, lead=1 << case.size.bit_length() >> 2, way=way))
        yield each(partial(runs, lead=case.size, way=way))
    yield each(lambda cells, _: cells[::-1])
    yield each(lambda cells, _: rng.sample(cells, len(cells)))
    yield each(lambda cells, symbols: rng.choices(symbols, k=len(cells)))


def _sorted(cells: list[Any], symbols: list[Any], way: int) -> list[Any]:
    rank = {symbol: k for k, symbol in enumerate(symbols)}
    return sorted(cells, key=rank.__getitem__)[::way]


def smaller(case: Case, alphabets: Alphabets) -> Iterator[Case]:
    """Yield simpler inputs, the boldest first: with stretches cut out, and then made plain."""
    placed = case.cells
    cells, size = [cell for _, cell in placed], len(placed)
    lengths = [size >> k for k in range(1, size.bit_length())] or [size] * size
    stretches = [(j, j + length) for length in lengths for j in range(0, size - length + 1, length)]
    for start, end in stretches if len(case.values) == 1 and case.resizable() else ():
        yield case.with_value(0, cells[:start] + cells[end:])
        if 2 * end <= size:  # Many properties survive only a cut on both sides.
            kept = cells[:start] + cells[end : size - end] + cells[size - start :]
            yield case.with_value(0, kept)
    for start, end in [(0, size), *stretches]:
        for places in range(start, end), {*range(start, end), *range(size - end, size - start)}:
            plain = [alphabets[k][0] if j in places else x for j, (k, x) in enumerate(placed)]
            if plain != cells:
                yield case.with_cells(plain)
