"""The motions put to communities."""

from enum import StrEnum

from jurat_node.views.archive import PRUNED_PANELS, recall_panels
from jurat_node.views.pages import View
from jurat_node.views.panels import PanelView, show_panel
from jurat_node.views.shared import Who, find_time, show_who
from jurat_node.views.source import Source
from jurat_protocol.feeds.members import MOTIONS, MotionStatus
from jurat_protocol.params.feeds import Amendment
from jurat_protocol.state import State
from jurat_protocol.values import Count, Id, Timestamp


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
    time: Timestamp | None = None
    """Of its first block. Null if this node's log starts later."""


def show_motion(source: Source, state: State, motion_id: Id) -> MotionView:
    motion = MOTIONS.find(state, motion_id)
    panels, is_pruned = recall_panels(state, motion.id)
    return MotionView(
        id=motion.id,
        kind=MotionKind.RATING_APPEAL if motion.amendment is None else MotionKind.PROPOSAL,
        community=motion.community,
        mover=show_who(source, motion.mover),
        height=motion.height,
        time=find_time(source, motion.height),
        status=motion.status,
        text=motion.text,
        settings=motion.amendment,
        charter=motion.charter,
        panels=[show_panel(source, state, panel) for panel in panels],
        notice=PRUNED_PANELS if is_pruned else None,
    )
