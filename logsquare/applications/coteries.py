"""Coteries: one is non-dominated exactly when it is its own dual (Proposition 1.3)."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal

from attrs import frozen

from logsquare.applications.dualization import Listing
from logsquare.applications.enumeration import take
from logsquare.duality.engines.opening import open_engine, pick, warn_if_hopeless
from logsquare.duality.search.pools import Workers
from logsquare.duality.search.question import Question, minimise, search
from logsquare.hypergraphs.hypergraph import Edge, Edges, Hypergraph
from logsquare.hypergraphs.instance import Instance
from logsquare.metering.meter import Meter
from logsquare.output.notebook import Drawn

Defect = Literal["no-quorums", "empty-quorum", "disjoint-quorums", "nested-quorums"]


@frozen(kw_only=True)
class Coterie(Drawn):
    """`defect` says why it is no coterie, and `offending` names the quorums that show it.

    `dominating` adds `new_quorum`, and drops the quorums that hold it. `improvements` are all
    the sets that could be added so, if they were asked for; `complete` is false if cut short.
    """

    is_coterie: bool
    dominated: bool | None = None
    dominating: tuple[Edge, ...] | None = None
    new_quorum: Edge | None = None
    defect: Defect | None = None
    offending: tuple[Edge, ...] = ()
    improvements: tuple[Edge, ...] | None = None
    complete: bool = True
    engine: str
    n: int
    peak_bits: int


def coterie(
    quorums: Edges | str,
    *,
    engine: str = "auto",
    improvements: bool = False,
    limit: int | None = None,
    on_result: Callable[[Edge], None] | None = None,
    meter: Meter | None = None,
) -> Coterie:
    """Decide in O(log² n) bits whether the quorums are a coterie, and whether it is dominated.

    G and H are one tape. Enumerating the `improvements` is outside that bound.

    >>> coterie([["a", "b"], ["a", "c"]]).dominating
    (('a',),)
    """
    graph, m = Hypergraph.of(quorums, "the quorums"), meter or Meter()
    instance = Instance.of(graph, graph)
    name, n = pick(engine, instance, m.budget, deciding=True), instance.shape.n // 2
    if (engine, name, m.budget) == ("auto", "compiled", None):
        name = "shallow"
    if name == "literal":
        warn_if_hopeless(instance)
    cursor = open_engine(name, instance, m)

    def refusal(defect: Defect, *edges: int) -> Coterie:
        offending = tuple(graph[e] for e in edges)
        return Coterie(
            is_coterie=False, defect=defect, offending=offending, engine=name, n=n, peak_bits=m.peak
        )

    if not graph:
        return refusal("no-quorums")
    if (flaw := cursor.flaw(minimal=False)) and flaw.missed is not None:
        if flaw.h == flaw.missed:
            return refusal("empty-quorum", flaw.h)
        return refusal("disjoint-quorums", flaw.h, flaw.missed)
    if nested := cursor.nested():
        return refusal("nested-quorums", *nested)
    new = dominating = others = None
    walker, leg = search(Question(instance, name), cursor)
    if leg.failed:
        new = instance.names(minimise(instance, list(walker.t()))[0])
        dominating = (*(quorum for quorum in graph if not set(new) <= set(quorum)), new)
    complete = True
    if improvements:
        own, listing = set(graph), Listing(graph, Workers())
        listed = (t for each in listing.written() for t in listing.named(each, graph.vertices))
        found, complete = take((t for t in listed if t not in own), limit, on_result)
        others = tuple(found)
    return Coterie(
        is_coterie=True,
        dominated=new is not None,
        dominating=dominating,
        new_quorum=new,
        improvements=others,
        complete=complete,
        engine=name,
        n=n,
        peak_bits=m.peak,
    )
