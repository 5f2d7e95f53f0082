"""The members of communities, and their ratings."""

from collections.abc import Iterable

from jurat_node.node import Node
from jurat_node.rpc.method import PAGE_ITEMS, Cursor, Limit, Page, View, paginate, public
from jurat_node.rpc.views import DueView, Who, show_due, show_who
from jurat_protocol.feeds.communities import NotAMember
from jurat_protocol.feeds.elo import POINT, compute_cooldown
from jurat_protocol.feeds.members import COMMUNITIES, MEMBERS, Member, Presence, Tier
from jurat_protocol.feeds.posting import get_next_turn
from jurat_protocol.feeds.reviewers import get_reviews_today
from jurat_protocol.state import State
from jurat_protocol.values import Address, Count, Id, Period, show_address
from jurat_storage.index import Entry
from jurat_storage.indexes.feeds import (
    MEMBERS_BY_ACCOUNT,
    MEMBERS_BY_RANK,
)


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


@public
async def member_get(node: Node, community: Id, account: Address) -> MemberView:
    """An account's rating and tier in a community, and when it may next post there."""
    state = node.replica.view()
    if (member := MEMBERS.get(state, community + account)) is None:
        name = COMMUNITIES.find(state, community).name
        raise NotAMember(f"{show_address(account)} has never joined {name}.")
    return _show_member(node, state, member)


@public
async def member_list(
    node: Node, community: Id, after: Cursor | None = None, limit: Limit = PAGE_ITEMS
) -> Page[MemberView]:
    """A community's members, from the highest rating down, and so its editors first."""
    state = node.replica.view()
    COMMUNITIES.find(state, community)
    entries = MEMBERS_BY_RANK.scan(node.replica.store.database, community, after, reverse=True)
    return _page_members(node, state, entries, limit)


@public
async def membership_list(
    node: Node, account: Address, after: Cursor | None = None, limit: Limit = PAGE_ITEMS
) -> Page[MemberView]:
    """An account's standing in each community that it has ever joined."""
    entries = MEMBERS_BY_ACCOUNT.scan(node.replica.store.database, account, after)
    return _page_members(node, node.replica.view(), entries, limit)


def _page_members(
    node: Node, state: State, entries: Iterable[Entry], limit: int
) -> Page[MemberView]:
    views = ((at, _show_member(node, state, MEMBERS.require(state, key))) for at, key in entries)
    return paginate(views, limit)


def _show_member(node: Node, state: State, member: Member) -> MemberView:
    community = COMMUNITIES.require(state, member.community)
    next_turn = get_next_turn(community.settings, member)
    return MemberView(
        community=community.id,
        community_name=community.name,
        account=show_who(node, member.account),
        rating=member.rating / POINT,
        initial_rating=member.endowment / POINT,
        presence=member.presence,
        tier=member.tier,
        cooldown=compute_cooldown(community.settings.cooldown, member.rating),
        next_post=show_due(node, next_turn) if next_turn > state.now else None,
        reviews_today=get_reviews_today(state, member),
        rating_appeal=member.rating_appeal,
    )
