"""The motions put to communities."""

from jurat_node.rpc.method import public
from jurat_node.service.node import Node
from jurat_node.views.motions import MotionView, show_motion
from jurat_node.views.pages import PAGE_ITEMS, Cursor, Limit, Page, paginate
from jurat_protocol.feeds.members import COMMUNITIES
from jurat_protocol.values import Id
from jurat_storage.indexes.feeds import MOTIONS_BY_COMMUNITY


@public
async def motion_get(node: Node, motion: Id) -> MotionView:
    """A maintenance proposal or an appeal of an inherited rating, with its panels."""
    return show_motion(node, node.replica.view(), motion)


@public
async def motion_list(
    node: Node, community: Id, after: Cursor | None = None, limit: Limit = PAGE_ITEMS
) -> Page[MotionView]:
    """A community's proposals and appeals of inherited ratings, newest first."""
    state = node.replica.view()
    COMMUNITIES.find(state, community)
    entries = MOTIONS_BY_COMMUNITY.scan(node.replica.store.database, community, after, reverse=True)
    return paginate(((at, show_motion(node, state, key)) for at, key in entries), limit)
