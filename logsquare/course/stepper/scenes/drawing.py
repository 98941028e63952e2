"""The parts of a drawing, and how a scene marks them at each step. The page only renders these."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import count
from typing import Any, Literal, Protocol

from attrs import define, field, frozen

WIDTH = 380
OPENING = "opening"
"""A page opens on the moment of this name, if it has one."""
Role = Literal["end", "now", "held", "written", "ghost", "dim"]
"""An endpoint or a reference point; what is being looked at; what is stored; output; what is not
stored; and what is out of play."""

Variables = Mapping[str, Any]
Place = tuple[float, float]


class Watch(Protocol):
    """The run at one step."""

    outputs: list[Any]
    borrowed: Sequence[int]
    returned: tuple[str, Variables, Any] | None
    """At a return: the function, its variables and its result."""
    last_read: tuple[Any, tuple[int, ...]] | None
    """An input, and the place in it."""

    def calls(self, *names: str) -> list[Variables]:
        """Return the variables of each live call of these functions, the outermost first."""

    def call(self, *names: str) -> Variables:
        """Return those of the innermost, or none."""


@define
class View:
    """What is marked at one step. Keys name parts; one that was not drawn is passed over."""

    caption: str = ""
    marks: dict[Hashable, Role] = field(factory=dict)
    texts: dict[Hashable, object] = field(factory=dict)
    tags: dict[Hashable, str] = field(factory=dict)
    moments: dict[str, str] = field(factory=dict)
    """Stops for the tour. Of each name, the first is taken."""

    def mark(self, group: str, places: Iterable[Hashable], role: Role) -> None:
        self.marks.update(((group, place), role) for place in places)

    def point(self, group: str, place: Hashable, tag: str, role: Role = "now") -> None:
        key = group, place
        self.marks[key] = role
        self.tags[key] = f"{self.tags[key]} {tag}" if key in self.tags else tag

    def fill(self, group: str, values: Iterable[object], role: Role, start: int = 0) -> None:
        for j, value in enumerate(values, start):
            self.texts[group, j], self.marks[group, j] = value, role


@define
class Drawing:
    """Parts are laid out from the top down."""

    parts: list[dict[str, Any]] = field(factory=list)
    numbers: dict[Hashable, int] = field(factory=dict)
    height: float = 0

    def label(self, text: str, key: Hashable = None) -> None:
        self.height += 18
        self._add(key, "label", x=2, y=self.height - 4, text=text)

    def cells(
        self,
        group: str,
        label: str,
        values: Sequence[object],
        role: str = "",
        indent: int = 0,
        tagged: bool = True,
    ) -> None:
        """Draw a string, wrapped. `indent` lines it up with a longer one."""
        self.label(label)
        total = len(values) + indent
        across = 17 if total <= 17 else 24 if total <= 48 else 32 if total <= 256 else 64
        side = (WIDTH - 6) / across
        pitch = side + (13 if tagged and total <= 48 else 1)
        for j, value in enumerate(values):
            row, column = divmod(j + indent, across)
            y = self.height + (row + 1) * pitch - side
            self._add(
                (group, j), "box", x=3 + column * side, y=y, w=side, h=side, text=value, role=role
            )
        self.height += -(-total // across) * pitch + 3

    def chips(self, group: str, label: str, texts: Sequence[str], width: int = 0) -> None:
        """Draw short phrases side by side. `width` leaves room for so many letters."""
        self.label(label)
        x = 3.0
        for j, text in enumerate(texts):
            w = min(12 + 7.2 * max(len(text), width), WIDTH - 6)
            if x + w > WIDTH and x > 3:
                x, self.height = 3.0, self.height + 23
            self._add((group, j), "box", x=x, y=self.height + 2, w=w, h=20, text=text[:50])
            x += w + 4
        self.height += 26

    def graph(
        self,
        labels: Sequence[object],
        arcs: Iterable[tuple[int, int]],
        places: Sequence[Place],
        role: str = "",
        directed: bool = True,
        largest: int = 13,
        loops: bool = False,
    ) -> None:
        """Draw vertices, in the group `vertex`, and arcs, in the group `arc`."""
        at = [(x, y + self.height + 28 + largest * loops) for x, y in places]
        radius = min(
            largest,
            max(6, min((math.dist(a, b) for a in at for b in at if a != b), default=99) / 2 - 1),
        )
        for u, v in arcs:
            if u != v:
                self._add(
                    ("arc", (u, v)),
                    "arrow" if directed else "line",
                    x=at[u][0],
                    y=at[u][1],
                    to=at[v],
                    r=radius,
                    role=role,
                )
            elif loops:
                x, y = (
                    at[u][0] + math.copysign(0.8 * radius, at[u][0] - WIDTH / 2),
                    at[u][1] - 0.8 * radius,
                )
                self._add(("arc", (u, u)), "dot", x=x, y=y, r=radius / 2, role=role)
        for v, label in enumerate(labels):
            self._add(("vertex", v), "dot", x=at[v][0], y=at[v][1], r=radius, text=label)
        self.height = max((y for _, y in at), default=self.height) + largest + 7

    def hypergraph(self, labels: Sequence[object], edges: Sequence[Sequence[int]]) -> None:
        """Draw each edge, in the group `edge`, as a line around its vertices."""
        places = circle(len(labels))
        for e, edge in enumerate(edges):
            around = [(places[v][0], places[v][1] + self.height + 28) for v in edge]
            corners = _outline(around, 16 + 1.5 * (e % 7))
            self._add(("edge", e), "band", x=0, y=0, corners=corners, colour=e)
        self.graph([str(label)[:4] for label in labels], (), places)
        self.height += 8

    def _add(self, key: Hashable, shape: str, **details: Any) -> None:
        if key is not None:
            self.numbers[key] = len(self.parts)
        details = {k: round(v, 1) if isinstance(v, float) else v for k, v in details.items()}
        self.parts.append({"shape": shape, **details, "text": str(details.get("text", ""))})

    def written(self, view: View) -> list[Any]:
        """Return a view as the page reads it, with each part by its number."""
        roles: dict[str, list[int]] = {}
        for key, role in view.marks.items():
            if key in self.numbers:
                roles.setdefault(role, []).append(self.numbers[key])
        texts, tags = (
            {self.numbers[key]: str(x) for key, x in each.items() if key in self.numbers}
            for each in (view.texts, view.tags)
        )
        return [view.caption, roles, texts, tags]


@frozen
class Scene:
    """`about` opens the page. `watch` marks the drawing, for any of the page's runs."""

    title: str
    about: str
    drawing: Drawing
    watch: Callable[[Watch, View], None]
    follows_reads: bool = False


