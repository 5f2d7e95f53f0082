import pytest

from jurat_protocol.errors import AlreadyDone, BlankText, NotAllowed, WrongPhase
from jurat_protocol.feeds.communities import JoinCommunity, LeaveCommunity, NotAMember
from jurat_protocol.feeds.elo import INITIAL_RATING, POINT
from jurat_protocol.feeds.members import (
    APPROVE,
    CHARTERS,
    COMMUNITIES,
    MOTIONS,
    REJECT,
    MotionStatus,
    Tier,
)
from jurat_protocol.feeds.moderation import RESTORE, UPHOLD, AppealPost, DeletePost
from jurat_protocol.feeds.motions import (
    MAX_OPEN_PROPOSALS,
    AppealRating,
    ProposeMaintenance,
    TooManyProposals,
)
from jurat_protocol.params import QUICK
from jurat_protocol.params.feeds import Amendment
from jurat_protocol.posts import PostStatus
from tests.feeds.town import NO, SPLIT_NO, YES, Town


def deleted_post(town):
    post = town.post(YES, YES)
    town.send("m0", DeletePost(post, "Off topic."))
    return post


def test_only_an_editor_deletes_and_only_with_a_reason(town):
    post = town.post(YES)
    with pytest.raises(WrongPhase):
        town.send("m0", DeletePost(post, "Not yet in the feed."))
    town.vote(post, YES)
    with pytest.raises(NotAllowed):
        town.send("m2", DeletePost(post, "I dislike it."))
    with pytest.raises(BlankText):
        town.send("m0", DeletePost(post, ""))


def test_a_restored_post_costs_the_editor_the_role_and_stays(town):
    post = deleted_post(town)
    with pytest.raises(NotAMember):
        town.send("stranger", AppealPost(post, "It is local."))
    town.open("m30", AppealPost(post, "It is local."))
    assert not {"m0", "m1", "m30"} & set(town.get_seated(post))
    town.vote(post, [RESTORE] * 7)
    assert town.status(post) is PostStatus.PUBLISHED
    assert (town.member("m30").rating, town.member("m0").rating) == (816 * POINT, 784 * POINT)
    assert town.in_tier(Tier.EDITOR) == ["m30"]
    with pytest.raises(NotAllowed, match="jury"):
        town.send("m30", DeletePost(post, "Again."))


def test_a_failed_appeal_costs_the_appellant_and_is_final(town):
    post = deleted_post(town)
    town.open("m30", AppealPost(post, "It is local."))
    town.vote(post, [UPHOLD] * 7)
    assert town.status(post) is PostStatus.DELETED
    assert (town.member("m30").rating, town.member("m0").rating) == (784 * POINT, 816 * POINT)
    with pytest.raises(AlreadyDone):
        town.send("m31", AppealPost(post, "Once more."))


def test_an_overturned_rejection_pays_the_outvoted_even_after_an_undecided_appeal(town):
    post = town.post()
    reviewers = town.get_seated(post)
    town.vote(post, SPLIT_NO)
    before = town.ratings()
    town.open("m1", AppealPost(post, "It is local."))
    for _ in range(QUICK.feeds.jury.max_draws):
        town.vote(post, ["abstain"] * 7)
    assert (town.status(post), town.ratings()) == (PostStatus.REJECTED, before)

    town.open("m1", AppealPost(post, "It is local."))
    assert not set(reviewers) & set(town.get_seated(post))
    town.vote(post, [RESTORE] * 7)
    after = town.ratings()
    assert town.status(post) is PostStatus.PUBLISHED
    assert {name for name in after if after[name] < before[name]} == set(reviewers[:3])
    assert {name for name in after if after[name] > before[name]} == {"m1", *reviewers[3:]}


def test_those_who_kept_a_post_out_cannot_use_up_its_appeal(town):
    deleted, rejected = deleted_post(town), town.post()
    rejecter, *_, outvoted = town.get_seated(rejected)
    town.vote(rejected, SPLIT_NO)
    for name, post in (("m0", deleted), (rejecter, rejected)):
        with pytest.raises(NotAllowed, match="its one appeal"):
            town.send(name, AppealPost(post, "Please uphold."))
    town.send(outvoted, AppealPost(rejected, "It is local."))


def test_the_time_to_appeal_ends(town):
    post = town.post(NO)
    town.advance(QUICK.feeds.appeal_period)
    with pytest.raises(WrongPhase, match="ended"):
        town.send("m1", AppealPost(post, "Late."))


@pytest.mark.parametrize(
    ("votes", "status", "seats", "charter"),
    [
        ([APPROVE, APPROVE], MotionStatus.APPROVED, 7, "New."),
        ([APPROVE, REJECT], MotionStatus.REJECTED, 5, "Local news."),
    ],
)
def test_all_editors_vote_on_a_proposal_and_open_posts_keep_their_terms(
    votes, status, seats, charter
):
    town = Town.with_members(200)
    post = town.post()
    motion = town.open(
        "m50", ProposeMaintenance(town.id, "Larger.", Amendment(second_seats=7), "New.")
    )
    assert sorted(town.get_seated(motion)) == ["m0", "m1"]
    town.vote(motion, votes)
    assert MOTIONS.require(town.state, motion).status is status
    assert COMMUNITIES.require(town.state, town.id).settings.second_seats == seats
    assert CHARTERS.require(town.state, town.id) == charter
    town.vote(post, YES)
    assert len(town.get_seated(post)) == 5


def test_open_proposals_are_bounded(town):
    motions = [
        town.open("m5", ProposeMaintenance(town.id, "Tidy.")) for _ in range(MAX_OPEN_PROPOSALS)
    ]
    with pytest.raises(TooManyProposals):
        town.send("m6", ProposeMaintenance(town.id, "One more."))
    town.vote(motions[0], NO)
    town.send("m6", ProposeMaintenance(town.id, "One more."))


def test_a_newcomer_inherits_the_lowest_of_the_origin_and_can_appeal(town):
    town.sponsor("troll", "flatmate", origin="192.0.2.7")
    town.sponsor("neighbour", origin="192.0.2.8")
    post = town.post(NO)
    town.send("troll", JoinCommunity(town.id))
    town.open("troll", AppealPost(post, "No reason."))
    town.vote(post, [UPHOLD] * 7)
    town.send("troll", LeaveCommunity(town.id))
    town.send_all((name, JoinCommunity(town.id)) for name in ("flatmate", "neighbour"))
    assert town.member("flatmate").rating == 784 * POINT
    assert town.member("neighbour").rating == INITIAL_RATING
    with pytest.raises(NotAllowed):
        town.send("neighbour", AppealRating(town.id, "More, please."))

    motion = town.open("flatmate", AppealRating(town.id, "We only share a router."))
    assert set(town.get_seated(motion)) <= set(town.in_tier(Tier.UPPER, Tier.EDITOR))
    town.vote(motion, [APPROVE] * 7)
    assert town.member("flatmate").rating == INITIAL_RATING
    with pytest.raises(AlreadyDone):
        town.send("flatmate", AppealRating(town.id, "Again."))
