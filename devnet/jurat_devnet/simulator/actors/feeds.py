"""Communities, their posts, their editors and their motions."""

from collections.abc import Iterator

from jurat_devnet.simulator.scene import Move, Scene, actor
from jurat_protocol.claims.model import CLAIMS
from jurat_protocol.feeds.communities import (
    FoundCommunity,
    JoinCommunity,
    LeaveCommunity,
    PauseReviews,
    ResumeReviews,
)
from jurat_protocol.feeds.elo import INITIAL_RATING
from jurat_protocol.feeds.members import COMMUNITIES, MEMBERS, Member, Presence, Tier
from jurat_protocol.feeds.moderation import AppealPost, DeletePost
from jurat_protocol.feeds.motions import AppealRating, ProposeMaintenance
from jurat_protocol.feeds.posting import SubmitPost
from jurat_protocol.params.feeds import Amendment
from jurat_protocol.posts import POSTS, PostStatus
from jurat_protocol.values import CREDIT, Id

NAMES = ("news", "science")
"""Few, so that communities grow large enough for two stages."""


def _amend(scene: Scene) -> Amendment:
    return Amendment(
        first_seats=scene.choose((None, 1, 3)),
        second_seats=scene.choose((None, 1, 3)),
        daily_reviews=scene.choose((None, 20, 1_000)),
        author_stake=scene.choose((None, 0, 1, CREDIT)),
    )


def _list_members(scene: Scene, community: Id) -> list[Member]:
    return [member for _, member in MEMBERS.under(scene.state, community)]


def _pick_member(scene: Scene, presence: Presence = Presence.ACTIVE) -> Member:
    return scene.pick(MEMBERS, lambda each: each.presence is presence)


@actor(FoundCommunity, weight=0.3)
def found(scene: Scene) -> Iterator[Move]:
    yield from scene.by(None, FoundCommunity(scene.choose(NAMES), scene.text(), _amend(scene)))


@actor(JoinCommunity, weight=5)
def join(scene: Scene) -> Iterator[Move]:
    yield from scene.by(None, JoinCommunity(scene.pick(COMMUNITIES).id))


@actor(LeaveCommunity, PauseReviews, weight=1)
def step_back(scene: Scene) -> Iterator[Move]:
    member, payload_type = _pick_member(scene), scene.choose((LeaveCommunity, PauseReviews))
    yield from scene.by(member.account, payload_type(member.community))


@actor(ResumeReviews, weight=2)
def resume(scene: Scene) -> Iterator[Move]:
    member = _pick_member(scene, Presence.AWAY)
    yield from scene.by(member.account, ResumeReviews(member.community))


@actor(SubmitPost, weight=4)
def post(scene: Scene) -> Iterator[Move]:
    member, url = _pick_member(scene), scene.choose(("", scene.url()))
    claim = scene.pick(CLAIMS).id if scene.chance(0.2) else None
    submitted = SubmitPost(member.community, scene.text(), url, scene.evidence(), claim)
    yield from scene.by(member.account, submitted)


@actor(DeletePost, weight=0.4)
def delete(scene: Scene) -> Iterator[Move]:
    post = scene.pick(POSTS, lambda each: each.status is PostStatus.PUBLISHED)
    editors = [each for each in _list_members(scene, post.community) if each.tier is Tier.EDITOR]
    yield from scene.by(scene.choose(editors).account, DeletePost(post.id, scene.text()))


@actor(AppealPost, weight=0.6)
def appeal(scene: Scene) -> Iterator[Move]:
    post = scene.pick(POSTS, lambda each: each.appeal_ends)
    yield from scene.by(scene.choose((None, post.author)), AppealPost(post.id, scene.text()))


@actor(ProposeMaintenance, weight=0.4)
def propose(scene: Scene) -> Iterator[Move]:
    member, charter = _pick_member(scene), scene.choose((None, scene.text()))
    proposal = ProposeMaintenance(member.community, scene.text(), _amend(scene), charter)
    yield from scene.by(member.account, proposal)


@actor(AppealRating, weight=0.4)
def appeal_rating(scene: Scene) -> Iterator[Move]:
    member = scene.pick(MEMBERS, lambda each: each.endowment != INITIAL_RATING)
    yield from scene.by(member.account, AppealRating(member.community, scene.text()))