def circle(size: int) -> list[Place]:
    tall = min(70.0, 14.0 + 9 * size) if size < 12 else 95.0
    angles = [2 * math.pi * (k + 0.5 * (size % 2 == 0)) / size for k in range(size)]
    return [(WIDTH / 2 + (tall + 75) * math.sin(a), tall - tall * math.cos(a)) for a in angles]


def layers(size: int, arcs: Iterable[tuple[int, int]], source: int) -> list[Place]:
    """Lay a graph out as its breadth-first tree. What cannot be reached stands beside that."""
    pairs, depths, order = list(arcs), {source: 0}, [source]
    children: dict[int, list[int]] = {v: [] for v in range(size)}
    for u in order:
        for v in (v for tail, v in pairs if tail == u and v not in depths):
            depths[v] = depths[u] + 1
            children[u].append(v)
            order.append(v)
    columns: dict[int, float] = {}
    leaves = count()

    def place(u: int) -> float:
        below = list(map(place, children[u])) or [next(leaves)]
        columns[u] = (below[0] + below[-1]) / 2
        return columns[u]

    for root in source, *(v for v in range(size) if v not in depths):
        place(root)
    width, pitch = next(leaves), min(46, 300 / max(*depths.values(), 1))
    fan = 30 * (len(children[source]) > 6)  # Room for many arcs to pass between their neighbours.
    heights = [
        depth * pitch + fan * (depth > 0) for depth in (depths.get(v, 0) for v in range(size))
    ]
    return [(WIDTH * (columns[v] + 0.5) / width, heights[v]) for v in range(size)]


def _outline(places: Sequence[Place], margin: float) -> list[tuple[int, int]]:
    """Return a rounded line around some places: in each direction, pass the farthest of them."""
    corners = []
    for k in range(72 if places else 0):
        dx, dy = math.cos(k * math.pi / 36), math.sin(k * math.pi / 36)
        _, x, y = max((x * dx + y * dy, x, y) for x, y in places)
        corners.append((round(x + margin * dx), round(y + margin * dy)))
    return corners
