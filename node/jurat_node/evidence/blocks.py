"""The blocks that this node holds, whether their bytes are in LevelDB or in Kubo."""

import logging
from functools import partial

from jurat_node.evidence.errors import StoreUnavailable
from jurat_node.evidence.kubo import Kubo
from jurat_node.evidence.shelf import on_disk
from jurat_node.formats.cids import is_block_of, is_supported, upgrade
from jurat_storage.database import StorageError
from jurat_storage.evidence import EvidenceDatabase

logger = logging.getLogger(__name__)


class HeldBlocks:
    """Also Bitswap's source. Peers get only evidence, and nothing else that is in Kubo."""

    def __init__(self, database: EvidenceDatabase, kubo: Kubo | None) -> None:
        self._database = database
        self._kubo = kubo

    async def read(self, cid: bytes) -> bytes | None:
        """The block, or None if it is absent or has rotted."""
        block = await on_disk(partial(self._database.read_block, cid))
        if block is None and self._kubo is not None and self.has_block(cid):
            block = await self._kubo.read_block(cid)
        return block if block is not None and is_block_of(cid, block) else None

    def has_block(self, cid: bytes) -> bool:
        """A peer asks for a block under whichever version of its CID the link to it has."""
        try:
            return is_supported(held := upgrade(cid)) and self._database.lists_block(held)
        except StorageError:
            return False

    async def load_block(self, cid: bytes) -> bytes | None:
        try:
            return await self.read(upgrade(cid))
        except StoreUnavailable as error:
            logger.debug("cannot serve a block: %s", error)
            return None
