"""Trust as the network sees it, as any account does, and as the node's own do in private."""

from jurat_node.analysis.trust.viewpoint import Viewpoint
from jurat_node.home.private_trust import PrivateVotes
from jurat_node.rpc.method import private, public
from jurat_node.service.node import Node
from jurat_node.views.pages import PAGE_ITEMS, Cursor, Limit, Page
from jurat_node.views.trust import (
    TrustReasons,
    TrustView,
    compute,
    explain_trust,
    rank_by_trust,
    show_trust,
)
from jurat_protocol.ledger.accounts import get_account, get_acting_account
from jurat_protocol.values import Address


@public
async def trust_get(node: Node, account: Address) -> TrustView:
    """An account's trust in the network's view."""
    state = node.replica.view()
    get_account(state, account)
    viewpoint = Viewpoint(state, None, {})
    number = viewpoint.find_number(state, account)
    scores = await compute(state, viewpoint, None)
    return show_trust(node, node.replica.view(), account, *scores.get(number))


@public
async def trust_why(node: Node, account: Address, observer: Address | None = None) -> TrustReasons:
    """The four parts of an account's trust and its strongest paths, from any point of view."""
    return await explain_trust(node, account, observer, {})


@public
async def trust_list(
    node: Node,
    observer: Address | None = None,
    after: Cursor | None = None,
    limit: Limit = PAGE_ITEMS,
) -> Page[TrustView]:
    """The web of trust, the largest graph share first, in the network's view or an observer's."""
    return await rank_by_trust(node, observer, {}, after, limit)


@private
async def trust_why_private(
    node: Node, account: Address, observer: Address | None = None
) -> TrustReasons:
    """As `trust_why` for one of the node's accounts, with its private votes."""
    owner = find_own_account(node, observer)
    return await explain_trust(node, account, owner, PrivateVotes(node.home, owner).read())


@private
async def trust_list_private(
    node: Node,
    observer: Address | None = None,
    after: Cursor | None = None,
    limit: Limit = PAGE_ITEMS,
) -> Page[TrustView]:
    """As `trust_list` for one of the node's accounts, with its private votes."""
    owner = find_own_account(node, observer)
    return await rank_by_trust(node, owner, PrivateVotes(node.home, owner).read(), after, limit)


def find_own_account(node: Node, account: Address | None) -> Address:
    return get_acting_account(node.replica.view(), node.wallet.get_key(account).address)
