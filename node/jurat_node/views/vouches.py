"""Standing votes, and the epochs in which the network counts them."""

from jurat_node.views.pages import View
from jurat_node.views.shared import DueView, Who, show_due, show_who
from jurat_node.views.source import Source
from jurat_protocol.params.trust import TrustParams
from jurat_protocol.state import State
from jurat_protocol.trust.graph import VOTES, Stance
from jurat_protocol.trust.refresh import EPOCH, REFRESH, get_epoch
from jurat_protocol.values import Count, Period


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


def show_epoch(source: Source) -> EpochView:
    state = source.replica.view()
    epoch, params = get_epoch(state), state.params.trust
    return EpochView(
        epoch=epoch.number,
        age=state.now - epoch.as_of if epoch.number else None,
        accounts=epoch.size,
        iterations=epoch.iterations,
        is_refreshing=REFRESH.get(state, b"") is not None,
        next_refresh=show_due(source, epoch.next_start) if EPOCH.get(state, b"") else None,
        seeds=[show_who(source, seed) for seed in params.seeds],
        params=params,
    )


def show_vote(source: Source, state: State, pair: bytes) -> VoteView:
    vote = VOTES.require(state, pair)
    voter, subject = show_who(source, pair[:20]), show_who(source, pair[20:])
    return VoteView(voter, subject, vote.stance, state.now - vote.since)
