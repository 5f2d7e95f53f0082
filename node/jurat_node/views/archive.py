"""Closed panels and their assessments for views, which must still work once the log is pruned."""

from contextlib import suppress

from jurat_protocol.juries.model import ASSESSMENTS, PANEL_COUNTS, PANELS, Panel, compute_panel_id
from jurat_protocol.state import State
from jurat_protocol.values import Id
from jurat_storage.database import Pruned

PRUNED_PANELS = (
    "This node has pruned older panels of this case. A node with the whole log has them."
)
PRUNED_ASSESSMENT = "[this node has pruned the assessments of this panel]"


def recall_panels(state: State, case: Id) -> tuple[list[Panel], bool]:
    """Those of the case that this node has, and whether it lacks any."""
    panels, count = [], PANEL_COUNTS.get(state, case) or 0
    for number in range(1, count + 1):
        with suppress(Pruned):
            panels.append(PANELS.require(state, compute_panel_id(case, number)))
    return panels, len(panels) < count


def recall_assessment(state: State, ballot: bytes) -> str | None:
    """`ballot` is a panel's id and then a juror's address."""
    try:
        return ASSESSMENTS.get(state, ballot)
    except Pruned:
        return PRUNED_ASSESSMENT
