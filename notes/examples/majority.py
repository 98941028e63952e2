from logsquare.testing import assert_space


def has_majority(votes):
    """Does one candidate have more than half of the votes? Boyer and Moore's method."""
    leader, lead = None, 0
    for vote in votes:
        if lead == 0:
            leader = vote
        lead += 1 if vote == leader else -1
    return 2 * sum(vote == leader for vote in votes) > len(votes)


def by_sorting(votes):
    ranked = sorted(votes)
    return 2 * ranked.count(ranked[len(ranked) // 2]) > len(ranked)


def landslide(n):
    return "a" * (n - n // 4) + "b" * (n // 4)


def test_it_stays_in_logspace():
    assert_space(has_majority, inputs=landslide, sizes=[8, 64, 512, 4096], bound="log", unit="bits")
