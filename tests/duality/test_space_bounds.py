"""The engines' own memory, by the meter and by the audit, with controls that must be caught."""

import functools
import math

import brute
import pytest
from hypothesis import given, settings

import logsquare
from logsquare import decide, forecast, generate
from logsquare.audit import audit
from logsquare.duality.engines.compiled import CompiledEngine
from logsquare.duality.engines.kernels import workspace
from logsquare.duality.engines.metered import MeteredEngine
from logsquare.duality.engines.opening import is_algorithm, open_engine, preload
from logsquare.hypergraphs.families import FANO
from logsquare.hypergraphs.instance import Instance, Shape
from logsquare.machine import Meter

FROM_256 = [
    ("matching", 10),
    ("matching", 12),
    ("dual-matching", 10),
    ("majority", 7),
    ("threshold", 10),
    ("sdth", 10),
    ("sdfp", 9),
    ("wide-matching", 16),
]


@pytest.mark.sampled(3)
@pytest.mark.parametrize(("family", "size"), FROM_256)
def test_peaks_are_within_their_multiples_of_log_squared(family, size):
    pair = generate(family, size)
    pinned, literal = decide(*pair, engine="pinned"), forecast(*pair)
    assert pinned.n >= 256
    assert pinned.peak_bits <= 4 * math.log2(pinned.n) ** 2
    assert literal.peak_bits <= 16 * math.log2(literal.n) ** 2


@settings(max_examples=25)
@given(brute.pairs(vertices=5, edges=3))
def test_forecast_equals_a_real_literal_run(pair):
    real, computed = decide(*pair, engine="literal"), forecast(*pair)
    for name in "reads", "peak_bits", "nodes", "witness", "by_level", "by_register":
        assert getattr(real, name) == getattr(computed, name)
    assert (real.computed, computed.computed) == (False, True)


@pytest.mark.parametrize(
    ("pair", "swap"), [(generate("matching", 6), False), ((FANO, FANO[1:]), True)]
)
def test_forecast_equals_a_deeper_real_run(pair, swap):
    real, computed = decide(*pair, engine="literal", swap=swap), forecast(*pair, swap=swap)
    assert (real.reads, real.peak_bits) == (computed.reads, computed.peak_bits)


@pytest.mark.parametrize("engine", ["literal", "pinned", "compiled"])
def test_engines_keep_their_bound_and_their_baseline(space, engine):
    sizes = [4, 8, 16, 32, 64, 128]
    sweep = logsquare.sweep(
        "wide-matching", sizes, engines=[engine], measure="pathnode", audit=False
    )
    space.check(sweep)
    assert [point.depth for point in sweep.points] == [2, 3, 4, 5, 6, 7]


def test_stored_breaks_the_bound_by_the_meter():
    sweep = logsquare.sweep("wide-matching", [4, 16, 64, 256], engines=["stored"], audit=False)
    assert sweep.verdict.status == "violated"


def test_the_kernel_reports_its_whole_workspace_and_cannot_allocate():
    engine = CompiledEngine(Instance.of(*generate("sdth", 42)), Meter())
    assert engine.meter.peak == 8 * len(bytes(engine.memory))
    assert 8 * workspace.words(workspace.TREE_WORDS, Shape(48, 24, 2**24).max_depth) <= 4096
    from logsquare.duality.engines.kernels.sets import NATIVE

    assert NATIVE["_nrt"] is False


def widened(width):
    """Matching 4 with one more edge of G over all the vertices: the tree stays, |V| grows."""
    G, H = generate("matching", 4)
    instance = Instance.of([*G, range(1, width + 1)], H)
    for engine in "stored", "compiled", "pinned", "literal":
        preload(engine, instance)
    return instance


def growth(name, hider=None):
    """Return the bytes gained as |V| grows to thousands, on the way to a deepest inner node."""

    def descend(instance):
        m = Meter()
        m.backend = "python"
        engine = hider(name, instance.input, m) if hider else open_engine(name, instance, m)
        assert engine.pathnode((2,))
        return engine.mark()

    def traced(file):
        return file == __file__ or is_algorithm(file)

    widths = 64, 2048 if name == "literal" else 16_384
    small, large = (
        audit(descend, pair, instructions=3000, traced=traced, ignore=preload(name, pair))
        for pair in map(widened, widths)
    )
    assert small.result == large.result == "nil"
    return large.used_bytes - small.used_bytes


ALLOWED_BYTES = 1024  # A few frames, by which the moments looked at may differ.
LEAKED = []


class HidesList(MeteredEngine):
    def pathnode(self, path):
        self.kept = [v for v in range(self.I.vertices) if self.I.G(2, v)]
        return super().pathnode(path)


class HidesMask(MeteredEngine):
    def pathnode(self, path):
        self.mask = sum(self.I.G(2, v) << v for v in range(self.I.vertices))
        return super().pathnode(path)


class HidesCache(MeteredEngine):
    def pathnode(self, path):
        self.bit = functools.cache(self.I.G)
        for v in range(self.I.vertices):
            self.bit(0, v)
        return super().pathnode(path)


class HidesGlobal(MeteredEngine):
    def pathnode(self, path):
        for v in range(self.I.vertices):
            LEAKED.append(self.I.G(0, v))
        return super().pathnode(path)


@pytest.mark.sampled(3)
@pytest.mark.parametrize("name", ["pinned", "literal", "compiled"])
def test_the_audit_sees_no_growth_with_the_vertices(name):
    assert growth(name) <= ALLOWED_BYTES


@pytest.mark.sampled(5)
@pytest.mark.parametrize("hider", [HidesMask, HidesList, HidesCache, HidesGlobal, None])
def test_the_audit_catches_what_grows_with_the_vertices(hider):
    assert growth("pinned" if hider else "stored", hider) > ALLOWED_BYTES


@pytest.mark.parametrize(
    ("engine", "size", "declared"), [("pinned", 4, 90), ("literal", 4, 219), ("literal", 6, 337)]
)
def test_charging_every_value_costs_no_more_than_declaring_registers_did(engine, size, declared):
    run = forecast if size == 6 else functools.partial(decide, engine=engine)
    assert run(*generate("matching", size)).peak_bits <= declared
