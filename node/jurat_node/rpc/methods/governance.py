"""Proposals and the validator set."""

from jurat_node.forms import InvalidValue, Json, from_json, to_json
from jurat_node.node import Node
from jurat_node.rpc.method import PAGE_ITEMS, Cursor, Limit, Page, View, paginate, public
from jurat_node.rpc.views import DueView, Who, show_due, show_who
from jurat_protocol.governance.motions import Motion
from jurat_protocol.governance.proposals import PROPOSALS, Proposal, ProposalStatus, count_power
from jurat_protocol.governance.settings import Setting, decode_setting, get_setting_type
from jurat_protocol.governance.validators import Members, get_latest_era
from jurat_protocol.governance.versions import (
    LATEST_UPGRADE,
    PLANNED_UPGRADE,
    RULES_VERSION,
    Upgrade,
)
from jurat_protocol.state import State
from jurat_protocol.values import Count, Id, encode
from jurat_storage.indexes.governance import PROPOSALS_BY_HEIGHT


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
    latest_rules_version: Count
    """The latest that this node's code has."""
    ready: list[Who]
    """The operators who have signalled for an upgrade that waits for them."""


@public
async def governance_get(node: Node) -> GovernanceView:
    """The validators, the version of the rules, and the latest upgrade that was agreed."""
    state = node.replica.view()
    era, planned = get_latest_era(state), PLANNED_UPGRADE.get(state, b"")
    upgrade = planned.upgrade if planned else LATEST_UPGRADE.get(state, b"")
    return GovernanceView(
        validators=era.members,
        since_height=era.first_height,
        rules_version=state.rules.version,
        upgrade=upgrade if upgrade and upgrade.height else None,
        latest_rules_version=RULES_VERSION,
        ready=[show_who(node, operator) for operator in planned.ready] if planned else [],
    )


@public
async def setting_prepare(node: Node, path: str, value: Json) -> Setting:
    """One setting of a motion, from a value that is written as in `network_params`."""
    if len(path) > 128:
        raise InvalidValue("path: no parameter has so long a name.")
    hint = get_setting_type(path, node.replica.view().rules.version)
    return Setting(path, encode(from_json(value, hint, node.names, path)))


@public
async def proposal_get(node: Node, proposal: Id) -> ProposalView:
    """A proposal, and how much of the validators' power approves it."""
    state = node.replica.view()
    return _show_proposal(node, state, PROPOSALS.find(state, proposal))


@public
async def proposal_list(
    node: Node, after: Cursor | None = None, limit: Limit = PAGE_ITEMS
) -> Page[ProposalView]:
    """Proposals, newest first."""
    state = node.replica.view()
    entries = PROPOSALS_BY_HEIGHT.scan(node.replica.store.database, b"", after, reverse=True)
    views = (
        (at, _show_proposal(node, state, PROPOSALS.require(state, key))) for at, key in entries
    )
    return paginate(views, limit)


def _show_proposal(node: Node, state: State, proposal: Proposal) -> ProposalView:
    approving, total = count_power(state, proposal)
    is_open = proposal.status in (ProposalStatus.VOTING, ProposalStatus.APPROVED)
    return ProposalView(
        id=proposal.id,
        proposer=show_who(node, proposal.proposer),
        reason=proposal.reason,
        motion=proposal.motion,
        settings={
            each.path: to_json(decode_setting(each), get_setting_type(each.path))
            for each in proposal.motion.settings
        },
        status=proposal.status,
        approvals=[show_who(node, operator) for operator in proposal.approvals],
        approving_power=approving,
        total_power=total,
        due=show_due(node, proposal.takes_effect or proposal.voting_ends) if is_open else None,
        failure=proposal.failure,
    )
