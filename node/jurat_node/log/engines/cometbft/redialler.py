"""Keeps CometBFT dialling the other validators.

Left alone, it tries a lost peer for two minutes and then backs off by powers of three, up to
sixteen hours, and then gives up. A long partition would outlast its own repair.
"""

import logging
from collections.abc import Sequence

import trio

from jurat_node.log.engines.cometbft.rpc import CometRpc, RpcUnavailable

logger = logging.getLogger(__name__)

REDIAL_INTERVAL_S = 1.0


async def keep_dialling(rpc: CometRpc, peers: Sequence[str]) -> None:
    while peers:
        await trio.sleep(REDIAL_INTERVAL_S)
        try:
            connected = await rpc.connected_peer_ids()
            if lost := [peer for peer in peers if peer.partition("@")[0] not in connected]:
                await rpc.dial_peers(lost)
        except RpcUnavailable as reason:
            logger.debug("Cannot ask CometBFT to redial: %s", reason)
