"""The trust vector: credential, peer, time and graph scores, and their weighted sum."""

from typing import NamedTuple

from jurat_protocol.identity.standing import get_credential_score
from jurat_protocol.ledger.accounts import get_account
from jurat_protocol.params.trust import TrustParams
from jurat_protocol.state import State
from jurat_protocol.trust.eigentrust import ALL_TRUST
from jurat_protocol.trust.scoring import PeerAndGraph
from jurat_protocol.values import WHOLE, Address, Period, Share


class TrustVector(NamedTuple):
    credential: Share
    peer: int
    time: Share
    graph: Share

    def weigh(self, params: TrustParams) -> int:
        """The weighted sum, which distrust can take below 0."""
        return (
            self.credential * params.credential_weight
            + self.peer * params.peer_weight
            + self.time * params.time_weight
            + self.graph * params.graph_weight
        ) // WHOLE

    def combine(self, params: TrustParams) -> Share:
        return max(self.weigh(params), 0)


class Vectors(NamedTuple):
    paper: TrustVector
    hardened: TrustVector


def get_vectors(state: State, account: Address, web: PeerAndGraph) -> Vectors:
    age = state.now - get_account(state, account).opened
    return make_vectors(get_credential_score(state, account), age, web, state.params.trust)


def make_vectors(credential: Share, age: Period, web: PeerAndGraph, params: TrustParams) -> Vectors:
    time = compute_time_score(age, params)
    return Vectors(
        paper=TrustVector(credential, web.peer, time, web.share * WHOLE // ALL_TRUST),
        hardened=TrustVector(credential, web.hardened_peer, time, web.hardened_graph),
    )


def compute_time_score(age: Period, params: TrustParams) -> Share:
    if age < params.min_account_age:
        return 0
    matured = min(age - params.min_account_age, params.maturing_period)
    return WHOLE // 2 + WHOLE // 2 * matured // params.maturing_period
