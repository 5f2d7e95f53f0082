"""Opening a file for someone who waits, whether or not it is held yet."""

import logging
from functools import partial

import trio

from jurat_node.evidence.blocks import HeldBlocks
from jurat_node.evidence.errors import EvidenceMissing, MalformedEvidence
from jurat_node.evidence.fetcher import Fetcher
from jurat_node.evidence.shelf import Shelf
from jurat_node.evidence.walk import OpenFile
from jurat_node.formats.cids import format_cid

SEARCH_SECONDS = 3.0
SEARCH_PAUSE_SECONDS = 0.5
MAX_READERS_FETCHING = 8

logger = logging.getLogger(__name__)


class Reader:
    def __init__(self, shelf: Shelf, held: HeldBlocks, fetcher: Fetcher) -> None:
        self._shelf = shelf
        self._held = held
        self._fetcher = fetcher
        self._fetching = trio.Semaphore(MAX_READERS_FETCHING)

    async def open(self, root: bytes) -> OpenFile:
        """Fetch the whole file first if need be, so that reading rarely fails halfway."""
        self._shelf.check_allowed(root)
        if not self._shelf.holds(root):
            await self._fetch_now(root)
        self._shelf.touch(root)
        read = partial(self._read_block, root)
        return OpenFile(root, await read(root), read)

    async def _fetch_now(self, root: bytes) -> None:
        """Keep asking for a moment: the node may only just be meeting its peers."""
        give_up_at = trio.current_time() + SEARCH_SECONDS
        while True:
            try:
                async with self._fetching:
                    return await self._fetcher.fetch(root)
            except EvidenceMissing as error:
                if isinstance(error, MalformedEvidence) or trio.current_time() >= give_up_at:
                    raise
            await trio.sleep(SEARCH_PAUSE_SECONDS)

    async def _read_block(self, root: bytes, cid: bytes) -> bytes:
        if (block := await self._held.read(cid)) is not None:
            return block
        if self._shelf.holds(root):
            logger.warning("our copy of %s is damaged, and is dropped", format_cid(root))
            await self._shelf.evict(root)
        raise EvidenceMissing(f"this node has lost its copy of {format_cid(root)}")
