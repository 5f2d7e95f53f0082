"""A move to CometBFT that waits."""

from jurat_node.views.pages import View
from jurat_node.views.shared import DueView, show_due
from jurat_node.views.source import Source
from jurat_protocol.governance.moving import get_waiting_move
from jurat_protocol.governance.proposals import PROPOSALS
from jurat_protocol.values import Count, Hash, Id


class CandidateView(View, frozen=True):
    name: str
    public_key: Hash
    address: str
    is_ready: bool


class MoveView(View, frozen=True):
    proposal: Id
    due: DueView
    """When the delay ends. From then on it waits for its height and its validators."""
    height: Count
    candidates: tuple[CandidateView, ...]
    obstacle: str | None
    """Why this node, if the move names it, could not take over now."""


def show_move(source: Source, obstacle: str | None) -> MoveView | None:
    state = source.replica.view()
    if (planned := get_waiting_move(state)) is None:
        return None
    candidates = tuple(
        CandidateView(
            c.member.name, c.member.public_key, c.address, planned.is_ready(n, state.time)
        )
        for n, c in enumerate(planned.candidates)
    )
    due = show_due(source, PROPOSALS.require(state, planned.proposal).takes_effect or state.now)
    return MoveView(planned.proposal, due, planned.height, candidates, obstacle)
