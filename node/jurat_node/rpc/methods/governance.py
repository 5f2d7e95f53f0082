"""Proposals and the validator set."""

from jurat_node.formats.forms import InvalidValue, Json, from_json
from jurat_node.rpc.method import public
from jurat_node.service.node import Node
from jurat_node.views.governance import GovernanceView, ProposalView, show_governance, show_proposal
from jurat_node.views.pages import PAGE_ITEMS, Cursor, Limit, Page, paginate
from jurat_protocol.governance.proposals import PROPOSALS
from jurat_protocol.governance.settings import Setting, get_setting_type
from jurat_protocol.values import Id, encode
from jurat_storage.indexes.governance import PROPOSALS_BY_HEIGHT


@public
async def governance_get(node: Node) -> GovernanceView:
    """The validators, the version of the rules, and the latest upgrade that was agreed."""
    return show_governance(node)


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
    return show_proposal(node, state, PROPOSALS.find(state, proposal))


@public
async def proposal_list(
    node: Node, after: Cursor | None = None, limit: Limit = PAGE_ITEMS
) -> Page[ProposalView]:
    """Proposals, newest first."""
    state = node.replica.view()
    entries = PROPOSALS_BY_HEIGHT.scan(node.replica.store.database, b"", after, reverse=True)
    views = ((at, show_proposal(node, state, PROPOSALS.require(state, key))) for at, key in entries)
    return paginate(views, limit)
