"""The tree written out: `tree`, the paper's `decompose`, one `node`, and `check`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from attrs import field, frozen

from logsquare.duality.engines.interface import Engine, witness_at
from logsquare.duality.engines.opening import open_tree
from logsquare.duality.paper.marks import Mark
from logsquare.duality.tree.nodes import as_path
from logsquare.duality.tree.records import Link, NodeRecord, svg
from logsquare.hypergraphs.hypergraph import Edge, Edges, Hypergraph
from logsquare.hypergraphs.instance import Instance, Path
from logsquare.machine.guess import guesses
from logsquare.metering.meter import Meter, width
from logsquare.output.notebook import Drawn


@frozen
class Certificate(Drawn):
    """Whether a path leads to a `fail` leaf; `bits` is the size of the path itself."""

    valid: bool
    witness: Edge | None
    mark: Mark | None
    bits: int
    n: int
    peak_bits: int
    engine: str


@frozen
class Tree:
    """T(G,H), depth first. Nothing is kept: each iteration walks it again."""

    _G: Hypergraph
    _H: Hypergraph
    _engine: str
    _swap: bool
    _meter: Meter | None = field(repr=False)

    def __iter__(self) -> Iterator[NodeRecord]:
        meter = self._meter or Meter()
        instance, cursor = open_tree(self._G, self._H, self._engine, self._swap, meter, None)
        return (_record(instance, cursor) for _ in cursor.walk(whole=True))

    def _repr_html_(self) -> str:
        return svg(self)


def tree(
    G: Edges | str,
    H: Edges | str,
    *,
    engine: str = "auto",
    swap: bool = False,
    meter: Meter | None = None,
) -> Tree:
    """Return the decomposition tree, as an iterable of its nodes.

    >>> [record.path for record in tree("a&b | c", "a&c | b&c")]
    [(), (1,), (2,)]
    """
    return Tree(Hypergraph.of(G, "G"), Hypergraph.of(H, "H"), engine, swap, meter)


def decompose(
    G: Edges | str,
    H: Edges | str,
    *,
    engine: str = "auto",
    swap: bool = False,
    exhaustive: bool = False,
    meter: Meter | None = None,
) -> Iterator[NodeRecord | Link]:
    """Stream the vertices of T(G,H), and then its edges (Theorem 4.1).

    With `exhaustive`, every descriptor in PD(I) is put to `pathnode`, shortest first, as in
    the paper. Otherwise those below a wrong path are skipped. Holds one descriptor.
    """
    instance, cursor = open_tree(G, H, engine, swap, meter or Meter(), None)

    def labels(whole: bool) -> Iterator[Path]:
        if not exhaustive:
            return (path for path, _ in cursor.walk(whole=whole))
        digits = guesses(cursor.meter, cursor.shape.max_depth, cursor.shape.max_children)
        paths = (tuple(d + 1 for d in guess) for guess in digits)
        return (path for path in paths if cursor.pathnode(path, whole))

    for _ in labels(True):
        yield _record(instance, cursor)
    for path in labels(False):
        if path:
            yield Link(path[:-1], path)


def node(
    G: Edges | str,
    H: Edges | str,
    path: Iterable[int] | str,
    *,
    engine: str = "auto",
    swap: bool = False,
    meter: Meter | None = None,
) -> NodeRecord | None:
    """Write out the node labelled `path`, or return None for a wrong path."""
    label = as_path(path)
    instance, cursor = open_tree(G, H, engine, swap, meter or Meter(), label)
    return _record(instance, cursor) if cursor.pathnode(label, whole=True) else None


def check(
    G: Edges | str,
    H: Edges | str,
    path: Iterable[int] | str,
    *,
    engine: str = "auto",
    swap: bool = False,
    meter: Meter | None = None,
) -> Certificate:
    """Check `path` as a certificate of O(log² n) bits that H misses a transversal (Theorem 5.1)."""
    label = as_path(path)
    instance, cursor = open_tree(G, H, engine, swap, meter or Meter(), label)
    mark = cursor.mark() if cursor.pathnode(label) else None
    witness = instance.names(witness_at(cursor, swap)) if mark is Mark.FAIL else None
    bits = len(label) * width(instance.shape.max_children + 1)
    peak = cursor.meter.peak
    return Certificate(
        witness is not None, witness, mark, bits, instance.shape.n, peak, cursor.name
    )


def _record(instance: Instance, cursor: Engine) -> NodeRecord:
    mark, S = cursor.mark(), instance.names(cursor.S())
    t = instance.names(cursor.t()) if mark is Mark.FAIL else ()
    return NodeRecord(tuple(cursor.path), S, mark, t, cursor.meter.peak, cursor.name)
