"""Communities."""

from jurat_node.rpc.method import public
from jurat_node.service.node import Node
from jurat_node.views.communities import CommunityView, show_community
from jurat_node.views.pages import PAGE_ITEMS, Cursor, Limit, Page, paginate
from jurat_protocol.errors import NotFound
from jurat_protocol.feeds.members import COMMUNITY_NAMES
from jurat_protocol.values import Id, Label
from jurat_storage.indexes.feeds import COMMUNITIES_BY_NAME


@public
async def community_get(node: Node, community: Id) -> CommunityView:
    """A community with its charter, settings and size."""
    return show_community(node, node.replica.view(), community)


@public
async def community_find(node: Node, name: Label) -> CommunityView:
    """A community by its name."""
    state = node.replica.view()
    if (community := COMMUNITY_NAMES.get(state, name.lower().encode())) is None:
        raise NotFound(f"No community is called {name!r}.")
    return show_community(node, state, community)


@public
async def community_list(
    node: Node, after: Cursor | None = None, limit: Limit = PAGE_ITEMS
) -> Page[CommunityView]:
    """Communities, by name."""
    state = node.replica.view()
    entries = COMMUNITIES_BY_NAME.scan(node.replica.store.database, b"", after)
    return paginate(((at, show_community(node, state, key)) for at, key in entries), limit)
