"""The shallow search as a cursor: capped, to decide, or with no cap, to list transversals."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate

from logsquare.duality.engines.interface import Leg
from logsquare.duality.engines.kernel_cursor import KernelCursor
from logsquare.duality.engines.kernels import workspace as ws
from logsquare.duality.engines.kernels.loading import kernel
from logsquare.hypergraphs.hypergraph import members, words_for
from logsquare.hypergraphs.instance import Instance, Path, Shape
from logsquare.metering.meter import Meter
from logsquare.metering.native.memory import address_of

Refute = Callable[[Sequence[int]], Iterable[int]]
"""Given a minimal transversal of the G so far: edges that it misses, or none if it is final."""

_OUTPUT_WORDS = 1 << 15
_TEXT_BYTES = 1 << 17
_FIRST_DEPTH = 8


def cap(shape: Shape) -> int:
    """⌊2·log n⌋, or less if no minimal transversal can be that large."""
    return min(max((shape.n**2).bit_length() - 1, 0), shape.vertices, shape.g_edges)


class ShallowCursor(KernelCursor):
    """A `fail` node is a minimal transversal that H lacks, or else the cap was `passed`."""

    name = "shallow"
    searches = "shallow"
    module = "shallow"
    level_words = ws.SHALLOW_WORDS

    @classmethod
    def capped(cls, instance: Instance, meter: Meter) -> ShallowCursor:
        cursor = cls(instance.shape, meter, cap(instance.shape))
        cursor.load(instance)
        return cursor

    def passed(self) -> bool:
        self.mark()
        return not self.memory[ws.FOUND]

    def S(self) -> Iterator[int]:
        """Write out the pinned vertices, in order."""
        return iter(sorted(self._pins(ws.VERTEX)))

    t = S


class Lister(ShallowCursor):
    """With no cap, the workspace grows with the deepest partial transversal, and with no more."""

    def __init__(self, shape: Shape, meter: Meter) -> None:
        super().__init__(shape, meter, min(_FIRST_DEPTH, shape.vertices))

    def batches(
        self, start: Path = (), stop: Path | None = None
    ) -> Iterator[tuple[Leg, array[int]]]:
        """Yield each leg with what it wrote: for each transversal, its size and its vertices."""
        self.deepen(max(self.max_depth, len(start) + 1, len(stop or ())))
        if not self._begin(start, stop):
            return
        memory, output = self.memory, array("q")
        while True:
            output += array("q", bytes(8 * (_OUTPUT_WORDS + self.max_depth + 1 - len(output))))
            memory[ws.OUTPUT], memory[ws.WRITTEN] = output.buffer_info()[0], 0
            memory[ws.ROOM] = _OUTPUT_WORDS
            answer = self._call(ws.WALK)
            memory[ws.OUTPUT] = 0
            if answer == ws.REACHED:
                self._go_deeper()
            leg = self._leg(ws.PAUSED if answer == ws.REACHED else answer, stop)
            yield leg, output[: memory[ws.WRITTEN]]
            if leg.position is None:
                return

    def revealed(self, refute: Refute) -> Iterator[tuple[bool, Sequence[int]]]:
        """Yield (True, a transversal) and (False, an edge), of a G that comes to light as needed.

        The search need not start again when G grows: every subset of a transversal comes before
        it, so whatever a missing edge hid has been refuted.
        """
        memory, vertices = self.memory, self.shape.vertices
        rows, columns = bytearray(), bytearray()
        self._begin((), None)
        while self._finish(ws.WALK) != ws.EXHAUSTED:
            if not memory[ws.FOUND]:
                self._go_deeper()
                continue
            candidate = sorted(self._pins(ws.VERTEX))
            for edge in refute(candidate):
                e = memory[ws.G_EDGES]
                rows += edge.to_bytes(8 * words_for(vertices), "little")
                columns += bytes(0 if e % 512 else 64 * vertices)
                at, bit = 64 * vertices * (e >> 9) + (e >> 3 & 63), 1 << (e & 7)
                for v in (held := members(edge)):
                    columns[at + 64 * v] |= bit
                memory[ws.G_EDGES], memory[ws.FRESH] = e + 1, 1
                yield False, held
            if memory[ws.FRESH]:
                memory[ws.G_ROWS], memory[ws.G_COLUMNS] = address_of(rows), address_of(columns)
                continue
            yield True, candidate
            if not memory[ws.DEPTH]:
                return
            memory[ws.DEPTH] -= 1

    def _go_deeper(self) -> None:
        self.deepen(self.max_depth + max(_FIRST_DEPTH, self.max_depth // 4))
        self.memory[ws.FRESH] = 1
        self.memory[ws.NODES] -= 1


class Speller:
    """Writes a `Lister`'s transversals as text, each with the `forced` vertices in their places."""

    def __init__(
        self, names: Sequence[str], forced: Sequence[int], opening: str, between: str, closing: str
    ) -> None:
        named = (text for name in names for text in (name, between + name))
        texts = [text.encode(errors="surrogatepass") for text in (opening, closing, *named)]
        self._letters = b"".join(texts) + bytes(8)
        self._starts = array("q", accumulate(map(len, texts), initial=address_of(self._letters)))
        self._forced = array("q", [len(forced), *sorted(forced), len(names)])
        self._text = bytearray(_TEXT_BYTES + len(self._letters))

    def __call__(self, written: array[int]) -> Iterator[tuple[int, str]]:
        """Yield some sets at a time: how many, and their text."""
        begin, text = written.buffer_info()[0], address_of(self._text)
        tables = (each.buffer_info()[0] for each in (self._forced, self._starts))
        job = array("q", [begin, begin + 8 * len(written), *tables, text, text + _TEXT_BYTES])
        while count := kernel("shallow")(job.buffer_info()[0], ws.SPELL, 0):
            yield count, self._text[: job[ws.TEXT] - text].decode(errors="surrogatepass")
            job[ws.TEXT] = text
