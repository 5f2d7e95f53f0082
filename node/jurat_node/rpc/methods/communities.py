"""Communities."""

from jurat_node.node import Node
from jurat_node.rpc.method import PAGE_ITEMS, Cursor, Limit, Page, View, paginate, public
from jurat_node.rpc.views import Who, show_who
from jurat_protocol.errors import NotFound
from jurat_protocol.feeds.communities import CENSUSES
from jurat_protocol.feeds.ladder import EDITORS, EVERYONE, get_pool
from jurat_protocol.feeds.members import CHARTERS, COMMUNITIES, COMMUNITY_NAMES
from jurat_protocol.feeds.posting import has_two_stages
from jurat_protocol.params.feeds import Settings
from jurat_protocol.state import State
from jurat_protocol.values import Count, Id, Label
from jurat_storage.indexes.feeds import (
    COMMUNITIES_BY_NAME,
)


class CommunityView(View, frozen=True):
    id: Id
    name: str
    charter: str
    founder: Who
    height: Count
    settings: Settings
    members: Count
    active_members: Count
    editors: Count
    stages: Count
    """How many panels a post made now has to pass."""
    open_proposals: Count


@public
async def community_get(node: Node, community: Id) -> CommunityView:
    """A community with its charter, settings and size."""
    return _show_community(node, node.replica.view(), community)


@public
async def community_find(node: Node, name: Label) -> CommunityView:
    """A community by its name."""
    state = node.replica.view()
    if (community := COMMUNITY_NAMES.get(state, name.lower().encode())) is None:
        raise NotFound(f"No community is called {name!r}.")
    return _show_community(node, state, community)


@public
async def community_list(
    node: Node, after: Cursor | None = None, limit: Limit = PAGE_ITEMS
) -> Page[CommunityView]:
    """Communities, by name."""
    state = node.replica.view()
    entries = COMMUNITIES_BY_NAME.scan(node.replica.store.database, b"", after)
    return paginate(((at, _show_community(node, state, key)) for at, key in entries), limit)


def _show_community(node: Node, state: State, community_id: Id) -> CommunityView:
    community = COMMUNITIES.find(state, community_id)
    return CommunityView(
        id=community.id,
        name=community.name,
        charter=CHARTERS.require(state, community.id),
        founder=show_who(node, community.founder),
        height=community.height,
        settings=community.settings,
        members=CENSUSES.require(state, community.id).members,
        active_members=get_pool(community.id, EVERYONE).get_size(state),
        editors=get_pool(community.id, EDITORS).get_size(state),
        stages=2 if has_two_stages(state, community.id) else 1,
        open_proposals=community.open_proposals,
    )
