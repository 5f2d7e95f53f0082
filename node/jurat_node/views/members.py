"""The members of communities, and their ratings."""

from jurat_node.views.pages import View
from jurat_node.views.shared import DueView, Who, show_due, show_who
from jurat_node.views.source import Source
from jurat_protocol.feeds.elo import POINT, compute_cooldown
from jurat_protocol.feeds.members import COMMUNITIES, Member, Presence, Tier
from jurat_protocol.feeds.posting import get_next_turn
from jurat_protocol.feeds.reviewers import get_reviews_today
from jurat_protocol.state import State
from jurat_protocol.values import Count, Id, Period


class MemberView(View, frozen=True):
    community: Id
    community_name: str
    account: Who
    rating: float
    initial_rating: float
    """Below 800 if it was inherited, and no appeal has lifted it."""
    presence: Presence
    tier: Tier | None
    cooldown: Period
    next_post: DueView | None
    """Null if the member may post now."""
    reviews_today: Count
    rating_appeal: Id | None


def show_member(source: Source, state: State, member: Member) -> MemberView:
    community = COMMUNITIES.require(state, member.community)
    next_turn = get_next_turn(community.settings, member)
    return MemberView(
        community=community.id,
        community_name=community.name,
        account=show_who(source, member.account),
        rating=member.rating / POINT,
        initial_rating=member.endowment / POINT,
        presence=member.presence,
        tier=member.tier,
        cooldown=compute_cooldown(community.settings.cooldown, member.rating),
        next_post=show_due(source, next_turn) if next_turn > state.now else None,
        reviews_today=get_reviews_today(state, member),
        rating_appeal=member.rating_appeal,
    )
