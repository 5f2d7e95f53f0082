"""networkx's personalised PageRank: another implementation to hold EigenTrust against."""

from typing import TYPE_CHECKING

import numpy as np

from jurat_node.system.errors import NodeError
from jurat_protocol.trust.eigentrust import ALL_TRUST, MAX_ITERATIONS, TOLERANCE, Links, Vector
from jurat_protocol.values import WHOLE, Share

if TYPE_CHECKING:
    from networkx import DiGraph


def build_graph(links: Links, size: int) -> "DiGraph[int]":
    try:
        import networkx
    except ImportError:
        raise NodeError("This needs networkx. Install Jurat with its `lab` extra.") from None
    graph: DiGraph[int] = networkx.empty_graph(size, networkx.DiGraph)
    graph.add_edges_from(zip(*links.tolist(), strict=True))
    return graph


def compute_pagerank(graph: "DiGraph[int]", seeds: Vector, restart: Share) -> dict[int, float]:
    """Run to the same tolerance as ours."""
    import networkx

    return networkx.pagerank(
        graph,
        alpha=1 - restart / WHOLE,
        personalization=dict.fromkeys(seeds.tolist(), 1),
        max_iter=MAX_ITERATIONS,
        tol=TOLERANCE / ALL_TRUST / len(graph),
    )


def measure_gap(shares: Vector, ranks: dict[int, float]) -> float:
    return float(np.abs(shares / ALL_TRUST - [ranks[n] for n in range(len(shares))]).max())
