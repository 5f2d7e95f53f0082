"""The members of communities, and their ratings."""

from collections.abc import Iterable

from jurat_node.rpc.method import public
from jurat_node.service.node import Node
from jurat_node.views.members import MemberView, show_member
from jurat_node.views.pages import PAGE_ITEMS, Cursor, Limit, Page, paginate
from jurat_protocol.feeds.communities import NotAMember
from jurat_protocol.feeds.members import COMMUNITIES, MEMBERS
from jurat_protocol.state import State
from jurat_protocol.values import Address, Id, show_address
from jurat_storage.index import Entry
from jurat_storage.indexes.feeds import MEMBERS_BY_ACCOUNT, MEMBERS_BY_RANK


@public
async def member_get(node: Node, community: Id, account: Address) -> MemberView:
    """An account's rating and tier in a community, and when it may next post there."""
    state = node.replica.view()
    if (member := MEMBERS.get(state, community + account)) is None:
        name = COMMUNITIES.find(state, community).name
        raise NotAMember(f"{show_address(account)} has never joined {name}.")
    return show_member(node, state, member)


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
    views = ((at, show_member(node, state, MEMBERS.require(state, key))) for at, key in entries)
    return paginate(views, limit)
