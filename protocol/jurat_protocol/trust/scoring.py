"""From votes and EigenTrust shares to peer and graph scores, the paper's and the hardened ones."""

from itertools import accumulate, repeat
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from jurat_protocol.params.trust import TrustParams
from jurat_protocol.trust.eigentrust import ALL_TRUST, Links, Vector, compute_shares
from jurat_protocol.values import WHOLE, Moment, Share, share_of

VOTE = np.dtype([("voter", "<i4"), ("subject", "<i4"), ("sign", "i1"), ("since", "<i8")])
"""The sign is 1 for a vouch, -1 for distrust and 0 once withdrawn."""
Votes: TypeAlias = NDArray[np.void]

TALLIES = 5
MAX_DECAYS = 64


class PeerAndGraph(NamedTuple):
    """What the web of trust says of one account. Peer scores run from -1 to 1."""

    share: int = 0
    """Of `ALL_TRUST`."""
    peer: int = WHOLE // 2
    hardened_graph: Share = 0
    hardened_peer: int = 0


def compute_scores(
    votes: Votes, size: int, seeds: Vector, now: Moment, params: TrustParams
) -> NDArray[np.int64]:
    """One row for each account, with the fields of `PeerAndGraph`."""
    votes = votes[votes["sign"] != 0]
    shares = compute_shares(get_links(votes), size, seeds, params.restart)
    graph = scale_shares(shares, params)
    tallies = tally(votes, graph, np.bincount(votes["voter"], minlength=size), now, params)
    return conclude(shares, graph, tallies, params)


def get_links(votes: Votes) -> Links:
    is_vouch = votes["sign"] > 0
    return np.stack((votes["voter"][is_vouch], votes["subject"][is_vouch]))


def scale_shares(shares: Vector, params: TrustParams) -> Vector:
    """Each share against a yardstick: the least among the accounts that hold most of the trust.

    Scaling by the number of accounts would let anyone move all scores by adding accounts.
    """
    descending = np.sort(shares)[::-1]
    place = np.searchsorted(np.cumsum(descending), share_of(ALL_TRUST, params.yardstick_mass))
    return np.minimum(shares // (int(descending[place]) // WHOLE), WHOLE)


def tally(
    votes: Votes, graph: Vector, cast: Vector, now: Moment, params: TrustParams
) -> NDArray[np.int64]:
    """Five sums for each account, which add up over any split of the votes."""
    voters, signs = votes["voter"], votes["sign"]
    weights = _weigh_ages(now - votes["since"], params)
    # Without this, one trusted account could lend its full weight to any number of Sybils.
    voices = graph[voters] * params.full_votes // np.maximum(cast[voters], params.full_votes)
    hardened = weights * voices // WHOLE
    terms: tuple[Vector | int, ...] = (1, weights * signs, weights, hardened * signs, hardened)
    sums, subjects = np.zeros((TALLIES, len(graph)), np.int64), votes["subject"].astype(np.intp)
    for total, term in zip(sums, terms, strict=True):
        np.add.at(total, subjects, term)
    return sums


def conclude(
    shares: Vector, graph: Vector, tallies: NDArray[np.int64], params: TrustParams
) -> NDArray[np.int64]:
    count, net, weight, hardened_net, hardened_weight = tallies
    peer = np.where(count > 0, net * WHOLE // np.maximum(weight, 1), PeerAndGraph().peer)
    hardened_peer = hardened_net * WHOLE // np.maximum(hardened_weight, params.peer_quorum * WHOLE)
    return np.stack((shares, peer, graph, hardened_peer), axis=1)


def _weigh_ages(ages: Vector, params: TrustParams) -> Vector:
    decayed = np.array(
        [*accumulate(repeat(params.vote_decay, MAX_DECAYS), share_of, initial=WHOLE)]
    )
    weights = decayed[np.clip(ages // params.decay_period, 0, MAX_DECAYS)]
    return np.where(ages >= params.min_vote_age, weights, 0)
