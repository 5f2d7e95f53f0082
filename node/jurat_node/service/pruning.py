"""Lets go of old blocks and of the evidence of long-closed cases, if the operator asks for it."""

import time

import trio

from jurat_node.evidence.store import Evidence
from jurat_node.formats.notation import parse_period
from jurat_node.home import Home
from jurat_node.home.config import Config
from jurat_node.log.engines.cometbft.home import has_blocks
from jurat_node.log.snapshots.serving import SnapshotServer
from jurat_node.service.node import Node
from jurat_node.system.errors import NodeError
from jurat_protocol.genesis import Genesis
from jurat_protocol.governance.validators import Engine
from jurat_protocol.ledger.replay import MAX_LIFETIME
from jurat_protocol.values import SECOND, Period, show_period
from jurat_storage.pruning import prune_some, reclaim_disk
from jurat_storage.store import Store

MAX_PAUSE_S = 600
MIN_PAUSE_S = 1


def check_log_suits_engine(home: Home, genesis: Genesis, config: Config, store: Store) -> None:
    """Until a refused record expires, only a signer's receipt keeps it from coming back."""
    keep, is_devnet = config.history.keep_blocks, genesis.params.devnet_timekeeper is not None
    if keep and parse_period(keep) < MAX_LIFETIME and not is_devnet:
        raise NodeError(
            f"history.keep_blocks: a validator or sealer keeps {show_period(MAX_LIFETIME)} or "
            "more, which is how long a record can live."
        )
    if genesis.engine is Engine.COMETBFT and store.base_height and not has_blocks(home.engine):
        raise NodeError(
            f"This log starts after block {store.base_height}, and CometBFT has no blocks to go "
            f"with it. Move {home.log} away, and CometBFT will replay what other validators give "
            "it. If they all prune, see `A validator that is too far behind` in the manual."
        )


async def tend_history(node: Node) -> None:
    """Serve snapshots, and prune what neither the operator nor those snapshots need."""
    config, server = node.config.history, SnapshotServer(node.network, node.replica)
    async with trio.open_nursery() as nursery:
        nursery.start_soon(server.run)
        if config.keep_blocks:
            keep = parse_period(config.keep_blocks)
            nursery.start_soon(_prune_blocks, node.replica.store, server, keep)
        if config.keep_evidence:
            nursery.start_soon(_prune_evidence, node.evidence, parse_period(config.keep_evidence))


async def _prune_blocks(store: Store, server: SnapshotServer, keep: Period) -> None:
    while True:
        base_height = store.base_height
        while prune_some(store, store.tip.head.time - keep, server.oldest_height):
            await trio.lowlevel.checkpoint()
        if store.base_height > base_height:
            await trio.to_thread.run_sync(reclaim_disk, store.database, store.base_height)
        await _pause(keep)


async def _prune_evidence(evidence: Evidence, keep: Period) -> None:
    while True:
        await evidence.prune(time.time() - keep / SECOND)
        await _pause(keep)


async def _pause(keep: Period) -> None:
    await trio.sleep(min(max(keep / SECOND / 10, MIN_PAUSE_S), MAX_PAUSE_S))
