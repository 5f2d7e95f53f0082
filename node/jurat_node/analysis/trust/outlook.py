"""A score that foretells distrust. It is only shown: a few Sybils with real vouches can move it."""

import numpy as np
from numpy.typing import NDArray

from jurat_protocol.trust.scoring import PeerAndGraph, Votes
from jurat_protocol.values import DAY, WHOLE, Moment

VOUCH_HALF_LIFE = 90 * DAY
DISTRUST_HALF_LIFE = 365 * DAY
DISTRUST_WEIGHT = 4
PRIOR_WEIGHT = 3
VOTER_UNITS = 10
_GRAPH = PeerAndGraph._fields.index("hardened_graph")


def compute_outlooks(
    votes: Votes, scores: NDArray[np.int64], size: int, now: Moment
) -> NDArray[np.float64]:
    """From -1 to 1 for each account. A voter who has no row in `scores` yet has no weight."""
    votes = votes[votes["sign"] != 0]
    voters, is_vouch = votes["voter"], votes["sign"] > 0
    decayed = 0.5 ** (
        (now - votes["since"]) / np.where(is_vouch, VOUCH_HALF_LIFE, DISTRUST_HALF_LIFE)
    )
    graph = np.pad(scores[:size, _GRAPH], (0, max(size - len(scores), 0))) / WHOLE
    voices = graph * VOTER_UNITS / np.maximum(np.bincount(voters, decayed, size), VOTER_UNITS)
    weights = decayed * voices[voters] * np.where(is_vouch, 1, -DISTRUST_WEIGHT)
    net, total = (np.bincount(votes["subject"], each, size) for each in (weights, abs(weights)))
    outlooks: NDArray[np.float64] = net / (total + PRIOR_WEIGHT)
    return outlooks
