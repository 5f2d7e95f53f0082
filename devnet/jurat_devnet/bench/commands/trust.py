"""How fast EigenTrust is, and what its refresh adds to a block."""

from statistics import median
from typing import Annotated

import numpy as np
import typer

from jurat_devnet.bench.figures import Stopwatch, report, scratch_directory
from jurat_devnet.bench.refresh import time_refresh
from jurat_devnet.lab.trust.pagerank import build_graph, compute_pagerank, measure_gap
from jurat_node.cli.session import Session, command
from jurat_protocol.params.trust import REAL
from jurat_protocol.trust.scoring import VOTE, Votes, compute_scores, get_links
from jurat_protocol.trust.votes import MAX_MEMBERS

SEEDS = 10

app = typer.Typer()


@command(app, "trust", uses_home=False)
def trust(
    cli: Session,
    accounts: Annotated[int, typer.Option(min=100, max=MAX_MEMBERS)] = 100_000,
    vouches: Annotated[int, typer.Option(min=100, max=20_000_000)] = 1_000_000,
    seed: Annotated[int, typer.Option(min=0, help="Of the random graph.")] = 0,
) -> None:
    """Time all peer and graph scores against networkx's PageRank, and then an epoch's refresh."""
    if vouches > accounts**2 // 10:
        raise typer.BadParameter(f"{accounts} accounts take at most {accounts**2 // 10} vouches")
    votes, seeds = _make_vouches(accounts, vouches, seed), np.arange(SEEDS)
    graph = build_graph(get_links(votes), accounts)
    compute_scores(votes[:1], accounts, seeds, 0, REAL)  # So that neither side pays for imports.
    stopwatch = Stopwatch()
    with stopwatch:
        scores = compute_scores(votes, accounts, seeds, 0, REAL)
    with stopwatch:
        ranks = compute_pagerank(graph, seeds, REAL.restart)
    seconds, networkx_seconds = stopwatch.laps_s
    graph.clear()
    with scratch_directory() as directory:
        refresh = time_refresh(directory, votes, accounts, SEEDS, REAL)
    figures = {
        "accounts": accounts,
        "vouches": len(votes),
        "iterations": refresh.iterations,
        "seconds": round(seconds, 3),
        "networkx_seconds": round(networkx_seconds, 3),
        "speedup": round(networkx_seconds / seconds, 1),
        "largest_difference": measure_gap(scores[:, 0], ranks),
        "refresh_blocks": len(refresh.block_seconds),
        "median_block_seconds": round(median(refresh.block_seconds), 3),
        "longest_block_seconds": round(max(refresh.block_seconds), 3),
        "longest_block_cpu_seconds": round(max(refresh.block_cpu_seconds), 3),
        "refresh_agrees": np.array_equal(refresh.scores, scores),
    }
    report(cli, figures)


def _make_vouches(accounts: int, count: int, seed: int) -> Votes:
    """Distinct pairs, in which a few accounts draw many vouches and most draw few."""
    random = np.random.default_rng(seed)
    voters = random.integers(accounts, size=2 * count)
    subjects = (accounts * random.random(2 * count) ** 2).astype(np.int64)
    distinct = np.unique((voters * accounts + subjects)[voters != subjects])
    pairs = random.permutation(distinct)[:count]
    votes = np.zeros(len(pairs), VOTE)
    votes["voter"], votes["subject"] = np.divmod(pairs, accounts)
    votes["sign"], votes["since"] = 1, -2 * REAL.min_vote_age
    return votes
