"""Fetches the votes behind a report of double signing, which ABCI leaves out, for the log."""

import logging
from collections.abc import Callable

import trio

from jurat_node.log.engines.cometbft.rpc import CometRpc, RpcUnavailable
from jurat_protocol.errors import Refusal
from jurat_protocol.governance.double_signing import ProveDoubleSign

MAX_ATTEMPTS = 60
RETRY_DELAY_S = 1.0

logger = logging.getLogger(__name__)


class Accuser:
    """Every validator does this, so it is enough that one of them succeeds."""

    def __init__(self, rpc: CometRpc, send: Callable[[ProveDoubleSign], object]) -> None:
        self._rpc = rpc
        self._send = send
        self._heights: set[int] = set()
        self._noted = trio.Event()

    def note(self, height: int) -> None:
        """CometBFT's block at this height holds evidence."""
        self._heights.add(height)
        self._noted.set()

    async def run(self) -> None:
        while True:
            await self._noted.wait()
            self._noted = trio.Event()
            while self._heights:
                for proof in await self._fetch(self._heights.pop()):
                    try:
                        self._send(proof)
                    except Refusal as refusal:
                        logger.info("the proof of double signing was not sent: %s", refusal)

    async def _fetch(self, height: int) -> list[ProveDoubleSign]:
        for _ in range(MAX_ATTEMPTS):
            try:
                return await self._rpc.double_signs(height)
            except RpcUnavailable:
                await trio.sleep(RETRY_DELAY_S)
        logger.warning("CometBFT does not give the evidence in its block %d", height)
        return []
