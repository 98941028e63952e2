"""In words: which of the paper's rules decides a node, and how a child came to be."""

from __future__ import annotations

from typing import NamedTuple

from logsquare.duality.engines.stored import Masks
from logsquare.duality.paper.marks import MARKS, Mark, Rule
from logsquare.hypergraphs.hypergraph import members
from logsquare.hypergraphs.instance import Instance, Path
from logsquare.output.text import show_set

RULES = {
    Rule.MARKSMALL_1: "H_S is empty, S meets G: fail",
    Rule.MARKSMALL_2: "H_S is empty, S misses g: done",
    Rule.MARKSMALL_3: "H_S = {h}, all needed: done",
    Rule.MARKSMALL_4: "H_S = {h}, one is spare: fail",
    Rule.PROCESS_3: "g of G misses I: split on g",
    Rule.PROCESS_4: "h of H_S lies in I: split on h",
    Rule.PROCESS_2: "neither, so I is new: fail",
}


class Ruling(NamedTuple):
    """`origin` says why this child was made, and `reason` why its `rule` applies."""

    path: Path
    S: list[int]
    inside: list[int]
    rule: Rule
    t: list[int]
    origin: str
    reason: str

    @property
    def mark(self) -> Mark:
        return MARKS[self.rule]


def rule_name(rule: Rule) -> str:
    return rule.name.lower().replace("_", " ")


def ruling(instance: Instance, path: Path) -> Ruling:
    """Describe the deepest node on a descriptor, which may be a wrong path."""
    G, H, g_columns, h_columns = instance.masks
    masks = Masks(G, H, g_columns, h_columns, (1 << len(G)) - 1)

    def named(mask: int) -> str:
        return show_set(instance.names(members(mask)))

    S, origin, depth = instance.root, "", 0
    H_S = sum(1 << h for h, edge in enumerate(H) if not edge & ~S)
    rule, pivot = masks.classify(S, H_S)
    for index in path:
        children = masks.children(S, H_S, rule, pivot) if MARKS[rule] is Mark.NIL else []
        if not 0 < index <= len(children):
            break
        child, H_S = children[index - 1]
        if rule is Rule.PROCESS_3:
            pairs = ((E & S, 1 << i) for E in G for i in members(E & pivot))
            E, i = next((E, i) for E, i in pairs if S & ~E | i == child)
            origin = (
                f"A missing transversal meets g = {named(pivot)}, and meets some edge in that one "
                f"vertex alone. Child {index} tries {named(i)} and the edge {named(E)}."
            )
        else:
            guess = f"it lacks {named(S ^ child)}" if index < len(children) else "it lies inside h"
            origin = f"A missing transversal lacks a vertex of h = {named(pivot)}. "
            origin += f"Child {index} supposes that {guess}."
        S, depth = child, depth + 1
        rule, pivot = masks.classify(S, H_S)

    half = H_S.bit_count() // 2
    I = sum(1 << v for v in members(S) if (h_columns[v] & H_S).bit_count() > half)
    frequent = f"I = {named(I)} has the vertices in more than half of them"
    missed = next((named(edge) for edge in G if not edge & S), "")
    reason = {
        Rule.MARKSMALL_1: "S meets every edge of G, so it holds a missing transversal",
        Rule.MARKSMALL_2: f"S misses the edge {missed} of G, so it holds no transversal",
        Rule.MARKSMALL_3: "Every transversal inside S needs all of that set",
        Rule.MARKSMALL_4: f"S can spare {named(S ^ pivot)}, and then holds no set of H",
        Rule.PROCESS_3: f"{frequent}, and misses the edge g = {named(pivot)} of G",
        Rule.PROCESS_4: f"{frequent}, and holds the set h = {named(pivot)} of H",
        Rule.PROCESS_2: f"{frequent}. It meets all of G, and holds no set of H",
    }[rule]
    t = members(pivot) if MARKS[rule] is Mark.FAIL else []
    return Ruling(path[:depth], members(S), members(H_S), rule, t, origin, reason)
