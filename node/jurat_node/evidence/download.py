"""One attempt to bring one whole file onto the shelf."""

import trio

from jurat_node.evidence.blocks import HeldBlocks
from jurat_node.evidence.draft import Draft, open_draft
from jurat_node.evidence.errors import EvidenceMissing
from jurat_node.evidence.kubo import Kubo
from jurat_node.evidence.shelf import Shelf
from jurat_node.evidence.walk import OpenFile
from jurat_node.formats.cids import format_cid
from jurat_node.network.bitswap import Bitswap

# A download starts with some time and earns more, so a peer that drips cannot hold it for long.
GRACE_SECONDS = 30.0
MIN_BYTES_PER_SECOND = 256 * 1024


class Download:
    def __init__(
        self, root: bytes, shelf: Shelf, held: HeldBlocks, bitswap: Bitswap, kubo: Kubo | None
    ) -> None:
        self.size_bytes: int | None = None
        self._root = root
        self._shelf = shelf
        self._held = held
        self._bitswap = bitswap
        self._kubo = kubo
        self._holder: str | None = None
        self._patience = trio.CancelScope()

    async def run(self) -> None:
        self._patience.deadline = trio.current_time() + GRACE_SECONDS
        with self._patience:
            async with open_draft(self._shelf) as draft:
                await self._fill(draft)
        if self._patience.cancelled_caught:
            raise EvidenceMissing(f"peers send {format_cid(self._root)} too slowly")

    async def _fill(self, draft: Draft) -> None:
        async def load(cid: bytes) -> bytes:
            self._shelf.check_allowed(self._root)
            block = await self._find(cid)
            await draft.put(cid, block)
            return block

        root_block = await self._find(self._root)
        file = OpenFile(self._root, root_block, load)
        self.size_bytes = file.size_bytes
        self._shelf.check_room(file.size_bytes)
        await draft.put(self._root, root_block)
        async for content in file:
            earned = self._patience.deadline + len(content) / MIN_BYTES_PER_SECOND
            self._patience.deadline = min(earned, trio.current_time() + 2 * GRACE_SECONDS)
        await draft.commit(self._root, file.size_bytes, is_own=False)

    async def _find(self, cid: bytes) -> bytes:
        if self._held.has_block(cid) and (block := await self._held.load_block(cid)) is not None:
            return block
        if found := await self._bitswap.fetch(cid, self._holder):
            self._holder, block = found
            return block
        if self._kubo is not None and (block := await self._kubo.search_block(cid)) is not None:
            return block
        what = "" if cid == self._root else "all of "
        raise EvidenceMissing(f"no connected peer has {what}{format_cid(self._root)}")
