"""The motions put to communities."""

from enum import StrEnum

from jurat_node.rpc.method import public
from jurat_node.service.node import Node
from jurat_node.views.archive import PRUNED_PANELS, recall_panels
from jurat_node.views.pages import PAGE_ITEMS, Cursor, Limit, Page, View, paginate
from jurat_node.views.panels import PanelView, show_panel
from jurat_node.views.shared import Who, show_who
from jurat_protocol.feeds.members import COMMUNITIES, MOTIONS, MotionStatus
from jurat_protocol.params.feeds import Amendment
from jurat_protocol.state import State
from jurat_protocol.values import Count, Id
from jurat_storage.indexes.feeds import (
    MOTIONS_BY_COMMUNITY,
)


class MotionKind(StrEnum):
    PROPOSAL = "proposal"
    RATING_APPEAL = "rating_appeal"


class MotionView(View, frozen=True):
    id: Id
    kind: MotionKind
    community: Id
    mover: Who
    height: Count
    status: MotionStatus
    text: str
    settings: Amendment | None
    charter: str | None
    panels: list[PanelView]
    notice: str | None = None
    """Set if panels are missing, since this node has pruned them."""


@public
async def motion_get(node: Node, motion: Id) -> MotionView:
    """A maintenance proposal or an appeal of an inherited rating, with its panels."""
    return _show_motion(node, node.replica.view(), motion)


@public
async def motion_list(
    node: Node, community: Id, after: Cursor | None = None, limit: Limit = PAGE_ITEMS
) -> Page[MotionView]:
    """A community's proposals and appeals of inherited ratings, newest first."""
    state = node.replica.view()
    COMMUNITIES.find(state, community)
    entries = MOTIONS_BY_COMMUNITY.scan(node.replica.store.database, community, after, reverse=True)
    return paginate(((at, _show_motion(node, state, key)) for at, key in entries), limit)


def _show_motion(node: Node, state: State, motion_id: Id) -> MotionView:
    motion = MOTIONS.find(state, motion_id)
    panels, is_pruned = recall_panels(state, motion.id)
    return MotionView(
        id=motion.id,
        kind=MotionKind.RATING_APPEAL if motion.amendment is None else MotionKind.PROPOSAL,
        community=motion.community,
        mover=show_who(node, motion.mover),
        height=motion.height,
        status=motion.status,
        text=motion.text,
        settings=motion.amendment,
        charter=motion.charter,
        panels=[show_panel(node, state, panel) for panel in panels],
        notice=PRUNED_PANELS if is_pruned else None,
    )
