"""Runs the engine that orders the log, if this node has a part in that."""

import secrets
from functools import partial

from jurat_node.home.launch import get_comet_settings
from jurat_node.log.engines.cometbft.engine import run_cometbft
from jurat_node.log.engines.solo import run_solo
from jurat_node.log.pace import Pace
from jurat_node.service.moving import run_until_moved
from jurat_node.service.node import Node
from jurat_protocol.governance.validators import Engine
from jurat_protocol.kinds import Payload
from jurat_protocol.signatures import Key


async def run_engines(node: Node) -> None:
    key, pace = node.home.get_validator_key(), Pace(node.replica, node.pool, node.progress)
    if node.genesis.engine is Engine.SOLO:
        seal = partial(
            run_solo,
            node.replica,
            node.pool,
            key,
            node.home.engine,
            pace.rest,
            has_backlog=pace.has_backlog,
        )
        config = await run_until_moved(node, seal)
    else:
        config = node.config if node.runs_engine else None
    if config is not None:
        settings = get_comet_settings(node.home, config)
        await run_cometbft(
            node.replica, node.pool, key, settings, partial(_send_proof, node), pace.rest
        )


def _send_proof(node: Node, proof: Payload) -> None:
    """A proof speaks for itself, so any key will do, and the wallet may stay locked."""
    node.records.submit(node.wallet.sign(Key(secrets.token_bytes(32)), proof))
