"""Standing votes, public and private, and the epochs in which the network weighs them."""

from jurat_node.home.private_trust import PrivateVotes
from jurat_node.rpc.method import private, public
from jurat_node.rpc.methods.trust import find_own_account
from jurat_node.service.node import Node
from jurat_node.views.pages import PAGE_ITEMS, Cursor, Limit, Page, paginate
from jurat_node.views.shared import show_who
from jurat_node.views.vouches import EpochView, VoteView, show_epoch, show_vote
from jurat_protocol.ledger.accounts import get_account
from jurat_protocol.trust.graph import Stance
from jurat_protocol.values import Address
from jurat_storage.indexes.identity import VOTES_BY_SUBJECT, VOTES_BY_VOTER


@public
async def trust_epoch(node: Node) -> EpochView:
    """How fresh the network's view is, its seeds, and the parameters of trust."""
    return show_epoch(node)


@public
async def vote_list(
    node: Node,
    account: Address,
    received: bool = False,
    after: Cursor | None = None,
    limit: Limit = PAGE_ITEMS,
) -> Page[VoteView]:
    """The standing votes that an account has cast, or those that it has received."""
    state, index = node.replica.view(), VOTES_BY_SUBJECT if received else VOTES_BY_VOTER
    entries = index.scan(node.replica.store.database, account, after)
    return paginate(((at, show_vote(node, state, pair)) for at, pair in entries), limit)


@private
async def vote_set_private(
    node: Node, subject: Address, stance: Stance, account: Address | None = None
) -> VoteView:
    """Trust or distrust in private, or take that back. Nothing leaves the node."""
    get_account(node.replica.view(), subject)
    owner = find_own_account(node, account)
    PrivateVotes(node.home, owner).set(subject, stance)
    return VoteView(show_who(node, owner), show_who(node, subject), stance, None)


@private
async def vote_list_private(
    node: Node,
    account: Address | None = None,
    after: Cursor | None = None,
    limit: Limit = PAGE_ITEMS,
) -> Page[VoteView]:
    """The private votes of one of the node's accounts."""
    owner = find_own_account(node, account)
    entries = (
        (subject, VoteView(show_who(node, owner), show_who(node, subject), stance, None))
        for subject, stance in sorted(PrivateVotes(node.home, owner).read().items())
        if subject > (after or b"")
    )
    return paginate(entries, limit)
