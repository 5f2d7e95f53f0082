"""Trust as the network sees it, as any account does, and as the node's own do in private."""

from collections.abc import Mapping

import numpy as np
import trio
from numpy.typing import NDArray

from jurat_node.node import Node
from jurat_node.rpc.method import PAGE_ITEMS, Cursor, Limit, Page, View, paginate, private, public
from jurat_node.rpc.views import Who, show_who
from jurat_node.trust.private import PrivateVotes
from jurat_node.trust.viewpoint import Viewpoint
from jurat_protocol.identity.gate import passes_gate
from jurat_protocol.identity.stake import get_stake
from jurat_protocol.identity.vector import TrustVector, get_vectors
from jurat_protocol.ledger.accounts import ACCOUNTS, get_account, get_acting_account
from jurat_protocol.params.trust import TrustParams
from jurat_protocol.state import State, ordinal
from jurat_protocol.trust.eigentrust import ALL_TRUST
from jurat_protocol.trust.graph import Stance
from jurat_protocol.trust.refresh import get_all_scores, get_peer_and_graph
from jurat_protocol.trust.scoring import PeerAndGraph
from jurat_protocol.values import WHOLE, Address, Amount

Private = Mapping[Address, Stance]


class VectorView(View, frozen=True):
    """Fractions of 1. `peer` runs from -1 to 1, and `total` is the weighted sum, at least 0."""

    credential: float
    peer: float
    time: float
    graph: float
    total: float


class TrustView(View, frozen=True):
    account: Who
    paper: VectorView
    hardened: VectorView
    stake: Amount
    passes_gate: bool
    """Always by the network's view."""


class PathView(View, frozen=True):
    """A chain of vouches from a pre-trusted account, and the part of all trust that it carries."""

    accounts: list[Who]
    strength: float


class TrustReasons(View, frozen=True):
    observer: Who | None
    trust: TrustView
    paths: list[PathView]
    """Along today's vouches, which the network's scores take up at the next refresh."""


@public
async def trust_get(node: Node, account: Address) -> TrustView:
    """An account's trust in the network's view."""
    state = node.replica.view()
    return _show_trust(node, state, account, get_peer_and_graph(state, account))


@public
async def trust_why(node: Node, account: Address, observer: Address | None = None) -> TrustReasons:
    """The four parts of an account's trust and its strongest paths, from any point of view."""
    return await _explain(node, account, observer, {})


@public
async def trust_list(
    node: Node,
    observer: Address | None = None,
    after: Cursor | None = None,
    limit: Limit = PAGE_ITEMS,
) -> Page[TrustView]:
    """The web of trust, the largest graph share first, in the network's view or an observer's."""
    return await _rank(node, observer, {}, after, limit)


@private
async def trust_why_private(
    node: Node, account: Address, observer: Address | None = None
) -> TrustReasons:
    """As `trust_why` for one of the node's accounts, with its private votes."""
    owner = find_own_account(node, observer)
    return await _explain(node, account, owner, PrivateVotes(node.home, owner).read())


@private
async def trust_list_private(
    node: Node,
    observer: Address | None = None,
    after: Cursor | None = None,
    limit: Limit = PAGE_ITEMS,
) -> Page[TrustView]:
    """As `trust_list` for one of the node's accounts, with its private votes."""
    owner = find_own_account(node, observer)
    return await _rank(node, owner, PrivateVotes(node.home, owner).read(), after, limit)


def find_own_account(node: Node, account: Address | None) -> Address:
    return get_acting_account(node.replica.view(), node.wallet.get_key(account).address)


async def _explain(
    node: Node, account: Address, observer: Address | None, votes: Private
) -> TrustReasons:
    state = node.replica.view()
    get_account(state, account)
    viewpoint = Viewpoint(state, observer, votes)
    number = viewpoint.find_number(state, account)
    web = get_peer_and_graph(state, account) if observer is None else PeerAndGraph()
    if observer is not None and number is not None:
        web = PeerAndGraph(*(await _compute(viewpoint))[number].tolist())
    paths = await trio.to_thread.run_sync(viewpoint.find_paths, number)

    state = node.replica.view()
    shown = [
        PathView([show_who(node, viewpoint.get_address(state, n)) for n in numbers], strength)
        for numbers, strength in paths
    ]
    who = None if observer is None else show_who(node, observer)
    return TrustReasons(who, _show_trust(node, state, account, web), shown)


async def _rank(
    node: Node, observer: Address | None, votes: Private, after: Cursor | None, limit: int
) -> Page[TrustView]:
    viewpoint = Viewpoint(node.replica.view(), observer, votes)
    scores = get_all_scores(node.replica.view()) if observer is None else await _compute(viewpoint)
    state, start = node.replica.view(), int.from_bytes((after or b"")[:8])
    ranking = np.argsort(-scores[:, 0], kind="stable")[start:].tolist()
    entries = (
        (ordinal(rank), _show_trust(node, state, account, PeerAndGraph(*scores[number].tolist())))
        for rank, number in enumerate(ranking, start + 1)
        if ACCOUNTS.get(state, account := viewpoint.get_address(state, number))
    )
    return paginate(entries, limit)


async def _compute(viewpoint: Viewpoint) -> NDArray[np.int64]:
    return await trio.to_thread.run_sync(viewpoint.compute_scores)


def _show_trust(node: Node, state: State, account: Address, web: PeerAndGraph) -> TrustView:
    vectors, params = get_vectors(state, account, web), state.params.trust
    return TrustView(
        account=show_who(node, account),
        paper=_show_vector(vectors.paper, web.share / ALL_TRUST, params),
        hardened=_show_vector(vectors.hardened, web.hardened_graph / WHOLE, params),
        stake=get_stake(state, account).bonded,
        passes_gate=passes_gate(state, account),
    )


def _show_vector(vector: TrustVector, graph: float, params: TrustParams) -> VectorView:
    credential, peer, time = (part / WHOLE for part in vector[:3])
    return VectorView(credential, peer, time, graph, vector.combine(params) / WHOLE)
