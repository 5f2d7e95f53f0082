import pytest

from jurat_devnet.world import BALANCE, address_of
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.errors import BlankText, InvalidParams, NotFound, Refusal, WrongPhase
from jurat_protocol.exhibits import EXHIBITS
from jurat_protocol.feeds.communities import (
    FoundCommunity,
    JoinCommunity,
    LeaveCommunity,
    NameTaken,
    NotAMember,
    ResumeReviews,
)
from jurat_protocol.feeds.elo import INITIAL_RATING, POINT
from jurat_protocol.feeds.members import Presence, Tier
from jurat_protocol.feeds.posting import SubmitPost, TooSoon
from jurat_protocol.feeds.reviewers import NoReviewers
from jurat_protocol.governance.motions import Motion
from jurat_protocol.governance.proposals import Propose
from jurat_protocol.governance.settings import Setting
from jurat_protocol.juries.model import Phase
from jurat_protocol.params import QUICK
from jurat_protocol.params.feeds import Amendment
from jurat_protocol.posts import POSTS, PostStatus
from jurat_protocol.recovery.guardians import ChooseGuardians
from jurat_protocol.recovery.moves import RaiseAlarm
from jurat_protocol.values import CREDIT, DAY, HOUR, MINUTE, encode
from tests.feeds.town import NO, SPLIT_NO, SPLIT_YES, YES, Town

CID = "bafkreihdwdcefgh4dqkjv67uzcmw7ojee6xedzdetojuzjevtenxquvyku"


def test_a_post_passes_a_lower_panel_and_then_other_members_of_the_top(town):
    post = town.post(attachments=(CID,))
    first = town.get_seated(post)
    assert len(first) == 5 and set(first) <= set(town.in_tier(Tier.LOWER))
    town.vote(post, SPLIT_YES)
    assert town.status(post) is PostStatus.SECOND_REVIEW
    assert EXHIBITS.get(town.state, post) == (CID,)

    second = town.get_seated(post)
    assert len(second) == 5
    assert set(second) <= set(town.in_tier(Tier.UPPER, Tier.EDITOR)) - {"m1", *first}
    town.vote(post, YES)
    assert town.status(post) is PostStatus.PUBLISHED
    assert EXHIBITS.get(town.state, post) is None


@pytest.mark.parametrize("stages", [[NO], [YES, NO]])
def test_either_panel_can_reject_and_unanimity_moves_nothing(town, stages):
    assert town.status(town.post(*stages)) is PostStatus.REJECTED
    assert set(town.ratings().values()) == {INITIAL_RATING}


@pytest.mark.parametrize(("size", "seats"), [(2, 1), (3, 1), (5, 3), (6, 5), (19, 5)])
def test_a_small_community_has_one_panel_without_the_author(size, seats):
    town = Town.with_members(size)
    post = town.post()
    assert len(town.get_seated(post)) == seats and "m1" not in town.get_seated(post)
    town.vote(post, YES)
    assert town.status(post) is PostStatus.PUBLISHED


def test_twenty_members_fill_both_panels_though_the_first_is_promoted():
    town = Town.with_members(20)
    post = town.post(SPLIT_YES, author="m0")
    assert town.status(post) is PostStatus.SECOND_REVIEW
    assert len(town.get_seated(post)) == 5


def test_equal_ratings_are_ordered_by_joining_and_not_by_address(town):
    assert town.in_tier(Tier.EDITOR, Tier.UPPER) == town.names[:12]
    assert town.in_tier(Tier.EDITOR) == ["m0"]


def test_a_rating_is_local_and_survives_leaving(town):
    town.post(SPLIT_NO)
    loser = min(town.names, key=town.ratings().get)
    town.send(loser, LeaveCommunity(town.id))
    with pytest.raises(NotAMember):
        town.post(author=loser)
    town.send(loser, JoinCommunity(town.id))
    assert round(town.member(loser).rating / POINT) == 792
    town.id = town.send(loser, FoundCommunity("elsewhere", "Anything."))
    assert town.member(loser).rating == INITIAL_RATING


def test_the_silent_are_replaced_and_not_drawn_until_they_return(town):
    post = town.post(YES[:3])
    silent = town.get_seated(post)
    town.wait_out(post)
    assert len(town.get_seated(post)) == 2 and not set(silent) & set(town.get_seated(post))
    assert {town.member(name).presence for name in silent} == {Presence.AWAY}
    assert not set(silent) & {name for _ in range(30) for name in town.get_seated(town.post())}

    town.send(silent[0], ResumeReviews(town.id))
    assert any(silent[0] in town.get_seated(town.post()) for _ in range(60))


