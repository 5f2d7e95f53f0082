"""Gives each stored block its certificate, which ABCI does not carry, from CometBFT's RPC."""

import logging
from itertools import count

import trio

from jurat_node.log.engines.cometbft.rpc import CometRpc, RpcUnavailable
from jurat_node.log.engines.interface import EngineError, Log
from jurat_protocol.chain.block import Certificate
from jurat_protocol.chain.verify import ForgedBlock, verify_certificate

logger = logging.getLogger(__name__)

RETRY_DELAY_S = 0.1
ATTEMPTS_BETWEEN_WARNINGS = 300


class Certifier:
    def __init__(self, log: Log, rpc: CometRpc) -> None:
        self._log = log
        self._rpc = rpc
        self._block_stored = trio.Event()

    def wake(self) -> None:
        self._block_stored.set()

    async def run(self) -> None:
        while True:
            while self._log.certified_height < self._log.head.height:
                self._log.certify(await self._wait_for(self._log.certified_height + 1))
            self._block_stored = trio.Event()
            await self._block_stored.wait()

    async def _wait_for(self, height: int) -> Certificate:
        attempts = count(1)
        while True:
            try:
                return await self._fetch(height)
            except RpcUnavailable as reason:
                if next(attempts) % ATTEMPTS_BETWEEN_WARNINGS == 0:
                    logger.warning("CometBFT gives no certificate for block %d: %s", height, reason)
            await trio.sleep(RETRY_DELAY_S)

    async def _fetch(self, height: int) -> Certificate:
        certificate, is_canonical = await self._rpc.commit(height)
        try:
            verify_certificate(certificate, self._log.chain_id, self._log.validators_at(height))
        except ForgedBlock as fault:
            if not is_canonical:
                # The next block brings votes that every validator has checked in full.
                raise RpcUnavailable(str(fault)) from fault
            raise EngineError(
                f"The CometBFT at the RPC address is not of this network. {fault}"
            ) from fault
        return certificate
