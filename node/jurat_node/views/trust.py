"""An account's trust and its reasons, from any point of view."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import trio
from numpy.typing import NDArray

from jurat_node.analysis.trust.viewpoint import Viewpoint
from jurat_node.views.pages import Cursor, Page, View, paginate
from jurat_node.views.shared import Who, show_who
from jurat_node.views.source import Source
from jurat_protocol.identity.gate import passes_gate
from jurat_protocol.identity.stake import get_stake
from jurat_protocol.identity.standing import is_verified
from jurat_protocol.identity.vector import TrustVector, get_vectors
from jurat_protocol.ledger.accounts import ACCOUNTS, get_account
from jurat_protocol.params.trust import TrustParams
from jurat_protocol.state import State, ordinal
from jurat_protocol.trust.eigentrust import ALL_TRUST
from jurat_protocol.trust.graph import Stance
from jurat_protocol.trust.refresh import count_missing_backers, get_all_scores
from jurat_protocol.trust.scoring import PeerAndGraph
from jurat_protocol.values import WHOLE, Address, Amount, Count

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
    missing_backers: Count = 0
    """How many more lines of vouches must lead to it before its score can open the gate."""
    outlook: float = 0
    """From -1 to 1: recent vouches against distrust. Nothing is gated on it."""


class PathView(View, frozen=True):
    """A chain of vouches from a pre-trusted account, and the part of all trust that it carries."""

    accounts: list[Who]
    strength: float


class TrustReasons(View, frozen=True):
    observer: Who | None
    trust: TrustView
    paths: list[PathView]
    """Along today's vouches, which the network's scores take up at the next refresh."""


class _Scores(NamedTuple):
    webs: NDArray[np.int64]
    outlooks: NDArray[np.float64]

    def get(self, number: int | None) -> tuple[PeerAndGraph, float]:
        if number is None:
            return PeerAndGraph(), 0.0
        # One who is newer than the network's scores has none.
        web = self.webs[number].tolist() if number < len(self.webs) else ()
        return PeerAndGraph(*web), float(self.outlooks[number])


async def explain_trust(
    source: Source, account: Address, observer: Address | None, votes: Private
) -> TrustReasons:
    state = source.replica.view()
    get_account(state, account)
    viewpoint = Viewpoint(state, observer, votes)
    number = viewpoint.find_number(state, account)
    scores = await compute(state, viewpoint, observer)
    paths = await trio.to_thread.run_sync(viewpoint.find_paths, number)

    state = source.replica.view()
    shown = [
        PathView([show_who(source, viewpoint.get_address(state, n)) for n in numbers], strength)
        for numbers, strength in paths
    ]
    who = None if observer is None else show_who(source, observer)
    return TrustReasons(who, show_trust(source, state, account, *scores.get(number)), shown)


async def rank_by_trust(
    source: Source, observer: Address | None, votes: Private, after: Cursor | None, limit: int
) -> Page[TrustView]:
    state = source.replica.view()
    viewpoint = Viewpoint(state, observer, votes)
    scores = await compute(state, viewpoint, observer)
    state, start = source.replica.view(), int.from_bytes((after or b"")[:8])
    ranking = np.argsort(-scores.webs[:, 0], kind="stable")[start:].tolist()
    entries = (
        (ordinal(rank), show_trust(source, state, account, *scores.get(number)))
        for rank, number in enumerate(ranking, start + 1)
        if ACCOUNTS.get(state, account := viewpoint.get_address(state, number))
    )
    return paginate(entries, limit)


async def compute(state: State, viewpoint: Viewpoint, observer: Address | None) -> _Scores:
    if observer is None:
        webs = get_all_scores(state)
    else:
        webs = await trio.to_thread.run_sync(viewpoint.compute_scores)
    return _Scores(webs, await trio.to_thread.run_sync(viewpoint.compute_outlooks, webs))


def show_trust(
    source: Source, state: State, account: Address, web: PeerAndGraph, outlook: float
) -> TrustView:
    vectors, params = get_vectors(state, account, web), state.params.trust
    return TrustView(
        account=show_who(source, account),
        paper=_show_vector(vectors.paper, web.share / ALL_TRUST, params),
        hardened=_show_vector(vectors.hardened, web.hardened_graph / WHOLE, params),
        stake=get_stake(state, account).bonded,
        passes_gate=passes_gate(state, account),
        missing_backers=0 if is_verified(state, account) else count_missing_backers(state, account),
        outlook=outlook,
    )


def _show_vector(vector: TrustVector, graph: float, params: TrustParams) -> VectorView:
    credential, peer, time = (part / WHOLE for part in vector[:3])
    return VectorView(credential, peer, time, graph, vector.combine(params) / WHOLE)
