"""The chains of vouches that bring an account most of its trust."""

from typing import NamedTuple

import numpy as np

from jurat_protocol.trust.eigentrust import Links, Vector
from jurat_protocol.values import WHOLE, Share

MAX_PATHS = 3


class Path(NamedTuple):
    accounts: list[int]
    """From a pre-trusted account to the one in question."""
    strength: float
    """The part of all trust that arrives by exactly this path, dangling shares aside."""


def find_paths(links: Links, size: int, seeds: Vector, restart: Share, target: int) -> list[Path]:
    """The best path through each of the target's vouchers, the strongest first."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    # Each hop multiplies the flow by a fraction, so the strongest path is the shortest in logs.
    hop = -np.log((1 - restart / WHOLE) / np.maximum(np.bincount(links[0], minlength=size), 1))
    voters, subjects = links[:, links[0] != target]
    graph = csr_array((hop[voters], (voters, subjects)), (size, size))
    lengths, previous, _ = dijkstra(graph, indices=seeds, return_predecessors=True, min_only=True)
    start = restart / WHOLE / len(seeds)

    vouchers = voters[(subjects == target) & np.isfinite(lengths[voters])]
    strengths = start * np.exp(-lengths[vouchers] - hop[vouchers])
    paths = [Path([target], start)] if target in seeds else []
    for place in np.argsort(-strengths, kind="stable")[: MAX_PATHS - len(paths)]:
        chain = [target, int(vouchers[place])]
        while previous[chain[-1]] >= 0:
            chain.append(int(previous[chain[-1]]))
        paths.append(Path(chain[::-1], float(strengths[place])))
    return paths
