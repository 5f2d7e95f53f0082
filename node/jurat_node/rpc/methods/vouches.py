"""Standing votes, public and private, and the epochs in which the network weighs them."""

from jurat_node.node import Node
from jurat_node.rpc.method import PAGE_ITEMS, Cursor, Limit, Page, View, paginate, private, public
from jurat_node.rpc.methods.trust import find_own_account
from jurat_node.rpc.views import DueView, Who, show_due, show_who
from jurat_node.trust.private import PrivateVotes
from jurat_protocol.ledger.accounts import get_account
from jurat_protocol.params.trust import TrustParams
from jurat_protocol.state import State
from jurat_protocol.trust.graph import VOTES, Stance
from jurat_protocol.trust.refresh import EPOCH, REFRESH, get_epoch
from jurat_protocol.values import Address, Count, Period
from jurat_storage.indexes.identity import VOTES_BY_SUBJECT, VOTES_BY_VOTER


class VoteView(View, frozen=True):
    voter: Who
    subject: Who
    stance: Stance
    age: Period | None
    """By the log's clock. A private vote has none."""


class EpochView(View, frozen=True):
    epoch: Count
    age: Period | None
    """Of the network's peer and graph scores. There are none before the first vote."""
    accounts: Count
    iterations: Count
    is_refreshing: bool
    next_refresh: DueView | None
    seeds: list[Who]
    params: TrustParams


@public
async def trust_epoch(node: Node) -> EpochView:
    """How fresh the network's view is, its seeds, and the parameters of trust."""
    state = node.replica.view()
    epoch, params = get_epoch(state), state.params.trust
    return EpochView(
        epoch=epoch.number,
        age=state.now - epoch.as_of if epoch.number else None,
        accounts=epoch.size,
        iterations=epoch.iterations,
        is_refreshing=REFRESH.get(state, b"") is not None,
        next_refresh=show_due(node, epoch.next_start) if EPOCH.get(state, b"") else None,
        seeds=[show_who(node, seed) for seed in params.seeds],
        params=params,
    )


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
    return paginate(((at, _show_vote(node, state, pair)) for at, pair in entries), limit)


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


def _show_vote(node: Node, state: State, pair: bytes) -> VoteView:
    vote = VOTES.require(state, pair)
    voter, subject = show_who(node, pair[:20]), show_who(node, pair[20:])
    return VoteView(voter, subject, vote.stance, state.now - vote.since)
