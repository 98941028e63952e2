import brute
import pytest
from brute import graphs, reachable, vertex
from hypothesis import given, settings
from hypothesis import strategies as st

import logsquare
from logsquare import InputError, classics
from logsquare.classics.reachability import reach
from logsquare.machine import Accountant


@given(graphs, vertex, vertex)
def test_savitch_its_forecast_and_breadth_first_search(arcs, source, target):
    real = classics.savitch(arcs, source, target)
    assert real.value == reachable(arcs, source, target)
    assert classics.breadth_first(arcs, source, target).value == real.value
    assert classics.savitch(arcs, source, target, Accountant(reach)) == real


@given(graphs, vertex, vertex)
def test_inductive_counting_is_complete(arcs, source, target):
    proof = classics.prove_unreachable(arcs, source, target)
    assert (proof is None) == reachable(arcs, source, target)
    if proof is not None:
        assert classics.verify_unreachable(arcs, source, target, proof).value
        assert not classics.verify_unreachable(arcs, source, target, proof[:-1]).value


def test_no_certificate_near_a_true_one_proves_a_falsehood():
    arcs = [(0, 1), (1, 2), (3, 0)]
    proof = classics.prove_unreachable(arcs, 0, 3)
    flips = [proof[:k] + "10"[int(proof[k])] + proof[k + 1 :] for k in range(len(proof))]
    for forged in proof, *flips, "", "0" * 500, "1" * 500:
        assert not classics.verify_unreachable([*arcs, (2, 3)], 0, 3, forged).value


@given(st.text("01", min_size=1, max_size=40))
def test_folding_gives_the_parity(bits):
    assert classics.parity(bits).value == classics.parity_stored(bits).value == bits.count("1") % 2


def test_squaring_needs_an_index_of_n_log_n_bits():
    assert classics.squaring("0" * 64).space.by_register["composed.j"] == 64 * 6
    assert classics.squaring_stored("0000").value == classics.squaring("0000").value == 0
    with pytest.raises(InputError, match="too many to store"):
        classics.squaring_stored("0" * 2000)


@settings(max_examples=60)
@given(brute.pairs(vertices=4, edges=3))
def test_gottlob_malizia_guesses_a_new_transversal_exactly_when_there_is_one(pair):
    G, H = pair
    labels = classics.guess_labels(G, H).value
    assert (labels is None) == (len(H) == len(brute.tr(G)))
    if labels is not None:
        assert len(labels) <= len(H).bit_length()
        assert brute.is_new(classics.check_labels(G, H, labels).value, G, H)


@given(
    brute.pairs(), st.lists(st.tuples(st.integers(1, 7), st.none() | st.integers(0, 2)), max_size=3)
)
def test_gottlob_malizia_checks_are_sound_and_agree(pair, labels):
    G, H = pair
    labels = [(v, g) for v, g in labels if any(v in e for e in G) and (g or 0) < len(G)]
    witness = classics.check_labels(G, H, labels).value
    assert witness == classics.check_labels_stored(G, H, labels).value
    assert witness is None or brute.is_new(witness, G, H)


@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("savitch", [4, 8, 16, 32, 64]),
        ("counting", [4, 8, 16, 32, 64]),
        ("parity", [16, 64, 256, 1024, 4096]),
        ("gottlob-malizia", [4, 8, 12, 16, 20]),
    ],
)
def test_each_keeps_its_bound_and_its_stored_counterpart_does_not(name, sizes):
    verdicts = logsquare.sweep(name, sizes).verdicts
    assert (verdicts["bounded"].status, verdicts["stored"].status) == ("consistent", "violated")
