"""Takes a running node across its network's move from the sealer to CometBFT.

Where a node stands follows from its log, so after a restart it goes on from any point.
"""

import logging
from collections.abc import Awaitable, Callable

import trio

from jurat_node.home.config import Config
from jurat_node.home.launch import runs_engine
from jurat_node.home.move import note_move, read_move
from jurat_node.home.signing import is_signing_paused, pause_signing
from jurat_node.log.engines.cometbft.bar import LAST_VOTE_FILE
from jurat_node.log.engines.cometbft.home import has_blocks
from jurat_node.service.node import Node
from jurat_node.service.readiness import get_ready
from jurat_node.system.errors import NodeError

Seal = Callable[[Callable[[], bool]], Awaitable[None]]
"""Seals blocks until its argument says that the sealer has retired."""

logger = logging.getLogger(__name__)


async def run_until_moved(node: Node, seal: Seal) -> Config | None:
    """For a network that began on solo. Returns the settings, if this node is to run CometBFT."""
    replica = node.replica
    if not replica.has_moved:
        async with trio.open_nursery() as nursery:
            node.blocks.set_role(is_sealer := _is_sealer(node))
            if is_sealer:
                nursery.start_soon(seal, lambda: replica.has_moved)
            nursery.start_soon(get_ready, node)
            while not replica.has_moved:
                await replica.wait_for_change()
            nursery.cancel_scope.cancel()
        logger.info("CometBFT orders the log from block %d", replica.move_height)
    note_move(node.home, replica)
    config = node.home.read_config()
    _pause_if_restored(node)
    if is_validator := runs_engine(node.home, node.genesis, config):
        _check_is_not_ahead(node)
    node.pool.block_times_lag = True
    await node.blocks.cross_move(is_validator)
    return config if is_validator else None


def _is_sealer(node: Node) -> bool:
    """One that has retired and then lost its log gets its own blocks back from peers."""
    move, [sealer] = read_move(node.home), node.genesis.validators
    is_retired = move is not None and node.replica.head.height < move.first_height - 1
    return (
        sealer.public_key == node.validator_key
        and not is_retired
        and not is_signing_paused(node.home)
    )


def _pause_if_restored(node: Node) -> None:
    """A validator starts its record of votes before it signals. With none, this is a copy."""
    home, first = node.home, node.replica.validators_at(node.replica.move_height or 1)
    is_named = any(each.public_key == node.validator_key for each in first)
    if is_named and not (home.engine / LAST_VOTE_FILE).exists() and not is_signing_paused(home):
        pause_signing(home)
        logger.warning(
            "this node's key has become a validator's, and may have voted elsewhere, so this "
            "node only follows: see `jurat signing resume`"
        )


def _check_is_not_ahead(node: Node) -> None:
    home, replica = node.home, node.replica
    if replica.head.height >= (replica.move_height or 1) and not has_blocks(home.engine):
        raise NodeError(
            f"This log goes past block {replica.move_height}, where CometBFT began, and CometBFT "
            f"cannot start behind it. Move {home.log} away, and the node will get it anew."
        )