def test_withholding_a_ballot_does_not_dodge_the_loss(town):
    post = town.post()
    town.offline.add(dodger := town.get_seated(post)[-1])
    town.vote(post, NO[:4] + YES[:1])
    town.wait_out(post)
    assert town.status(post) is PostStatus.REJECTED
    assert town.member(dodger).rating == 784 * POINT


def test_a_post_that_nobody_reviews_expires(town):
    post = town.post()
    for _ in range(12):
        if town.status(post) is PostStatus.FIRST_REVIEW:
            town.wait_out(post)
    assert town.status(post) is PostStatus.EXPIRED


def test_a_small_panel_is_drawn_again_from_those_who_are_left():
    town = Town.with_members(4)
    post = town.post(["approve", "reject"])
    town.wait_out(post)
    assert town.get_panel(post).round == 2 and len(town.get_seated(post)) == 1
    town.vote(post, YES)
    assert town.status(post) is PostStatus.PUBLISHED


def test_a_frozen_member_is_not_drawn_and_holds_no_post_up_for_good():
    town = Town.with_members(6)
    town.send("m2", ChooseGuardians((address_of("stranger"),), threshold=1))
    town.send("stranger", RaiseAlarm(address_of("m2")))
    post = town.post()
    assert town.get_seated(post) == []
    town.wait_out(post)
    assert len(town.get_seated(post)) == 3
    assert address_of("m2") not in (
        *map(address_of, town.get_seated(post)),
        *town.get_panel(post).bench,
    )


def test_a_raised_minimum_lengthens_the_reviews_of_an_older_community():
    town = Town.with_members(6, review_period=MINUTE)
    motion = Motion(settings=(Setting("feeds.min_review_period", encode(2 * MINUTE)),))
    town.send("operator1", Propose("More validators will join.", motion))
    town.advance(QUICK.governance.delay)
    assert town.get_panel(town.post()).summons.terms.seal_period == 2 * MINUTE


def test_nobody_is_given_more_than_the_daily_reviews():
    town = Town.with_members(6, daily_reviews=2)
    posts = [town.post(YES), town.post(YES), town.post()]
    assert town.get_panel(posts[-1]).phase is Phase.UNFILLED
    town.advance(DAY)
    town.do_duties()
    assert len(town.get_seated(posts[-1])) == 5


def test_a_lower_rating_waits_longer_and_is_told_how_long():
    town = Town.with_members(6, cooldown=HOUR)
    town.post(SPLIT_NO)
    loser, *_, winner = sorted(town.names, key=town.ratings().get)
    town.send_all((name, SubmitPost(town.id, "First.")) for name in (loser, winner))
    town.advance(HOUR - MINUTE)
    town.send(winner, SubmitPost(town.id, "Second."))
    with pytest.raises(TooSoon, match=r"rating of 792.* allowed in 3m2\ds"):
        town.send(loser, SubmitPost(town.id, "Second."))


def test_someone_with_no_credits_joins_posts_and_reviews():
    town = Town.with_members(1)
    with pytest.raises(NoReviewers):
        town.post(author="m0")
    town.sponsor("poor")
    town.send("poor", JoinCommunity(town.id))
    for author in ("poor", "m0"):
        assert town.status(town.post(YES, author=author)) is PostStatus.PUBLISHED
    assert town.get_balance("poor") == 0


def test_a_community_can_make_authors_stake():
    town = Town.with_members(6, author_stake=CREDIT)
    assert POSTS.require(town.state, town.post()).author == address_of("m1")
    assert town.get_balance("m1") == BALANCE - CREDIT


def test_a_post_carries_only_a_bonded_claim_and_is_never_empty(town):
    with pytest.raises(BlankText):
        town.send("m1", SubmitPost(town.id, " \n"))
    with pytest.raises(NotFound):
        town.post(claim=town.id)
    with pytest.raises(WrongPhase):
        town.post(claim=town.send("m1", PublishClaim("Unbonded.")))
    claim = town.send("operator1", PublishClaim("Bonded.", CREDIT))
    assert town.status(town.send("m1", SubmitPost(town.id, claim=claim))) is PostStatus.FIRST_REVIEW


@pytest.mark.parametrize(
    ("founding", "refusal"),
    [
        (FoundCommunity("town", "Again."), NameTaken),
        (FoundCommunity("town\n", "A twin."), Refusal),
        (FoundCommunity("other", ""), BlankText),
        (FoundCommunity("other", "Ties.", Amendment(first_seats=4)), InvalidParams),
        (FoundCommunity("other", "Haste.", Amendment(review_period=1)), InvalidParams),
        (FoundCommunity("other", "Greed.", Amendment(author_stake=11 * CREDIT)), InvalidParams),
    ],
)
def test_a_bad_founding_is_refused(town, founding, refusal):
    with pytest.raises(refusal):
        town.send("m1", founding)
