"""How well scores from the earlier part of a real record of ratings foretell its later part."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.stats import mannwhitneyu

from jurat_devnet.lab.trust.pagerank import build_graph, compute_pagerank, measure_gap
from jurat_node.analysis.trust.edges import EdgeList
from jurat_node.analysis.trust.viewpoint import find_vouched
from jurat_node.system.errors import NodeError
from jurat_protocol.identity.vector import make_vectors
from jurat_protocol.params.trust import REAL
from jurat_protocol.trust.scoring import PeerAndGraph, get_links
from jurat_protocol.values import WHOLE

TRAINING_SHARE = 0.8


def keep_training(edges: EdgeList) -> EdgeList:
    return edges.keep_first(max(int(TRAINING_SHARE * len(edges.ratings)), 1))


def find_most_vouched(edges: EdgeList) -> str:
    _, subjects = get_links(edges.get_standing())
    return edges.accounts[int(np.bincount(subjects, minlength=1).argmax())]


def compare_with_networkx(edges: EdgeList, observer: str) -> float:
    votes = edges.get_standing()
    seeds = find_vouched(votes, edges.find_number(observer))
    ranks = compute_pagerank(
        build_graph(get_links(votes), len(edges.accounts)), seeds, REAL.restart
    )
    return measure_gap(edges.score(observer, REAL)[:, 0], ranks)


def measure_foresight(edges: EdgeList, observer: str) -> dict[str, float]:
    """For each score, the chance that it ranks a later vouch's subject above a later distrust's."""
    training = keep_training(edges)
    later = edges.ratings[len(training.ratings) :]
    vouched, distrusted = (later["subject"][later["sign"] == sign] for sign in (1, -1))
    if not len(vouched) or not len(distrusted):
        raise NodeError("The latest fifth of the ratings must have both vouches and distrust.")
    return {
        name: float(mannwhitneyu(score[vouched], score[distrusted]).statistic)
        / (len(vouched) * len(distrusted))
        for name, score in _compute_predictors(training, observer).items()
    }


def _compute_predictors(training: EdgeList, observer: str) -> dict[str, NDArray[Any]]:
    scores, ratings = training.score(observer, REAL), training.ratings
    now = int(ratings["since"].max())
    opened = np.full(len(scores), now)
    for role in ("voter", "subject"):
        np.minimum.at(opened, ratings[role], ratings["since"])
    vectors = [
        make_vectors(0, now - since, PeerAndGraph(*row), REAL)
        for since, row in zip(opened.tolist(), scores.tolist(), strict=True)
    ]
    share, peer, hardened_graph, hardened_peer = scores.T
    return {
        "peer": peer,
        "graph": share,
        "time": np.array([each.paper.time for each in vectors]),
        "total": np.array([each.paper.weigh(REAL) for each in vectors]),
        "graph_weighted_peer": _weigh_by_share(training, share),
        "hardened_peer": hardened_peer,
        "hardened_graph": hardened_graph,
        "hardened_total": np.array([each.hardened.weigh(REAL) for each in vectors]),
        "outlook": training.compute_outlooks(scores),
    }


def _weigh_by_share(training: EdgeList, shares: NDArray[np.int64]) -> NDArray[Any]:
    """For comparison: the mean vote, weighted by raw shares, with no limit on a voter."""
    votes = training.get_standing()
    weights = shares[votes["voter"]].astype(float)
    net, total = (
        np.bincount(votes["subject"], weights * each, len(shares))
        for each in (votes["sign"], abs(votes["sign"]))
    )
    return np.where(total > 0, net / np.maximum(total, 1), PeerAndGraph().peer / WHOLE)
