from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jurat_protocol.catalogue import check_invariants
from jurat_protocol.errors import Refusal
from jurat_protocol.feeds.communities import (
    JoinCommunity,
    LeaveCommunity,
    PauseReviews,
    ResumeReviews,
)
from jurat_protocol.feeds.elo import INITIAL_RATING, POINT, K, compute_shifts
from jurat_protocol.feeds.members import Tier
from jurat_protocol.feeds.moderation import AppealPost, DeletePost
from jurat_protocol.feeds.posting import OPEN_STATUSES
from tests.feeds.town import SPLIT_YES, Town

TEAM = st.lists(st.integers(-2_000 * POINT, 5_000 * POINT), min_size=1, max_size=50)


@given(TEAM, TEAM)
def test_the_update_is_zero_sum_and_is_the_formula_of_the_paper(winners, losers):
    gain, loss = compute_shifts(winners, losers)
    assert 0 <= gain * len(winners) == loss * len(losers) <= K
    gap = (sum(losers) / len(losers) - sum(winners) / len(winners)) / POINT
    expected = 1 / (1 + 10 ** (gap / 400))
    assert gain * len(winners) / POINT == pytest.approx(32 * (1 - expected), abs=0.003)


@pytest.mark.slow
@settings(max_examples=25)
@given(st.sampled_from([4, 8, 21, 26]), st.randoms(use_true_random=True))
def test_whatever_members_do_rating_is_conserved_and_every_post_ends(size, random):
    town = Town.with_members(size, seed=random.getrandbits(32))
    posts = [town.post()]

    def vote(post, _):
        if town.status(post) in OPEN_STATUSES:
            choices = town.get_panel(post).summons.choices * 5 + ("abstain",)
            town.offline = set(random.sample(town.names, random.randrange(2)))
            town.vote(post, random.choices(choices, k=random.choice([2, 7, 7, 7])))

    def move(_, name):
        kind = random.choice([JoinCommunity, LeaveCommunity, PauseReviews, ResumeReviews])
        town.send(name, kind(town.id))

    def object_to(post, name):
        with suppress(Refusal):
            town.send((town.in_tier(Tier.EDITOR) or [name])[0], DeletePost(post, "No."))
        town.open(name, AppealPost(post, "Yes."))

    def wait(post, _):
        if town.status(post) in OPEN_STATUSES:
            town.wait_out(post)

    acts = [vote] * 5 + [move, object_to, wait, lambda _, n: posts.append(town.post(author=n))]
    for _ in range(40):
        with suppress(Refusal):
            random.choice(acts)(random.choice(posts), random.choice(town.names))
        assert sum(town.ratings().values()) == size * INITIAL_RATING
        check_invariants(town.state)
    for post in posts:
        for _ in range(60):
            wait(post, None)
        assert town.status(post) not in OPEN_STATUSES
    assert sum(town.ratings().values()) == size * INITIAL_RATING


def count_rows_read(size):
    town, reads = Town.with_members(size), []
    get, scan = town.backend.get, town.backend.scan
    town.backend.get = lambda key: reads.append(key) or get(key)
    town.backend.scan = lambda *span: (reads.append(row) or row for row in scan(*span))
    for _ in range(5):
        town.post(SPLIT_YES, SPLIT_YES)
    return len(reads)


@pytest.mark.slow
def test_deciding_a_post_reads_no_more_rows_in_a_larger_community():
    assert count_rows_read(3_000) < 1.2 * count_rows_read(100)
