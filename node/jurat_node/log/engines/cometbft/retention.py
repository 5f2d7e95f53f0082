"""Chooses the first block that CometBFT keeps, which each answer to Commit tells it."""

from contextlib import suppress

import trio

from jurat_node.log.engines.cometbft.rpc import CometRpc, RpcUnavailable
from jurat_node.log.engines.interface import Log

LOOK_EVERY_S = 1.0
MAX_BLOCKS_AT_ONCE = 1_000
"""CometBFT prunes between two blocks, and casts no vote meanwhile."""


class Retention:
    """It never passes the log's base, which is certified and on disk.

    So CometBFT has each block and certificate that the log could lack after a crash.
    """

    def __init__(self, log: Log, rpc: CometRpc) -> None:
        self._log = log
        self._rpc = rpc
        self._height = 0

    def get_height(self) -> int:
        """With 0, CometBFT keeps all that it has."""
        return self._height

    async def follow_log(self, min_blocks: int) -> None:
        while True:
            wanted = min(self._log.base_height, self._log.head.height - min_blocks)
            if wanted > self._height:
                with suppress(RpcUnavailable):
                    self._height = min(wanted, await self._rpc.first_height() + MAX_BLOCKS_AT_ONCE)
            await trio.sleep(LOOK_EVERY_S)
