"""Proposals and the validator set."""

from jurat_node.formats.forms import Json, to_json
from jurat_node.views.pages import View
from jurat_node.views.shared import DueView, Who, show_due, show_who
from jurat_node.views.source import Source
from jurat_protocol.governance.motions import Motion
from jurat_protocol.governance.proposals import Proposal, ProposalStatus, count_power
from jurat_protocol.governance.settings import decode_setting, get_setting_type
from jurat_protocol.governance.validators import Members, get_latest_era
from jurat_protocol.governance.versions import (
    LATEST_UPGRADE,
    PLANNED_UPGRADE,
    RULES_VERSION,
    Upgrade,
)
from jurat_protocol.state import State
from jurat_protocol.values import Count, Id


class ProposalView(View, frozen=True):
    id: Id
    proposer: Who
    reason: str
    motion: Motion
    settings: Json
    """The motion's settings, readable: each path with its new value."""
    status: ProposalStatus
    approvals: list[Who]
    approving_power: Count
    total_power: Count
    due: DueView | None
    """When the voting ends or, once it is approved, when it takes effect."""
    failure: str


class GovernanceView(View, frozen=True):
    validators: Members
    since_height: Count
    rules_version: Count
    upgrade: Upgrade | None
    latest_rules_version: Count = 1
    """The latest that this node's code has."""
    ready: tuple[Who, ...] = ()
    """The operators who have signalled for an upgrade that waits for them."""


def show_governance(source: Source) -> GovernanceView:
    state = source.replica.view()
    era, planned = get_latest_era(state), PLANNED_UPGRADE.get(state, b"")
    upgrade = planned.upgrade if planned else LATEST_UPGRADE.get(state, b"")
    return GovernanceView(
        validators=era.members,
        since_height=era.first_height,
        rules_version=state.rules.version,
        upgrade=upgrade if upgrade and upgrade.height else None,
        latest_rules_version=RULES_VERSION,
        ready=tuple(show_who(source, operator) for operator in planned.ready) if planned else (),
    )


def show_proposal(source: Source, state: State, proposal: Proposal) -> ProposalView:
    approving, total = count_power(state, proposal)
    is_open = proposal.status in (ProposalStatus.VOTING, ProposalStatus.APPROVED)
    return ProposalView(
        id=proposal.id,
        proposer=show_who(source, proposal.proposer),
        reason=proposal.reason,
        motion=proposal.motion,
        settings={
            each.path: to_json(decode_setting(each), get_setting_type(each.path))
            for each in proposal.motion.settings
        },
        status=proposal.status,
        approvals=[show_who(source, operator) for operator in proposal.approvals],
        approving_power=approving,
        total_power=total,
        due=show_due(source, proposal.takes_effect or proposal.voting_ends) if is_open else None,
        failure=proposal.failure,
    )
