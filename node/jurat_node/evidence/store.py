"""The node's evidence: uploads, the files of open cases, and reading either."""

from collections.abc import AsyncIterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

import trio

from jurat_node.evidence.blocks import HeldBlocks
from jurat_node.evidence.cids import parse_cid
from jurat_node.evidence.download import Download
from jurat_node.evidence.draft import Draft, open_draft
from jurat_node.evidence.errors import EvidenceTooLarge, MalformedEvidence
from jurat_node.evidence.fetcher import Fetcher, FileStatus
from jurat_node.evidence.kubo import Kubo
from jurat_node.evidence.pinner import Pinner
from jurat_node.evidence.reader import Reader
from jurat_node.evidence.shelf import Shelf
from jurat_node.evidence.unixfs import FileBuilder
from jurat_node.evidence.walk import MAX_EVIDENCE_BYTES, OpenFile
from jurat_node.formats.cids import format_cid
from jurat_node.network.bitswap import Bitswap
from jurat_storage.database import Frozen


@dataclass(frozen=True)
class EvidenceSummary:
    backend: Literal["embedded", "kubo"]
    used_bytes: int
    quota_bytes: int
    queued_pins: int  # Files that wait to be fetched, or to be pinned in Kubo.
    problem: str | None


class Evidence:
    def __init__(self, shelf: Shelf, bitswap: Bitswap, kubo: Kubo | None) -> None:
        self._shelf = shelf
        self._bitswap = bitswap
        self._held = HeldBlocks(shelf.database, kubo)
        self._pinner = Pinner(shelf, kubo) if kubo else None
        self._fetcher = Fetcher(
            shelf,
            lambda root: Download(root, shelf, self._held, self._bitswap, kubo),
            self._on_held,
        )
        self._reader = Reader(shelf, self._held, self._fetcher)

    async def start(self, nursery: trio.Nursery) -> None:
        for root, record in list(self._shelf.records.items()):
            if record.is_in_kubo and not self._pinner:
                await self._shelf.evict(root)  # Its bytes are in a Kubo that we no longer use.
            self._fetcher.review(root)
        self._bitswap.source = self._held
        self._bitswap.announce()
        nursery.start_soon(self._shelf.keep_saving)
        nursery.start_soon(self._fetcher.run)
        if self._pinner:
            nursery.start_soon(self._pinner.run)

    async def add(self, chunks: AsyncIterable[bytes]) -> str:
        """Store a file as this node's own, durably. A failed upload leaves nothing."""
        builder, size_bytes = FileBuilder(), 0
        async with open_draft(self._shelf) as draft:
            async for chunk in chunks:
                size_bytes += len(chunk)
                if size_bytes > MAX_EVIDENCE_BYTES:
                    raise EvidenceTooLarge(f"a file may have at most {MAX_EVIDENCE_BYTES} bytes")
                builder.write(chunk)
                await _move_blocks(builder, draft)
            root = builder.finish().cid
            await _move_blocks(builder, draft)
            await draft.commit(root, size_bytes, is_own=True)
        self._on_held()
        return format_cid(root)

    def check_can_take(self, size_bytes: int) -> None:
        """Refuse an upload by its size alone. It is spooled first, and so is on the disk twice."""
        self._shelf.room.check_store(size_bytes, self._shelf.used_bytes, waiting_bytes=size_bytes)

    def meter(self, chunks: AsyncIterable[bytes]) -> AsyncIterable[bytes]:
        """Whatever is spooled passes through here, and is refused before it fills the disk."""
        return self._shelf.room.meter(chunks)

    def want(self, cid: str) -> None:
        """Fetch and keep a file. A CID that names no file just stays missing."""
        with suppress(MalformedEvidence):
            self._set_wanted(parse_cid(cid), True)

    def release(self, cid: str) -> None:
        """Stop fetching a file. If it is held it stays, until its room is needed."""
        with suppress(MalformedEvidence):
            self._set_wanted(parse_cid(cid), False)

    async def deny(self, cids: frozenset[str]) -> None:
        """Erase these files and take none of them in. Those no longer named may come back."""
        before, self._shelf.denied = self._shelf.denied, frozenset(map(parse_cid, cids))
        for root in before ^ self._shelf.denied:
            self._fetcher.review(root)
            if root in self._shelf.denied:
                await self._erase(root)

    async def prune(self, before_s: float) -> None:
        """Erase the files that are no uploads, and that no open case has needed since then."""
        for root in list(self._shelf.records):
            if self._shelf.is_unneeded(root, before_s):
                await self._erase(root)

    def freeze(self) -> Frozen:
        return self._shelf.database.freeze()

    def list_uploads(self) -> list[str]:
        records = self._shelf.records
        return sorted(format_cid(root) for root, record in records.items() if record.is_own)

    def list_wanted(self) -> list[str]:
        records = self._shelf.records
        return [format_cid(root) for root, record in records.items() if record.is_wanted]

    async def remove_upload(self, cid: str) -> None:
        """Stop keeping a file as this node's own. It stays only while an open case needs it."""
        root = parse_cid(cid)
        record = self._shelf.record_of(root)
        record.is_own = False
        self._shelf.changed(root)
        if not record.is_wanted:
            await self._erase(root)
        await self._shelf.save()

    def status(self, cid: str) -> FileStatus:
        try:
            root = parse_cid(cid)
        except MalformedEvidence:
            return FileStatus("missing")
        if root in self._shelf.denied:
            return FileStatus("denied")
        if self._shelf.holds(root):
            return FileStatus("held", self._shelf.records[root].size_bytes)
        return self._fetcher.status(root)

    async def open(self, cid: str) -> OpenFile:
        return await self._reader.open(parse_cid(cid))

    def summary(self) -> EvidenceSummary:
        pinner = self._pinner
        return EvidenceSummary(
            backend="kubo" if pinner else "embedded",
            used_bytes=self._shelf.used_bytes,
            quota_bytes=self._shelf.quota_bytes,
            queued_pins=len(self._fetcher.wants) + (pinner.count_waiting() if pinner else 0),
            problem=pinner.problem if pinner else None,
        )

    def _set_wanted(self, root: bytes, is_wanted: bool) -> None:
        record = self._shelf.records.get(root)
        if is_wanted != (record is not None and record.is_wanted):
            self._shelf.record_of(root).is_wanted = is_wanted
            self._shelf.changed(root)

    async def _erase(self, root: bytes) -> None:
        if self._shelf.holds(root):
            await self._shelf.evict(root)
            if self._pinner:
                self._pinner.wake()

    def _on_held(self) -> None:
        self._bitswap.announce()
        if self._pinner:
            self._pinner.wake()


async def _move_blocks(builder: FileBuilder, draft: Draft) -> None:
    for cid, block in builder.take_blocks().items():
        await draft.put(cid, block)
    await trio.lowlevel.checkpoint()
